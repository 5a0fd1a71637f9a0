package formula

import (
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"genbayes/internal/lang"
)

// expression is text in the model language, with how tightly its outermost operator binds.
type expression struct {
	text       string
	precedence int
}

const (
	comparing = iota
	adding
	multiplying
	negating
	raising
	atomic
)

var precedenceOf = map[string]int{"+": adding, "-": adding, "*": multiplying, "/": multiplying, "^": raising}

func atom(text string) expression { return expression{text, atomic} }

func (e expression) atLeast(precedence int) string {
	if e.precedence < precedence {
		return "(" + e.text + ")"
	}
	return e.text
}

// number writes x exactly.
func number(x float64) expression {
	if x < 0 {
		return negated(number(-x))
	}
	if x == 0 || x >= 1e-4 && x < 1e15 {
		return atom(strconv.FormatFloat(math.Abs(x), 'f', -1, 64))
	}
	return atom(strconv.FormatFloat(x, 'e', -1, 64))
}

func negated(e expression) expression { return expression{"-" + e.atLeast(raising), negating} }

func binary(left expression, operator string, right expression) expression {
	precedence := precedenceOf[operator]
	switch precedence {
	case raising:
		return expression{left.atLeast(atomic) + "^" + right.atLeast(atomic), raising}
	case comparing:
		left = atom(left.atLeast(adding))
	}
	return expression{left.atLeast(precedence) + " " + operator + " " + right.atLeast(precedence+1), precedence}
}

func minus(e expression, x float64) expression {
	if x == 0 {
		return e
	}
	if x < 0 {
		return binary(e, "+", number(-x))
	}
	return binary(e, "-", number(x))
}

func called(function string, arguments ...expression) expression {
	texts := make([]string, len(arguments))
	for i, argument := range arguments {
		texts[i] = argument.text
	}
	return atom(function + "(" + strings.Join(texts, ", ") + ")")
}

// keywords are the words that the language would misread as a column's name.
var keywords = strings.Fields("data given const param let report logp noise draw loss normalised in as offset multiplier sum if pi")

func isWordPart(r rune) bool { return r == '_' || unicode.IsLetter(r) || isDigit(r) }

// identifier writes a column's name in the language.
func identifier(name string) string {
	if isDigit(rune(name[0])) || strings.ContainsFunc(name, func(r rune) bool { return !isWordPart(r) }) || slices.Contains(keywords, name) {
		return lang.InBackticks(name)
	}
	return name
}

// namer gives the text's own quantities names that no column has.
type namer struct{ taken map[string]bool }

func newNamer() namer { return namer{map[string]bool{}} }

func (n namer) reserve(name string) { n.taken[name] = true }

func (n namer) fresh(wanted string) string {
	stem := strings.Join(strings.FieldsFunc(wanted, func(r rune) bool { return r == '_' || !isWordPart(r) }), "_")
	name := stem
	for copies := 2; n.taken[name]; copies++ {
		name = stem + "_" + strconv.Itoa(copies)
	}
	n.reserve(name)
	return name
}
