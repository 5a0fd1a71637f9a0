package formula

import (
	"maps"
	"math"
	"slices"
	"strconv"

	"genbayes/internal/fault"
	"genbayes/internal/table"
)

// value is an expression of the formula: its numbers in every row, and how the model language writes it.
type value struct {
	node    *node
	numbers []float64
	// write waits until the rows are chosen, since they decide how categories are numbered.
	write    func() expression
	operands []*value
	inputs   []*input
	// column is set where the numbers are a column's own.
	column *input
	// degree orders quantities from the simplest: it is that of a polynomial, and a half more for any other function.
	degree float64
	// levels is set for a category. A logical is one too, unless it stands in arithmetic.
	levels  []level
	logical bool
	// suffix follows the name of one of poly's columns.
	suffix string
	// definition is set where the text names the value with let.
	definition func() string
}

// level is a category, with the number that stands for it.
type level struct {
	label string
	code  float64
}

func (v *value) categorical() bool { return v.levels != nil || v.logical }

func (v *value) allLevels() []level {
	if v.levels == nil {
		return []level{{"FALSE", 0}, {"TRUE", 1}}
	}
	return v.levels
}

// as returns the same value, for another piece of the formula.
func (v *value) as(n *node) *value {
	same := *v
	same.node = n
	return &same
}

// asFactor makes a level of each of a quantity's values.
func (v *value) asFactor() *value {
	if v.categorical() {
		return v
	}
	factor, distinct := *v, map[float64]bool{}
	for _, x := range v.numbers {
		if finite(x) {
			distinct[x] = true
		}
	}
	for _, x := range slices.Sorted(maps.Keys(distinct)) {
		factor.levels = append(factor.levels, level{v.label(x), x})
	}
	return &factor
}

func (v *value) label(x float64) string {
	switch {
	case v.column != nil && v.column.Kind == table.Date:
		return table.FormatDate(x)
	case x == math.Trunc(x) && math.Abs(x) <= math.MaxInt32: // R reads these as integers, and never shortens them
		return strconv.Itoa(int(x))
	}
	return rNumber(x)
}

// isLevel writes the test that a category has a level.
func (v *value) isLevel(code float64) expression {
	switch {
	case v.logical && code == 1:
		return v.write()
	case v.column != nil && v.column.Kind == table.Category:
		code = float64(v.column.fitted[int(code)])
	}
	return binary(v.write(), "==", number(code))
}

func truth(is bool) float64 {
	if is {
		return 1
	}
	return 0
}

func (f *frame) constant(n *node, x float64) *value {
	return &value{node: n, numbers: slices.Repeat([]float64{x}, f.size), write: func() expression { return number(x) }}
}

// apply combines operands row by row. Where one is missing or undefined, so is the result.
func apply(n *node, operands []*value, compute func(x []float64) float64, write func(x []expression) expression) *value {
	v := &value{node: n, operands: operands, numbers: make([]float64, len(operands[0].numbers)), inputs: inputsOf(operands)}
	for _, operand := range operands {
		v.degree = max(v.degree, operand.degree)
	}
	x := make([]float64, len(operands))
	for row := range v.numbers {
		defined := true
		for i, operand := range operands {
			x[i] = operand.numbers[row]
			defined = defined && (finite(x[i]) || i > 0 && n.calls("ifelse"))
		}
		v.numbers[row] = math.NaN()
		if defined {
			v.numbers[row] = compute(x)
		}
	}
	v.write = func() expression {
		written := make([]expression, len(operands))
		for i, operand := range operands {
			written[i] = operand.write()
		}
		return write(written)
	}
	return v
}

func inputsOf(values []*value) (inputs []*input) {
	for _, v := range values {
		inputs = appendNew(inputs, v.inputs...)
	}
	return inputs
}

var constants = map[string]float64{"pi": math.Pi, "TRUE": 1, "FALSE": 0}

func (f *frame) value(n *node) *value {
	switch {
	case n.call:
		return f.call(n)
	case n.kind == numberToken:
		return f.constant(n, n.number)
	case n.kind == stringToken:
		n.fail(fault.Model, `quoted text can only be compared with a category or a date, as in I(sex == "F").`)
	case n.isName():
		_, unknown := f.table.Lookup(n.text)
		if x, constant := constants[n.text]; constant && unknown != nil {
			return f.constant(n, x)
		}
		return f.read(f.requireColumn(n)).as(n)
	case n.is("("):
		return f.value(n.operands[0])
	case len(n.operands) == 1:
		return f.unary(n)
	}
	return f.binary(n)
}

// quantity returns a value that arithmetic can use.
func (f *frame) quantity(n *node) *value {
	v := f.value(n)
	if v.levels != nil && !v.logical {
		n.start().fail(fault.Data, "%s holds categories, such as %q, and a number is needed here.", n, v.levels[0].label)
	}
	plain := *v
	plain.levels, plain.logical = nil, false
	return &plain
}
