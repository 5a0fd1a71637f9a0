package zigzag

import (
	"math"
	"slices"

	"genbayes/internal/estimate"
	"genbayes/internal/graph"
	"genbayes/internal/kernel"
	"genbayes/internal/loss/rowsum"
)

// factor is one term's part of the switching rate. Its atoms go by row, then by the cell of each axis.
type factor struct {
	sampler *Sampler
	term    estimate.Term
	byRow   []float64 // the term's table, with each row in one place
	grids   []grid
	counts  []uint32 // of each grid's cells
	cells   int      // for each row
	// masses holds each atom's rate × row weight × measure.
	masses []float64
	bounds boundsKernel
	shares []float64 // room for making a table's aliases

	// A batch is made of runs of lines, which share a row and a partner. It has all of the term's rows in turn, or else random ones.
	lines, run int
	perRow     int // lines, where it has every row
	everyRow   bool
	rows       picker
	drawer     *estimate.Drawer
	scored     bool
	slopes     *kernel.Loop
	columns    [][]float64
	stores     [][]float64 // each line's slope and density
	uniforms   []float64
	rowOf      []int
	atomOf     []int // a line's row, to which each grid appends its cell
	weights    []float64
	ahead      lookahead
	chosen     []int // the picked atom's cell in each grid
}

// The limits on a factor: its atoms × parameters, and the lines of a batch.
const (
	mostEntries = 1 << 21
	mostLines   = 1 << 22
)

// newFactor lays out a term's atoms and batches. It returns nil if either would be too large.
func newFactor(s *Sampler, t estimate.Term, rows, simulations, budget, most int) *factor {
	f, each := &factor{sampler: s, uniforms: make([]float64, 2*len(s.Free))}, 1
	if t.Draws > 0 {
		each = max(1, simulations/t.Draws)
	}
	partnerRun := 1
	if rows = min(rows, len(t.RowOf)); t.Leading > 0 || rows < len(t.Weights) && boxesRows(s.Loss.Graph, t, budget) {
		t.Partners, t.Table, partnerRun = t.Table, rowsum.Table{Weights: []float64{t.Observations()}}, each
	}
	f.term, f.run, f.rows = t, each, newPicker(t.Weights)
	f.scored = slices.ContainsFunc(t.Variables, func(v estimate.Variable) bool { return v.Quantile == nil })
	f.byRow = make([]float64, len(t.Weights)*len(t.Columns))
	for c, column := range t.Columns {
		for row, value := range column {
			f.byRow[row*len(t.Columns)+c] = value
		}
	}
	if f.everyRow = rows >= len(t.Weights); f.everyRow {
		repeats := 1
		if t.Draws > 0 || t.Partners.Inputs != nil {
			repeats = rows / len(t.Weights) // rows that have merged keep the draws that they would have had
		}
		rows = repeats * len(t.Weights)
	}
	if float64(rows)*float64(f.run) > mostLines {
		return nil
	}
	f.lines = rows * f.run
	f.perRow = f.lines / len(t.Weights)
	room := max(f.lines, chunk)
	f.columns, f.stores = kernel.NewColumns(len(f.inputs()), room), kernel.NewColumns(2, room)
	f.drawer = estimate.NewDrawer(s.Compiler, s.Loss.Graph, s.Free, t.Inputs, f.freeVariables(), room)
	if !f.makeGrids(budget, most, partnerRun) {
		return nil
	}
	f.rowOf, f.atomOf, f.chosen = make([]int, room), make([]int, room), make([]int, len(f.grids))
	f.weights = slices.Repeat([]float64{1}, room)
	return f
}

// boxesRows reports whether a term is better cut by boxes of rows than by single ones: its
// rows have few columns, they would leave little of the budget to cells, and no law uses them.
func boxesRows(g *graph.Graph, t estimate.Term, budget int) bool {
	const mostColumns = 3
	share := float64(len(t.Inputs)) / float64(len(t.Inputs)+len(t.Variables))
	return t.Partners.Inputs == nil && len(t.Inputs) <= mostColumns && g.Deps(t.LogDensity(g))&graph.Data == 0 &&
		float64(len(t.Weights)) > 1.5*math.Pow(float64(budget), share)
}

