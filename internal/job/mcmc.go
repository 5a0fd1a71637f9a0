package job

import (
	"cmp"
	"math/rand/v2"

	"genbayes/internal/linalg"
	"genbayes/internal/loss"
	"genbayes/internal/sample"
	"genbayes/internal/spec"
	"genbayes/internal/target"
)

func nutsSampler() sampler {
	return sampler{"nuts", needsExactLoss, prepareMCMC, chainOf(sample.NUTS)}
}

func metropolisSampler() sampler {
	return sampler{"mh", needsExactLoss, prepareMCMC, chainOf(sample.Metropolis)}
}

// fillDefaults sets the options that every Markov chain has, and returns its number of iterations.
func fillDefaults(o *spec.Sampler, parameters int) float64 {
	o.Warmup = cmp.Or(o.Warmup, new(sample.DefaultWarmup(o.Kind, parameters)))
	o.Spacing = cmp.Or(o.Spacing, sample.DefaultSpacing(o.Kind, parameters))
	return float64(*o.Warmup + o.Draws)
}

func prepareMCMC(s *Session, p *plan, c calibration) float64 {
	const stepsForNUTS, stepOverhead = 8, 10_000
	p.approximation = s.approximate(s.adjusted(p), p.Rate, c.minimiser, c.adjustment != nil)
	if p.piled && p.Options.Kind == "nuts" {
		// Such a posterior is far from normal. At the usual step it diverges now and then, and some seeds mix badly.
		p.Options.TargetAccept = cmp.Or(p.Options.TargetAccept, 0.94)
	}
	iterations := fillDefaults(&p.Options, len(s.model.Params))
	return iterations * cmp.Or(p.Options.Spacing, stepsForNUTS) * (loss.Cost(s.loss) + stepOverhead + 500*float64(len(s.model.Params)))
}

func (s *Session) chainOptions(p *plan) sample.Options {
	o := p.Options
	return sample.Options{
		Warmup: *o.Warmup, Draws: o.Draws, Covariance: p.covariance,
		Metric: o.Metric, TargetAccept: o.TargetAccept, Spacing: o.Spacing, Products: s.compiler,
	}
}

// chainOf runs an algorithm in unconstrained space.
func chainOf(algorithm func(target.Func, sample.Options, *rand.Rand) (sample.Chain, error)) func(*Session, *plan, int, *rand.Rand) ([]float64, chainReport) {
	return func(s *Session, p *plan, index int, rng *rand.Rand) ([]float64, chainReport) {
		sp := s.needSpace(p.Knees)
		logDensity, o := sp.logDensity(s.adjusted(p), p.Rate), s.chainOptions(p)
		o.Start, o.OnDraw = p.start(index, logDensity, rng), s.watch(index, sp.constrain)
		chain := must(algorithm(logDensity, o, rng))
		for _, draw := range linalg.Rows(chain.Draws, len(sp.charts)) {
			copy(draw, sp.constrain(draw))
		}
		report := chainReport{Warnings: s.fixedDrawWarnings(logDensity, o.Start, p.covariance), DepthLimitHits: chain.DepthLimitHits, SamplerReport: spec.SamplerReport{
			Gradients: chain.Gradients, StepSize: spec.Number(chain.StepSize), Acceptance: spec.Number(chain.Acceptance), Metric: chain.Metric,
		}}
		if p.Options.Kind == "nuts" {
			report.Divergences = &chain.Divergences
		}
		return chain.Draws, report
	}
}
