package job

import (
	"cmp"
	"math/rand/v2"
	"slices"

	"genbayes/internal/estimate"
	"genbayes/internal/fault"
	"genbayes/internal/linalg"
	"genbayes/internal/loss"
	"genbayes/internal/model"
	"genbayes/internal/sample"
	"genbayes/internal/spec"
	"genbayes/internal/target"
)

func pseudoMarginalSampler() sampler {
	return sampler{"pseudo-marginal", needsExpectations, preparePseudoMarginal, pseudoMarginalChain}
}

func needsExpectations(m *model.Model, o spec.Loss) string {
	if !loss.HasExpectations(m, o.Kind) {
		return "a loss that is estimated from the model's draws: mmd, energy or beta, with a simulator or ~ statements"
	}
	return ""
}

// preparePseudoMarginal puts the chains' starting points in the plan.
func preparePseudoMarginal(s *Session, p *plan, c calibration) float64 {
	const sharedSimulations, ownSimulations, mostDefaultBlocks = 100, 10, 100
	m, o, rows := s.model, &s.job.Loss, len(s.needLoss().Weights())
	if o.Simulations == 0 && len(m.Given) > 0 {
		o.Simulations = ownSimulations
	}
	o.Simulations = cmp.Or(o.Simulations, sharedSimulations)
	units, contexts := estimate.Units(m, rows, o.Simulations)
	if p.Options.Blocks = cmp.Or(p.Options.Blocks, min(units, mostDefaultBlocks)); p.Options.Blocks > units {
		panic(fault.New(fault.Job, "sampler.blocks is %d, and there are only %d to split into blocks: "+
			"the simulations, or the distinct rows if the model has covariates.", p.Options.Blocks, units))
	}
	lines := float64(contexts) * float64(o.Simulations)
	if lines*float64(1+len(m.Given)+len(m.Noise)+2*len(m.Data)) > estimate.MostStored {
		panic(fault.New(fault.Limit, "The pseudo-marginal sampler would have to keep more than %d numbers. Lower loss.simulations, or use zigzag.", estimate.MostStored))
	}
	p.approximation, p.Loss = s.approximate(s.adjusted(p), p.Rate, c.minimiser, c.adjustment != nil), *o
	found := s.runPilot(p)
	p.covariance, p.extra = found.covariance, slices.Concat(found.points...)
	return fillDefaults(&p.Options, len(m.Params)) * p.Options.Spacing * 60 * float64(o.Simulations) * (float64(rows) + lines/2)
}

func pseudoMarginalChain(s *Session, p *plan, index int, rng *rand.Rand) ([]float64, chainReport) {
	setup, count := s.lossSetup(), len(s.model.Params)
	setup.Options = &p.Loss
	stored := loss.Store(setup, p.Loss.Simulations, p.Options.Blocks, rng)
	estimated := target.Func(func(theta, _ []float64) float64 { return stored.Eval(theta) })
	if p.Adjustment != nil {
		estimated = p.Adjustment.Apply(estimated, s.compiler)
	}
	sp, o, starts := s.needSpace(p.Knees), s.chainOptions(p), linalg.Rows(p.extra, count)
	logDensity := sp.logDensity(estimated, p.Rate)
	o.Start, o.OnDraw = starts[rng.IntN(len(starts))], s.watchEvery(10, index, sp.constrain)
	chain := must(sample.PseudoMarginal(func(u []float64) float64 { return logDensity(u, nil) }, stored, o, rng))
	for _, draw := range linalg.Rows(chain.Draws, count) {
		copy(draw, sp.constrain(draw))
	}
	return chain.Draws, chainReport{
		SamplerReport: spec.SamplerReport{Gradients: chain.Gradients, Proposals: chain.Gradients - 1, Acceptance: spec.Number(chain.Acceptance), Metric: chain.Metric},
		Warnings: []fault.Warning{fault.Warn("pseudo-marginal", "The pseudo-marginal sampler's target depends on the number of simulations, here %d, and reaches the true "+
			"posterior only as that grows. Raise loss.simulations until the result stops changing, or use the zigzag sampler, which is exact for any number.", p.Loss.Simulations)},
	}
}
