// Package zigzag runs the zig-zag process (Bierkens, Fearnhead and Roberts 2019), with exact gradients or
// unbiased estimates of them. Its thinning bounds come from the loss's graph, through package enclose.
//
// The process moves in whitened coordinates y, each at a speed of ±1. The free
// coordinates are u = Centre + A y, and the parameters are expressions in u.
package zigzag

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"genbayes/internal/enclose"
	"genbayes/internal/estimate"
	"genbayes/internal/fault"
	"genbayes/internal/graph"
	"genbayes/internal/kernel"
	"genbayes/internal/loss/rowsum"
	"genbayes/internal/mcmc"
	"genbayes/internal/target"
)

type node = graph.Node

// Problem is the density exp(LogPrior − Rate × Loss) of the free coordinates.
type Problem struct {
	Compiler *kernel.Compiler
	Loss     *estimate.Loss
	Rate     float64
	// Free are inputs. LogPrior, with its Jacobian, and Params, which feed the loss, are expressions in them.
	Free, Params []node
	LogPrior     node
	// Centre and Covariance roughly describe the density. They affect only the speed.
	Centre, Covariance []float64
}

// Sampler runs chains, which share its bounds. A chain's draws don't depend on the chains before it.
type Sampler struct {
	Problem
	terms []estimate.Term // the prior's, then the loss's
	// axes holds the columns of A, which is lower triangular.
	axes  [][]float64
	rates thinner
	// Effort is roughly the cost of a draw, in proposals. It is 0 for exact gradients.
	Effort float64
}

// thinner proposes switches and decides on them.
type thinner interface {
	// reset forgets any earlier chain.
	reset()
	// bound returns a bound on the total switching rate, and the time for which it holds.
	bound(p *path) (rate, horizon float64, err error)
	// thin takes the path on through some proposals at that rate, no further than the limit or
	// the first switch. It returns the time that has passed, and the axis that switches or −1.
	thin(p *path, rate, limit float64) (elapsed float64, axis int)
}

func newSampler(p Problem) (*Sampler, error) {
	g, d := p.Loss.Graph, len(p.Free)
	var factor mat.Cholesky
	if !finite(floats.Sum(p.Covariance)) || !factor.Factorize(mat.NewSymDense(d, p.Covariance)) {
		return nil, fault.New(fault.Sampler, "Zig-zag can't find the posterior's scales: its trial run didn't move. Try the mh sampler, or check the priors.")
	}
	axes := make([][]float64, d)
	for k := range axes {
		axes[k] = mat.Row(nil, k, factor.RawU())
	}
	prior := estimate.NewTerm(g, rowsum.Table{Weights: []float64{1 / p.Rate}}, g.Neg(p.LogPrior))
	return &Sampler{Problem: p, terms: append([]estimate.Term{prior}, p.Loss.Terms...), axes: axes}, nil
}

// combineAxes sets out to A y.
func (s *Sampler) combineAxes(out, y []float64) {
	clear(out)
	for k, axis := range s.axes {
		floats.AddScaled(out, y[k], axis)
	}
}

// encloser returns an Encloser in which each free coordinate is its centre plus its slopes × the first few symbols.
func (s *Sampler) encloser(t estimate.Term, centres, slopes []node, ball, box int) *enclose.Encloser {
	e, each := enclose.New(s.Loss.Graph, ball, box, t.Limits...), len(slopes)/len(centres)
	for k, u := range s.Free {
		e.Vary(u, centres[k], slopes[k*each:][:each])
	}
	for k, param := range s.Loss.Params {
		e.Alias(param, s.Params[k])
	}
	return e
}

// Chain is a chain's draws, which are read off its path at equal times.
type Chain struct {
	mcmc.Chain
	// These count the warm-up too.
	Proposals, Switches, Violations int
	Spacing                         float64
	// Times and Turns are the skeleton after the warm-up: where it starts, then each switch.
	Times, Turns []float64
}

// path is the state of the process. It is linear from the last switch on.
type path struct {
	since    float64   // the time since the last switch
	y, u     []float64 // at the last switch
	velocity []float64 // of y
	drift    []float64 // of u
	// switches counts them all, so that a thinner can tell when its bound is out of date.
	switches, proposals, violations int

	source splitMix
	rng    *rand.Rand
}

// freeAt writes u, that long from now.
func (p *path) freeAt(out []float64, ahead float64) {
	t, drift := p.since+ahead, p.drift[:len(p.u)]
	for k, u := range p.u {
		out[k] = u + t*drift[k]
	}
}

func (s *Sampler) turn(p *path, axis int) {
	for k := range p.y {
		p.y[k] += p.since * p.velocity[k]
		p.u[k] += p.since * p.drift[k]
	}
	p.since, p.velocity[axis] = 0, -p.velocity[axis]
	floats.AddScaled(p.drift, 2*p.velocity[axis], s.axes[axis])
	// Rounding would slowly part u from y.
	if p.switches++; p.switches%256 == 0 {
		s.align(p)
	}
}

