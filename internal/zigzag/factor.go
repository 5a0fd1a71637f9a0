package zigzag

import (
	"slices"

	"genbayes/internal/estimate"
	"genbayes/internal/graph"
	"genbayes/internal/kernel"
)

// factor is one term's part of the switching rate. Its atoms go by row, then by the cell of each axis.
type factor struct {
	sampler *Sampler
	term    estimate.Term
	grids   []grid
	cells   int // for each row
	// masses holds each atom's rate × row weight × measure, and constants its slope at the centre, by axis.
	masses    []float64
	constants [][]float64
	bounds    boundsKernel

	// A batch has run lines for each of its rows: all of the term's in turn, or else random ones.
	lines, run int
	everyRow   bool
	rows       picker
	drawer     *estimate.Drawer
	scored     bool
	slopes     *kernel.Loop
	columns    [][]float64
	stores     [][]float64 // each line's slope and density
	uniforms   []float64
	rowOf      []int
	cellOf     []int
	chosen     []int // the picked atom's cell in each grid
}

// The limits on a factor: its atoms × parameters, and the lines of a batch.
const (
	mostEntries = 1 << 21
	mostLines   = 1 << 22
)

func newFactor(s *Sampler, t estimate.Term, rows, simulations int) (*factor, error) {
	g, d := s.Loss.Graph, len(s.Free)
	f := &factor{sampler: s, term: t, run: 1, rows: newPicker(t.Weights), uniforms: make([]float64, 2*d)}
	if t.Draws > 0 {
		f.run = max(1, simulations/t.Draws)
	}
	rows = min(rows, len(t.RowOf))
	if f.everyRow = rows >= len(t.Weights); f.everyRow {
		// Rows that have merged keep the draws that they would have had.
		if t.Draws > 0 || t.Partners.Inputs != nil {
			f.run *= rows / len(t.Weights)
		}
		rows = len(t.Weights)
	}
	if f.lines = rows * f.run; f.lines > mostLines {
		return nil, errTooLarge()
	}
	inputs, room := slices.Concat(t.Inputs, t.VariableNodes(), t.Partners.Inputs), max(f.lines, chunk)
	f.columns, f.stores = kernel.NewColumns(len(inputs), room), kernel.NewColumns(2, room)
	f.drawer = estimate.NewDrawer(s.Compiler, g, s.Free, t.Inputs, f.freeVariables(), room)
	if !f.makeGrids() {
		return nil, errTooLarge()
	}
	f.rowOf, f.cellOf, f.chosen = make([]int, room), make([]int, room), make([]int, len(f.grids))

	direction := g.Inputs(graph.Param, d)
	stores := []node{f.slope(direction)}
	if f.scored = t.LogDensity(g) != graph.Zero; f.scored {
		stores = append(stores, g.Exp(t.LogDensity(g)))
	}
	f.slopes = s.Compiler.Loop(kernel.LoopSpec{Graph: g, Columns: inputs, Uniforms: slices.Concat(s.Free, direction), Stores: g.Substitute(stores, s.Loss.Params, s.Params)})
	f.describeAtoms()
	f.bounds = f.compileBounds()
	return f, nil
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
	return f.term.Slope(g, slices.Concat(s.Loss.Params, s.Free), slices.Concat(g.Directional(s.Params, s.Free, direction), direction))
}

func (f *factor) setRow(columns [][]float64, line, row int) {
	for k, values := range f.term.Columns {
		columns[k][line] = values[row]
	}
}

// split writes an atom's cell in each grid to chosen, and returns its row.
func (f *factor) split(atom int) (row int) {
	for k := len(f.grids) - 1; k >= 0; k-- {
		count := f.grids[k].count()
		atom, f.chosen[k] = atom/count, atom%count
	}
	return atom
}

// describeAtoms fills masses and constants.
func (f *factor) describeAtoms() {
	s, atoms := f.sampler, f.cells*len(f.term.Weights)
	f.masses, f.constants = make([]float64, atoms), kernel.NewColumns(len(s.Free), atoms)
	copy(f.uniforms, s.Centre)
	for first := 0; first < atoms; first += chunk {
		count := min(chunk, atoms-first)
		for line := range count {
			row := f.split(first + line)
			f.setRow(f.columns, line, row)
			f.masses[first+line] = s.Rate * f.term.Weights[row]
			for k, grid := range f.grids {
				f.masses[first+line] *= grid.middle(line, row, f.chosen[k])
			}
		}
		for j, axis := range s.axes {
			copy(f.uniforms[len(axis):], axis)
			f.slopes.Run(count, f.columns, f.uniforms, f.stores, nil)
			for line, slope := range f.stores[0][:count] {
				if f.scored {
					slope *= f.density(line)
				}
				if finite(slope) {
					f.constants[j][first+line] = slope
				}
			}
		}
	}
}

func (f *factor) sumConstants(totals []float64) {
	for j, constants := range f.constants {
		for atom, mass := range f.masses {
			totals[j] += mass * constants[atom]
		}
	}
}

// density returns how likely a line's variables were, relative to the measure of their cells.
func (f *factor) density(line int) float64 {
	density := f.stores[1][line]
	for _, grid := range f.grids {
		if cells, ok := grid.(*densityGrid); ok {
			density *= cells.stretch(line)
		}
	}
	return density
}

// switches decides on one proposal. Share picks its atom from the table.
func (f *factor) switches(p *path, axis int, bounds *table, share float64) bool {
	p.freeAt(f.uniforms, 0)
	copy(f.uniforms[len(p.u):], f.sampler.axes[axis])
	if !f.drawBatch(p, bounds.pick(share, f.masses)) {
		p.violations++
		return false
	}
	f.slopes.Run(f.lines, f.columns, f.uniforms, f.stores, nil)
	var rate, bound float64
	constants, velocity := f.constants[axis], p.velocity[axis]
	for line, slope := range f.stores[0][:f.lines] {
		atom, weight := f.rowOf[line]*f.cells+f.cellOf[line], 1.0
		if f.scored {
			// The atom's slope is density × the score-function estimate, and the batch sums the estimates.
			const least = 1e-200
			density := f.density(line)
			if slope *= density; density < least {
				slope, density = 0, least
			}
			weight = 1 / density
		}
		if f.everyRow {
			weight *= f.term.Weights[f.rowOf[line]]
		}
		residual, most := velocity*(slope-constants[atom]), float64(bounds.atoms[atom])
		if !(residual <= most) {
			p.violations++
		}
		rate, bound = rate+weight*residual, bound+weight*most
	}
	return p.source.uniform()*bound < rate
}

// drawBatch fills the columns with a batch that holds the atom. It reports false if a draw falls outside every cell.
func (f *factor) drawBatch(p *path, atom int) bool {
	own, ownLine := f.split(atom), 0
	if f.everyRow {
		ownLine = own * f.run
	}
	for first, turn := 0, 0; first < f.lines; first, turn = first+f.run, turn+1 {
		row := own
		if f.everyRow {
			row = turn
		} else if turn > 0 {
			row = f.rows.pick(p.source.uniform())
		}
		for line := first; line < first+f.run; line++ {
			f.setRow(f.columns, line, row)
			f.rowOf[line], f.cellOf[line] = row, 0
		}
	}
	for k, grid := range f.grids {
		if !grid.draw(f, p, ownLine, f.chosen[k]) {
			return false
		}
	}
	return true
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
