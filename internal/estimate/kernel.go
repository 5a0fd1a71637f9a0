package estimate

import (
	"math"
	"slices"
	"strconv"

	"genbayes/internal/enclose"
	"genbayes/internal/graph"
	"genbayes/internal/loss/rowsum"
)

// Kernel is exp(−‖a − b‖² / 2 LengthScale²), which gives the MMD. With
// a LengthScale of 0 it is −‖a − b‖, which gives the energy score.
type Kernel struct {
	LengthScale float64
	// Softness rounds off the energy score's corner at 0, where fixed draws would hide the loss's curvature.
	Softness float64
}

// comparison is a kernel's value, and its slope in each of the gaps between two points.
type comparison struct {
	value        node
	gaps, slopes []node
	limits       []enclose.Limit
}

// scale is the factor on the gaps.
func (k Kernel) scale() float64 {
	if k.LengthScale > 0 {
		return 1 / k.LengthScale
	}
	return 1
}

func (k Kernel) compare(g *graph.Graph, a, b []node) comparison {
	c := comparison{gaps: make([]node, len(a)), slopes: make([]node, len(a))}
	squares := make([]node, len(a))
	for i := range a {
		c.gaps[i] = g.Apply(graph.Hold, g.Scale(k.scale(), g.Sub(a[i], b[i])))
		squares[i] = g.Square(c.gaps[i])
	}
	total := g.Add(squares...)
	switch {
	case k.LengthScale > 0:
		c.value = g.Exp(g.Scale(-0.5, total))
		for i, gap := range c.gaps {
			fall := g.Mul(gap, c.value)
			c.slopes[i] = g.Neg(fall)
			c.limits = append(c.limits, enclose.Limit{Node: fall, Range: func(e *enclose.Encloser) enclose.Range { return fallRange(g, e, c.gaps, i) }})
		}
	case len(a) == 1 && k.Softness == 0:
		c.value = g.Neg(g.Apply(graph.Abs, c.gaps[0]))
		c.slopes[0] = g.Sub(g.Apply(graph.Less, c.gaps[0], graph.Zero), g.Apply(graph.Less, graph.Zero, c.gaps[0]))
	default:
		// Discrete draws tie, and the distance has no derivative at 0.
		const tiny = 1e-200
		distance := g.Apply(graph.Sqrt, g.Shift(total, tiny+k.Softness*k.Softness))
		c.value = g.Neg(distance)
		for i, gap := range c.gaps {
			cosine := g.Div(gap, distance)
			c.slopes[i] = g.Neg(cosine)
			c.limits = append(c.limits, enclose.Limit{Node: cosine, Range: func(*enclose.Encloser) enclose.Range {
				return enclose.Range{Lo: g.Const(-1), Hi: graph.One}
			}})
		}
	}
	return c
}

// fallRange returns the exact range of gaps[i] × exp(−‖gaps‖² / 2) over the gaps' own ranges.
func fallRange(g *graph.Graph, e *enclose.Encloser, gaps []node, i int) enclose.Range {
	bell := func(squares node) node { return g.Exp(g.Scale(-0.5, squares)) }
	wave := func(t node) node { return g.Mul(t, bell(g.Square(t))) }
	// The wave is least at −1 and greatest at 1, and nears 0 from there outwards.
	own := e.Of(gaps[i]).Range
	extreme := func(op graph.Op, at float64) node {
		return g.Apply(op, wave(e.Nearest(own, at)), g.Apply(op, wave(own.Lo), wave(own.Hi)))
	}
	near, far := graph.Zero, graph.Zero
	for j, gap := range gaps {
		if r := e.Of(gap).Range; j != i {
			near, far = g.Add(near, g.Square(e.Nearest(r, 0))), g.Add(far, g.Square(e.Farthest(r)))
		}
	}
	return e.Times(enclose.Range{Lo: extreme(graph.Min, -1), Hi: extreme(graph.Max, 1)}, enclose.Range{Lo: bell(far), Hi: bell(near)})
}

// NearDistance returns the distance that a fifth of the pairs of unequal observations are within, in the
// table's first few columns, to three digits. It is 1 if all are equal. A large table is thinned evenly.
//
// As a length scale, the more usual median blurs the shape of a skewed or peaked distribution.
func NearDistance(table rowsum.Table, coordinates int) float64 {
	const most = 400
	var rows []int
	step, seen := max(table.Observations()/most, 1), 0.0
	for i, w := range table.Weights {
		for seen += w; (float64(len(rows))+0.5)*step < seen; {
			rows = append(rows, i)
		}
	}
	var squares []float64
	for a, i := range rows {
		for _, j := range rows[:a] {
			sum := 0.0
			for _, column := range table.Columns[:coordinates] {
				sum += (column[i] - column[j]) * (column[i] - column[j])
			}
			if sum > 0 && !math.IsInf(sum, 0) {
				squares = append(squares, sum)
			}
		}
	}
	if len(squares) == 0 {
		return 1
	}
	slices.Sort(squares)
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(math.Sqrt(squares[len(squares)/5]), 'e', 2, 64), 64)
	return rounded
}
