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

const orderedLogistic = "ordered_logistic"

// orderedLogistic reads ordered_logistic(eta, cuts), whose categories are the states of x's domain.
func (b *builder) orderedLogistic(call *lang.Call, x *Scalar) Distribution {
	needArguments(call, "eta", "cuts")
	eta, cuts := b.expr(call.Args[0]), b.vector(call.Args[1])
	if x.Domain.Name == domain.Ordinal.Name && b.rows.weights == nil {
		x.Domain.Hi = float64(len(cuts)) // with no table, the cuts tell more than the stand-in does
		x.DeclaredDomain = x.Domain
	}
	switch d := x.Domain; {
	case d.Step != 1 || !d.Finite():
		call.Fail(fault.Model, "%s needs data that are ordinal or int(lo, hi), and %s is declared as %s.", call.Name, x.Name, d)
	case len(cuts) == 0:
		call.Fail(fault.Model, "%s needs at least two categories, and one cut between them.", call.Name)
	case d.States() != len(cuts)+1:
		call.Args[1].At().Fail(fault.Model, "%s has %d categories, so it needs %d %s, not %d.", x.Name, d.States(), d.States()-1, plural(d.States()-1, "cut", "cuts"), len(cuts))
	}
	return Distribution{orderedFamily(x.Domain), append([]node{eta}, cuts...)}
}

// orderedFamily has P(x ≤ k-th state) = inv_logit(cut[k] − eta). Its arguments are eta and then the cuts.
func orderedFamily(states domain.Domain) *Family {
	return &Family{
		Name: orderedLogistic, Arguments: []string{"eta", "cuts"}, Support: states, ranges: slices.Repeat(ranges{domain.Real}, states.States()),
		logDensity: func(g *graph.Graph, x node, a []node) node { return orderedDensity(g, x, states, a[0], a[1:]) },
		draw: func(rng *rand.Rand, a []float64) float64 {
			if !slices.IsSorted(a[1:]) {
				return math.NaN()
			}
			passed, _ := slices.BinarySearch(a[1:], a[0]+math.Log(rng.ExpFloat64()/rng.ExpFloat64()))
			return states.Lo + float64(passed)
		},
	}
}

// orderedDensity uses inv_logit(u) − inv_logit(l) = inv_logit(u) inv_logit(−l) (1 − exp(l − u)), which keeps its digits in
// both tails. The cuts are measured from the first, so that an offset that they share with eta cancels.
func orderedDensity(g *graph.Graph, x node, states domain.Domain, eta node, cuts []node) node {
	origin := g.Sub(cuts[0], eta)
	upper, lower, terms := []node{origin}, []node{origin}, []node{logIndicator(g, x, states)}
	is := func(state int) node { return g.Apply(graph.Equal, x, g.Const(states.Lo+float64(state))) }
	for k := 1; k < len(cuts); k++ {
		distance := g.Sub(cuts[k], cuts[0])
		upper, lower = append(upper, g.Mul(is(k), distance)), append(lower, g.Mul(is(k+1), distance))
		terms = append(terms, g.Mul(is(k), log1mExp(g, g.Sub(cuts[k-1], cuts[k]))))
	}
	belowUpper := g.Mul(g.Sub(graph.One, is(len(cuts))), g.Apply(graph.Log1pExp, g.Neg(g.Add(upper...))))
	aboveLower := g.Mul(g.Sub(graph.One, is(0)), g.Apply(graph.Log1pExp, g.Add(lower...)))
	return g.Sub(g.Add(terms...), g.Add(belowUpper, aboveLower))
}

// logIndicator is 0 between the ends of a range of states and −∞ outside, for sums that run over all the counts.
func logIndicator(g *graph.Graph, x node, states domain.Domain) node {
	inside := g.Mul(g.Apply(graph.LessEqual, g.Const(states.Lo), x), g.Apply(graph.LessEqual, x, g.Const(states.Hi)))
	return g.Apply(graph.If, inside, graph.Zero, g.Const(math.Inf(-1)))
}
