package table

import (
	"bytes"
	"math"
	"strconv"
	"unicode/utf8"
)

// form says what a number's spelling shows about the file's decimal mark.
type form uint8

const (
	notNumber  form = iota
	neutral         // 12, 1e3, 1 234
	pointForm       // 0.5, 1,234.5, 1,234,567
	commaForm       // 0,5, 1.234,5, 1.234.567
	maybePoint      // 1.234, which may be 1234
	maybeComma      // 1,234, which may be 1234
	forms
)

var powersOfTen = [...]float64{1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15}

// parseNumber reads a number in any common spelling. In the two "maybe" forms the mark is read as a decimal mark.
func parseNumber(text []byte) (float64, form) {
	body := text
	if len(body) > 0 && body[0] == '-' {
		body = body[1:]
	}
	var digits uint64
	markAt := -1
	for i, b := range body {
		switch {
		case b-'0' <= 9:
			digits = digits*10 + uint64(b-'0')
		case markAt < 0 && (b == '.' || b == ','):
			markAt = i
		case i == 0 && b >= 'A' && b < utf8.RuneSelf && b|0x20 != 'i':
			return 0, notNumber
		default:
			return parseUnusual(text)
		}
	}
	// Up to 15 digits and their power of ten are exact, so one division rounds correctly.
	if len(body) == 0 || len(body) > 15 || body[0] == ',' || markAt == len(body)-1 {
		return parseUnusual(text)
	}
	x, shape := float64(int64(digits)), neutral
	if markAt >= 0 {
		decimals := len(body) - markAt - 1
		x /= powersOfTen[decimals]
		shape = markForm(body[markAt], decimals == 3 && couldLeadGroups(body[:markAt]))
	}
	if len(body) < len(text) {
		x = -x
	}
	return x, shape
}

func markForm(mark byte, maybe bool) form {
	shape := pointForm
	if mark == ',' {
		shape = commaForm
	}
	if maybe {
		shape += maybePoint - pointForm
	}
	return shape
}

func couldLeadGroups(digits []byte) bool {
	return len(digits) >= 1 && len(digits) <= 3 && digits[0] != '0'
}

// parseUnusual reads signs, exponents, long fractions, infinities and groups of thousands.
func parseUnusual(text []byte) (float64, form) {
	var buffer [64]byte
	plain, ok := toASCII(buffer[:0], text)
	if !ok || len(plain) == 0 {
		return 0, notNumber
	}
	sign := 1.0
	if plain[0] == '-' {
		sign = -1
	}
	if plain[0] == '-' || plain[0] == '+' {
		plain = plain[1:]
	}
	if bytes.EqualFold(plain, []byte("inf")) || bytes.EqualFold(plain, []byte("infinity")) {
		return math.Inf(int(sign)), neutral
	}

	// The mantissa is runs of digits with a mark between each two.
	var markBuffer [8]int
	marks, end := markBuffer[:0], 0
	for ; end < len(plain) && plain[end]|0x20 != 'e'; end++ {
		if b := plain[end]; b == '.' || b == ',' || b == ' ' {
			marks = append(marks, end)
		} else if b-'0' > 9 {
			return 0, notNumber
		}
	}
	shape, groups, whole := neutral, marks, end
	if n := len(marks); n > 0 {
		last := plain[marks[n-1]]
		switch {
		case last == ' ':
		case n > 1 && last == plain[marks[0]]:
			shape = markForm('.'+','-last, false)
		default:
			groups, whole = marks[:n-1], marks[n-1]
			if last == ',' && (whole == 0 || whole == end-1) {
				return 0, notNumber
			}
			shape = markForm(last, n == 1 && end == len(plain) && end-whole == 4 && couldLeadGroups(plain[:whole]))
			plain[whole] = '.'
		}
	}
	if !validGroups(plain[:whole], groups) {
		return 0, notNumber
	}
	for i := len(groups) - 1; i >= 0; i-- {
		plain = append(plain[:groups[i]], plain[groups[i]+1:]...)
	}
	x, err := strconv.ParseFloat(string(plain), 64)
	if err != nil && !math.IsInf(x, 0) || bytes.IndexByte(plain, '_') >= 0 {
		return 0, notNumber
	}
	return sign * x, shape
}

// validGroups reports whether the marks part the digits into thousands, or into Indian lakhs and crores.
func validGroups(whole []byte, marks []int) bool {
	if len(marks) == 0 {
		return true
	}
	for i, at := range marks[1:] {
		size := at - marks[i] - 1
		if whole[at] != whole[marks[0]] || size != 3 && (size != 2 || whole[at] != ',' || marks[0] > 2) {
			return false
		}
	}
	return couldLeadGroups(whole[:marks[0]]) && len(whole)-marks[len(marks)-1] == 4
}

// toASCII appends text with its typographic signs and digits made plain, and every grouping space or apostrophe a space.
func toASCII(plain, text []byte) ([]byte, bool) {
	const longest = 400 // 1e308 written out in full
	if len(text) > longest {
		return nil, false
	}
	for i := 0; i < len(text); {
		r, size := rune(text[i]), 1
		if r >= utf8.RuneSelf {
			r, size = utf8.DecodeRune(text[i:])
		}
		i += size
		switch {
		case r == '\'' || r == '’' || r == '\u00a0' || r == '\u202f' || r == '\u2009':
			r = ' '
		case r < utf8.RuneSelf:
		case r == '−' || r == '–':
			r = '-'
		case r >= '＋' && r <= '９':
			r -= '０' - '0'
		default:
			return nil, false
		}
		plain = append(plain, byte(r))
	}
	return plain, true
}

// decoratedNumber reports whether text is a number with a currency, a percent sign, brackets or the like around it.
func decoratedNumber(text []byte) bool {
	_, shape := parseNumber(bytes.Trim(text, "$€£¥%()<>~*-+ \u00a0\"'"))
	return shape != notNumber
}
