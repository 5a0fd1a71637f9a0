package geometry

import (
	"slices"
	"strings"

	"genbayes/internal/graph"
	"genbayes/internal/model"
)

// effect is a parameter whose prior's width is set by other parameters, as a varying intercept's is.
// Its centred value is its plain chart's coordinate times the multiplier. The nodes are in the model's graph.
type effect struct {
	param int
	// array is the name without its indices.
	array string
	// multiplier is One, except for an effect that was written non-centred, as the z of tau * z.
	multiplier graph.Node
	// The centred value's prior has this scale, and the location intercept + Σ slopes[k] × the effect parents[k].
	scale, intercept graph.Node
	parents          []int
	slopes           []graph.Node
}

// findEffects returns a model's effects in the order of declaration. All other parameters are called global.
func findEffects(m *model.Model) []effect {
	if slices.ContainsFunc(m.Params, func(param model.Scalar) bool { return param.Inclusion > 0 && param.Inclusion < 1 }) {
		return nil // the samplers that select move one parameter at a time
	}
	g := m.Graph
	effects := candidateEffects(m)
	// Given the global parameters, the effects' prior must be near a joint normal.
	// So one that sets another's scale, or enters its location other than linearly, is global too.
	var global graph.Map[bool]
	candidates := placesOf(m, effects)
	isCandidate := func(n graph.Node) bool { return candidates.Has(n) }
	for _, e := range effects {
		for _, n := range g.InputsUnder(graph.Param, e.scale, e.multiplier) {
			global.Set(n, true)
		}
		parents := keep(g.InputsUnder(graph.Param, e.intercept), isCandidate)
		for k, slope := range g.Gradient(e.intercept, parents) {
			parent := effects[candidates.At(parents[k])]
			transformed := parent.multiplier != graph.One || m.Params[parent.param].PriorScale == graph.None || m.Params[parent.param].Domain.Lo == 0
			if transformed || slices.ContainsFunc(g.InputsUnder(graph.Param, slope), isCandidate) {
				global.Set(parents[k], true)
			}
		}
	}
	effects = keep(effects, func(e effect) bool { return !global.At(m.Params[e.param].Node) })
	places := placesOf(m, effects)
	for i, e := range effects {
		parents := keep(g.InputsUnder(graph.Param, e.intercept), places.Has)
		for _, n := range parents {
			e.parents = append(e.parents, places.At(n))
		}
		e.slopes = g.Gradient(e.intercept, parents)
		e.intercept = g.Substitute([]graph.Node{e.intercept}, parents, make([]graph.Node, len(parents)))[0]
		effects[i] = e
	}
	return effects
}

// candidateEffects leaves each one's whole location in its intercept.
func candidateEffects(m *model.Model) (effects []effect) {
	g, multipliers := m.Graph, findMultipliers(m)
	for j, param := range m.Params {
		location, scale, known := param.PriorInChart(g)
		if !known {
			continue
		}
		array, _, indexed := strings.Cut(param.Name, "[")
		multiplier, bounded := graph.One, param.Domain.Lo == 0
		if found, ok := multipliers.Get(param.Node); ok && indexed && !bounded {
			multiplier = found
		}
		e := effect{param: j, array: array, multiplier: multiplier, scale: g.Mul(multiplier, scale), intercept: g.Mul(multiplier, location)}
		// On the log scale, a prior's width shows as its location.
		if !g.IsConst(e.scale) || bounded && !g.IsConst(location) {
			effects = append(effects, e)
		}
	}
	return effects
}

func placesOf(m *model.Model, effects []effect) (places graph.Map[int]) {
	for i, e := range effects {
		places.Set(m.Params[e.param].Node, i)
	}
	return places
}

func keep[T any](items []T, wanted func(T) bool) []T {
	return slices.DeleteFunc(items, func(item T) bool { return !wanted(item) })
}

// densityRoots returns the nodes of a model's density and of its simulator.
func densityRoots(m *model.Model) []graph.Node {
	if m.LogP == graph.None {
		return m.Draws
	}
	return append(slices.Clone(m.Draws), m.LogP)
}

// findMultipliers returns, for each node of the model's density or simulator, the product
// of positive parameters by which every use of it is multiplied. That is One for most.
func findMultipliers(m *model.Model) (multipliers graph.Map[graph.Node]) {
	g, roots := m.Graph, densityRoots(m)
	order := g.Order(roots, func(n graph.Node) bool { return g.Deps(n)&graph.Param == 0 })
	positive := positiveNodes(m, order)
	use := func(n, multiplier graph.Node) {
		if earlier, used := multipliers.Get(n); used && earlier != multiplier {
			multiplier = graph.One
		}
		multipliers.Set(n, multiplier)
	}
	for _, n := range roots {
		use(n, graph.One)
	}
	fixed := func(n graph.Node) bool { return g.Deps(n)&graph.Param == 0 }
	for _, n := range slices.Backward(order) {
		outer, args := multipliers.At(n), g.Args(n)
		homogeneous := g.Op(n) == graph.Sum && g.Value(n) == 0 && !slices.ContainsFunc(args, fixed)
		for k, arg := range args {
			switch {
			case homogeneous || g.Op(n) == graph.Mul && fixed(args[1-k]):
				use(arg, outer)
			case g.Op(n) == graph.Mul && positive.At(args[1-k]):
				use(arg, g.Mul(outer, args[1-k]))
			default:
				use(arg, graph.One)
			}
		}
	}
	return multipliers
}

// positiveNodes marks the functions of the parameters alone that are written as scales are.
func positiveNodes(m *model.Model, order []graph.Node) (positive graph.Map[bool]) {
	g := m.Graph
	for _, param := range m.Params {
		positive.Set(param.Node, param.Domain.Lo >= 0)
	}
	for _, n := range order {
		if g.Deps(n) != graph.Param {
			continue
		}
		switch g.Op(n) {
		case graph.Exp, graph.Sqrt:
			positive.Set(n, true)
		case graph.Mul:
			positive.Set(n, positive.At(g.Args(n)[0]) && positive.At(g.Args(n)[1]))
		}
	}
	return positive
}
