package model

import (
	"math"

	"genbayes/internal/graph"
)

// LogPowerIntegral returns log ∫ p^(1+power), for the continuous families that have it in closed form.
// Where the integral is infinite, as for a gamma whose shape is under power / (1 + power), so is the result, or it is NaN.
func (d Distribution) LogPowerIntegral(g *graph.Graph, power float64) (_ graph.Node, known bool) {
	a, e := d.Args, 1+power
	overScale := func(scale, standard node) node { return g.Sub(standard, g.Scale(power, g.Log(scale))) }
	// raised is the shape whose kernel is that of another shape to the power e.
	raised := func(shape node) node { return g.Shift(g.Scale(e, shape), -power) }
	gamma := func(shape, raised node) node {
		return g.Sub(lgamma(g, raised), g.Add(g.Scale(math.Log(e), raised), g.Scale(e, lgamma(g, shape))))
	}
	logBeta := func(x, y node) node { return g.Sub(g.Add(lgamma(g, x), lgamma(g, y)), lgamma(g, g.Add(x, y))) }
	student := func(nu node) node {
		half := g.Const(0.5)
		width := func(x node) node { return g.Add(g.Scale(0.5, g.Log(nu)), logBeta(x, half)) }
		return g.Sub(width(g.Shift(g.Scale(e/2, nu), power/2)), g.Scale(e, width(g.Scale(0.5, nu))))
	}
	normal := g.Const(-(power*math.Log(2*math.Pi) + math.Log(e)) / 2)
	switch d.Name {
	case "normal":
		return overScale(a[1], normal), true
	case "lognormal":
		return g.Add(overScale(a[1], normal), g.Scale(-power, a[0]), g.Scale(power*power/(2*e), g.Square(a[1]))), true
	case "student_t":
		return overScale(a[2], student(a[0])), true
	case "cauchy":
		return overScale(a[1], student(graph.One)), true
	case "logistic":
		return overScale(a[1], logBeta(g.Const(e), g.Const(e))), true
	case "double_exponential":
		return overScale(a[1], g.Const(-power*math.Ln2-math.Log(e))), true
	case "exponential":
		return g.Shift(g.Scale(power, g.Log(a[0])), -math.Log(e)), true
	case "gamma":
		return g.Add(g.Scale(power, g.Log(a[1])), gamma(a[0], raised(a[0]))), true
	case "inv_gamma":
		return overScale(a[1], gamma(a[0], g.Shift(g.Scale(e, a[0]), power))), true
	case "beta":
		return g.Sub(logBeta(raised(a[0]), raised(a[1])), g.Scale(e, logBeta(a[0], a[1]))), true
	}
	return graph.None, false
}
