package geometry

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"genbayes/internal/graph"
	"genbayes/internal/model"
	"genbayes/internal/problem"
)

const (
	// An effect's difference step, as a share of its prior's scale, and a global parameter's, as a share of its size.
	effectStep, globalStep = 1e-5, 1e-6
	// Each global parameter costs a gradient or more. Past this many, they are left to the sampler's metric.
	mostGlobals = 200
	// A global parameter moves the effects if they can absorb this share of its curvature, as they can all of an intercept's.
	absorbedShare = 0.25
)

// expander differentiates the loss at one point, in the effects' centred values.
type expander struct {
	p         *problem.Problem
	posterior Posterior
	effects   []effect
	charts    []model.Chart
	theta     []float64
	// These have an element for each effect.
	values, multipliers, steps, slopes []float64
	// gradient is in all the parameters.
	gradient []float64
}

// expandAt returns the loss's expansion at theta.
func expandAt(p *problem.Problem, posterior Posterior, effects []effect, theta []float64) *Expansion {
	e := newExpander(p, posterior, effects, theta)
	x := &Expansion{Cross: make([][]Entry, len(effects))}
	var whole bool
	x.Diagonal, x.Coupled, whole = sparseHessian(e.response, arraysOf(effects), p.Seed.Stream("expansion", 0))
	whole = whole && affordable(effects, x.Coupled)
	if !whole {
		// Crossed factors would each absorb all of the intercept, so the global parameters stay out too.
		x.Coupled = make([][]Entry, len(effects))
	}
	e.unscale(x)
	for _, j := range e.globals() {
		switch d := p.Bounds[j]; {
		case d.Lo == 0 && math.IsInf(d.Hi, 1):
			e.addDispersion(x, j)
		case whole && math.IsInf(d.Lo, 0) && math.IsInf(d.Hi, 0):
			e.addCross(x, j)
		}
	}
	x.Linear = make([]float64, len(effects))
	for a, value := range e.values {
		x.Linear[a] += x.Diagonal[a]*value - finiteOrZero(e.slopes[a])
		for _, entry := range x.Coupled[a] {
			x.Linear[a] += entry.Value * e.values[entry.Column]
			x.Linear[entry.Column] += entry.Value * value
		}
		for _, entry := range x.Cross[a] {
			x.Linear[a] += entry.Value * theta[entry.Column]
		}
	}
	return x
}

func newExpander(p *problem.Problem, posterior Posterior, effects []effect, theta []float64) *expander {
	e := &expander{p: p, posterior: posterior, effects: effects, charts: PlainCharts(p), theta: theta}
	var nodes []graph.Node
	for _, effect := range effects {
		nodes = append(nodes, effect.multiplier, effect.scale)
	}
	numbers := p.Model.Graph.Evaluate(nodes, model.Nodes(p.Model.Params), theta)
	for a, effect := range effects {
		multiplier, scale := numbers[2*a], numbers[2*a+1]
		e.values = append(e.values, multiplier*e.charts[effect.param].Unconstrain(theta[effect.param]))
		e.multipliers, e.steps = append(e.multipliers, multiplier), append(e.steps, effectStep*scale)
	}
	e.slopes, e.gradient = e.differentiate(theta)
	return e
}

// differentiate returns the gradient in the centred values, and in the parameters.
func (e *expander) differentiate(theta []float64) (slopes, gradient []float64) {
	slopes, gradient = make([]float64, len(e.effects)), make([]float64, len(theta))
	e.posterior.Loss(theta, gradient)
	floats.Scale(e.posterior.Rate, gradient)
	for a, effect := range e.effects {
		j := effect.param
		slopes[a] = gradient[j] * e.charts[j].Slope(theta[j]) / e.multipliers[a]
	}
	return slopes, gradient
}

// moved returns theta with each effect moved by that many of its steps.
func (e *expander) moved(theta, steps []float64) []float64 {
	theta = slices.Clone(theta)
	for a, effect := range e.effects {
		if steps[a] != 0 {
			theta[effect.param] = e.charts[effect.param].Constrain((e.values[a] + steps[a]*e.steps[a]) / e.multipliers[a])
		}
	}
	return theta
}

