package zigzag

import (
	"slices"

	"genbayes/internal/graph"
	"genbayes/internal/kernel"
)

// The path is straight until a switch, and few proposals are switches. So several are drawn ahead, and their first
// stages share one call of a kernel. Those after a switch are dropped unseen, which waits that have no memory allow.

const mostAhead = 24

// proposal is an axis that may switch at a later time, with an atom that was picked from its bounds.
type proposal struct {
	*share
	after float64
	place float64 // within the share
	// line is its place in the factor's columns, during the first stage.
	atom, line, row           int
	constant, residual, bound float64
}

// lookahead is a factor's kernel for lines that each have a time and an axis of their own.
type lookahead struct {
	slopes *kernel.Loop
	// columns has the factor's, then the time and then the axis's direction.
	columns [][]float64
	// uniforms has the free coordinates now, and then their velocity.
	uniforms []float64
	lines    int
	// Each line has a time, an atom, and a row of axes.
	times          []float64
	atomOf, axisOf [mostAhead]int
	axes           []float64
}

// compileLookahead takes the slopes' kernel's stores, as expressions in the free coordinates and in the direction.
func (f *factor) compileLookahead(stores, direction []node) {
	s := f.sampler
	g, d := s.Loss.Graph, len(s.Free)
	now, drift, own := g.Inputs(graph.Param, d), g.Inputs(graph.Param, d), g.Inputs(graph.Data, 1+d)
	later := make([]node, d)
	for k := range later {
		later[k] = g.Apply(graph.Hold, g.Add(now[k], g.Mul(own[0], drift[k])))
	}
	stores = g.Substitute(stores, slices.Concat(s.Free, direction), slices.Concat(later, own[1:]))
	f.ahead = lookahead{
		slopes:   s.Compiler.Loop(kernel.LoopSpec{Graph: g, Columns: slices.Concat(f.inputs(), own), Uniforms: slices.Concat(now, drift), Stores: stores}),
		columns:  slices.Concat(f.columns, kernel.NewColumns(len(own), mostAhead)),
		uniforms: make([]float64, 2*d),
		axes:     slices.Concat(s.axes...),
	}
	f.ahead.times = f.ahead.columns[len(f.columns)]
}

func (r *subsampling) thin(p *path, rate, limit float64) (elapsed float64, axis int) {
	elapsed = r.drawProposals(p, rate, limit)
	r.findFirstStages(p)
	start := p.since
	for i := range r.proposals {
		q := &r.proposals[i]
		if p.proposals++; !(p.source.uniform()*q.bound < q.residual) {
			continue
		}
		if p.since = start + q.after; q.factor.passesLaterStages(p, q) {
			return q.after, q.axis
		}
	}
	p.since = start + elapsed
	return elapsed, -1
}

// drawProposals draws about a third as many as a switch usually takes, and returns the time that they cover.
func (r *subsampling) drawProposals(p *path, rate, limit float64) (after float64) {
	r.proposals = r.proposals[:0]
	for range min(1+p.proposals/(3*p.switches+3), mostAhead) {
		if after += p.rng.ExpFloat64() / rate; !(after < limit) {
			return limit
		}
		place, shares, i := r.total*p.source.uniform(), r.shares, 1
		for i < len(shares) && shares[i].before <= place {
			i++
		}
		r.proposals = r.proposals[:len(r.proposals)+1]
		q := &r.proposals[len(r.proposals)-1]
		q.share, q.after, q.place = &shares[i-1], after, place-shares[i-1].before
	}
	return after
}

// findFirstStages gives each proposal a line from its atom, and that line's residual and bound.
func (r *subsampling) findFirstStages(p *path) {
	// In loops of their own, the reads of the tables wait for memory together.
	for i := range r.proposals {
		q := &r.proposals[i]
		q.atom = q.bounds.pick(q.place)
	}
	for i := range r.proposals {
		q := &r.proposals[i]
		atom := &q.bounds.atoms[q.atom]
		q.constant, q.bound = float64(atom.constant), float64(atom.bound)
		q.line = q.factor.ahead.lines
		a := &q.factor.ahead
		a.times[q.line], a.axisOf[q.line], a.atomOf[q.line] = q.after, q.axis, q.atom
		a.lines++
	}
	for _, f := range r.factors {
		f.runAhead(p)
	}
	for i := range r.proposals {
		q := &r.proposals[i]
		f := q.factor
		residual := p.velocity[q.axis]*f.stores[0][q.line] - q.constant
		if !(residual <= q.bound) {
			p.violations++
		}
		q.row, q.residual, q.bound = f.rowOf[q.line], f.weights[q.line]*residual, f.weights[q.line]*q.bound
	}
}

// runAhead finds the slopes and the weights of the lines that were added.
func (f *factor) runAhead(p *path) {
	a, lines := &f.ahead, f.ahead.lines
	if a.lines = 0; lines == 0 {
		return
	}
	f.drawWithinAtoms(p, a.atomOf[:lines])
	gatherRows(a.columns[len(f.columns)+1:], a.axes, a.axisOf[:lines])
	p.freeAt(a.uniforms, 0)
	copy(a.uniforms[len(p.u):], p.drift)
	a.slopes.Run(lines, a.columns, a.uniforms, f.stores, nil)
	f.weigh(lines)
}

// drawWithinAtoms fills a line from each atom. It overwrites them.
func (f *factor) drawWithinAtoms(p *path, atoms []int) {
	rowOf, cells := f.rowOf[:len(atoms)], f.atomOf[:len(atoms)]
	for line, atom := range atoms {
		rowOf[line] = int(uint32(atom) / uint32(f.cells))
	}
	f.fillRows(len(atoms))
	for k, grid := range slices.Backward(f.grids) {
		count := f.counts[k]
		for line, atom := range atoms {
			rest := int(uint32(atom) / count)
			atoms[line], cells[line] = rest, atom-rest*int(count)
		}
		grid.drawWithin(f, p, cells)
	}
}
