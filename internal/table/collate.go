package table

import (
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

// The order of ASCII's signs, and of the common accents, in the Unicode collation algorithm's root locale.
const (
	signOrder   = "\t _-,;:!?.'\"()[]{}@*/\\&#%`^+<=>|~$"
	accentOrder = "\u0301\u0300\u0306\u0302\u030c\u030a\u0308\u030b\u0303\u0307\u0338\u0327\u0328\u0304"
)

// ligatures spells the letters that sort with others but have no decomposition.
var ligatures = map[rune]string{'ß': "ss\u036f", 'æ': "ae\u036f", 'œ': "oe\u036f", 'ø': "o\u0338", 'ł': "l\u0338", 'đ': "d\u0338"}

// collationKey makes text sort as R's does under an English locale: by letters, with signs and digits
// first; then by accents; then with small letters before capitals. x/text's collate would add a megabyte to the engine.
func collationKey(text string) string {
	var letters, accents, cases []rune
	for _, written := range norm.NFD.String(text) {
		lower := unicode.ToLower(written)
		for _, r := range spelledOut(lower) {
			if unicode.Is(unicode.Mn, r) {
				accents = append(accents, rank(accentOrder, r))
				continue
			}
			letters, accents = append(letters, rank(signOrder, r)), append(accents, 1)
			if lower == written {
				cases = append(cases, 1)
			} else {
				cases = append(cases, 2)
			}
		}
	}
	return strings.Join([]string{string(letters), string(accents), string(cases), text}, "\x00")
}

func spelledOut(r rune) string {
	if letters, ok := ligatures[r]; ok {
		return letters
	}
	return string(r)
}

// rank puts the characters of order first, from 2 on. They all rank below the digit 0.
func rank(order string, r rune) rune {
	if at := strings.IndexRune(order, r); at >= 0 {
		return rune(at + 2)
	}
	return r
}
