package problem

import (
	"slices"

	"genbayes/internal/graph"
	"genbayes/internal/kernel"
	"genbayes/internal/model"
	"genbayes/internal/target"
)

// mostInBlock limits the numbers that a Tabulation computes and holds at once.
const mostInBlock = 1 << 21

// Tabulation has declared values at some points: a column for each parameter, and then one for each report.
// It computes a block of columns when one of them is read, so that a large fit's draws aren't held twice.
type Tabulation struct {
	// Count is the number of columns, and Length that of points.
	Count, Length int

	compiler *kernel.Compiler
	model    *model.Model
	outputs  []graph.Node
	points   [][]float64
	// block holds the columns from first to just before end.
	block      []float64
	first, end int
}

// Tabulate takes one point or more.
func Tabulate(c *kernel.Compiler, m *model.Model, points [][]float64) *Tabulation {
	outputs := slices.Concat(model.DeclaredNodes(m.Params), model.Nodes(m.Reports))
	return &Tabulation{Count: len(outputs), Length: len(points), compiler: c, model: m, outputs: outputs, points: points}
}

// Tabulated takes that many columns, one after another.
func Tabulated(values []float64, count int) *Tabulation {
	return &Tabulation{Count: count, Length: len(values) / count, block: values, end: count}
}

// InOrder returns a Tabulation, of one that Tabulate made, with the parameters' columns in that order.
func (t *Tabulation) InOrder(order []int) *Tabulation {
	ordered := Tabulate(t.compiler, t.model, t.points)
	for to, from := range order {
		ordered.outputs[to] = t.outputs[from]
	}
	return ordered
}

// Column returns a column, which the next call may overwrite. It is quickest to read them in order.
func (t *Tabulation) Column(j int) []float64 {
	if j < t.first || j >= t.end {
		t.computeBlock(j)
	}
	return t.block[(j-t.first)*t.Length:][:t.Length]
}

func (t *Tabulation) computeBlock(first int) {
	count := min(t.Count-first, max(1, mostInBlock/t.Length))
	t.first, t.end = first, first+count
	t.block = slices.Grow(t.block[:0], count*t.Length)[:count*t.Length]
	compute := Compile(t.compiler, t.model, t.outputs[first:first+count])
	for i, theta := range t.points {
		for j, value := range compute(theta) {
			t.block[j*t.Length+i] = value
		}
	}
}

// Values returns every column, one after another. A nil Tabulation has none.
func (t *Tabulation) Values() []float64 {
	if t == nil {
		return nil
	}
	values := make([]float64, 0, t.Count*t.Length)
	for j := range t.Count {
		values = append(values, t.Column(j)...)
	}
	return values
}

// Columns returns every column.
func (t *Tabulation) Columns() [][]float64 { return target.Rows(t.Values(), t.Length) }