// response multiplies a vector by the Hessian, with each effect in units of its step.
func (e *expander) response(steps []float64) []float64 {
	slopes, _ := e.differentiate(e.moved(e.theta, steps))
	floats.Sub(slopes, e.slopes)
	floats.Mul(slopes, e.steps)
	return slopes
}

// unscale takes the Hessian from units of steps to centred values. Where the loss is concave, it gets no curvature.
func (e *expander) unscale(x *Expansion) {
	for a, step := range e.steps {
		x.Diagonal[a] = max(0, rounded(x.Diagonal[a]/(step*step)))
	}
	for a, row := range x.Coupled {
		for k, entry := range row {
			limit := math.Sqrt(x.Diagonal[a] * x.Diagonal[entry.Column])
			row[k].Value = max(-limit, min(limit, rounded(entry.Value/(e.steps[a]*e.steps[entry.Column]))))
		}
	}
}

// globals lists the other parameters that the loss moves with, but for the effects' multipliers.
func (e *expander) globals() (globals []int) {
	m := e.p.Model
	excluded := placesOf(m, e.effects)
	var multipliers []graph.Node
	for _, effect := range e.effects {
		multipliers = append(multipliers, effect.multiplier)
	}
	for _, n := range m.Graph.InputsUnder(graph.Param, multipliers...) {
		excluded.Set(n, 0)
	}
	for j, param := range m.Params {
		if !excluded.Has(param.Node) {
			globals = append(globals, j)
		}
	}
	if len(globals) > mostGlobals {
		return nil
	}
	return globals
}

func (e *expander) addCross(x *Expansion, j int) {
	theta, step := slices.Clone(e.theta), globalStep*max(1, math.Abs(e.theta[j]))
	theta[j] += step
	column, gradient := e.differentiate(theta)
	absorbed := 0.0
	for a, curvature := range x.Diagonal {
		column[a] = rounded((column[a] - e.slopes[a]) / step)
		if curvature > 0 {
			absorbed += column[a] * column[a] / curvature
		}
	}
	if absorbed <= absorbedShare*(gradient[j]-e.gradient[j])/step {
		return
	}
	for a, value := range column {
		if value != 0 && x.Diagonal[a] > 0 {
			x.Cross[a] = append(x.Cross[a], Entry{j, value})
		}
	}
}

// addDispersion adds a positive parameter if doubling it scales the effects' curvature and their slopes alike.
func (e *expander) addDispersion(x *Expansion, j int) {
	const misfit = 0.25 // a Poisson rate's factor, which scales the curvature alone, is off by far more
	doubled, ones := slices.Clone(e.theta), slices.Repeat([]float64{1}, len(e.effects))
	doubled[j] *= 2
	slopes, _ := e.differentiate(doubled)
	moved, _ := e.differentiate(e.moved(doubled, ones))
	floats.Sub(moved, slopes)
	// Powers are kept to halves, which need no logarithm.
	power := math.Round(2*math.Log2(floats.Dot(moved, e.steps)/floats.Sum(e.response(ones)))) / 2
	size := floats.Norm(slopes, 2)
	floats.AddScaled(slopes, -math.Exp2(power), e.slopes)
	if finiteOrZero(power) != 0 && floats.Norm(slopes, 2) <= misfit*size {
		x.Dispersions = append(x.Dispersions, Dispersion{Param: j, At: e.theta[j], Power: power})
	}
}

// rounded drops the digits that differencing leaves uncertain, so that groups of one size share their part of the map.
func rounded(x float64) float64 {
	const bits = 16
	fraction, exponent := math.Frexp(finiteOrZero(x))
	return math.Ldexp(math.Round(math.Ldexp(fraction, bits)), exponent-bits)
}

func finiteOrZero(x float64) float64 {
	if math.IsNaN(x) || math.IsInf(x, 0) {
		return 0
	}
	return x
}

// arraysOf returns the range of the effects of each array.
func arraysOf(effects []effect) (arrays []span) {
	for a, e := range effects {
		if a == 0 || e.array != effects[a-1].array {
			arrays = append(arrays, span{a, a})
		}
		arrays[len(arrays)-1].end++
	}
	return arrays
}
