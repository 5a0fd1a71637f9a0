package zigzag

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"genbayes/internal/estimate"
	"genbayes/internal/graph"
	"genbayes/internal/kernel"
	"genbayes/internal/target"
)

// A segment's linear bound is used as this many constant ones.
const pieces = 8

// segments bounds an exact gradient over the next stretch of the path. The rows' first-order
// parts cancel as they do in the gradient itself, so the slack is of second order in its length.
type segments struct {
	*Sampler
	compiled target.Func
	space    kernel.Map // from u to the parameters, and then the log prior
	sums     []segmentSum

	length, next float64 // of this segment, and of the one after
	began        float64 // the path's since, when this segment did
	switches     int     // the path's, likewise
	// On each axis, velocity × the gradient is at most level + slope × s, as s goes from −1 to 1.
	level, slope, bounds []float64

	uniforms, sum, u []float64
	// free holds, for each free coordinate, the level, slope and slack of its gradient.
	free [3][]float64
}

// segmentSum adds up one term's part of free, for the coordinates that the term uses.
type segmentSum struct {
	loop        *kernel.Loop
	columns     [][]float64
	coordinates []int
}

func newSegments(s *Sampler, compiled target.Func) *segments {
	d := len(s.Free)
	vector := func() []float64 { return make([]float64, d) }
	r := &segments{Sampler: s, compiled: compiled, level: vector(), slope: vector(), bounds: vector(), u: vector(),
		space:    s.Compiler.Map(s.Loss.Graph, s.Free, append(slices.Clone(s.Params), s.LogPrior)),
		uniforms: make([]float64, 2*d), sum: make([]float64, 3*d), free: [3][]float64{vector(), vector(), vector()}}
	for _, t := range s.terms {
		r.sums = append(r.sums, r.compile(t))
	}
	return r
}

func (r *segments) compile(t estimate.Term) segmentSum {
	g, d := r.Loss.Graph, len(r.Free)
	uniforms, weight := g.Inputs(graph.Param, 2*d), g.Input(graph.Data)
	e := r.encloser(t, uniforms[:d], uniforms[d:], 0, 1)
	direct, chained := t.Gradient(g, r.Free), g.Pullback(r.Params, t.Gradient(g, r.Loss.Params), r.Free)
	s := segmentSum{columns: append([][]float64{t.Weights}, t.Columns...)}
	var sums []node
	for k := range r.Free {
		slope := g.Add(direct[k], chained[k])
		if slope == graph.Zero {
			continue
		}
		m := e.Of(slope)
		parts := []node{g.Add(m.Centre, g.Scale(0.5, g.Add(m.Rest.Lo, m.Rest.Hi))), graph.Zero, g.Scale(0.5, g.Sub(m.Rest.Hi, m.Rest.Lo))}
		if m.Slopes != nil {
			parts[1] = m.Slopes[0]
		}
		for _, part := range parts {
			sums = append(sums, g.Mul(weight, part))
		}
		s.coordinates = append(s.coordinates, k)
	}
	s.loop = r.Compiler.Loop(kernel.LoopSpec{Graph: g, Columns: append([]node{weight}, t.Inputs...), Uniforms: uniforms, Sums: sums})
	return s
}

func (r *segments) reset() { r.next, r.switches = 1/float64(len(r.Free)), -1 }

// enclose bounds the segment that starts now, and returns the part of the total rate that is slack.
func (r *segments) enclose(p *path) (slack float64) {
	// The slack for rounding is far above it, and far below any rate that matters.
	const rounding = 1e-5
	d := len(r.Free)
	p.freeAt(r.uniforms, r.length/2)
	for k, drift := range p.drift {
		r.uniforms[d+k] = drift * r.length / 2
		r.free[0][k], r.free[1][k], r.free[2][k] = 0, 0, 0
	}
	for _, s := range r.sums {
		s.loop.Run(len(s.columns[0]), s.columns, r.uniforms, nil, r.sum)
		for i, k := range s.coordinates {
			for part, totals := range r.free {
				totals[k] += r.Rate * r.sum[3*i+part]
			}
		}
	}
	for j, axis := range r.axes {
		var level, slope, loose float64
		for k := j; k < d; k++ { // A is lower triangular
			level += axis[k] * r.free[0][k]
			slope += axis[k] * r.free[1][k]
			loose += math.Abs(axis[k]) * r.free[2][k]
		}
		r.level[j], r.slope[j] = p.velocity[j]*level+loose+rounding, p.velocity[j]*slope
		slack += loose + 0*(level+slope)
	}
	return slack
}

// renew starts a segment. Its length is steered so that the slack costs about one proposal for each enclosure.
func (r *segments) renew(p *path) error {
	const shortest, longest = 1e-10, 3
	between := 2.5 / float64(len(r.Free)) // the usual time between switches
	for r.length = r.next; r.length > shortest; r.length /= 3 {
		wasted := r.enclose(p) * min(r.length, between)
		if !(wasted < 20) {
			continue
		}
		if r.next = min(1.1*r.length, longest); wasted > 1 {
			r.next = 0.8 * r.length
		}
		r.began, r.switches = p.since, p.switches
		return nil
	}
	return ErrNoBound
}

func (r *segments) bound(p *path) (rate, horizon float64, err error) {
	if p.switches != r.switches || p.since-r.began > 0.999*r.length {
		if err := r.renew(p); err != nil {
			return 0, 0, err
		}
	}
	from := 2*(p.since-r.began)/r.length - 1
	to := min(from+2.0/pieces, 1)
	for j, slope := range r.slope {
		r.bounds[j] = max(0, r.level[j]+max(slope*from, slope*to))
		rate += r.bounds[j]
	}
	return rate, (to - from) * r.length / 2, nil
}

func (r *segments) thin(p *path, rate, limit float64) (elapsed float64, axis int) {
	wait := p.rng.ExpFloat64() / rate
	if !(wait < limit) {
		p.since += limit
		return limit, -1
	}
	p.since += wait
	p.proposals++
	return wait, r.propose(p, rate*p.source.uniform())
}

// propose returns the axis that switches, or −1. Share is uniform between 0 and the bound.
func (r *segments) propose(p *path, share float64) int {
	p.freeAt(r.u, 0)
	d, seeds := len(r.u), r.space.Seeds()
	r.compiled(r.space.Forward(r.u)[:d], seeds[:d])
	seeds[d] = -1 / r.Rate
	grad, chosen := r.space.Backward(), -1
	for j, bound := range r.bounds {
		rate := p.velocity[j] * r.Rate * floats.Dot(r.axes[j][j:], grad[j:d])
		if !(rate <= bound) {
			p.violations++
		}
		if share >= 0 && share < min(rate, bound) {
			chosen = j
		}
		share -= bound
	}
	return chosen
}
