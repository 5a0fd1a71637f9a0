package formula

import (
	"maps"
	"math"
	"slices"

	"genbayes/internal/fault"
)

// otherFunction is what a function that isn't a polynomial adds to a value's degree.
const otherFunction = 0.5

// elementary holds the functions of one number that R and the language share.
var elementary = map[string]func(float64) float64{
	"log": math.Log, "log10": math.Log10, "log1p": math.Log1p, "exp": math.Exp, "expm1": math.Expm1,
	"sqrt": math.Sqrt, "abs": math.Abs, "sin": math.Sin, "cos": math.Cos, "tanh": math.Tanh,
}

var otherFunctions = []string{"I", "log2", "scale", "poly", "factor", "as.factor", "relevel", "as.numeric", "ifelse", "pmin", "pmax", "lag", "offset", "cbind"}

// misplaced says where the functions belong that aren't values.
var misplaced = map[string]string{
	"poly":   "poly() makes several columns, so it can only be a term, or part of an interaction.",
	"offset": "an offset is added to the other terms, as in y ~ x + offset(log(t)).",
	"cbind":  "cbind(successes, failures) can only be the whole response of a binomial model.",
}

var functionAdvice = map[string]string{
	"s": "For a curve, write poly(x, 3).", "ns": "For a curve, write poly(x, 3).", "bs": "For a curve, write poly(x, 3).",
	"C": "Write factor().", "ordered": "Write factor(), and give the order in data.levels.", "ln": "Write log().",
}

// arguments matches a call's operands to names, as R does. The first few are required, and the others may be nil.
func arguments(n *node, required int, names ...string) []*node {
	matched := make([]*node, len(names))
	for _, named := range []bool{true, false} {
		for _, operand := range n.operands {
			if (operand.argument != "") != named {
				continue
			}
			at := slices.Index(matched, nil)
			if named {
				at = slices.Index(names, operand.argument)
			}
			if at < 0 || matched[at] != nil {
				hint := ""
				if operand.calls("c") {
					hint = " Give the order of categories in data.levels."
				}
				operand.start().fail(fault.Model, "%s() takes only %s.%s", n.text, fault.List(names, mostNamed), hint)
			}
			matched[at] = operand
		}
	}
	if at := slices.Index(matched[:required], nil); at >= 0 {
		n.fail(fault.Model, "%s() needs its %s.", n.text, names[at])
	}
	return matched
}

func (f *frame) quantities(nodes []*node) (values []*value) {
	for _, n := range nodes {
		values = append(values, f.quantity(n))
	}
	return values
}

func (f *frame) call(n *node) *value {
	switch n.text {
	case "I":
		return f.value(arguments(n, 1, "x")[0]).as(n)
	case "as.numeric":
		return f.quantity(arguments(n, 1, "x")[0]).as(n)
	case "factor", "as.factor":
		return f.value(arguments(n, 1, "x")[0]).asFactor().as(n)
	case "relevel":
		given := arguments(n, 2, "x", "ref")
		v := f.value(given[0]).as(n)
		at, levels := v.findLevel(given[1]), v.allLevels()
		v.levels = slices.Concat(levels[at:at+1], levels[:at], levels[at+1:])
		return v
	case "scale":
		return f.scale(n)
	case "lag":
		return f.lag(n)
	}
	v := f.function(n)
	v.degree += otherFunction
	return v
}

func (f *frame) function(n *node) *value {
	calling := func(name string) func([]expression) expression {
		return func(x []expression) expression { return called(name, x...) }
	}
	switch {
	case n.text == "log2" || n.text == "log" && len(n.operands) > 1:
		x := []*value{nil, f.constant(n, 2)}
		if n.text == "log2" {
			x[0] = f.quantity(arguments(n, 1, "x")[0])
		} else {
			x = f.quantities(arguments(n, 2, "x", "base"))
		}
		return apply(n, x, func(x []float64) float64 { return math.Log(x[0]) / math.Log(x[1]) },
			func(x []expression) expression { return binary(called("log", x[0]), "/", called("log", x[1])) })
	case elementary[n.text] != nil:
		compute := elementary[n.text]
		return apply(n, f.quantities(arguments(n, 1, "x")), func(x []float64) float64 { return compute(x[0]) }, calling(n.text))
	case n.text == "pmin":
		return apply(n, f.quantities(n.operands), slices.Min, calling("min"))
	case n.text == "pmax":
		return apply(n, f.quantities(n.operands), slices.Max, calling("max"))
	case n.text == "ifelse":
		choose := func(x []float64) float64 { return x[1+int(truth(x[0] == 0))] }
		return apply(n, f.quantities(arguments(n, 3, "test", "yes", "no")), choose, calling("if"))
	case misplaced[n.text] != "":
		n.fail(fault.Model, "%s", misplaced[n.text])
	case functionAdvice[n.text] != "":
		n.fail(fault.Model, "a formula has no function %s(). %s", n.text, functionAdvice[n.text])
	}
	known := append(slices.Sorted(maps.Keys(elementary)), otherFunctions...)
	hint := fault.Hint(n.text, known)
	if hint == "" {
		hint = " It has " + fault.List(known, len(known)) + "."
	}
	n.fail(fault.Model, "a formula has no function %s().%s", n.text, hint)
	return nil
}

// flag reads an argument that is TRUE or FALSE.
func flag(n *node, byDefault bool) bool {
	if n == nil {
		return byDefault
	}
	if !n.isName() || !slices.Contains([]string{"TRUE", "T", "FALSE", "F"}, n.text) {
		n.start().fail(fault.Model, "write TRUE or FALSE here.")
	}
	return n.text[0] == 'T'
}

// wholeNumber reads an argument that counts something.
func wholeNumber(n *node, what string, most int) int {
	if n == nil {
		return 1
	}
	if n.kind != numberToken || n.number != math.Floor(n.number) || n.number < 1 || n.number > float64(most) {
		n.start().fail(fault.Model, "%s must be a whole number from 1 to %d.", what, most)
	}
	return int(n.number)
}
