package estimate

import (
	"math/rand/v2"
	"slices"

	"genbayes/internal/graph"
	"genbayes/internal/kernel"
)

// Drawer draws variables for many lines at once. A line is a row with one value of each variable.
type Drawer struct {
	variables []Variable
	// loops holds each variable's quantile function, or else its law's arguments.
	loops  []*kernel.Loop
	args   [][]float64
	one    []float64
	single [][]float64
}

// NewDrawer prepares for up to that many lines, whose columns are the inputs and then the variables.
func NewDrawer(c *kernel.Compiler, g *graph.Graph, params, inputs []node, variables []Variable, lines int) *Drawer {
	d := &Drawer{variables: variables, single: make([][]float64, 1)}
	columns := slices.Clone(inputs)
	for _, v := range variables {
		spec := kernel.LoopSpec{Graph: g, Columns: slices.Clone(columns), Uniforms: params, Stores: v.Law.Args}
		if v.Quantile != nil {
			spec = kernel.LoopSpec{Graph: g, Columns: []node{v.Node}, Stores: []node{v.Quantile.Cut(g, v.Node)}}
		} else if len(v.Law.Args) > len(d.args) {
			d.args = kernel.NewColumns(len(v.Law.Args), lines)
		}
		d.loops, columns = append(d.loops, c.Loop(spec)), append(columns, v.Node)
	}
	d.one = make([]float64, len(d.args))
	return d
}

// Invert replaces uniform numbers by values of variable k, which has a quantile function.
func (d *Drawer) Invert(k int, values []float64) {
	d.single[0] = values
	d.loops[k].Run(len(values), d.single, nil, d.single, nil)
}

// Prepare computes, on each line, the law of a variable k that has no quantile function.
func (d *Drawer) Prepare(k int, theta []float64, columns [][]float64, lines int) {
	d.loops[k].Run(lines, columns, theta, d.args, nil)
}

// Args returns the arguments of the law that was last prepared, which was variable k's.
func (d *Drawer) Args(k, line int) []float64 {
	args := d.one[:len(d.variables[k].Law.Args)]
	for i := range args {
		args[i] = d.args[i][line]
	}
	return args
}

// Draw returns a value of variable k, which was last prepared.
func (d *Drawer) Draw(k, line int, rng *rand.Rand) float64 {
	return d.variables[k].Law.Draw(rng, d.Args(k, line))
}

// FillOne draws variable k on every line, given the columns before its own.
func (d *Drawer) FillOne(k int, theta []float64, columns [][]float64, lines int, rng *rand.Rand) {
	column := columns[len(columns)-len(d.variables)+k][:lines]
	if d.variables[k].Quantile == nil {
		d.Prepare(k, theta, columns, lines)
		for line := range column {
			column[line] = d.Draw(k, line, rng)
		}
		return
	}
	for line := range column {
		column[line] = rng.Float64()
	}
	d.Invert(k, column)
}
