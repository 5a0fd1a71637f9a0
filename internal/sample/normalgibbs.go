package sample

import (
	"cmp"
	"fmt"
	"math/rand/v2"
	"slices"

	"genbayes/internal/fault"
	"genbayes/internal/geometry"
	"genbayes/internal/graph"
	"genbayes/internal/kernel"
	"genbayes/internal/loss"
	"genbayes/internal/model"
	"genbayes/internal/problem"
	"genbayes/internal/selection"
	"genbayes/internal/spec"
	"genbayes/internal/tasks"
)

func normalGibbs() Kind {
	return Kind{
		Choice: spec.Choice{Name: "normal-gibbs", Title: "Gibbs on the normal approximation", Options: []spec.Option{spacingOption},
			About: "Fast under sparse priors. It takes the calibrated loss to be a quadratic."},
		Needs: needsSeparateSlabs, Claims: tooWideToJump, Selects: true, Prepare: prepareNormalGibbs, Start: startNormalGibbs,
	}
}

// needsSeparateSlabs makes sure that the other parameters can be integrated out, whichever are included.
func needsSeparateSlabs(r Request) string {
	m := r.Model
	if !slices.ContainsFunc(m.Params, func(p model.Scalar) bool { return p.Inclusion > 0 }) {
		return "a sparse prior"
	}
	if len(m.Params)-len(scanned(m)) > mostDense {
		return fmt.Sprintf("at most %d parameters that have no sparse prior", mostDense)
	}
	var spiked graph.Map[struct{}]
	for _, j := range scanned(m) {
		spiked.Set(m.Params[j].Node, struct{}{})
	}
	for _, p := range m.Params {
		others := slices.DeleteFunc(m.Graph.InputsUnder(graph.Param, p.LogPrior), func(n graph.Node) bool { return n == p.Node })
		if spiked.Has(p.Node) && len(others) > 0 {
			return "slabs that use no other parameter, and that of " + p.Name + " does"
		}
		if slices.ContainsFunc(others, spiked.Has) {
			return "priors that use no sparse parameter, and that of " + p.Name + " does"
		}
	}
	return needsFixedLoss(r)
}

// tooWideToJump reports whether selection is past the exact sampler's reach, and its posterior will be calibrated around a mode.
func tooWideToJump(r Request) bool {
	calibratedAtMode := r.Loss.LogScore && r.Loss.Name != loss.Likelihood && !r.FixedRate
	return calibratedAtMode && Spiked(r.Model) != nil && !reversibleJump().handles(r.Model)
}

// exactBudget is the operations, a second or two, that exact draws under a calibration may take unasked.
const exactBudget = 1e10

// approximationPays reports whether a calibrated posterior is better drawn from its normal approximation. Exact
// draws are slow with many rows, where it is close, and with many parameters, where calibration itself rests on it.
// A likelihood that the sandwich has turned down is far from normal.
func approximationPays(p *problem.Problem, centred bool) bool {
	const usualIterations = 5000
	if p.Simulated || p.Kind.Name == loss.Likelihood && !centred {
		return false
	}
	return needsSeparateSlabs(Request{Model: p.Model, LossOptions: p.Options}) == "" && usualIterations*jumpCost(p) > exactBudget
}

func prepareNormalGibbs(p *problem.Problem, g geometry.Geometry, plan Plan) (_ Prepared, err error) {
	const warmup, moveCost = 100, 2500
	if plan.Expansion, err = plan.approximate(p, g); err != nil {
		return Prepared{}, err
	}
	plan.Expansion.Precision, plan.Adjustment = nil, nil // the chains need neither
	plan.Options.Warmup = cmp.Or(plan.Options.Warmup, new(warmup))
	return Prepared{Plan: plan, Cost: plan.iterations() * cmp.Or(plan.Options.Spacing, 1) * float64(len(p.Bounds)) * moveCost}, nil
}

// approximate expands the posterior where the sandwich has measured its curvature already, or else at its mode.
func (plan Plan) approximate(p *problem.Problem, g geometry.Geometry) (expansion, error) {
	switch a, plain := plan.Adjustment, (geometry.Coordinates{Charts: geometry.PlainCharts(p)}); {
	case plan.Centred && a.Diagonal != nil:
		// The curvature has the prior's in it, so the loss is that quadratic plus the log prior.
		return expand(p, geometry.Posterior{Loss: p.LogPrior, Rate: 1}, a.Hessian.Scaled(a.Diagonal), plain, a.Centre)
	case plan.Centred:
		return expand(p, geometry.Posterior{Loss: a.Apply(p, a.Taylor(p)), Rate: plan.Rate}, nil, plain, a.Centre)
	}
	plan, err := plan.expandAtMode(p, g)
	return plan.Expansion, err
}

func startNormalGibbs(p *problem.Problem, plan Plan) (ChainFunc, error) {
	const reportEvery = 100
	e := plan.Expansion
	sp, correction := e.Space(withoutSpikes(p)), slabCorrection(p, e)
	var warnings []fault.Warning
	if e.Repaired {
		warnings = append(warnings, fault.Warn("approximate", `The posterior is far from normal, so its normal approximation can't be trusted. Set sampler.kind to "reversible-jump", which is exact.`))
	}
	return func(index int, rng *rand.Rand, report tasks.Reporter) (Chain, error) {
		o := plan.chainOptions(p)
		o.Start, o.OnDraw = e.Point, watch(p, sp, index, reportEvery, report)
		run := selection.Gibbs(e.Normal, correction, o, rng)
		return Chain{Draws: inBlocks(p, constrainAll(sp, run.Draws)), LogOdds: run.LogOdds, Warnings: warnings}, nil
	}, nil
}

// slabCorrection compares the slabs with their stand-ins. It is nil if they are all normal.
func slabCorrection(p *problem.Problem, e expansion) selection.Correction {
	slabs := make([]*kernel.Tape, len(e.StandIns))
	for k, spike := range e.Normal.Spikes {
		if param := p.Model.Params[spike.Parameter]; param.Distribution.Name != "normal" {
			slabs[k] = p.Compiler.PortableTape(p.Model.Graph, kernel.Stage{Inputs: []graph.Node{param.Node}, Outputs: []graph.Node{param.LogPrior}})
		}
	}
	if !slices.ContainsFunc(slabs, func(slab *kernel.Tape) bool { return slab != nil }) {
		return nil
	}
	return func(theta []float64, moved []int) (total float64) {
		for _, k := range moved {
			if slab := slabs[k]; slab != nil && theta[k] != 0 {
				slab.In(0)[0] = theta[k]
				total += slab.Run(0)[0] - e.StandIns[k].logDensity(theta[k])
			}
		}
		return total
	}
}
