package sample

import (
	"cmp"
	"math"
	"math/rand/v2"

	"genbayes/internal/fault"
	"genbayes/internal/geometry"
	"genbayes/internal/graph"
	"genbayes/internal/mcmc"
	"genbayes/internal/problem"
	"genbayes/internal/selection"
	"genbayes/internal/spec"
	"genbayes/internal/tasks"
)

func reversibleJump() Kind {
	return Kind{
		Choice: spec.Choice{Name: "reversible-jump", Title: "Reversible jump", Options: []spec.Option{acceptOption},
			About: "Exact under sparse priors. It includes and drops parameters between NUTS steps."},
		Needs: needsSpikes, Selects: true, MostParameters: mostDense, Prepare: prepareJump, Start: startJump,
	}
}

func needsSpikes(r Request) string {
	if Spiked(r.Model) == nil {
		return "a sparse prior whose inclusion probability is below 1"
	}
	return needsFixedLoss(r)
}

// jumpCost roughly counts the operations of an iteration, which evaluates the loss for each spike and along a NUTS path.
func jumpCost(p *problem.Problem) float64 {
	return float64(len(Spiked(p.Model))+stepsForNUTS) * stepCost(p)
}

func prepareJump(p *problem.Problem, g geometry.Geometry, plan Plan) (_ Prepared, err error) {
	if plan, err = plan.expandAtMode(p, g); err != nil {
		return Prepared{}, err
	}
	plan.Options.Warmup = cmp.Or(plan.Options.Warmup, new(mcmc.DefaultWarmup(nutsName, len(p.Bounds))))
	// Its metric is never refitted, and must serve every set of included parameters.
	plan.Options.TargetAccept = cmp.Or(plan.Options.TargetAccept, cautiousAccept)
	return Prepared{Plan: plan, Cost: plan.iterations() * jumpCost(p)}, nil
}

func startJump(p *problem.Problem, plan Plan) (ChainFunc, error) {
	e, g := plan.Expansion, p.Model.Graph
	posterior := selection.Posterior{Precision: e.Precision.Dense(), LogDensity: withSlabs(p, plan.posterior(p), e.Coordinates, func(j int) graph.Node {
		param := p.Model.Params[j]
		dropped := g.Apply(graph.Equal, param.Node, graph.Zero)
		return g.Apply(graph.If, dropped, g.Const(math.Log1p(-param.Inclusion)), g.Shift(param.LogPrior, math.Log(param.Inclusion)))
	})}
	sp := e.Space(withoutSpikes(p))
	return func(index int, rng *rand.Rand, report tasks.Reporter) (Chain, error) {
		o := plan.chainOptions(p)
		o.Start, o.OnDraw = e.Point, watch(p, sp, index, max(1, reportInterval(p)/len(e.StandIns)), report)
		run, err := selection.Jump(posterior, e.Normal, o, rng)
		chain := Chain{
			Draws: inBlocks(p, constrainAll(sp, run.Draws)), LogOdds: run.LogOdds, Gradients: run.Gradients, Divergences: &run.Divergences,
			Divergent: run.Divergent, DepthLimitHits: run.DepthLimitHits, StepSize: run.StepSize, Acceptance: run.Acceptance,
		}
		if p.Simulated {
			chain.Warnings = append(chain.Warnings, fault.Warn("fixed-draws", "The loss has no closed form, and selection used one fixed set of the model's draws "+
				"in its place, so the posterior is approximate. Change the seed to see by how much."))
		}
		return chain, err
	}, nil
}
