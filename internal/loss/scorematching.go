package loss

import (
	"math"

	"genbayes/internal/graph"
	"genbayes/internal/model"
	"genbayes/internal/spec"
	"genbayes/internal/target"
)

func scoreMatching() Kind {
	return Kind{
		Choice: spec.Choice{Name: "score-matching", Title: "Score matching",
			About: "Matches the slope of the log density. Linear in the rows, but sensitive to outliers."},
		Needs: needsContinuousDensity, Build: newScoreMatching, NeedsForQuadratic: needsLinearScore, Local: true,
		Falls: func(*model.Model) Fall { return Falls },
	}
}

func needsLinearScore(m *model.Model) string {
	switch g := m.Graph; {
	case !m.Continuous():
		return needsQuadraticLoss
	case g.Degree(g.Gradient(m.LogP, model.Nodes(m.Data))...) > 1:
		return "a score (the derivative of the log density in the data) that is linear in the parameters, and this model's is not"
	}
	return ""
}

// newScoreMatching builds Hyvärinen's loss: for each coordinate, the score squared plus twice its derivative.
func newScoreMatching(s Setup) (target.Loss, error) {
	g, lines := s.Model.Graph, straighten(s.Model)
	terms := make([]graph.Node, len(lines))
	for j, l := range lines {
		terms[j] = g.Add(g.Square(l.score), g.Scale(2, l.derivative(g, l.score)))
	}
	return NewSum(s, terms...), nil
}

// line is a continuous coordinate x moved onto the whole real line, where a density vanishes at both
// ends as score-based losses need: by the logarithm if it has one bound, and by the logit if it has two.
type line struct {
	x        graph.Node
	position graph.Node // t
	slope    graph.Node // dx/dt
	score    graph.Node // of the density of t, Jacobian included
}

// derivative differentiates an expression in t.
func (l line) derivative(g *graph.Graph, n graph.Node) graph.Node {
	return g.Mul(l.slope, g.Gradient(n, []graph.Node{l.x})[0])
}

func straighten(m *model.Model) []line {
	g := m.Graph
	scores := g.Gradient(m.LogP, model.Nodes(m.Data))
	lines := make([]line, len(m.Data))
	for j, x := range m.Data {
		l, d := line{x: x.Node, position: x.Node, slope: graph.One}, x.Domain
		above, below := g.Shift(x.Node, -d.Lo), g.Shift(g.Neg(x.Node), d.Hi)
		switch {
		case d.Finite():
			l.position, l.slope = g.Sub(g.Log(above), g.Log(below)), g.Scale(1/(d.Hi-d.Lo), g.Mul(above, below))
		case !math.IsInf(d.Lo, 0):
			l.position, l.slope = g.Log(above), above
		case !math.IsInf(d.Hi, 0):
			l.position, l.slope = g.Neg(g.Log(below)), below
		}
		l.score = g.Add(g.Mul(l.slope, scores[j]), g.Gradient(l.slope, []graph.Node{x.Node})[0])
		lines[j] = l
	}
	return lines
}
