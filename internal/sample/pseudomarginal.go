package sample

import (
	"cmp"
	"math/rand/v2"

	"genbayes/internal/estimate"
	"genbayes/internal/fault"
	"genbayes/internal/geometry"
	"genbayes/internal/mcmc"
	"genbayes/internal/problem"
	"genbayes/internal/spec"
	"genbayes/internal/tasks"
)

func pseudoMarginal() Kind {
	return Kind{
		Choice: spec.Choice{Name: "pseudo-marginal", Title: "Pseudo-marginal",
			About:   "Metropolis-Hastings on a simulated loss. Biased when the simulations are few.",
			Options: []spec.Option{metricOption, acceptOption, spacingOption, {Key: "blocks", Title: "Blocks", Default: "Automatic"}}},
		Needs: func(r Request) string {
			if !r.Loss.CanEstimate(r.Model) {
				return "a loss that is estimated from the model's draws: mmd, energy or beta, with a simulator or ~ statements"
			}
			return ""
		},
		Claims:  func(r Request) bool { return r.Options.Blocks > 0 },
		Prepare: preparePseudoMarginal, Start: startPseudoMarginal,
	}
}

func preparePseudoMarginal(p *problem.Problem, g geometry.Geometry, plan Plan) (Prepared, error) {
	const sharedSimulations, ownSimulations, mostDefaultBlocks = 100, 10, 100
	m, rows, simulations := p.Model, len(p.Loss.Weights()), sharedSimulations
	if len(m.Given) > 0 {
		simulations = ownSimulations
	}
	simulations = cmp.Or(plan.Loss.Simulations, simulations)
	units, contexts := estimate.Units(m, rows, simulations)
	plan.Loss.Simulations, plan.Options.Blocks = simulations, cmp.Or(plan.Options.Blocks, min(units, mostDefaultBlocks))
	if plan.Options.Blocks > units {
		return Prepared{}, fault.New(fault.Job, "sampler.blocks is %d, and there are only %d to split into blocks: "+
			"the simulations, or the distinct rows if the model has covariates.", plan.Options.Blocks, units)
	}
	lines := float64(contexts) * float64(simulations)
	if lines*float64(1+len(m.Given)+len(m.Noise)+2*len(m.Data)) > estimate.MostStored {
		return Prepared{}, fault.New(fault.Limit, "The pseudo-marginal sampler would have to keep more than %d numbers. Lower loss.simulations, or use zigzag.", estimate.MostStored)
	}
	plan, err := plan.withPilot(p, g, true)
	plan.Options, plan.Covariance = withDefaults(plan.Options, len(m.Params)), plan.Pilot.Covariance
	return Prepared{Plan: plan, Cost: plan.iterations() * plan.Options.Spacing * 60 * float64(simulations) * (float64(rows) + lines/2)}, err
}

func startPseudoMarginal(p *problem.Problem, plan Plan) (ChainFunc, error) {
	setup, sp := p.Setup(), plan.Space(p)
	setup.Options = plan.Loss
	warning := fault.Warn("pseudo-marginal", "The pseudo-marginal sampler's target depends on the number of simulations, here %d, and reaches the true posterior only "+
		"as that grows. Raise loss.simulations until the result stops changing, or use the zigzag sampler, which is exact for any number.", plan.Loss.Simulations)
	return func(index int, rng *rand.Rand, report tasks.Reporter) (Chain, error) {
		stored := p.Kind.Estimator.Store(setup, plan.Options.Blocks, rng)
		logDensity := sp.LogDensity(plan.adjust(p, func(theta, _ []float64) float64 { return stored.Eval(theta) }), plan.Rate)
		o := plan.chainOptions(p)
		o.Start, o.OnDraw = plan.Pilot.start(rng), watch(p, sp, index, slowChain, report)
		run, err := mcmc.PseudoMarginal(func(u []float64) float64 { return logDensity(u, nil) }, stored, o, rng)
		return Chain{
			Draws: inBlocks(p, constrainAll(sp, run.Draws)), Gradients: run.Gradients, Proposals: run.Gradients - 1,
			Acceptance: run.Acceptance, Metric: run.Metric, Warnings: []fault.Warning{warning},
		}, err
	}, nil
}
