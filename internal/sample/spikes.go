package sample

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"genbayes/internal/domain"
	"genbayes/internal/fault"
	"genbayes/internal/geometry"
	"genbayes/internal/graph"
	"genbayes/internal/minimise"
	"genbayes/internal/model"
	"genbayes/internal/problem"
	"genbayes/internal/selection"
	"genbayes/internal/sparse"
	"genbayes/internal/target"
)

// mostDense is the most parameters in a dense precision matrix: all of them for reversible jump, and for Gibbs those that it integrates out.
const mostDense = 1500

// Spiked lists the parameters that may be exactly 0.
func Spiked(m *model.Model) (indices []int) {
	for j, param := range m.Params {
		if param.Inclusion > 0 && param.Inclusion < 1 {
			indices = append(indices, j)
		}
	}
	return indices
}

// scanned lists the parameters that selection moves one at a time. Where the rest would be too many to integrate out, those whose sparse prior is turned off are among them.
func scanned(m *model.Model) (indices []int) {
	if spiked := Spiked(m); len(m.Params)-len(spiked) <= mostDense {
		return spiked
	}
	for j, param := range m.Params {
		if param.Inclusion > 0 {
			indices = append(indices, j)
		}
	}
	return indices
}

// withoutSpikes returns the problem in which every sparse parameter is included. Its geometry is the one that selection moves in.
func withoutSpikes(p *problem.Problem) *problem.Problem {
	m, slabs := *p.Model, *p
	m.Params = slices.Clone(m.Params)
	for _, j := range Spiked(&m) {
		m.Params[j].Inclusion = 1
	}
	slabs.Model = &m
	return &slabs
}

// expansion is a normal approximation of the posterior with no zeros, in which a normal stands for each slab.
type expansion struct {
	// The coordinates leave the spikes' parameters as they are, so that 0 is a value. Point is the posterior's mode in them.
	geometry.Coordinates
	Point  []float64
	Normal selection.Normal
	// Precision is the whole approximation's, and StandIns has one for each spike.
	Precision sparse.Matrix
	StandIns  []standIn
	// Repaired says that the posterior wasn't concave at the point, and that a ridge was added to the precision.
	Repaired bool
}

// standIn is the normal that takes a slab's place. Its log density at 0 is AtZero.
type standIn struct{ Mean, Precision, AtZero float64 }

func (s standIn) logDensity(x float64) float64 { return s.AtZero + s.Precision*x*(s.Mean-x/2) }

// newStandIn agrees with a parameter's slab at theta, and is that slab if it is normal.
func newStandIn(m *model.Model, j int, value func(graph.Node) float64, x float64) standIn {
	param := m.Params[j]
	var s standIn
	switch {
	case param.PriorScale != graph.None:
		s.Mean = value(param.PriorLocation)
		variance := math.Pow(value(param.PriorScale), 2)
		if param.Distribution.Name != "normal" {
			variance += (x - s.Mean) * (x - s.Mean) // a heavier tail pulls less on a distant value
		}
		s.Precision = 1 / variance
	case param.Domain.Finite():
		s.Mean, s.Precision = x, math.Pow(param.Domain.Hi-param.Domain.Lo, -2)
	default:
		s.Mean, s.Precision = x, math.Pow(2*model.Chart{Domain: param.Domain}.Distance(x), -2)
	}
	s.AtZero = value(param.LogPrior) - s.logDensity(x)
	return s
}

// withSlabs returns the posterior's log density in charts, with another term in the prior for each spike's slab.
func withSlabs(p *problem.Problem, posterior geometry.Posterior, c geometry.Coordinates, term func(j int) graph.Node) target.Func {
	changed, terms := withoutSpikes(p), make([]graph.Node, len(p.Bounds))
	for j, param := range p.Model.Params {
		terms[j] = param.LogPrior
	}
	for _, j := range scanned(p.Model) {
		terms[j] = term(j)
	}
	changed.Model.LogPrior = p.Model.Graph.Add(terms...)
	return c.Space(changed).LogDensity(posterior.Loss, posterior.Rate)
}

// sparingSpikes returns the coordinates with no map of the spikes' parameters. The others keep theirs where they can.
func sparingSpikes(p *problem.Problem, c geometry.Coordinates) geometry.Coordinates {
	c.Charts = slices.Clone(c.Charts)
	spiked := scanned(p.Model)
	for _, j := range spiked {
		c.Charts[j] = model.Chart{Domain: domain.Real}
	}
	if c.Effects == nil {
		return c
	}
	// The map of a hierarchical model's effects comes whole, and shows itself by moving a point.
	probe := slices.Repeat([]float64{0.5}, len(c.Charts))
	mapped := c.Space(withoutSpikes(p)).Constrain(probe)
	if slices.ContainsFunc(spiked, func(j int) bool { return mapped[j] != probe[j] }) {
		c.Effects = nil
	}
	return c
}

