package sample

import (
	"cmp"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"genbayes/internal/calibrate"
	"genbayes/internal/estimate"
	"genbayes/internal/fault"
	"genbayes/internal/geometry"
	"genbayes/internal/graph"
	"genbayes/internal/loss"
	"genbayes/internal/problem"
	"genbayes/internal/spec"
	"genbayes/internal/tasks"
	"genbayes/internal/zigzag"
)

const (
	zigzagSimulations = 2
	// By default a proposal uses about this many of the model's draws, or of an exact loss's rows.
	zigzagBatch = 64
	// Past this many proposals for each draw, zig-zag is not chosen unasked, and past the second it refuses.
	slowEffort, hopelessEffort = 1e4, 1e7
)

func zigzagKind() Kind {
	return Kind{
		Choice: spec.Choice{Name: "zigzag", Title: "Zig-zag", About: "Exact for a simulated loss, however few the simulations.",
			Options: []spec.Option{spacingOption, {Key: "subsample", Title: "Rows a proposal", Default: "Automatic"}, {Key: "skeleton"}}},
		Needs: needsGradient, MostParameters: 300, Prepare: prepareZigzag,
		Claims: func(r Request) bool {
			o := r.Options
			return o.Blocks == 0 && (o.Subsample > 0 || o.Skeleton > 0 || r.simulated() && needsGradient(r) == "")
		},
		Start: func(p *problem.Problem, plan Plan) (ChainFunc, error) {
			chain, _, err := startZigzag(p, plan)
			return chain, withAlternatives(p, err)
		},
	}
}

func needsGradient(r Request) string {
	if r.simulated() && estimate.NewSimulator(r.Model).Jumps {
		return "an unbiased gradient, and this simulator has none: its draws jump where a parameter moves a threshold on the noise"
	}
	return ""
}

func prepareZigzag(p *problem.Problem, g geometry.Geometry, asked Plan) (Prepared, error) {
	plan, err := asked.withPilot(p, g, false) // the root scale's derivatives would loosen the bounds
	if err != nil {
		return Prepared{}, err
	}
	mayYield := asked.Automatic && asked.Loss.Simulations == 0
	// Zig-zag can only approximate such an adjustment, and then gains nothing over an even grid of draws.
	if _, onGrid := p.Loss.(*estimate.Quadrature); mayYield && onGrid && adjustsInCharts(p, plan) {
		return prepareNUTSInstead(p, g, asked)
	}
	if p.Simulated {
		plan.Loss.Simulations = cmp.Or(plan.Loss.Simulations, zigzagSimulations)
	}
	if p.Simulated || loss.OnlyPairwise(p.Loss) {
		plan.Options.Subsample = cmp.Or(plan.Options.Subsample, max(1, zigzagBatch/max(1, plan.Loss.Simulations)))
	}
	plan.Options = withDefaults(plan.Options, len(p.Bounds))
	chain, effort, err := startZigzag(p, plan)
	if err == nil && effort > hopelessEffort {
		err = zigzag.ErrNoBound
	}
	if mayYield && (err != nil || effort > slowEffort) {
		return prepareNUTSInstead(p, g, asked)
	}
	cost := plan.iterations() * (3e4*effort + 20*float64(len(p.Bounds))*p.Cost())
	return Prepared{plan, cost, chain}, withAlternatives(p, err)
}

func prepareNUTSInstead(p *problem.Problem, g geometry.Geometry, asked Plan) (Prepared, error) {
	asked.Options.Kind = nutsName
	return prepareMCMC(p, g, asked)
}

// withAlternatives adds the other samplers to an error, which may be nil.
func withAlternatives(p *problem.Problem, err error) error {
	if err == nil {
		return nil
	}
	advice := `Set sampler.kind to "nuts", which needs no bound.`
	if p.Simulated {
		advice = `Set sampler.kind to "pseudo-marginal", or to "nuts" without loss.simulations. Neither needs a bound.`
	}
	known := fault.From(err)
	return fault.New(known.Code, "%s %s", known.Message, advice)
}

// startZigzag also returns the proposals that each draw is expected to take.
func startZigzag(p *problem.Problem, plan Plan) (_ ChainFunc, effort float64, _ error) {
	sp := plan.Space(p)
	sampler, err := buildZigzag(p, plan, sp)
	if err != nil {
		return nil, 0, err
	}
	return func(index int, rng *rand.Rand, report tasks.Reporter) (Chain, error) {
		o, turns := plan.chainOptions(p), 0
		o.Start, o.OnDraw = plan.Pilot.start(rng), watch(p, sp, index, slowChain, report)
		if index == 0 {
			turns = plan.Options.Skeleton
		}
		run, err := sampler.Run(o, turns, rng)
		chain := Chain{
			Draws: inBlocks(p, constrainAll(sp, run.Draws)), TurnTimes: run.Times, Turns: constrainAll(sp, run.Turns),
			Gradients: run.Gradients, Proposals: run.Proposals, Acceptance: run.Acceptance, BoundViolations: &run.Violations,
		}
		if run.Violations > 0 {
			chain.Warnings = append(chain.Warnings, fault.Warn("bound-violations", "The zig-zag sampler's bound was violated, so these draws are not exact: "+
				"the gradient was undefined, or a simulated value fell past the cut tails. Look for values at which the model is undefined, and compare with another sampler."))
		}
		return chain, withAlternatives(p, err)
	}, sampler.Effort, nil
}

