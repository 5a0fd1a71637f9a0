package job

import (
	"slices"

	"genbayes/internal/graph"
	"genbayes/internal/kernel"
	"genbayes/internal/model"
	"genbayes/internal/target"
)

// space is the unconstrained space in which samplers move: a chart for each parameter, and the prior there.
type space struct {
	charts []model.Chart
	// The first stage maps u and the knees to the parameters and the log prior with its Jacobian.
	// The second maps the loss's gradient and the learning rate to the gradient in u.
	tape *kernel.Tape
}

// needSpace returns the space with these knees, or with none if they are nil.
func (s *Session) needSpace(knees []knee) *space {
	m := s.needModel()
	charts := make([]model.Chart, len(m.Params))
	for j, p := range m.Params {
		if charts[j].Domain = p.Domain; knees != nil {
			charts[j].Knee, charts[j].Root = knees[j].At, knees[j].Root
		}
	}
	if s.space == nil || !slices.Equal(s.space.charts, charts) {
		s.space = newSpace(s.compiler, m, charts)
	}
	return s.space
}

func newSpace(c *kernel.Compiler, m *model.Model, charts []model.Chart) *space {
	g, count := m.Graph, len(charts)
	u, knees, slopes := g.Inputs(graph.Param, count), g.Inputs(graph.Param, count), g.Inputs(graph.Param, count+1)
	theta, terms, seeds := make([]graph.Node, count), make([]graph.Node, count), make([]graph.Node, count)
	for j, chart := range charts {
		theta[j], terms[j] = chart.Nodes(g, u[j], knees[j])
		seeds[j] = g.Mul(slopes[j], slopes[count])
	}
	logPrior := g.Add(append(terms, g.Substitute([]graph.Node{m.LogPrior}, model.Nodes(m.Params), theta)[0])...)
	outputs := append(theta, logPrior)
	tape := c.Tape(g,
		kernel.Stage{Inputs: append(u, knees...), Outputs: outputs},
		kernel.Stage{Inputs: slopes, Outputs: g.Pullback(outputs, append(seeds, graph.One), u)})
	for j, chart := range charts {
		tape.In(0)[count+j] = chart.Knee
	}
	return &space{charts, tape}
}

// constrain returns the parameters at u. The space's next use overwrites them.
func (sp *space) constrain(u []float64) []float64 {
	copy(sp.tape.In(0), u)
	return sp.tape.Run(0)[:len(u)]
}

func (sp *space) unconstrain(theta []float64) []float64 {
	u := make([]float64, len(theta))
	for j, chart := range sp.charts {
		u[j] = chart.Unconstrain(theta[j])
	}
	return u
}

// logDensity returns the log of prior × exp(−rate × loss) as a function of u.
func (sp *space) logDensity(loss target.Func, rate float64) target.Func {
	tape, count := sp.tape, len(sp.charts)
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

// logPrior returns the log prior as a function of the parameters as they are declared.
func (s *Session) logPrior() target.Func {
	m := s.needModel()
	params := model.Nodes(m.Params)
	tape := s.compiler.PortableTape(m.Graph, kernel.Stage{Inputs: params, Outputs: append(m.Graph.Gradient(m.LogPrior, params), m.LogPrior)})
	return func(theta, grad []float64) float64 {
		copy(tape.In(0), theta)
		out := tape.Run(0)
		copy(grad, out)
		return out[len(params)]
	}
}

func negated(f target.Func) target.Func {
	return func(x, grad []float64) float64 {
		value := f(x, grad)
		for j := range grad {
			grad[j] = -grad[j]
		}
		return -value
	}
}
