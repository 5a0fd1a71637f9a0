package model

import (
	"math"

	"genbayes/internal/domain"
	"genbayes/internal/graph"
)

// Chart maps the real line onto a continuous domain, in which samplers can then move freely.
type Chart struct {
	Domain domain.Domain
	// Unit matters where there is one bound. If it is 0, the distance from the bound is exp(u).
	// Otherwise it is Unit × log(1 + exp(u)), which is exponential near the bound and linear past
	// Unit. That spares a parameter that is densest at its bound the steep wall that exp gives it.
	Unit float64
	// Root, with a Unit, takes the square root of that logarithm, so that u is linear in the distance's square.
	Root bool
}

// bound returns the one finite end of the domain, and the direction from it into the domain.
func (c Chart) bound() (end, direction float64) {
	if math.IsInf(c.Domain.Lo, 0) {
		return c.Domain.Hi, -1
	}
	return c.Domain.Lo, 1
}

func (c Chart) free() bool { return math.IsInf(c.Domain.Lo, 0) && math.IsInf(c.Domain.Hi, 0) }

// OneSided reports whether the domain has exactly one bound.
func (c Chart) OneSided() bool { return !c.free() && !c.Domain.Finite() }

// Distance returns how far x is from the bound of a one-sided domain.
func (c Chart) Distance(x float64) float64 {
	end, direction := c.bound()
	return direction * (x - end)
}

// Nodes returns the point at u, and the logarithm of the map's slope up to a constant.
// The unit's value comes from a node, so that one kernel serves every fit of a model.
func (c Chart) Nodes(g *graph.Graph, u, unit graph.Node) (x, logSlope graph.Node) {
	end, direction := c.bound()
	switch {
	case c.free():
		return u, graph.Zero
	case c.Domain.Finite():
		x = g.Shift(g.Scale(c.Domain.Hi-end, g.Apply(graph.InvLogit, u)), end)
		return x, g.Sub(u, g.Scale(2, g.Apply(graph.Log1pExp, u)))
	case c.Root:
		soft := g.Apply(graph.Max, g.Apply(graph.Log1pExp, u), g.Const(1e-300)) // its logarithm must stay finite
		x = g.Shift(g.Scale(direction, g.Mul(unit, g.Apply(graph.Sqrt, soft))), end)
		return x, g.Sub(g.Sub(u, soft), g.Scale(0.5, g.Apply(graph.Log, soft)))
	case c.Unit > 0:
		soft := g.Apply(graph.Log1pExp, u)
		return g.Shift(g.Scale(direction, g.Mul(unit, soft)), end), g.Sub(u, soft)
	}
	return g.Shift(g.Scale(direction, g.Exp(u)), end), u
}

// Constrain returns the point at u.
func (c Chart) Constrain(u float64) float64 {
	end, direction := c.bound()
	switch {
	case c.free():
		return u
	case c.Domain.Finite():
		return end + (c.Domain.Hi-end)*graph.Compute(graph.InvLogit, 0, u, 0, 0)
	case c.Root:
		return end + direction*c.Unit*math.Sqrt(graph.Compute(graph.Log1pExp, 0, u, 0, 0))
	case c.Unit > 0:
		return end + direction*c.Unit*graph.Compute(graph.Log1pExp, 0, u, 0, 0)
	}
	return end + direction*math.Exp(u)
}

// softplus returns log(1 + exp(u)) at a distance from the bound.
func (c Chart) softplus(distance float64) float64 {
	if c.Root {
		return distance / c.Unit * distance / c.Unit
	}
	return distance / c.Unit
}

// Unconstrain is the inverse of Constrain.
func (c Chart) Unconstrain(x float64) float64 {
	end, direction := c.bound()
	switch distance := direction * (x - end); {
	case c.free():
		return x
	case c.Domain.Finite():
		return math.Log(distance / (c.Domain.Hi - x))
	case c.Unit > 0:
		soft := c.softplus(distance)
		return soft + math.Log(-math.Expm1(-soft))
	default:
		return math.Log(distance)
	}
}

// Slope returns the derivative of Constrain where its value is x.
func (c Chart) Slope(x float64) float64 {
	end, direction := c.bound()
	switch distance := direction * (x - end); {
	case c.free():
		return 1
	case c.Domain.Finite():
		return distance * (c.Domain.Hi - x) / (c.Domain.Hi - end)
	case c.Root:
		return -direction * c.Unit * c.Unit * math.Expm1(-c.softplus(distance)) / (2 * distance)
	case c.Unit > 0:
		return -direction * c.Unit * math.Expm1(-distance/c.Unit)
	default:
		return direction * distance
	}
}

// PriorInChart returns the location and scale of a parameter's prior in its plain chart: on the real line, the log
// scale or the logit. For a skewed family they are those of Laplace's approximation. ok is false where they aren't known.
func (s Scalar) PriorInChart(g *graph.Graph) (location, scale graph.Node, ok bool) {
	prior, args := s.Distribution, s.Distribution.Args
	inverseRoot := func(curvature graph.Node) graph.Node { return g.Power(curvature, -0.5) }
	switch {
	case Chart{Domain: s.Domain}.free():
		return s.PriorLocation, s.PriorScale, s.PriorScale != graph.None
	case s.Domain.Lo != 0 || s.offset != graph.Zero:
		return graph.None, graph.None, false
	case prior.Name == "beta" && s.Domain.Hi == 1 && s.Declared == s.Node:
		return g.Log(g.Div(args[0], args[1])), inverseRoot(g.Div(g.Mul(args...), g.Add(args...))), true
	case s.Domain.Finite():
		return graph.None, graph.None, false
	case s.PriorLocation == graph.Zero: // the half of a symmetric family
		return g.Log(s.PriorScale), graph.One, true
	case prior.Name == "lognormal":
		location, scale = args[0], args[1]
	case prior.Name == "exponential":
		location, scale = g.Neg(g.Log(args[0])), graph.One
	case prior.Name == "gamma":
		location, scale = g.Log(g.Div(args[0], args[1])), inverseRoot(args[0])
	case prior.Name == "inv_gamma":
		location, scale = g.Log(g.Div(args[1], args[0])), inverseRoot(args[0])
	default:
		return graph.None, graph.None, false
	}
	return g.Sub(location, g.Log(s.multiplier)), scale, true
}
