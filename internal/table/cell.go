package table

import (
	"bytes"
	"math"
	"unicode"
)

// A cell is a float64's bits. What is not a number is packed into the bits of a
// NaN, so that every cell takes eight bytes and none needs the garbage collector.
type cell uint64

const (
	tagMask cell = 0xffff << 48
	// missingCell has no payload.
	missingCell cell = 0xfff9 << 48
	// textTag's payload is an offset into Table.words (32 bits) and a length (16 bits).
	textTag cell = 0xfffa << 48
	// undecidedTag's payload is the digits of a number such as 1,234 (an int32), and its mark (8 bits).
	undecidedTag cell = 0xfffb << 48

	maxTextLength = 0xffff
)

func numberCell(x float64) cell { return cell(math.Float64bits(x)) }

func (c cell) isNumber() bool  { return c < missingCell }
func (c cell) isText() bool    { return c&tagMask == textTag }
func (c cell) number() float64 { return math.Float64frombits(uint64(c)) }

func (c cell) text(words []byte) []byte {
	offset := uint32(c >> 16)
	return words[offset : offset+uint32(uint16(c))]
}

func undecidedCell(digits int32, mark byte) cell {
	return undecidedTag | cell(uint32(digits))<<8 | cell(mark)
}

func (c cell) undecided() (digits int32, mark byte) { return int32(c >> 8), byte(c) }

// kind is what a field's text looks like.
type kind uint8

const (
	kindEmpty kind = iota
	kindMissing
	kindNumber
	kindTrue
	kindFalse
	kindText
)

func (k kind) logical() bool { return k == kindTrue || k == kindFalse }
func (k kind) value() bool   { return k == kindNumber || k.logical() }

// wordKind classifies text that is not a number. "None" and "-" are left as
// text: one is often a category, and the other is an accountant's zero.
func wordKind(text []byte) kind {
	var lower [9]byte
	if len(text) > len(lower) {
		return kindText
	}
	for i, b := range text {
		if 'A' <= b && b <= 'Z' {
			b += 'a' - 'A'
		}
		lower[i] = b
	}
	switch string(lower[:len(text)]) {
	case "":
		return kindEmpty
	case "na", "n/a", "#n/a", "<na>", "nan", "-nan", "null", "#null!", ".", "?", `\n`:
		return kindMissing
	case "yes", "y", "true", "t", "ja", "wahr", "oui", "vrai", "sí", "verdadero":
		return kindTrue
	case "no", "n", "false", "f", "nein", "falsch", "non", "faux", "falso":
		return kindFalse
	}
	return kindText
}

// trim removes white space, and the invisible characters that come with pasted text.
func trim(text []byte) []byte {
	if n := len(text); n == 0 || text[0]-'!' < 0x80-'!' && text[n-1]-'!' < 0x80-'!' {
		return text
	}
	return bytes.TrimFunc(text, func(r rune) bool {
		return unicode.IsSpace(r) || r == '\ufeff' || r == '\u200b' || r == '\u200e' || r == '\u200f'
	})
}

// A field is one trimmed value of a record.
type field struct {
	text   []byte
	quoted bool
	// exact marks a JSON number, whose point can only be a decimal point.
	exact bool
}

func (f field) kind() kind {
	if _, form := parseNumber(f.text); form != notNumber {
		return kindNumber
	}
	return wordKind(f.text)
}

// A record is one row as the file has it.
type record struct {
	line    int
	fields  []field
	comment bool
}

// blank reports whether the record holds nothing. A lone "" is how pandas writes a missing value.
func (r *record) blank() bool {
	return r.extent() == 0 && (len(r.fields) != 1 || !r.fields[0].quoted)
}

// extent counts the fields up to the last that is not empty.
func (r *record) extent() int {
	n := len(r.fields)
	for n > 0 && len(r.fields[n-1].text) == 0 {
		n--
	}
	return n
}

// count counts the fields whose kind passes the test.
func (r *record) count(test func(kind) bool) int {
	n := 0
	for _, f := range r.fields {
		if test(f.kind()) {
			n++
		}
	}
	return n
}

func (r *record) filled() int { return r.count(func(k kind) bool { return k != kindEmpty }) }

// at returns field j, or an empty one past the end.
func (r *record) at(j int) field {
	if j < 0 || j >= len(r.fields) {
		return field{}
	}
	return r.fields[j]
}

// A source gives a file's records in order, reusing the record's fields.
type source interface {
	next(r *record) bool
}
