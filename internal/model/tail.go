package model

import (
	"math"

	"genbayes/internal/graph"
)

// lowerTail describes the standard member of a symmetric family where its distribution function keeps its digits.
// Its formulas compare nothing with a random number, since a simulated loss would take that for a jump.
type lowerTail struct {
	logBelow func(g *graph.Graph, z node) node
	// inverse undoes logBelow, up to the median.
	inverse func(g *graph.Graph, logShare node) node
}

var (
	normalTail   = &lowerTail{logPhi, inverseLogPhi}
	logisticTail = &lowerTail{
		func(g *graph.Graph, z node) node { return g.Log(g.Apply(graph.InvLogit, z)) },
		func(g *graph.Graph, logShare node) node { return g.Sub(logShare, log1mExp(g, logShare)) },
	}
	laplaceTail = &lowerTail{
		func(g *graph.Graph, z node) node {
			below, above := g.Apply(graph.Min, graph.Zero, z), g.Apply(graph.Max, z, graph.Zero)
			return g.Add(below, g.Apply(graph.Log1p, g.Scale(-0.5, g.Exp(g.Neg(above)))))
		},
		func(g *graph.Graph, logShare node) node { return g.Shift(logShare, math.Ln2) },
	}
)

// logMass mirrors the range into the lower tail. a is the location and the scale.
func (t *lowerTail) logMass(g *graph.Graph, lo, hi node, a []node) node {
	if lo == graph.None {
		return t.logBelow(g, standardised(g, hi, a))
	}
	if hi == graph.None {
		return t.logBelow(g, g.Neg(standardised(g, lo, a)))
	}
	from, to := standardised(g, lo, a), standardised(g, hi, a)
	upper, lower := t.logBelow(g, g.Apply(graph.Min, to, g.Neg(from))), t.logBelow(g, g.Apply(graph.Min, from, g.Neg(to)))
	return g.Add(upper, log1mExp(g, g.Sub(lower, upper)))
}

// quantile finds the whole family's mass on each side of the point, and inverts whichever is below a half.
func (t *lowerTail) quantile(g *graph.Graph, lo, hi, share node, a []node) node {
	// side takes the ends as they are met from that side, each with its weight in the point's mass.
	side := func(sign float64, near, far, logNear, logFar node) node {
		if far != graph.None {
			logFar = g.Add(logFar, t.logBelow(g, g.Scale(sign, standardised(g, far, a))))
		}
		if near != graph.None {
			logNear = g.Add(logNear, t.logBelow(g, g.Scale(sign, standardised(g, near, a))))
			gap := g.Apply(graph.Abs, g.Sub(logNear, logFar))
			logFar = g.Add(g.Apply(graph.Max, logNear, logFar), g.Apply(graph.Log1pExp, g.Neg(gap)))
		}
		return t.inverse(g, g.Apply(graph.Min, logFar, g.Const(-math.Ln2)))
	}
	logShare, logRest := g.Log(share), g.Apply(graph.Log1p, g.Neg(share))
	z := g.Sub(side(1, lo, hi, logRest, logShare), side(-1, hi, lo, logShare, logRest))
	return g.Add(a[0], g.Mul(a[1], g.Apply(graph.Hold, z)))
}

// logPhi is log Φ(z) for any z. In the far tail, before Φ underflows, it goes on by the asymptotic series of Mills's ratio.
func logPhi(g *graph.Graph, z node) node {
	const farTail = -25 // where the first term left out is below 2e-13
	asymptotic := func(z node) node {
		inverse, series := g.Square(g.Apply(graph.Recip, z)), graph.One
		for odd := 9.0; odd > 0; odd -= 2 {
			series = g.Sub(graph.One, g.Scale(odd, g.Mul(inverse, series)))
		}
		return g.Sub(g.Log(series), g.Add(g.Scale(0.5, g.Square(z)), g.Log(g.Neg(z))))
	}
	edge := g.Const(farTail)
	beyond := g.Apply(graph.Hold, g.Sub(asymptotic(g.Apply(graph.Min, edge, z)), asymptotic(edge)))
	return g.Add(g.Log(g.Apply(graph.Phi, g.Apply(graph.Max, z, edge))), beyond)
}

// inverseLogPhi takes one Newton step from Abramowitz and Stegun's 26.2.23, which leaves an error near 1e-7.
func inverseLogPhi(g *graph.Graph, logShare node) node {
	t := g.Apply(graph.Sqrt, g.Scale(-2, logShare))
	polynomial := func(c0, c1, c2, c3 float64) node {
		return g.Shift(g.Mul(t, g.Shift(g.Mul(t, g.Shift(g.Scale(c3, t), c2)), c1)), c0)
	}
	z := g.Apply(graph.Hold, g.Sub(g.Div(polynomial(2.515517, 0.802853, 0.010328, 0), polynomial(1, 1.432788, 0.189269, 0.001308)), t))
	logBelow := g.Apply(graph.Hold, logPhi(g, z))
	return g.Sub(z, g.Mul(g.Sub(logBelow, logShare), g.Exp(g.Sub(logBelow, normalKernel(g, z)))))
}
