package model

import (
	"math"

	"genbayes/internal/domain"
	"genbayes/internal/graph"
)

// highestSummed is the highest state of a discrete family whose mass in a domain is written out as a sum.
// Each state is a term for every row, and past this a loss's own sum over the states is the cheaper way.
const highestSummed = 128

// intersection returns the part of a domain that is also in a support.
func intersection(d, support domain.Domain) domain.Domain {
	name := "real"
	if d.Discrete() {
		name = "int"
	}
	return domain.Domain{Name: name, Lo: max(d.Lo, support.Lo), Hi: min(d.Hi, support.Hi), Step: d.Step}
}

// cuts returns the ends of a domain that lie inside the support, and None for the others.
func (d Distribution) cuts(g *graph.Graph, in domain.Domain) (lo, hi node) {
	lo, hi = graph.None, graph.None
	support := d.Bounds(g)
	if in.Lo > support.Lo {
		lo = g.Const(in.Lo)
	}
	if in.Hi < support.Hi {
		hi = g.Const(in.Hi)
	}
	return lo, hi
}

// logMassIn returns the log of the mass in a domain, where that is a closed form or a short sum.
func (d Distribution) logMassIn(g *graph.Graph, in domain.Domain) (logMass node, known bool) {
	lo, hi := d.cuts(g, in)
	switch {
	case lo == graph.None && hi == graph.None:
		return graph.Zero, true
	case d.centre > 0 && min(lo, hi) == graph.None && max(lo, hi) == d.Args[d.centre-1]:
		return g.Const(-math.Ln2), true // half of it, whatever the scale
	case d.logMass != nil:
		return d.logMass(g, lo, hi, d.Args), true
	}
	states := intersection(in, d.Bounds(g))
	if !states.Discrete() || states.Hi > highestSummed {
		return graph.None, false
	}
	logs := make([]node, states.States())
	for i := range logs {
		logs[i] = g.Apply(graph.Hold, d.LogDensity(g, g.Const(states.Lo+float64(i))))
	}
	highest := logs[0]
	for _, log := range logs[1:] {
		highest = g.Apply(graph.Max, highest, log)
	}
	return g.Add(highest, g.Log(g.Add(each(logs, func(log node) node { return g.Exp(g.Sub(log, highest)) })...))), true
}

func exponentialMass(g *graph.Graph, lo, hi node, a []node) node {
	if lo == graph.None {
		lo = graph.Zero
	}
	above := g.Neg(g.Mul(a[0], lo))
	if hi == graph.None {
		return above
	}
	return g.Add(above, log1mExp(g, g.Mul(a[0], g.Sub(lo, hi))))
}

func exponentialQuantile(g *graph.Graph, lo, hi, share node, a []node) node {
	if lo == graph.None {
		lo = graph.Zero
	}
	if hi != graph.None {
		share = g.Mul(share, g.Neg(g.Apply(graph.Expm1, g.Mul(a[0], g.Sub(lo, hi)))))
	}
	return g.Sub(lo, g.Div(g.Apply(graph.Log1p, g.Neg(share)), a[0]))
}

func logOfEnd(g *graph.Graph, end node) node {
	if end == graph.None {
		return end
	}
	return g.Log(end)
}

// overlap narrows a uniform's ends to lie between lo and hi.
func overlap(g *graph.Graph, lo, hi node, ends []node) []node {
	kept := []node{ends[0], ends[1]}
	if lo != graph.None {
		kept[0] = g.Apply(graph.Max, ends[0], lo)
	}
	if hi != graph.None {
		kept[1] = g.Apply(graph.Min, ends[1], hi)
	}
	return kept
}

// log1mExp is log(1 − eˣ).
func log1mExp(g *graph.Graph, x node) node { return g.Log(g.Neg(g.Apply(graph.Expm1, x))) }
