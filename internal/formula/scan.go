package formula

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"genbayes/internal/fault"
)

// place is a position in the formula or in the dispersion's formula.
type place struct {
	source       string
	line, column int
}

// fail reports a mistake at the place, by a panic that Translate catches.
func (p place) fail(code, format string, args ...any) {
	where := "Formula"
	if p.source == dispersionSource {
		where = "Dispersion formula"
	}
	if p.line > 1 {
		where += fmt.Sprintf(", line %d", p.line)
	}
	message := fmt.Sprintf("%s, column %d: %s", where, p.column, fmt.Sprintf(format, args...))
	panic(&fault.Error{Code: code, Message: message, Source: p.source, Line: p.line, Column: p.column})
}

type tokenKind int

const (
	endToken tokenKind = iota
	nameToken
	numberToken
	stringToken
	symbolToken
)

type token struct {
	place
	kind   tokenKind
	text   string
	number float64
}

func (t token) is(symbol string) bool { return t.kind == symbolToken && t.text == symbol }

func (t token) String() string {
	if t.kind == endToken {
		return "the end of the formula"
	}
	return strconv.Quote(t.text)
}

// symbols has the longer ones first.
var symbols = strings.Fields("%in% ** <= >= == != || ~ + - * / : ^ ( ) , | & ! < > =")

// What people paste from papers, or bring from R's console.
var mistakenSymbols = map[rune]string{
	'$': "Write the column's name alone.", '[': "Write a name with such characters between backticks.",
	'−': "Write - for minus.", '–': "Write - for minus.", '×': "Write * or : for an interaction.",
	'²': "Write I(x^2) for a square.", '∼': "Write ~.", ';': "Join terms with +.",
}

func isNameStart(r rune) bool { return unicode.IsLetter(r) || r == '.' || r == '_' }
func isDigit(r rune) bool     { return r >= '0' && r <= '9' }
func isNamePart(r rune) bool  { return isNameStart(r) || isDigit(r) || unicode.IsMark(r) }

func scan(source, formula string) (tokens []token) {
	at := place{source, 1, 1}
	for rest := []rune(formula); len(rest) > 0; {
		length := 1
		if !unicode.IsSpace(rest[0]) {
			var t token
			t, length = firstToken(at, rest)
			tokens = append(tokens, t)
		}
		at.column += length
		if rest[0] == '\n' {
			at.line, at.column = at.line+1, 1
		}
		rest = rest[length:]
	}
	return append(tokens, token{place: at})
}

func firstToken(at place, text []rune) (t token, length int) {
	switch first := text[0]; {
	case first == '`' || first == '"' || first == '\'':
		inside := slices.Index(text[1:], first)
		if inside < 0 {
			at.fail(fault.Syntax, "this %c is never closed.", first)
		}
		t = token{place: at, kind: stringToken, text: string(text[1 : 1+inside])}
		if first == '`' {
			t.kind = nameToken
		}
		return t, inside + 2
	case isDigit(first) || first == '.' && len(text) > 1 && isDigit(text[1]):
		return scanNumber(at, text)
	case isNameStart(first):
		for length < len(text) && isNamePart(text[length]) {
			length++
		}
		return token{place: at, kind: nameToken, text: string(text[:length])}, length
	}
	start := string(text[:min(len(text), len(symbols[0]))])
	for _, symbol := range symbols {
		if strings.HasPrefix(start, symbol) {
			return token{place: at, kind: symbolToken, text: strings.Replace(symbol, "**", "^", 1)}, len(symbol)
		}
	}
	advice, known := mistakenSymbols[text[0]]
	if !known {
		advice = mistakenSymbols['[']
	}
	at.fail(fault.Syntax, "%q is not part of a formula. %s", string(text[0]), advice)
	return t, 0
}

func scanNumber(at place, text []rune) (t token, length int) {
	for ; length < len(text); length++ {
		signsExponent := length > 0 && strings.ContainsRune("+-", text[length]) && strings.ContainsRune("eE", text[length-1])
		if !isNamePart(text[length]) && !signsExponent {
			break
		}
	}
	word := string(text[:length])
	number, err := strconv.ParseFloat(word, 64)
	if err != nil {
		at.fail(fault.Syntax, "%q is not a number. If it names a column, write `%[1]s`.", word)
	}
	return token{at, numberToken, word, number}, length
}
