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
	// One kernel bounds this many axes, which share most of their work.
	mostAxesAtOnce = 5
	// Past this many inputs, following each with a symbol of its own costs more than it gains.
	mostCellSymbols = 6
)

// boundsKernel encloses the slopes of atoms along a few axes.
type boundsKernel struct {
	loop *kernel.Loop
	axes int
	// operations counts those of one atom, along all the axes.
	operations int
	// Each atom's columns are its row's, then the lower and upper end of each of the grids' inputs.
	// They are kept if they are few, and otherwise written anew for each chunk.
	columns, window [][]float64
	kept            bool
	// For each axis: the slope at the centre, the most that it can be, and the most that its negative can be.
	stores [][]float64
}

func (f *factor) compileBounds(cubic bool) {
	s, t := f.sampler, f.term
	g, d := s.Loss.Graph, len(s.Free)
	varied := len(f.columns) - len(t.Inputs)
	rounds := (d + mostAxesAtOnce - 1) / mostAxesAtOnce
	k := &f.bounds
	k.axes = (d + rounds - 1) / rounds
	centres, slopes, directions := g.Inputs(graph.Param, d), g.Inputs(graph.Param, d*d), g.Inputs(graph.Param, k.axes*d)
	uniforms := slices.Concat(centres, slopes, directions)
	for i := range d {
		clear(slopes[i*d+i+1 : (i+1)*d]) // A is lower triangular
	}
	symbols := varied
	if varied > mostCellSymbols {
		symbols = 0
	}
	ball, box := d, 0
	if cubic {
		ball, box = 0, d
	}
	e, ends := s.encloser(t, centres, slopes, ball, box+symbols), g.Inputs(graph.Data, 2*varied)
	logDensity := t.LogDensity(g)
	for i, input := range slices.Concat(t.VariableNodes(), t.Partners.Inputs) {
		cell, symbol := enclose.Range{Lo: ends[2*i], Hi: ends[2*i+1]}, box+i
		if symbols == 0 {
			symbol = -1
		}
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
		m := e.Of(g.Apply(graph.Guard, g.Exp(logDensity), f.slope(direction)))
		stores = append(stores, m.Centre, m.Range.Hi, g.Neg(m.Range.Lo))
	}
	k.stores = kernel.NewColumns(len(stores), chunk)
	spec := kernel.LoopSpec{Graph: g, Columns: slices.Concat(t.Inputs, ends), Uniforms: uniforms, Stores: stores}
	_, nodes := spec.Plan()
	k.loop, k.operations = s.Compiler.Loop(spec), rounds*len(nodes)
	f.masses = make([]float64, f.cells*len(t.Weights))
	f.shares = make([]float64, len(f.masses))
	for atom := range f.masses {
		row := f.split(atom)
		f.masses[atom] = s.Rate * t.Weights[row]
		for i, grid := range f.grids {
			f.masses[atom] *= grid.measure(row, f.chosen[i])
		}
	}
	const mostKept = 1 << 19
	width := len(t.Inputs) + len(ends)
	if k.kept = width*len(f.masses) <= mostKept; k.kept {
		k.columns = kernel.NewColumns(width, len(f.masses))
		f.describe(0, len(f.masses))
	} else {
		k.columns = kernel.NewColumns(width, chunk)
	}
}

// describe writes the columns of a run of atoms.
func (f *factor) describe(first, count int) {
	for line := range count {
		row := f.split(first + line)
		f.setRow(f.bounds.columns, line, row)
		for i, grid := range f.grids {
			grid.ends(f.bounds.columns[len(f.term.Inputs)+2*i:], line, row, f.chosen[i])
		}
	}
}

// tabulate bounds every atom over the region of that whitened radius around u. constant chooses each atom's.
func (f *factor) tabulate(u []float64, radius float64, constant func(axis, atom int, atCentre float64) float64) []table {
	s, k, d, atoms := f.sampler, &f.bounds, len(u), len(f.masses)
	uniforms, tables := make([]float64, d+d*d+k.axes*d), make([]table, 2*d)
	copy(uniforms, u)
	for j, axis := range s.axes {
		for i, entry := range axis {
			uniforms[d+i*d+j] = radius * entry
		}
	}
	for i := range tables {
		tables[i].atoms = make([]entry, atoms)
	}
	for first := 0; first < atoms; first += chunk {
		count := min(chunk, atoms-first)
		if k.kept {
			k.window = kernel.Window(k.window, k.columns, first, count)
		} else {
			f.describe(first, count)
			k.window = k.columns
		}
		for from := 0; from < d; from += k.axes {
			axes := s.axes[from:min(from+k.axes, d)]
			for i, axis := range axes {
				copy(uniforms[d+d*d+i*d:], axis)
			}
			k.loop.Run(count, k.window, uniforms, k.stores, nil)
			for i := range axes {
				constants := k.stores[3*i][:count]
				for line, atCentre := range constants {
					// Tables hold constants as float32, and their sum must be of just what is held.
					if constants[line] = float64(float32(constant(from+i, first+line, atCentre))); !finite(constants[line]) {
						constants[line] = 0
					}
				}
				f.record(&tables[side(from+i, 1)], first, constants, k.stores[3*i+1], 1)
				f.record(&tables[side(from+i, -1)], first, constants, k.stores[3*i+2], -1)
			}
		}
	}
	for i := range tables {
		tables[i].makeAliases(f.masses, f.shares)
	}
	return tables
}

// record stores a run of atoms, given the most that velocity × slope can be on each.
func (f *factor) record(t *table, first int, constants, most []float64, velocity float64) {
	// The slack covers rounding, in the kernels and to float32. In all, the floor adds a rate of 1e-4.
	const slack = 1e-6
	floor, total, sum := 1e-4/float64(len(f.masses)), t.total, t.constants
	atoms, masses, most := t.atoms[first:][:len(constants)], f.masses[first:][:len(constants)], most[:len(constants)]
	for i, mass := range masses {
		if mass > 0 {
			constant := velocity * constants[i]
			bound := most[i] - constant
			if bound < 0 {
				bound = 0
			}
			stored := float32(bound + slack*(bound+math.Abs(constant)) + floor/mass + 1e-37)
			atoms[i] = entry{constant: float32(constant), bound: stored}
			total, sum = total+mass*float64(stored), sum+mass*constant
		}
	}
	t.total, t.constants = total, sum
}