func (f *factor) inputs() []node {
	return slices.Concat(f.term.Inputs, f.term.VariableNodes(), f.term.Partners.Inputs)
}

// compile makes the factor's kernels, for regions that are cubes or else balls.
func (f *factor) compile(cubic bool) {
	s, t := f.sampler, f.term
	g := s.Loss.Graph
	direction := g.Inputs(graph.Param, len(s.Free))
	stores := []node{f.slope(direction)}
	if f.scored {
		stores = append(stores, g.Exp(t.LogDensity(g)))
	} else {
		stores = g.Substitute(stores, t.VariableNodes(), quantiles(g, t.Variables))
	}
	stores = g.Substitute(stores, s.Loss.Params, s.Params)
	f.slopes = s.Compiler.Loop(kernel.LoopSpec{Graph: g, Columns: f.inputs(), Uniforms: slices.Concat(s.Free, direction), Stores: stores})
	f.compileLookahead(stores, direction)
	f.compileBounds(cubic)
}

// quantiles returns the variables' values, as functions of their own nodes taken as uniform numbers.
func quantiles(g *graph.Graph, variables []estimate.Variable) []node {
	values := make([]node, len(variables))
	for k, v := range variables {
		values[k] = g.Apply(graph.Hold, v.Quantile.Cut(g, v.Node))
	}
	return values
}

// freeVariables returns the term's variables, with their laws written in the free coordinates.
func (f *factor) freeVariables() []estimate.Variable {
	s, variables := f.sampler, slices.Clone(f.term.Variables)
	for k := range variables {
		variables[k].Law.Args = s.Loss.Graph.Substitute(variables[k].Law.Args, s.Loss.Params, s.Params)
	}
	return variables
}

// slope returns the term's derivative when the free coordinates move in a direction.
func (f *factor) slope(direction []node) node {
	s := f.sampler
	g := s.Loss.Graph
	inputs, tangents := slices.Concat(s.Loss.Params, s.Free), slices.Concat(g.Directional(s.Params, s.Free, direction), direction)
	// The sd of a variance exp(u) moves at half its size × u's rate. The chain rule would
	// divide the variance by the sd, and bounds would forget that the two move together.
	for k, param := range s.Params {
		if g.Op(param) == graph.Exp {
			sd := g.Apply(graph.Sqrt, s.Loss.Params[k])
			inputs, tangents = append(inputs, sd), append(tangents, g.Scale(0.5, g.Mul(sd, g.Directional(g.Args(param), s.Free, direction)[0])))
		}
	}
	return f.term.Slope(g, inputs, tangents)
}

func (f *factor) setRow(columns [][]float64, line, row int) {
	for k, value := range f.byRow[row*len(f.term.Inputs):][:len(f.term.Inputs)] {
		columns[k][line] = value
	}
}

// split writes an atom's cell in each grid to chosen, and returns its row.
func (f *factor) split(atom int) (row int) {
	for k := len(f.grids) - 1; k >= 0; k-- {
		rest := int(uint32(atom) / f.counts[k])
		atom, f.chosen[k] = rest, atom-rest*int(f.counts[k])
	}
	return atom
}

// picker picks an index in proportion to its weight.
type picker struct {
	count int
	// running holds the running totals, or is nil if the weights are equal.
	running []float64
}

func newPicker(weights []float64) picker {
	p := picker{count: len(weights)}
	if slices.Min(weights) != slices.Max(weights) {
		total := 0.0
		for _, w := range weights {
			total += w
			p.running = append(p.running, total)
		}
	}
	return p
}

func (p *picker) pick(uniform float64) int {
	if p.running == nil {
		return int(uniform * float64(p.count))
	}
	return firstAbove(p.running, uniform*p.running[p.count-1])
}

// firstAbove returns the index of the first ascending value that is above x, or else of the last.
func firstAbove(values []float64, x float64) int {
	lo, hi := 0, len(values)-1
	for lo < hi {
		if middle := (lo + hi) >> 1; values[middle] > x {
			hi = middle
		} else {
			lo = middle + 1
		}
	}
	return lo
}