func buildZigzag(p *problem.Problem, plan Plan, sp *geometry.Space) (*zigzag.Sampler, error) {
	target, err := zigzagProblem(p, plan)
	if err != nil {
		return nil, err
	}
	setup, subsample := p.Setup(), plan.Options.Subsample
	if p.Simulated {
		target.Loss = p.Kind.Estimator.Expectations(setup)
	} else {
		inside := slices.DeleteFunc(farPoints(plan, sp), func(theta []float64) bool { return !p.Contains(theta) })
		near := slices.Insert(inside, 0, slices.Clone(sp.Constrain(plan.Pilot.Centre)))
		if target.Loss, err = loss.Expand(setup, p.Loss, subsample > 0, near); err != nil {
			return nil, err
		}
	}
	if subsample > 0 {
		return zigzag.Estimated(target, subsample, plan.Loss.Simulations)
	}
	return zigzag.Exact(target, p.Eval)
}

// farPoints returns where the loss is taken at the pilot's points, once they are moved to well past where a chain will go.
func farPoints(plan Plan, sp *geometry.Space) (points [][]float64) {
	for _, u := range plan.Pilot.Points {
		twiceAsFar := floats.SubTo(make([]float64, len(u)), u, plan.Pilot.Centre)
		floats.Add(twiceAsFar, u)
		theta := slices.Clone(sp.Constrain(twiceAsFar))
		if plan.Adjustment != nil {
			theta = plan.Adjustment.Map(theta)
		}
		points = append(points, theta)
	}
	return points
}

// adjustsInCharts reports whether the sandwich's map is curved or would leave the domain. Zig-zag then makes it affine in unconstrained space.
func adjustsInCharts(p *problem.Problem, plan Plan) bool {
	outside := func(theta []float64) bool { return !p.Contains(theta) }
	return plan.Adjustment != nil && (plan.Adjustment.Curved() || slices.ContainsFunc(farPoints(plan, plan.Space(p)), outside))
}

// zigzagProblem writes the prior, and the parameters at which the loss is taken, in unconstrained space.
func zigzagProblem(p *problem.Problem, plan Plan) (zigzag.Problem, error) {
	m, g := p.Model, p.Model.Graph
	free, units := g.Inputs(graph.Param, len(plan.Charts)), make([]graph.Node, len(plan.Charts))
	for j, chart := range plan.Charts {
		units[j] = g.Const(chart.Unit)
	}
	constrain := func(inCharts []graph.Node) (theta []graph.Node) {
		for j, chart := range plan.Charts {
			x, _ := chart.Nodes(g, inCharts[j], units[j])
			theta = append(theta, g.Apply(graph.Hold, x))
		}
		return theta
	}
	mapping := plan.Map(g, m, free, units)
	theta := constrain(mapping.InCharts)
	target := zigzag.Problem{Compiler: p.Compiler, Rate: plan.Rate, Free: free, Params: theta, Centre: plan.Pilot.Centre, Covariance: plan.Pilot.Covariance,
		LogPrior: mapping.LogPrior}
	a := plan.Adjustment
	if a == nil {
		return target, nil
	}
	if a.Penalised {
		return target, fault.New(fault.Sampler, "Zig-zag can't use the sandwich adjustment that takes in the prior, which these data need.")
	}
	if a.Basin != nil {
		target.LogPrior = g.Sub(target.LogPrior, g.Scale(plan.Rate, basinWall(g, a, theta)))
	}
	target.Rate *= a.Scale
	if !adjustsInCharts(p, plan) {
		target.Params = affine(g, a.Centre, a.Matrix, theta)
		return target, nil
	}
	centre, matrix, ok := a.InCharts(plan.Charts)
	if !ok {
		return target, fault.New(fault.Sampler, `Zig-zag can't use the sandwich adjustment at a parameter's boundary; the "bootstrap" learning rate suits it.`)
	}
	target.Params = constrain(affine(g, centre, matrix, mapping.InCharts))
	return target, nil
}

// basinWall writes the term that keeps a bounded loss's posterior in its minimum's basin.
func basinWall(g *graph.Graph, a *calibrate.Adjustment, theta []graph.Node) graph.Node {
	var squares []graph.Node
	for j, pulled := range affine(g, a.Centre, a.Basin.Precision, theta) {
		squares = append(squares, g.Mul(g.Shift(theta[j], -a.Centre[j]), g.Shift(pulled, -a.Centre[j])))
	}
	radius := a.Basin.Radius
	distance := g.Apply(graph.Sqrt, g.Apply(graph.Max, g.Add(squares...), g.Const(radius*radius)))
	return g.Scale(0.5, g.Square(g.Shift(distance, -radius)))
}

// affine returns centre + matrix (x − centre).
func affine(g *graph.Graph, centre, matrix []float64, x []graph.Node) []graph.Node {
	mapped := make([]graph.Node, len(x))
	for j := range mapped {
		row := matrix[j*len(x):][:len(x)]
		terms := []graph.Term{{Scale: centre[j] - floats.Dot(row, centre), Node: graph.One}}
		for k, entry := range row {
			terms = append(terms, graph.Term{Scale: entry, Node: x[k]})
		}
		mapped[j] = g.Apply(graph.Hold, g.Sum(terms...))
	}
	return mapped
}
