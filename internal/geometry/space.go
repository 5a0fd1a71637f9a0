package geometry

import (
	"genbayes/internal/graph"
	"genbayes/internal/kernel"
	"genbayes/internal/model"
	"genbayes/internal/problem"
	"genbayes/internal/target"
)

// Space is the unconstrained space in which samplers move: a chart for each parameter, and the prior there.
type Space struct {
	Charts []model.Chart
	// The first stage maps u and the charts' units to the parameters and the log prior with its Jacobian.
	// The second maps the loss's gradient and the learning rate to the gradient in u.
	tape *kernel.Tape
}

// PlainCharts returns the log scale for each parameter with one bound, and the logit for each with two.
func PlainCharts(p *problem.Problem) []model.Chart {
	charts := make([]model.Chart, len(p.Bounds))
	for j, d := range p.Bounds {
		charts[j].Domain = d
	}
	return charts
}

// NewSpace compiles a space.
func NewSpace(p *problem.Problem, charts []model.Chart) *Space {
	m, count := p.Model, len(charts)
	g := m.Graph
	u, units, slopes := g.Inputs(graph.Param, count), g.Inputs(graph.Param, count), g.Inputs(graph.Param, count+1)
	theta, terms, seeds := make([]graph.Node, count), make([]graph.Node, count), make([]graph.Node, count)
	for j, chart := range charts {
		theta[j], terms[j] = chart.Nodes(g, u[j], units[j])
		seeds[j] = g.Mul(slopes[j], slopes[count])
	}
	logPrior := g.Add(append(terms, g.Substitute([]graph.Node{m.LogPrior}, model.Nodes(m.Params), theta)[0])...)
	outputs := append(theta, logPrior)
	tape := p.Compiler.Tape(g,
		kernel.Stage{Inputs: append(u, units...), Outputs: outputs},
		kernel.Stage{Inputs: slopes, Outputs: g.Pullback(outputs, append(seeds, graph.One), u)})
	for j, chart := range charts {
		tape.In(0)[count+j] = chart.Unit
	}
	return &Space{charts, tape}
}

// Constrain returns the parameters at u. The space's next use overwrites them.
func (sp *Space) Constrain(u []float64) []float64 {
	copy(sp.tape.In(0), u)
	return sp.tape.Run(0)[:len(u)]
}

// Unconstrain is the inverse of Constrain.
func (sp *Space) Unconstrain(theta []float64) []float64 { return Unconstrain(sp.Charts, theta) }

// Unconstrain returns the point at which charts give theta.
func Unconstrain(charts []model.Chart, theta []float64) []float64 {
	u := make([]float64, len(theta))
	for j, chart := range charts {
		u[j] = chart.Unconstrain(theta[j])
	}
	return u
}

// LogDensity returns the log of prior × exp(−rate × loss) as a function of u.
func (sp *Space) LogDensity(loss target.Func, rate float64) target.Func {
	tape, count := sp.tape, len(sp.Charts)
	at, slopes := tape.In(0), tape.In(1)
	return func(u, grad []float64) float64 {
		copy(at, u)
		out := tape.Run(0)
		if grad == nil {
			return out[count] - rate*loss(out[:count], nil)
		}
		value := out[count] - rate*loss(out[:count], slopes[:count])
		slopes[count] = -rate
		copy(grad, tape.Run(1))
		return value
	}
}

// Energy returns minus the log density.
func (sp *Space) Energy(loss target.Func, rate float64) target.Func {
	logDensity := sp.LogDensity(loss, rate)
	return func(u, grad []float64) float64 {
		value := logDensity(u, grad)
		for j := range grad {
			grad[j] = -grad[j]
		}
		return -value
	}
}
