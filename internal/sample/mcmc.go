package sample

import (
	"cmp"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"genbayes/internal/estimate"
	"genbayes/internal/fault"
	"genbayes/internal/geometry"
	"genbayes/internal/loss/rowsum"
	"genbayes/internal/mcmc"
	"genbayes/internal/problem"
	"genbayes/internal/spec"
	"genbayes/internal/target"
	"genbayes/internal/tasks"
)

const nutsName = "nuts"

func nuts() Kind {
	return Kind{
		Choice: spec.Choice{Name: nutsName, Title: "NUTS", Options: []spec.Option{metricOption, acceptOption},
			About: "Hamiltonian Monte Carlo. It follows gradients, and copes with many parameters."},
		Needs: needsFixedLoss, Prepare: prepareMCMC, Start: startMCMC(mcmc.NUTS),
	}
}

func metropolis() Kind {
	return Kind{
		Choice: spec.Choice{Name: "mh", Title: "Metropolis-Hastings", Options: []spec.Option{metricOption, acceptOption, spacingOption},
			About: "An adaptive random walk, for a few parameters."},
		Needs: needsFixedLoss, Prepare: prepareMCMC, Start: startMCMC(mcmc.Metropolis),
	}
}

// needsFixedLoss is for the samplers that take a loss as a function. Without a closed form they get its estimate from fixed draws.
func needsFixedLoss(r Request) string {
	if r.LossOptions.Simulations > 0 {
		return "a loss that doesn't change from one step to the next, and loss.simulations asks for fresh draws"
	}
	return ""
}

const (
	stepsForNUTS = 8
	// cautiousAccept gives shorter steps than usual, for a posterior that is far from normal.
	cautiousAccept = 0.96
)

// gradientCost allows for a table that is condensed to its sufficient statistics. Chains never resample it.
func gradientCost(p *problem.Problem) float64 {
	if sum, ok := p.Loss.(*rowsum.Sum); ok {
		return p.Cost() * sum.Condensed()
	}
	return p.Cost()
}

// stepOverhead roughly counts the operations of one step of a chain, the loss's gradient aside.
func stepOverhead(p *problem.Problem) float64 { return 10_000 + 500*float64(len(p.Bounds)) }

func stepCost(p *problem.Problem) float64 { return gradientCost(p) + stepOverhead(p) }

func prepareMCMC(p *problem.Problem, g geometry.Geometry, plan Plan) (_ Prepared, err error) {
	if plan.Laplace, err = geometry.Approximate(p, g, plan.posterior(p), true); err != nil {
		return Prepared{}, err
	}
	if plan.Options.Warmup == nil && plan.Options.Kind == nutsName && shortWarmupSuffices(p, plan) {
		plan.Options.Warmup = new(mcmc.ShortWarmup)
	}
	plan.Options = withDefaults(plan.Options, len(p.Bounds))
	plan.OnTrial = plan.Options.Kind == nutsName && plan.Options.TargetAccept == 0
	if plan.OnTrial && surrogatePays(p, plan) {
		plan.Surrogate = findSurrogate(p, plan)
	}
	if plan.OnTrial && plan.AgainstBound && plan.Surrogate == nil {
		// Such a posterior is far from normal. At the usual step it diverges now and then, and some seeds mix badly.
		plan = plan.cautious()
	}
	return Prepared{Plan: plan, Cost: plan.iterations() * cmp.Or(plan.Options.Spacing, stepsForNUTS) * stepCost(p)}, nil
}

// shortWarmupSuffices reports whether a large model can skip the part of its warm-up that would learn the metric.
func shortWarmupSuffices(p *problem.Problem, plan Plan) bool {
	const fewestParameters = 50 // with fewer, that part is under half of the warm-up
	if len(p.Bounds) < fewestParameters || len(plan.Modes) > 1 {
		return false
	}
	o := mcmc.Options{Start: plan.Modes[0], Covariance: plan.Covariance, Metric: plan.Options.Metric, Products: p.Compiler}
	return mcmc.MetricFits(plan.Space(p).LogDensity(plan.adjust(p, p.Eval), plan.Rate), o, p.Seed.Stream("warm-up", 0))
}

// chainDensity returns the log density in the form that is quickest over a chain's many evaluations.
func chainDensity(p *problem.Problem, plan Plan, sp *geometry.Space) target.Func {
	sum, isSum := p.Loss.(*rowsum.Sum)
	if isSum && plan.Options.Kind == nutsName && plan.Adjustment == nil && sum.Short() {
		return sp.OnOneTape(p, sum.Unroll, plan.Rate)
	}
	return sp.LogDensity(plan.adjust(p, p.Eval), plan.Rate)
}

// startMCMC runs an algorithm in unconstrained space.
func startMCMC(algorithm func(target.Func, mcmc.Options, *rand.Rand) (mcmc.Chain, error)) func(*problem.Problem, Plan) (ChainFunc, error) {
	return func(p *problem.Problem, plan Plan) (ChainFunc, error) {
		sp := plan.Space(p)
		logDensity := chainDensity(p, plan, sp)
		start, surrogate := plan.Starter(p.Compiler, logDensity), compileSurrogate(p, plan, sp)
		return func(index int, rng *rand.Rand, report tasks.Reporter) (Chain, error) {
			o := plan.chainOptions(p)
			o.Surrogate, o.StopAtDivergence = surrogate, plan.OnTrial
			if surrogate != nil {
				o.TargetAccept = surrogateAccept
			}
			o.Start, o.OnDraw = start(index, rng), watch(p, sp, index, reportInterval(p), report)
			run, err := algorithm(logDensity, o, rng)
			if plan.OnTrial && run.Divergences > 0 {
				return Chain{}, errTrialDiverged
			}
			chain := Chain{
				Draws: inBlocks(p, constrainAll(sp, run.Draws)), Gradients: run.Gradients, DepthLimitHits: run.DepthLimitHits,
				StepSize: run.StepSize, Acceptance: run.Acceptance, Metric: run.Metric,
			}
			if plan.Options.Kind == nutsName {
				chain.Divergences, chain.Divergent = &run.Divergences, run.Divergent
			}
			if p.Simulated && !fineGrid(p, logDensity, o.Start, plan.Covariance) {
				chain.Warnings = append(chain.Warnings, fault.Warn("fixed-draws", "The loss has no closed form, and this sampler used one fixed set of the model's draws "+
					"in its place, so the posterior is approximate. The zigzag sampler is exact, where it can run."))
			}
			return chain, err
		}, nil
	}
}

// fineGrid reports whether the fixed draws are a grid for the loss's own kernel, whose place doesn't move the posterior from near u.
func fineGrid(p *problem.Problem, logDensity target.Func, u, covariance []float64) bool {
	const unseen = 0.05 // posterior sds
	grid, ok := p.Loss.(*estimate.Quadrature)
	if !ok || grid.Rounded || len(covariance) != len(u)*len(u) {
		return false
	}
	staggered, plain := make([]float64, len(u)), make([]float64, len(u))
	grid.Stagger(0.5)
	logDensity(u, staggered)
	grid.Stagger(0)
	logDensity(u, plain)
	floats.Sub(staggered, plain)
	change := mat.NewVecDense(len(u), staggered)
	return mat.Inner(change, mat.NewSymDense(len(u), covariance), change) < 4*unseen*unseen // the two grids err in opposite ways
}
