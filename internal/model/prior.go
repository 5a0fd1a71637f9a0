package model

import (
	"math"
	"math/rand/v2"

	"genbayes/internal/domain"
	"genbayes/internal/fault"
	"genbayes/internal/graph"
	"genbayes/internal/lang"
)

func (b *builder) parameter(st lang.Statement, s *Scalar) {
	g, declared := b.g, b.domain(st.Domain, paramDomains)
	prior := b.distribution(st.Family)
	if prior.Support.Discrete() {
		st.Family.Fail(fault.Model, "%s is a distribution of whole numbers, and parameters are continuous.", prior.Name)
	}
	fixed := true
	for i, arg := range prior.Args {
		if fixed = fixed && g.IsConst(arg); g.Deps(arg)&^graph.Param != 0 {
			st.Family.Args[i].At().Fail(fault.Model, "a prior may use only constants, indices and earlier parameters.")
		}
	}
	support := prior.Bounds(g)
	s.Node, s.Distribution = g.Input(graph.Param), prior
	s.Domain = domain.Domain{Name: "real", Lo: max(declared.Lo, support.Lo), Hi: min(declared.Hi, support.Hi)}
	if !(s.Domain.Lo < s.Domain.Hi) {
		st.Family.Fail(fault.Model, "this prior has no mass in the domain %s.", declared)
	}
	b.priors = append(b.priors, prior.LogDensity(g, s.Node))
	if cutBelow, cutAbove := s.Domain.Lo > support.Lo, s.Domain.Hi < support.Hi; !fixed && (cutBelow || cutAbove) {
		b.priors = append(b.priors, g.Neg(g.Log(b.mass(st.Family, prior, s.Domain, cutBelow, cutAbove))))
	}
}

// mass returns, up to a constant factor, how much of a prior lies in a domain. It counts where it moves with other parameters.
func (b *builder) mass(call *lang.Call, prior Distribution, d domain.Domain, cutBelow, cutAbove bool) graph.Node {
	g, cut := b.g, d.Lo
	if cutAbove {
		cut = d.Hi
	}
	if cutBelow != cutAbove && prior.centre > 0 && prior.Args[prior.centre-1] == g.Const(cut) {
		return graph.One // half of it, whatever the scale
	}
	if prior.above == nil {
		call.Fail(fault.Model, "a %s prior that uses other parameters can't be truncated by the domain, because its mass there has no closed form. Use a normal or logistic prior, or transform the parameter.", prior.Name)
	}
	from, to := graph.One, graph.Zero
	if cutBelow {
		from = prior.above(g, g.Const(d.Lo), prior.Args)
	}
	if cutAbove {
		to = prior.above(g, g.Const(d.Hi), prior.Args)
	}
	return g.Sub(from, to)
}

// DrawPrior writes a draw from the prior to theta. It reports false, and leaves a point that is
// merely in the domain, if a domain holds too little of its prior to be hit by chance.
func (m *Model) DrawPrior(rng *rand.Rand, theta []float64) (exact bool) {
	g, args := m.Graph, []float64(nil)
	var known graph.Map[float64]
	exact = true
	for i, p := range m.Params {
		args = args[:0]
		for _, arg := range p.Distribution.Args {
			if g.IsConst(arg) {
				args = append(args, g.Value(arg))
				continue
			}
			inputs := g.InputsUnder(graph.Param, arg)
			args = append(args, g.Evaluate([]graph.Node{arg}, inputs, each(inputs, known.At))...)
		}
		theta[i] = math.NaN()
		for try := 0; try < 1000 && !p.Domain.Contains(theta[i]); try++ {
			theta[i] = p.Distribution.Draw(rng, args)
		}
		if !p.Domain.Contains(theta[i]) {
			theta[i], exact = Chart{Domain: p.Domain}.Constrain(0), false
		}
		known.Set(p.Node, theta[i])
	}
	return exact
}
