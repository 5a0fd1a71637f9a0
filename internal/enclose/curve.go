package enclose

import (
	"math"

	"genbayes/internal/graph"
)

// lgammaLowest is where the log of the gamma function is least.
const lgammaLowest = 1.4616321449683623

// curve models a function of one argument: its tangent at the centre, and how far it strays from that.
func (e *Encloser) curve(n node, x Model, centre node) Model {
	g := e.g
	op, args := g.Op(n), g.Args(n)
	f := func(at node) node {
		switch op {
		case graph.Mul:
			return g.Square(at)
		case graph.Pow:
			return g.Apply(op, at, args[1])
		}
		return g.Like(g, n, []node{at})
	}
	input := g.Input(graph.Param)
	derivative := g.Gradient(f(input), []node{input})
	slopeAt := func(at node) node { return e.hold(g.Substitute(derivative, []node{input}, []node{at})[0]) }

	// Below these edges a function is undefined, so the region has no points there that matter.
	switch op {
	case graph.Sqrt, graph.Log, graph.Pow, graph.Lgamma, graph.Polygamma:
		x.Range.Lo = e.max(x.Range.Lo, graph.Zero)
	case graph.Log1p:
		x.Range.Lo = e.max(x.Range.Lo, g.Const(-1))
	}
	slope, d := slopeAt(x.Centre), e.deviation(x)
	atLo, atHi := e.hold(f(x.Range.Lo)), e.hold(f(x.Range.Hi))
	m := Model{Slopes: make([]node, e.symbols), Range: Range{e.min(atLo, atHi), e.max(atLo, atHi)}}

	// A convex or concave function strays from its tangent one way, and most at an end.
	left, right := g.Sub(atLo, g.Add(centre, g.Mul(slope, d.Lo))), g.Sub(atHi, g.Add(centre, g.Mul(slope, d.Hi)))
	stray := Range{e.min(graph.Zero, e.min(left, right)), e.max(graph.Zero, e.max(left, right))}
	switch far := e.Farthest(d); op {
	case graph.Mul, graph.Abs:
		m.Range.Lo = f(e.Nearest(x.Range, 0))
	case graph.Lgamma:
		m.Range.Lo = f(e.Nearest(x.Range, lgammaLowest))
	case graph.Recip:
		pole := e.compare(graph.Equal, x.Range, point(graph.Zero)).Hi
		m.Range, stray = e.openWhere(pole, m.Range), e.openWhere(pole, stray)
	case graph.Tanh, graph.InvLogit, graph.Phi:
		// The slope is even and falls away from 0, and the second derivative is at most bend.
		bend := map[graph.Op]float64{graph.Tanh: 0.77, graph.InvLogit: 0.0963, graph.Phi: 0.242}[op]
		change := e.max(g.Sub(slopeAt(e.Nearest(x.Range, 0)), slope), g.Sub(slope, slopeAt(e.Farthest(x.Range))))
		most := e.min(g.Scale(bend/2, g.Square(far)), g.Mul(change, far))
		stray = Range{g.Neg(most), most}
	case graph.Sin, graph.Cos:
		most := g.Scale(0.5, g.Square(far))
		m.Range, stray = Range{g.Const(-1), graph.One}, Range{g.Neg(most), most}
	}
	for k := range m.Slopes {
		m.Slopes[k] = g.Mul(slope, x.Slopes[k])
	}
	carried := e.Times(point(slope), x.Rest)
	m.Rest = Range{g.Add(carried.Lo, stray.Lo), g.Add(carried.Hi, stray.Hi)}
	return m
}

func (e *Encloser) openWhere(test node, r Range) Range {
	g := e.g
	return Range{g.Apply(graph.If, test, g.Const(math.Inf(-1)), r.Lo), g.Apply(graph.If, test, g.Const(math.Inf(1)), r.Hi)}
}
