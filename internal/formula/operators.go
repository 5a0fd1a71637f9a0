package formula

import (
	"math"
	"slices"

	"genbayes/internal/fault"
	"genbayes/internal/table"
)

func (f *frame) unary(n *node) *value {
	x := []*value{f.quantity(n.operands[0])}
	switch n.text {
	case "-":
		return apply(n, x, func(x []float64) float64 { return -x[0] }, func(x []expression) expression { return negated(x[0]) })
	case "!":
		v := apply(n, x, func(x []float64) float64 { return truth(x[0] == 0) }, func(x []expression) expression { return binary(x[0], "==", number(0)) })
		v.logical = true
		return v
	}
	return x[0]
}

var operators = map[string]func(x []float64) float64{
	"+":  func(x []float64) float64 { return x[0] + x[1] },
	"-":  func(x []float64) float64 { return x[0] - x[1] },
	"*":  func(x []float64) float64 { return x[0] * x[1] },
	"/":  func(x []float64) float64 { return x[0] / x[1] },
	"^":  func(x []float64) float64 { return math.Pow(x[0], x[1]) },
	"<":  func(x []float64) float64 { return truth(x[0] < x[1]) },
	"<=": func(x []float64) float64 { return truth(x[0] <= x[1]) },
	">":  func(x []float64) float64 { return truth(x[0] > x[1]) },
	">=": func(x []float64) float64 { return truth(x[0] >= x[1]) },
	"==": func(x []float64) float64 { return truth(x[0] == x[1]) },
	"!=": func(x []float64) float64 { return truth(x[0] != x[1]) },
	"&":  func(x []float64) float64 { return truth(x[0] != 0 && x[1] != 0) },
	"|":  func(x []float64) float64 { return truth(x[0] != 0 || x[1] != 0) },
}

func (f *frame) binary(n *node) *value {
	compute, known := operators[n.text]
	if !known {
		n.fail(fault.Model, "%s joins terms, and can't stand inside a function or on the left of ~.", n.text)
	}
	left, right := n.operands[0], n.operands[1]
	precedence := binaryPrecedence[n.text]
	if right.kind == stringToken && precedence == binaryPrecedence["=="] {
		return f.compareWithText(n, f.value(left), right)
	}
	x := []*value{f.quantity(left), f.quantity(right)}
	v := apply(n, x, compute, func(x []expression) expression {
		switch n.text {
		case "&":
			return binary(binary(x[0], "*", x[1]), "!=", number(0))
		case "|":
			return binary(binary(called("abs", x[0]), "+", called("abs", x[1])), "!=", number(0))
		}
		return binary(x[0], n.text, x[1])
	})
	v.logical = precedence <= binaryPrecedence["=="]
	switch {
	case n.is("*"):
		v.degree = x[0].degree + x[1].degree
	case n.is("^") && x[1].inputs == nil && x[1].numbers[0] >= 1:
		v.degree *= x[1].numbers[0]
	case n.is("^") || n.is("/") && x[1].inputs != nil:
		v.degree += otherFunction
	}
	return v
}

// compareWithText compares a category with a level, or a date with another.
func (f *frame) compareWithText(n *node, x *value, text *node) *value {
	var code float64
	write := func(x []expression) expression { return binary(x[0], n.text, number(code)) }
	if x.column != nil && x.column.Kind == table.Date {
		days, isDate := table.ParseDate([]byte(text.text))
		if !isDate {
			text.fail(fault.Model, "%q is not a date such as 2024-01-31.", text.text)
		}
		code = days
	} else {
		if !n.is("==") && !n.is("!=") {
			n.fail(fault.Model, "a category can only be compared by == or !=.")
		}
		code = x.allLevels()[x.findLevel(text)].code
		write = func([]expression) expression {
			if n.is("!=") {
				return binary(number(1), "-", x.isLevel(code))
			}
			return x.isLevel(code)
		}
	}
	v := apply(n, []*value{x}, func(x []float64) float64 { return operators[n.text]([]float64{x[0], code}) }, write)
	v.logical = true
	return v
}

func (v *value) findLevel(name *node) int {
	if !v.categorical() {
		name.fail(fault.Data, "%s holds numbers, not categories.", v.node)
	}
	labels := labelsOf(v.allLevels())
	at := slices.Index(labels, name.text)
	if at < 0 {
		name.fail(fault.Data, "%s is never %q. It is %s.%s", v.node, name.text, fault.List(labels, mostNamed), fault.Hint(name.text, labels))
	}
	return at
}

func labelsOf(levels []level) (labels []string) {
	for _, l := range levels {
		labels = append(labels, l.label)
	}
	return labels
}
