package geometry

import (
	"fmt"
	"math"

	"genbayes/internal/fault"
	"genbayes/internal/loss"
	"genbayes/internal/minimise"
	"genbayes/internal/model"
	"genbayes/internal/problem"
)

// What follows from a loss that has no lower bound.
const (
	NoPosterior = "there is no posterior"
	NoMinimiser = "it has no minimiser"
)

// Unbounded explains a loss that falls without limit towards escape.
func Unbounded(p *problem.Problem, consequence string, escape []float64) error {
	cause := "This happens when the model can put all its weight on the observed values, as with equal rows or more parameters than the rows can fix."
	if p.Model.Discrete() {
		cause = "This happens with sparse data, such as counts that are all 0, or categories and combinations that are never observed."
	}
	for _, warning := range p.Frame.Warnings {
		if warning.Code == "constant-column" {
			cause = warning.Message
		}
	}
	advice := loss.Alternatives(p.Model, p.Kind.Name)
	if safe := loss.Safest(p.Model); safe != "" {
		advice = fmt.Sprintf("The %q loss always has a lower bound: set loss.kind to use it.", safe)
	}
	return fault.New(fault.Unbounded, "The %s loss has no lower bound on these data, so %s: it falls without limit as %s. %s %s",
		p.Kind.Name, consequence, describeEscape(p, escape), cause, advice)
}

// describeEscape names the parameter that has gone furthest, in unconstrained space, of those that the loss still moves with.
func describeEscape(p *problem.Problem, escape []float64) string {
	// A parameter in which the loss's elasticity is below this may only be resting at a bound.
	const leastElasticity = 1e-3
	grad := make([]float64, len(escape))
	value := p.Eval(escape, grad)
	furthest, greatest := 0, 0.0
	for j, d := range p.Bounds {
		chart := model.Chart{Domain: d}
		distance := math.Abs(chart.Unconstrain(escape[j]))
		if elasticity := math.Abs(grad[j] * chart.Slope(escape[j]) / value); elasticity < leastElasticity {
			distance *= elasticity / leastElasticity
		}
		if distance > greatest {
			furthest, greatest = j, distance
		}
	}
	param := p.Model.Params[furthest]
	end := param.DeclaredDomain.Hi
	if escape[furthest] < minimise.Neutral(param.Domain) {
		end = param.DeclaredDomain.Lo
	}
	switch {
	case math.IsInf(end, 1):
		return param.Label + " grows"
	case math.IsInf(end, -1):
		return param.Label + " grows more negative"
	}
	return fmt.Sprintf("%s nears %g", param.Label, end)
}
