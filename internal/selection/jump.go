package selection

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"genbayes/internal/domain"
	"genbayes/internal/mcmc"
	"genbayes/internal/model"
	"genbayes/internal/target"
)

// Posterior is a density over points whose spikes' parameters are 0 or in their domains, and whose others are unconstrained.
type Posterior struct {
	// LogDensity counts a spike's prior mass for a parameter that is 0, and its share of the slab's density for one that isn't.
	LogDensity target.Func
	// Precision is the whole of the normal approximation's, before it was split.
	Precision []float64
}

// Jump draws from a posterior exactly. Each iteration offers to include or drop every spike's parameter,
// with the other parameters following their regression on it, and then moves the included ones by NUTS.
func Jump(posterior Posterior, n Normal, o mcmc.Options, rng *rand.Rand) (Chain, error) {
	c := &jumper{
		Posterior: posterior, scanner: newScanner(n, o.Start, o.Products, rng), stepper: mcmc.NewStepper(o), mode: o.Start,
		point: slices.Clone(o.Start), grad: make([]float64, len(o.Start)), trialLinked: make([]float64, len(n.Rest)),
		residuals: make([]float64, len(n.Rest)), scratch: make([]float64, len(n.Rest)), dot: make([]float64, 1),
	}
	c.start()
	c.correction, c.keepsValues = c.correctionAt, true
	// A carried parameter that is against its bound blocks the line, so every other scan moves each alone.
	bounded := slices.ContainsFunc(n.Spikes, func(s Spike) bool { return !wholeLine(s.Domain) })
	chain := newChain(n, o)
	for iteration := range o.Warmup + o.Draws {
		c.split()
		c.scan(!bounded || iteration%2 == 0)
		c.assemble(c.point, c.theta, c.linked, c.residuals, c.scratch, c.products)
		if err := c.moveIncluded(iteration); err != nil {
			return chain, err
		}
		chain.record(o, iteration, c.point, c.logOdds)
	}
	c.stepper.Draws = chain.Draws
	chain.Chain = c.stepper.Chain
	return chain, nil
}

func wholeLine(d domain.Domain) bool { return math.IsInf(d.Lo, -1) && math.IsInf(d.Hi, 1) }

type jumper struct {
	Posterior
	*scanner
	stepper *mcmc.Stepper
	mode    []float64
	// A scan holds the residuals still: the other parameters, less their regression on the spikes'.
	point, residuals                []float64
	grad, scratch, trialLinked, dot []float64
	// known holds the latest two corrections, the newer first. The chain is always at one of them.
	known [2]corrected
}

type corrected struct {
	theta []float64
	value float64
}

// start moves to a draw from the approximation, unless the posterior there is far lower than a normal's would be.
func (c *jumper) start() {
	const scans = 10
	for range scans {
		c.scan(false)
		c.scan(true)
	}
	c.drawResiduals(c.residuals, c.products, c.rng)
	c.assemble(c.point, c.theta, c.linked, c.residuals, c.scratch, c.products)
	lowest := c.LogDensity(c.mode, nil) - 10 - 2*float64(len(c.mode))
	if value := c.LogDensity(c.point, c.grad); !(value > lowest) || floats.HasNaN(c.grad) {
		copy(c.point, c.mode)
	}
}

// split sets the spikes' values and the residuals from the point.
func (c *jumper) split() {
	for k, spike := range c.Spikes {
		c.theta[k] = c.point[spike.Parameter]
	}
	c.multiply()
	c.products.Combine(c.scratch, c.Noise, c.linked)
	floats.AddTo(c.residuals, pick(c.point, c.Rest), c.scratch)
	c.known[0].theta, c.known[1].theta = c.known[0].theta[:0], c.known[1].theta[:0]
}

// correctionAt is a Correction.
func (c *jumper) correctionAt(theta []float64, _ []int) float64 {
	if slices.Equal(theta, c.known[0].theta) {
		return c.known[0].value
	}
	c.known[0], c.known[1] = c.known[1], c.known[0]
	if slices.Equal(theta, c.known[0].theta) {
		return c.known[0].value
	}
	c.link(c.trialLinked, theta)
	c.assemble(c.point, theta, c.trialLinked, c.residuals, c.scratch, c.products)
	value := c.LogDensity(c.point, nil)
	for k, x := range theta {
		if x != 0 {
			value -= c.Spikes[k].LogOdds + x*(c.Shift[k]-c.pull(c.products, k, theta, c.trialLinked, c.dot)/2)
		}
	}
	c.known[0] = corrected{append(c.known[0].theta[:0], theta...), value}
	return value
}

// moveIncluded makes a NUTS transition in the parameters that aren't 0, with the bounded ones on their log or logit scales.
func (c *jumper) moveIncluded(iteration int) error {
	moving, charts := slices.Clone(c.Rest), slices.Repeat([]model.Chart{{Domain: domain.Real}}, len(c.Rest))
	for k, spike := range c.Spikes {
		if c.theta[k] != 0 {
			moving, charts = append(moving, spike.Parameter), append(charts, model.Chart{Domain: spike.Domain})
		}
	}
	if len(moving) == 0 {
		return nil
	}
	size := len(moving)
	u, precision := make([]float64, size), submatrix(c.Posterior.Precision, len(c.point), moving)
	for i, j := range moving {
		u[i] = charts[i].Unconstrain(c.point[j])
		if !wholeLine(charts[i].Domain) {
			slope := charts[i].Slope(c.mode[j])
			for l := range size {
				precision[i*size+l] *= slope
				precision[l*size+i] *= slope
			}
			precision[i*size+i]++ // about the curvature that the scale adds against a bound
		}
	}
	constrain := func(u []float64) {
		for i, j := range moving {
			c.point[j] = charts[i].Constrain(u[i])
		}
	}
	err := c.stepper.Step(iteration, func(u, grad []float64) float64 {
		constrain(u)
		value := c.LogDensity(c.point, c.grad)
		for i, j := range moving {
			slope := charts[i].Slope(c.point[j])
			value += math.Log(math.Abs(slope))
			grad[i] = c.grad[j]*slope + slopeOfLogSlope(charts[i], c.point[j])
		}
		return value
	}, u, precision, c.rng)
	constrain(u)
	return err
}

// slopeOfLogSlope is the derivative of a plain chart's log Jacobian, where its value is x.
func slopeOfLogSlope(chart model.Chart, x float64) float64 {
	if d := chart.Domain; d.Finite() {
		return (d.Lo + d.Hi - 2*x) / (d.Hi - d.Lo)
	}
	if chart.OneSided() {
		return 1
	}
	return 0
}
