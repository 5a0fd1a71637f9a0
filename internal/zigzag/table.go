package zigzag

import (
	"math"
	"slices"

	"genbayes/internal/enclose"
	"genbayes/internal/graph"
	"genbayes/internal/kernel"
)

const (
	chunk = 512 // atoms in one call of a kernel
	block = 8   // atoms that share a running total
	// One kernel bounds this many axes, which share most of their work.
	mostAxesAtOnce = 5
	// Past this many inputs, following each with a symbol of its own costs more than it gains.
	mostCellSymbols = 6
)

// table bounds each atom's residual × the velocity, on one axis and for one sign of the velocity.
type table struct {
	atoms []float32
	// running totals mass × bound to the end of each block.
	running []float64
}

func (t *table) total() float64 { return t.running[len(t.running)-1] }

// pick returns the atom at which the running total passes share.
func (t *table) pick(share float64, masses []float64) int {
	b := firstAbove(t.running, share)
	if b > 0 {
		share -= t.running[b-1]
	}
	chosen := b * block
	for atom := chosen; atom < min((b+1)*block, len(masses)) && share >= 0; atom++ {
		if masses[atom] > 0 {
			chosen, share = atom, share-masses[atom]*float64(t.atoms[atom])
		}
	}
	return chosen
}

// boundsKernel encloses the slopes of atoms along a few axes.
type boundsKernel struct {
	loop *kernel.Loop
	axes int
	// The columns are the row's, then the lower and upper end of each of the grids' inputs.
	columns, stores [][]float64
}

func (f *factor) compileBounds() boundsKernel {
	s, t := f.sampler, f.term
	g, d := s.Loss.Graph, len(s.Free)
	varied := len(f.columns) - len(t.Inputs)
	rounds := (d + mostAxesAtOnce - 1) / mostAxesAtOnce
	k := boundsKernel{axes: (d + rounds - 1) / rounds, columns: kernel.NewColumns(len(t.Inputs)+2*varied, chunk)}
	centres, slopes, directions := g.Inputs(graph.Param, d), g.Inputs(graph.Param, d*d), g.Inputs(graph.Param, k.axes*d)
	uniforms := slices.Concat(centres, slopes, directions)
	for i := range d {
		clear(slopes[i*d+i+1 : (i+1)*d]) // A is lower triangular
	}
	symbols := varied
	if varied > mostCellSymbols {
		symbols = 0
	}
	e, ends := s.encloser(t, centres, slopes, symbols), g.Inputs(graph.Data, 2*varied)
	logDensity := t.LogDensity(g)
	for i, input := range slices.Concat(t.VariableNodes(), t.Partners.Inputs) {
		cell, symbol := enclose.Range{Lo: ends[2*i], Hi: ends[2*i+1]}, min(i, symbols-1)
		grid, charted := f.grids[min(i, len(f.grids)-1)].(*densityGrid)
		if !charted || grid.whole {
			e.Between(input, cell, symbol)
			continue
		}
		position := g.Input(graph.Noise)
		value, logSlope := grid.chart.Nodes(g, position, graph.Zero)
		e.Between(position, cell, symbol)
		e.Alias(input, value)
		logDensity = g.Add(g.Substitute([]node{logDensity}, []node{input}, []node{value})[0], logSlope)
	}
	var stores []node
	for direction := range slices.Chunk(directions, d) {
		r := e.Of(g.Apply(graph.Guard, g.Exp(logDensity), f.slope(direction))).Range
		stores = append(stores, r.Hi, g.Neg(r.Lo))
	}
	k.stores = kernel.NewColumns(len(stores), chunk)
	k.loop = s.Compiler.Loop(kernel.LoopSpec{Graph: g, Columns: slices.Concat(t.Inputs, ends), Uniforms: uniforms, Stores: stores})
	return k
}

// tabulate bounds every atom over the whitened ball of that radius around u.
func (f *factor) tabulate(u []float64, radius float64) []table {
	s, k, d, atoms := f.sampler, &f.bounds, len(u), len(f.masses)
	uniforms, tables := make([]float64, d+d*d+k.axes*d), make([]table, 2*d)
	copy(uniforms, u)
	for i, entry := range s.factor.L {
		uniforms[d+i] = radius * entry
	}
	for i := range tables {
		tables[i] = table{make([]float32, atoms), make([]float64, (atoms+block-1)/block)}
	}
	for first := 0; first < atoms; first += chunk {
		count := min(chunk, atoms-first)
		for line := range count {
			row := f.split(first + line)
			f.setRow(k.columns, line, row)
			for i, grid := range f.grids {
				grid.ends(k.columns[len(f.term.Inputs)+2*i:], line, row, f.chosen[i])
			}
		}
		for from := 0; from < d; from += k.axes {
			axes := s.axes[from:min(from+k.axes, d)]
			for i, axis := range axes {
				copy(uniforms[d+d*d+i*d:], axis)
			}
			k.loop.Run(count, k.columns, uniforms, k.stores, nil)
			for i, most := range k.stores[:2*len(axes)] {
				f.record(&tables[2*from+i], first, most[:count], f.constants[from+i/2], float64(1-2*(i%2)))
			}
		}
	}
	return tables
}

// record stores the bounds of a run of atoms, given the most that velocity × slope can be on each.
func (f *factor) record(t *table, first int, most, constants []float64, velocity float64) {
	// The slack covers rounding, in the kernels and to float32. In all, the floor adds a rate of 1e-4.
	const slack = 1e-6
	floor, total := 1e-4/float64(len(f.masses)), 0.0
	if first > 0 {
		total = t.running[(first-1)/block]
	}
	for i, value := range most {
		atom := first + i
		if mass := f.masses[atom]; mass > 0 {
			bound := value - velocity*constants[atom]
			if bound < 0 {
				bound = 0
			}
			t.atoms[atom] = float32(bound + slack*(bound+math.Abs(constants[atom])) + floor/mass + 1e-37)
			total += mass * float64(t.atoms[atom])
		}
		t.running[atom/block] = total
	}
}
