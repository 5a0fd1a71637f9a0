package formula

import (
	"slices"
	"strconv"
	"strings"
)

// String writes the node as R prints it, which is how coefficients are named.
func (n *node) String() string {
	parts := make([]string, len(n.operands))
	for i, operand := range n.operands {
		parts[i] = operand.String()
		if operand.argument != "" {
			parts[i] = operand.argument + " = " + parts[i]
		}
	}
	switch {
	case n.call:
		return n.text + "(" + strings.Join(parts, ", ") + ")"
	case n.kind == nameToken:
		return RName(n.text)
	case n.kind == numberToken:
		return rNumber(n.number)
	case n.kind == stringToken:
		return strconv.Quote(n.text)
	case n.is("("):
		return "(" + parts[0] + ")"
	case len(parts) == 1:
		return n.text + parts[0]
	case n.is("/") || n.is("^") || n.is(":"):
		return parts[0] + n.text + parts[1]
	}
	return parts[0] + " " + n.text + " " + parts[1]
}

var reservedInR = strings.Fields("if else repeat while function for in next break NULL NA Inf NaN")

// RName puts backticks around a name that R would.
func RName(name string) string {
	runes := []rune(name + " ")
	plain := isNameStart(runes[0]) && runes[0] != '_' && (runes[0] != '.' || !isDigit(runes[1]))
	if plain && !strings.ContainsFunc(name, func(r rune) bool { return !isNamePart(r) }) && !slices.Contains(reservedInR, name) {
		return name
	}
	return "`" + name + "`"
}

// rNumber writes 15 significant digits in the shorter notation, as R does.
func rNumber(x float64) string {
	x = significant(x, 15) + 0 // adding 0 turns −0 into 0
	fixed, scientific := strconv.FormatFloat(x, 'f', -1, 64), strconv.FormatFloat(x, 'e', -1, 64)
	if len(fixed) <= len(scientific) {
		return fixed
	}
	return scientific
}

func significant(x float64, digits int) float64 {
	rounded, err := strconv.ParseFloat(strconv.FormatFloat(x, 'e', digits-1, 64), 64)
	if err != nil { // rounded past the largest number
		return x
	}
	return rounded
}
