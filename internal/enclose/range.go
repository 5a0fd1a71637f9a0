package enclose

import "genbayes/internal/graph"

func point(n node) Range { return Range{n, n} }

func (r Range) end(upper bool) node {
	if upper {
		return r.Hi
	}
	return r.Lo
}

func (e *Encloser) min(a, b node) node { return e.fold(graph.Min, a, b) }
func (e *Encloser) max(a, b node) node { return e.fold(graph.Max, a, b) }

func (e *Encloser) fold(op graph.Op, a, b node) node {
	if a == b {
		return a
	}
	return e.g.Apply(op, min(a, b), max(a, b))
}

// Nearest returns the point of a range that is nearest to a number.
func (e *Encloser) Nearest(r Range, to float64) node { return e.min(e.max(e.g.Const(to), r.Lo), r.Hi) }

// Farthest returns the largest magnitude in a range.
func (e *Encloser) Farthest(r Range) node { return e.max(e.g.Neg(r.Lo), r.Hi) }

// Times returns the range of a product.
func (e *Encloser) Times(a, b Range) Range {
	g := e.g
	p, q, r, s := g.Mul(a.Lo, b.Lo), g.Mul(a.Lo, b.Hi), g.Mul(a.Hi, b.Lo), g.Mul(a.Hi, b.Hi)
	return Range{e.min(e.min(p, q), e.min(r, s)), e.max(e.max(p, q), e.max(r, s))}
}

// intersect keeps a's end wherever b's is NaN.
func (e *Encloser) intersect(a, b Range) Range {
	g := e.g
	return Range{
		g.Apply(graph.If, g.Apply(graph.Less, a.Lo, b.Lo), b.Lo, a.Lo),
		g.Apply(graph.If, g.Apply(graph.Less, b.Hi, a.Hi), b.Hi, a.Hi),
	}
}

func (e *Encloser) deviation(m Model) Range {
	if m.fixed() {
		return point(graph.Zero)
	}
	return Range{e.hold(e.g.Sub(m.Range.Lo, m.Centre)), e.hold(e.g.Sub(m.Range.Hi, m.Centre))}
}

// compare returns whether a comparison holds everywhere, and whether it may hold anywhere.
// The second is written as the denial of its opposite, so that a NaN end leaves it open.
func (e *Encloser) compare(op graph.Op, a, b Range) Range {
	g := e.g
	not := func(n node) node { return g.Sub(graph.One, n) }
	switch op {
	case graph.Less:
		return Range{g.Apply(op, a.Hi, b.Lo), not(g.Apply(graph.LessEqual, b.Hi, a.Lo))}
	case graph.LessEqual:
		return Range{g.Apply(op, a.Hi, b.Lo), not(g.Apply(graph.Less, b.Hi, a.Lo))}
	}
	below, above := e.compare(graph.LessEqual, a, b), e.compare(graph.LessEqual, b, a)
	return Range{g.Mul(below.Lo, above.Lo), g.Mul(below.Hi, above.Hi)}
}

// nonzero is compare for a value and "isn't 0".
func (e *Encloser) nonzero(r Range) Range {
	if r.Lo == r.Hi {
		return r
	}
	zero := e.compare(graph.Equal, r, point(graph.Zero))
	return Range{e.g.Sub(graph.One, zero.Hi), e.g.Sub(graph.One, zero.Lo)}
}
