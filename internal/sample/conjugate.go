package sample

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"genbayes/internal/domain"
	"genbayes/internal/geometry"
	"genbayes/internal/loss"
	"genbayes/internal/mcmc"
	"genbayes/internal/problem"
	"genbayes/internal/spec"
	"genbayes/internal/tasks"
)

// conjugate draws from a posterior that is a normal distribution, cut to the parameters' domains.
func conjugate() Kind {
	return Kind{
		Choice: spec.Choice{Name: "conjugate", Title: "Conjugate", About: "The loss is quadratic, so the posterior is drawn from directly."},
		Needs:  needsConjugacy, Prepare: prepareConjugate, Start: startConjugate,
	}
}

// normal is a normal distribution in its natural parameters: Shift is the precision times the mean.
type normal struct{ Precision, Shift []float64 }

func needsConjugacy(r Request) string {
	m := r.Model
	if lack := r.Loss.LackForQuadratic(m); lack != "" {
		return lack
	}
	for _, p := range m.Params {
		if p.Distribution.Name != "normal" {
			return "normal priors, and that of " + p.Name + " is " + p.Distribution.Name
		}
	}
	if m.Graph.Degree(m.LogPrior) > 2 {
		return "priors that are jointly normal, and here one depends on other parameters through more than its mean"
	}
	return ""
}

func prepareConjugate(p *problem.Problem, _ geometry.Geometry, plan Plan) (Prepared, error) {
	count := len(p.Bounds)
	data, prior := loss.ReadQuadratic(plan.adjust(p, p.Eval), count, p.Compiler), loss.ReadQuadratic(p.LogPrior, count, p.Compiler)
	plan.Normal = normal{slices.Concat(data.Hessian...), prior.Linear}
	floats.Scale(plan.Rate, plan.Normal.Precision)
	floats.Sub(plan.Normal.Precision, slices.Concat(prior.Hessian...))
	floats.AddScaled(plan.Normal.Shift, -plan.Rate, data.Linear)
	plan.Options = withDefaults(plan.Options, count)
	cost := plan.iterations() * 10 * float64(count*count)
	if slices.ContainsFunc(p.Bounds, func(d domain.Domain) bool { return !math.IsInf(d.Lo, 0) || !math.IsInf(d.Hi, 0) }) {
		cost *= 50 // each bounce off a bound costs as much as a free draw
	}
	return Prepared{Plan: plan, Cost: cost}, nil
}

func startConjugate(p *problem.Problem, plan Plan) (ChainFunc, error) {
	var lo, hi []float64
	for _, d := range p.Bounds {
		lo, hi = append(lo, d.Lo), append(hi, d.Hi)
	}
	return func(index int, rng *rand.Rand, report tasks.Reporter) (Chain, error) {
		o := plan.chainOptions(p)
		o.OnDraw = watch(p, nil, index, reportInterval(p), report)
		run, err := mcmc.Gaussian(plan.Normal.Precision, plan.Normal.Shift, lo, hi, o, rng)
		return Chain{Draws: inBlocks(p, run.Draws)}, err
	}, nil
}