func (s *Sampler) align(p *path) {
	s.combineAxes(p.drift, p.velocity)
	s.combineAxes(p.u, p.y)
	floats.Add(p.u, s.Centre)
}

// newPath returns a path at y that has no velocity yet.
func newPath(y []float64, seed uint64) *path {
	d := len(y)
	p := &path{y: y, u: make([]float64, d), velocity: make([]float64, d), drift: make([]float64, d), source: splitMix(seed)}
	p.rng = rand.New(&p.source)
	return p
}

func (s *Sampler) start(u []float64, rng *rand.Rand) *path {
	p := newPath(slices.Clone(u), rng.Uint64())
	floats.Sub(p.y, s.Centre)
	for k, axis := range s.axes { // forward substitution
		p.y[k] /= axis[k]
		floats.AddScaled(p.y[k+1:], -p.y[k], axis[k+1:])
	}
	for k := range p.velocity {
		p.velocity[k] = float64(2*rng.IntN(2) - 1)
	}
	s.align(p)
	s.rates.reset()
	return p
}

// Run draws one chain, and keeps up to that many points of its skeleton. o.Spacing is the time
// between draws; if it is 0 the warm-up chooses it.
func (s *Sampler) Run(o mcmc.Options, skeleton int, rng *rand.Rand) (Chain, error) {
	p, x := s.start(o.Start, rng), make([]float64, len(o.Start))
	chain := Chain{Spacing: o.Spacing}
	chain.Draws = make([]float64, 0, o.Draws*len(x))
	if err := s.warmUp(p, o, &chain); err != nil {
		return Chain{}, err
	}
	elapsed := 0.0
	keep := func(_ int, after float64) {
		if len(chain.Times) < skeleton {
			p.freeAt(x, 0)
			chain.Times, chain.Turns = append(chain.Times, elapsed+after), append(chain.Turns, x...)
		}
	}
	keep(0, 0)
	for i := range o.Draws {
		if err := s.advance(p, chain.Spacing, keep); err != nil {
			return Chain{}, err
		}
		elapsed += chain.Spacing
		p.freeAt(x, 0)
		if chain.Draws = append(chain.Draws, x...); o.OnDraw != nil {
			o.OnDraw(o.Warmup+i+1, o.Warmup+o.Draws, x)
		}
	}
	chain.Switches, chain.Violations, chain.Proposals, chain.Gradients = p.switches, p.violations, p.proposals, p.proposals
	chain.Acceptance = float64(chain.Switches) / float64(max(chain.Proposals, 1))
	return chain, nil
}

// Past this bound on the switching rate, a chain would never finish.
const highestRate = 1e8

// advance follows the path for a time, and reports each switch with the time that had passed.
func (s *Sampler) advance(p *path, time float64, onSwitch func(axis int, after float64)) error {
	for left := time; left > 0; {
		rate, horizon, err := s.rates.bound(p)
		if err != nil {
			return err
		}
		if !(rate < highestRate) {
			return ErrNoBound
		}
		// Waits are memoryless, so one that passes the horizon is simply drawn again from there.
		elapsed, axis := s.rates.thin(p, rate, min(horizon, left))
		if left -= elapsed; axis >= 0 {
			s.turn(p, axis)
			onSwitch(axis, time-left)
		}
	}
	return nil
}

// ErrNoBound says that the switching rate has no finite bound, or none that is of any use.
var ErrNoBound = fault.New(fault.Sampler, "Zig-zag can't run: the model's graph gives no usable finite bound on the gradient where the posterior lies.")

// Exact returns a sampler that takes the whole gradient, at every proposal. The loss
// must be free of random variables, and compiled is the same loss as a function of its parameters.
func Exact(p Problem, compiled target.Func) (*Sampler, error) {
	s, err := newSampler(p)
	if err == nil {
		s.rates = newSegments(s, compiled)
	}
	return s, err
}

// splitMix is SplitMix64 (Steele, Lea and Flood 2014). PCG's 128-bit products are slow in WebAssembly.
type splitMix uint64

func (s *splitMix) Uint64() uint64 {
	*s += 0x9e3779b97f4a7c15
	z := uint64(*s)
	z = (z ^ z>>30) * 0xbf58476d1ce4e5b9
	z = (z ^ z>>27) * 0x94d049bb133111eb
	return z ^ z>>31
}

func (s *splitMix) uniform() float64 { return toUniform(s.Uint64()) }

func toUniform(bits uint64) float64 { return float64(int64(bits>>11)) * 0x1p-53 }

func finite(x float64) bool { return math.Abs(x) <= math.MaxFloat64 }
