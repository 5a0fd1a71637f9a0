package geometry

import (
	"slices"

	"genbayes/internal/graph"
	"genbayes/internal/kernel"
	"genbayes/internal/model"
	"genbayes/internal/problem"
	"genbayes/internal/target"
)

// Coordinates is the map from the unconstrained space in which samplers move to the parameters.
type Coordinates struct {
	Charts []model.Chart
	// Effects is nil unless the model is hierarchical. It then takes each effect from u to its chart's coordinate.
	Effects *Expansion
}

// Mapping is that map in a graph.
type Mapping struct {
	// InCharts is what the charts turn into Params. LogPrior has the Jacobian of the whole map.
	InCharts, Params []graph.Node
	LogPrior         graph.Node
	conditionals     []conditional
}

// Space is a compiled map, with the prior.
type Space struct {
	Coordinates
	// The first stage maps u and the charts' units to the parameters and the log prior with its Jacobian.
	// The second maps the loss's gradient and the learning rate to the gradient in u.
	tape *kernel.Tape
	// standardise turns the effects' chart coordinates into their u, in place. It is nil without effects.
	standardise func(point []float64)
}

// PlainCharts returns the log scale for each parameter with one bound, and the logit for each with two.
func PlainCharts(p *problem.Problem) []model.Chart {
	charts := make([]model.Chart, len(p.Bounds))
	for j, d := range p.Bounds {
		charts[j].Domain = d
	}
	return charts
}

// Map writes the map in g, which may be the model's graph or another. units has a node for each chart's unit.
func (c Coordinates) Map(g *graph.Graph, m *model.Model, u, units []graph.Node) Mapping {
	mapping, logSlopes := Mapping{InCharts: slices.Clone(u), Params: make([]graph.Node, len(u))}, make([]graph.Node, len(u))
	constrain := func(j int) {
		x, logSlope := c.Charts[j].Nodes(g, mapping.InCharts[j], units[j])
		mapping.Params[j], logSlopes[j] = g.Apply(graph.Hold, x), logSlope
	}
	for j := range u {
		constrain(j)
	}
	if c.Effects != nil {
		mapping.conditionals = c.Effects.conditionals(g, m, u, mapping.Params)
	}
	for _, law := range mapping.conditionals {
		mapping.InCharts[law.param] = g.Div(law.value, law.multiplier)
		constrain(law.param)
		logSlopes = append(logSlopes, g.Log(law.sd), g.Neg(g.Log(law.multiplier)))
	}
	mapping.LogPrior = g.Add(append(logSlopes, g.Import(m.Graph, []graph.Node{m.LogPrior}, model.Nodes(m.Params), mapping.Params)...)...)
	return mapping
}

// NewSpace compiles a space that has a chart for each parameter, and nothing else.
func NewSpace(p *problem.Problem, charts []model.Chart) *Space {
	return Coordinates{Charts: charts}.Space(p)
}

// Space compiles the map.
func (c Coordinates) Space(p *problem.Problem) *Space {
	g, count := graph.New(), len(c.Charts)
	u, units, slopes := g.Inputs(graph.Param, count), g.Inputs(graph.Param, count), g.Inputs(graph.Param, count+1)
	mapping, seeds := c.Map(g, p.Model, u, units), make([]graph.Node, count)
	for j := range seeds {
		seeds[j] = g.Mul(slopes[j], slopes[count])
	}
	inputs, outputs := slices.Concat(u, units), append(mapping.Params, mapping.LogPrior)
	sp := &Space{Coordinates: c, tape: p.Compiler.Tape(g,
		kernel.Stage{Inputs: inputs, Outputs: outputs},
		kernel.Stage{Inputs: slopes, Outputs: g.Pullback(outputs, append(seeds, graph.One), u)})}
	for j, chart := range c.Charts {
		sp.tape.In(0)[count+j] = chart.Unit
	}
	if c.Effects != nil {
		sp.standardise = standardiser(g, mapping.conditionals, inputs, sp.tape.In(0)[count:])
	}
	return sp
}

// standardiser inverts the effects' part of the map. The inputs are u and then the charts' units.
func standardiser(g *graph.Graph, laws []conditional, inputs []graph.Node, units []float64) func([]float64) {
	var multipliers, values, moments []graph.Node
	for _, law := range laws {
		multipliers, values, moments = append(multipliers, law.multiplier), append(values, law.value), append(moments, law.mean, law.sd)
	}
	return func(point []float64) {
		known := slices.Concat(point, units)
		centred := g.Evaluate(multipliers, inputs, known)
		for a, law := range laws {
			centred[a] *= point[law.param]
		}
		numbers := g.Evaluate(moments, slices.Concat(inputs, values), slices.Concat(known, centred))
		for a, law := range laws {
			point[law.param] = (centred[a] - numbers[2*a]) / numbers[2*a+1]
		}
	}
}

// Constrain returns the parameters at u. The space's next use overwrites them.
func (sp *Space) Constrain(u []float64) []float64 {
	copy(sp.tape.In(0), u)
	return sp.tape.Run(0)[:len(u)]
}

// Unconstrain is the inverse of Constrain.
func (sp *Space) Unconstrain(theta []float64) []float64 {
	u := Unconstrain(sp.Charts, theta)
	if sp.standardise != nil {
		sp.standardise(u)
	}
	return u
}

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

// OnOneTape is LogDensity for a loss that can be written in a graph. A small model's time would otherwise go on calls between tapes.
func (c Coordinates) OnOneTape(p *problem.Problem, loss func(g *graph.Graph, params []graph.Node) graph.Node, rate float64) target.Func {
	g, count := graph.New(), len(c.Charts)
	inputs := g.Inputs(graph.Param, 2*count+1) // u, the charts' units and the rate
	u := inputs[:count]
	mapping := c.Map(g, p.Model, u, inputs[count:2*count])
	logDensity := g.Sub(mapping.LogPrior, g.Mul(inputs[2*count], loss(g, mapping.Params)))
	outputs := g.GroupSums(append(g.CompactGradient(logDensity, u), logDensity))
	tape := p.Compiler.Tape(g, kernel.Stage{Inputs: inputs, Outputs: outputs})
	at := tape.In(0)
	for j, chart := range c.Charts {
		at[count+j] = chart.Unit
	}
	at[2*count] = rate
	return func(u, grad []float64) float64 {
		copy(at, u)
		out := tape.Run(0)
		copy(grad, out)
		return out[count]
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