// expand approximates the posterior around a point, at or near its mode. curvature, unless nil, is that of a further
// term of the loss, which is a quadratic with its minimum there. The coordinates must then be only charts.
func expand(p *problem.Problem, posterior geometry.Posterior, curvature sparse.Matrix, c geometry.Coordinates, theta []float64) (e expansion, _ error) {
	m, n, spiked := p.Model, len(p.Bounds), scanned(p.Model)
	e.Coordinates = sparingSpikes(p, c)
	e.Point = e.Space(withoutSpikes(p)).Unconstrain(theta)
	bounds := slices.Repeat([]domain.Domain{domain.Real}, n)
	for _, j := range spiked {
		bounds[j] = p.Bounds[j]
	}

	// A slab with its own value held still tells only of the parameters in its arguments.
	g := m.Graph
	logDensity := withSlabs(p, posterior, e.Coordinates, func(j int) graph.Node {
		return g.Substitute([]graph.Node{m.Params[j].LogPrior}, []graph.Node{m.Params[j].Node}, []graph.Node{g.Const(theta[j])})[0]
	})
	shift := make([]float64, n)
	height := logDensity(e.Point, shift)
	e.Precision = make(sparse.Matrix, n).Plus(-1, minimise.Differences{F: logDensity, Bounds: bounds, Scales: make([]float64, n)}.SparseHessian(e.Point, height, shift))
	slopes, pulls := make([]float64, n), make([]float64, n)
	if curvature != nil {
		for j, chart := range e.Charts {
			slopes[j] = chart.Slope(theta[j])
		}
		e.Precision = curvature.Scaled(slopes).Plus(1, e.Precision)
	}
	e.Precision.Multiply(p.Compiler, pulls, e.Point)
	floats.Add(shift, pulls)

	value, spikes, ofSlabs := valuesAt(m, spiked, theta), make([]selection.Spike, len(spiked)), make([]float64, n)
	for k, j := range spiked {
		s, inclusion := newStandIn(m, j, value, theta[j]), m.Params[j].Inclusion
		ofSlabs[j] = s.Precision
		shift[j] += s.Precision * s.Mean
		e.StandIns = append(e.StandIns, s)
		spikes[k] = selection.Spike{Parameter: j, Domain: p.Bounds[j], LogOdds: math.Log(inclusion/(1-inclusion)) + s.AtZero}
	}
	e.Precision = e.Precision.Plus(1, sparse.Diagonal(ofSlabs))
	return e.split(p.Compiler, shift, spikes)
}

// valuesAt returns the function that looks up some parameters' log priors, locations and scales at theta.
func valuesAt(m *model.Model, indices []int, theta []float64) func(graph.Node) float64 {
	var nodes []graph.Node
	for _, j := range indices {
		if nodes = append(nodes, m.Params[j].LogPrior); m.Params[j].PriorScale != graph.None {
			nodes = append(nodes, m.Params[j].PriorLocation, m.Params[j].PriorScale)
		}
	}
	var values graph.Map[float64]
	for i, value := range m.Graph.Evaluate(nodes, model.Nodes(m.Params), theta) {
		values.Set(nodes[i], value)
	}
	return values.At
}

// expandAtMode searches for the posterior's mode, and approximates it there.
func (plan Plan) expandAtMode(p *problem.Problem, g geometry.Geometry) (Plan, error) {
	slabs := withoutSpikes(p)
	mode, err := geometry.Approximate(slabs, g, plan.posterior(p), false)
	if err != nil {
		return plan, err
	}
	if mode.Effects == nil {
		plan.Laplace = geometry.Laplace{Coordinates: mode.Coordinates, Modes: mode.Modes} // to look for runaways from
	}
	plan.Expansion, err = expand(p, plan.posterior(p), nil, mode.Coordinates, mode.Space(slabs).Constrain(mode.Modes[0]))
	return plan, err
}

// split fills in Normal, after adding as much of a ridge around the point as makes the precision positive definite.
func (e expansion) split(products target.Products, shift []float64, spikes []selection.Spike) (expansion, error) {
	const leastRidge, mostRidge = 1e-6, 1e3
	for ridge := leastRidge; ridge < mostRidge; ridge *= 10 {
		normal, ok := selection.NewNormal(products, e.Precision, shift, spikes)
		if ok {
			e.Normal = normal
			return e, nil
		}
		e.Repaired = true
		added := make([]float64, len(shift))
		for j, x := range e.Point {
			added[j] = ridge * max(1, math.Abs(e.Precision[j].At(j)))
			shift[j] += added[j] * x
		}
		e.Precision = e.Precision.Plus(1, sparse.Diagonal(added))
	}
	return e, fault.New(fault.Sampler, "The posterior has no smooth peak to select parameters around. Check that the model is smooth in its parameters, and tighten their priors.")
}
