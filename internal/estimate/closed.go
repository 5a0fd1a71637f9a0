package estimate

import (
	"math"
	"slices"

	"genbayes/internal/graph"
	"genbayes/internal/model"
)

// The closed form's factorisation is written out in the graph, which grows as the cube of this.
const mostNormalCoordinates = 60

// normal is a multivariate normal whose moments are expressions.
type normal struct {
	mean       []node
	covariance [][]node // the lower triangle
}

// asNormal reports whether the model's draws are affine in normal noise, and their law if so.
func asNormal(m *model.Model) (normal, bool) {
	g, s := m.Graph, NewSimulator(m)
	noise := Term{Variables: s.Variables}.VariableNodes()
	if len(s.Draws) > mostNormalCoordinates ||
		slices.ContainsFunc(s.Variables, func(v Variable) bool { return v.Quantile == nil || v.Law.Name != "normal" }) ||
		slices.ContainsFunc(g.Order(s.Draws, nil), func(n node) bool { return isStep(g.Op(n)) && g.Deps(n)&graph.Noise != 0 }) {
		return normal{}, false
	}
	law := normal{mean: g.Substitute(s.Draws, noise, make([]node, len(noise)))}
	var loadings [][]node
	for i, draw := range s.Draws {
		loadings = append(loadings, g.Gradient(draw, noise))
		if len(g.InputsUnder(graph.Noise, loadings[i]...)) > 0 {
			return normal{}, false
		}
		row := make([]node, i+1)
		for j := range row {
			products := make([]node, len(noise))
			for k := range noise {
				products[k] = times(g, loadings[i][k], loadings[j][k])
			}
			row[j] = g.Add(products...)
		}
		law.covariance = append(law.covariance, row)
	}
	return law, true
}

// times multiplies, and undoes a square root that is squared.
func times(g *graph.Graph, a, b node) node {
	if a == b && g.Op(a) == graph.Sqrt {
		return g.Args(a)[0]
	}
	return g.Mul(a, b)
}

// bell returns det(M)^−½ exp(−rᵀ M⁻¹ r / 2), where M is I + scale × the covariance, through M = L D Lᵀ.
func (law normal) bell(g *graph.Graph, scale float64, r []node) node {
	n := len(r)
	l, ld, solved := make([][]node, n), make([][]node, n), make([]node, n)
	var inverses, squares []node
	height := graph.One
	for i := range n {
		l[i], ld[i] = make([]node, i+1), make([]node, i+1)
		rest := []node{r[i]}
		for j := range i + 1 {
			parts := []node{g.Scale(scale, law.covariance[i][j])}
			for k := range j {
				parts = append(parts, g.Neg(g.Mul(ld[i][k], l[j][k])))
			}
			if ld[i][j] = g.Add(parts...); j < i {
				l[i][j] = g.Mul(ld[i][j], inverses[j])
				rest = append(rest, g.Neg(g.Mul(l[i][j], solved[j])))
			}
		}
		inverses, solved[i] = append(inverses, g.Apply(graph.Recip, g.Shift(ld[i][i], 1))), g.Apply(graph.Hold, g.Add(rest...))
		height, squares = g.Mul(height, g.Apply(graph.Sqrt, inverses[i])), append(squares, g.Mul(g.Square(solved[i]), inverses[i]))
	}
	return g.Mul(height, g.Exp(g.Scale(-0.5, g.Add(squares...))))
}

// likenesses returns E k(U, U′) and E k(U, x), for a kernel that has a length scale.
func (law normal) likenesses(m *model.Model, k Kernel) (between, toRow node) {
	g, r, scale := m.Graph, make([]node, len(m.Data)), 1/(k.LengthScale*k.LengthScale)
	for j, x := range m.Data {
		r[j] = g.Scale(1/k.LengthScale, g.Sub(x.Node, law.mean[j]))
	}
	return law.bell(g, 2*scale, make([]node, len(r))), law.bell(g, scale, r)
}

// ClosedLikeness returns E k(U, x) / E k(U, U′) for a kernel that has a length scale, where the graph shows a closed form.
func ClosedLikeness(m *model.Model, k Kernel) (ratio node, ok bool) {
	law, ok := asNormal(m)
	if !ok {
		return graph.None, false
	}
	between, toRow := law.likenesses(m, k)
	return m.Graph.Div(toRow, between), true
}

// ClosedKernelScore returns a row's term of NewKernelScore, where the graph shows a closed form.
func ClosedKernelScore(m *model.Model, k Kernel) (term node, ok bool) {
	g := m.Graph
	law, ok := asNormal(m)
	switch {
	case !ok:
		return graph.None, false
	case k.LengthScale > 0:
		between, toRow := law.likenesses(m, k)
		return g.Sub(between, g.Scale(2, toRow)), true
	case len(m.Data) == 1 && law.covariance[0][0] != graph.Zero:
		// E|U − x| is σ (z (2 Φ(z) − 1) + 2 φ(z)), and E|U − U′| is 2σ / √π.
		sd := g.Apply(graph.Sqrt, law.covariance[0][0])
		z := g.Div(g.Sub(m.Data[0].Node, law.mean[0]), sd)
		distance := g.Add(g.Mul(z, g.Shift(g.Scale(2, g.Apply(graph.Phi, z)), -1)), g.Scale(math.Sqrt(2/math.Pi), g.Exp(g.Scale(-0.5, g.Square(z)))))
		return g.Mul(sd, g.Shift(g.Scale(2, distance), -2/math.SqrtPi)), true
	}
	return graph.None, false
}

// ClosedBeta returns a row's term of NewBeta, where each coordinate's family has its integral in closed form, and none of those depends on the data.
func ClosedBeta(m *model.Model, power float64) (term node, ok bool) {
	if m.Stated == nil {
		return graph.None, false
	}
	g, logIntegral := m.Graph, graph.Zero
	for _, x := range m.Data {
		own, known := x.Distribution.LogPowerIntegral(g, power)
		if !known || slices.ContainsFunc(g.InputsUnder(graph.Data, own), func(n node) bool { return slices.Contains(model.Nodes(m.Data), n) }) {
			return graph.None, false
		}
		logIntegral = g.Add(logIntegral, own)
	}
	return g.Add(g.Exp(logIntegral), BetaFit(m, power)), true
}
