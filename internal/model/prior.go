package model

import (
	"math"
	"math/rand/v2"
	"slices"

	"genbayes/internal/domain"
	"genbayes/internal/fault"
	"genbayes/internal/graph"
	"genbayes/internal/lang"
)

// flat is the uniform prior on any domain. It can't be drawn from.
var flat = &Family{
	Name: "flat", Support: domain.Real,
	logDensity: func(*graph.Graph, node, []node) node { return graph.Zero },
	draw:       func(*rand.Rand, []float64) float64 { return math.NaN() },
}

func (b *builder) parameter(st lang.Statement, s *Scalar, indices []int) {
	g, declared, call := b.g, b.domain(st.Domain, paramDomains), st.Family
	if call.Name == "sparse" {
		s.Inclusion, call = b.sparse(call)
	}
	prior := b.prior(call)
	support := prior.Bounds(g)
	s.Node, s.Distribution = g.Input(graph.Param), prior
	s.DeclaredDomain = intersection(declared, support)
	if !(s.DeclaredDomain.Lo < s.DeclaredDomain.Hi) {
		call.Fail(fault.Model, "this prior has no mass in the domain %s.", declared)
	}
	b.transform(st, s, indices)
	b.previous = slices.Clone(indices)
	s.setLogPrior(g)
	// The mass that the domain keeps matters where it moves with other parameters, or is weighed against a spike.
	matters := s.Inclusion > 0 && s.Inclusion < 1 || slices.ContainsFunc(prior.Args, func(arg graph.Node) bool { return !g.IsConst(arg) })
	if !matters {
		return
	}
	logMass, known := prior.logMassIn(g, s.DeclaredDomain)
	if !known {
		call.Fail(fault.Model, "a %s prior that is a slab or uses other parameters can't be truncated by the domain, because its mass there has no closed form. Use a normal or logistic prior, or transform the parameter.", prior.Name)
	}
	s.LogPrior = g.Sub(s.LogPrior, logMass)
}

// sparse reads sparse(p, slab).
func (b *builder) sparse(call *lang.Call) (inclusion float64, slab *lang.Call) {
	needArguments(call, "inclusion probability", "slab")
	inclusion = b.number(call.Args[0], "an inclusion probability")
	if !(inclusion > 0 && inclusion <= 1) {
		call.Args[0].At().Fail(fault.Model, "an inclusion probability must be above 0 and at most 1.")
	}
	slab, isCall := call.Args[1].(*lang.Call)
	if !isCall || slab.Name == "flat" {
		call.Args[1].At().Fail(fault.Model, "the slab must be a proper distribution, as in sparse(0.5, normal(0, 1)).")
	}
	return inclusion, slab
}

func (b *builder) prior(call *lang.Call) Distribution {
	if call.Name == "flat" {
		if call.Args != nil {
			call.Fail(fault.Model, "flat takes no arguments. Bounds go in the domain, as in `: real(0, 10)`.")
		}
		return Distribution{Family: flat}
	}
	prior := b.distribution(call)
	if prior.Support.Discrete() {
		call.Fail(fault.Model, "%s is a distribution of whole numbers, and parameters are continuous.", call.Name)
	}
	for i, arg := range prior.Args {
		if b.g.Deps(arg)&^graph.Param != 0 {
			call.Args[i].At().Fail(fault.Model, "a prior may use only constants, indices and earlier parameters. For a column's units, use centre(…) and spread(…).")
		}
	}
	return prior
}

// setLogPrior writes the prior in the working coordinate. A location-scale
// family is moved there whole, so that an offset cancels its location exactly.
func (s *Scalar) setLogPrior(g *graph.Graph) {
	prior := s.Distribution
	if prior.centre == 0 {
		s.LogPrior = g.Add(prior.LogDensity(g, s.Declared), g.Log(s.multiplier))
		return
	}
	args := slices.Clone(prior.Args)
	s.PriorLocation = ratio(g, g.Sub(args[prior.centre-1], s.offset), s.multiplier)
	s.PriorScale = ratio(g, args[prior.centre], s.multiplier)
	args[prior.centre-1], args[prior.centre] = s.PriorLocation, s.PriorScale
	s.LogPrior = prior.logDensity(g, s.Node, args)
}

// ratio divides, and cancels a factor that is all but a constant of both.
func ratio(g *graph.Graph, a, b graph.Node) graph.Node {
	scaleA, restA := g.Factor(a)
	scaleB, restB := g.Factor(b)
	if restA == restB {
		return g.Const(scaleA / scaleB)
	}
	return g.Div(a, b)
}
