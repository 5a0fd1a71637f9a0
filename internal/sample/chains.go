package sample

import (
	"cmp"
	"slices"

	"genbayes/internal/calibrate"
	"genbayes/internal/fault"
	"genbayes/internal/geometry"
	"genbayes/internal/mcmc"
	"genbayes/internal/problem"
	"genbayes/internal/spec"
	"genbayes/internal/target"
	"genbayes/internal/tasks"
)

// Plan is what every chain is told.
type Plan struct {
	Options   spec.Sampler
	Automatic bool
	// Loss has the number of simulations filled in, for the samplers that draw afresh.
	Loss spec.Loss
	Rate float64
	// Adjustment is the sandwich's, or nil.
	Adjustment *calibrate.Adjustment
	// Centred says that the adjustment is sound for every parameter, around a point inside the domain.
	Centred bool
	// OnTrial says that a divergence will have the chains run again, with shorter steps and no surrogate, so that none need go on past one.
	OnTrial bool

	// Each sampler fills in what it needs of the rest.
	geometry.Laplace
	Surrogate *geometry.Surrogate
	Pilot     pilot
	Normal    normal
	Expansion expansion
}

// adjust applies the plan's adjustment, if it has one, to a loss.
func (plan Plan) adjust(p *problem.Problem, loss target.Func) target.Func {
	if plan.Adjustment == nil {
		return loss
	}
	return plan.Adjustment.Apply(p, loss)
}

func (plan Plan) posterior(p *problem.Problem) geometry.Posterior {
	return geometry.Posterior{Loss: plan.adjust(p, p.Eval), Rate: plan.Rate, Local: plan.Adjustment != nil}
}

// withDefaults fills in the options that every Markov chain has.
func withDefaults(o spec.Sampler, parameters int) spec.Sampler {
	o.Warmup = cmp.Or(o.Warmup, new(mcmc.DefaultWarmup(o.Kind, parameters)))
	o.Spacing = cmp.Or(o.Spacing, mcmc.DefaultSpacing(o.Kind, parameters))
	return o
}

func (plan Plan) iterations() float64 { return float64(*plan.Options.Warmup + plan.Options.Draws) }

func (plan Plan) chainOptions(p *problem.Problem) mcmc.Options {
	o := plan.Options
	return mcmc.Options{
		Warmup: *o.Warmup, Draws: o.Draws, Covariance: plan.Covariance,
		Metric: o.Metric, TargetAccept: o.TargetAccept, Spacing: o.Spacing, Products: p.Compiler,
	}
}

// Chain is one chain's draws and figures.
type Chain struct {
	// Draws holds the working coordinates, by block of draws, then draw and then parameter.
	Draws [][]float64
	// LogOdds holds the conditional log odds of inclusion, by batch of draws and then parameter that may be 0.
	LogOdds        []float64
	Gradients      int
	Proposals      int
	DepthLimitHits int
	Divergent      []int
	// These counts are nil for a sampler that doesn't have them.
	Divergences, BoundViolations *int
	StepSize, Acceptance         float64
	Metric                       string
	// TurnTimes and Turns are a zig-zag path's skeleton, by turn and then parameter.
	TurnTimes, Turns []float64
	Warnings         []fault.Warning
}

// inBlocks cuts up a chain's draws, so that the worker that gathers a large one can fit it into the gaps of its memory.
func inBlocks(p *problem.Problem, draws []float64) [][]float64 {
	const drawsInBlock = 32
	return target.Rows(draws, drawsInBlock*len(p.Bounds))
}

// Chains runs one chain.
var Chains = tasks.Task[*problem.Problem, Plan, Chain]{Name: "chain", Start: func(p *problem.Problem, plan Plan) (tasks.Piece[Chain], error) {
	kind, err := spec.Find(Kinds(), "sampler.kind", plan.Options.Kind)
	if err != nil {
		return nil, err
	}
	chain, err := kind.Start(p, plan)
	return seeded(p, chain), err
}}

func seeded(p *problem.Problem, chain ChainFunc) tasks.Piece[Chain] {
	return func(index int, report tasks.Reporter) (Chain, error) {
		return chain(index, p.Seed.Stream("chain", index), report)
	}
}

// Draws is the chains, combined.
type Draws struct {
	// Points holds the working coordinates at each draw, one chain after another.
	Points [][]float64
	// LogOdds holds, for each chain's batches of draws, the conditional log odds of inclusion of each parameter that Spiked lists.
	LogOdds [][]float64
	// Options and Loss have the sampler's defaults filled in.
	Options  spec.Sampler
	Loss     spec.Loss
	Report   spec.SamplerReport
	Warnings []fault.Warning
}

// fixedRate is the method of a learning rate that the job gives as a number. Its draws are always exact.
const fixedRate = "fixed"

// Run draws from a calibrated posterior.
func (s Sampler) Run(p *problem.Problem, g geometry.Geometry, c calibrate.Outcome) (Draws, error) {
	kind, options := s.Kind, s.Options
	centred := c.Adjustment != nil && (c.Adjustment.Penalised || c.Covariance != nil)
	if s.Automatic && c.Method != fixedRate && approximationPays(p, centred) {
		kind = normalGibbs()
		options.Kind = kind.Name
	}
	prepared, err := kind.Prepare(p, g, Plan{Options: options, Automatic: s.Automatic, Loss: p.Options, Rate: c.Rate, Adjustment: c.Adjustment, Centred: centred})
	if err != nil {
		return Draws{}, err
	}
	d, err := runChains(p, prepared)
	if err == nil || *fault.From(err) != *errTrialDiverged {
		return d, err
	}
	// Shorter steps are the usual cure for divergences, so a job that leaves their length open gets them unasked.
	prepared.Plan = prepared.cautious()
	return runChains(p, prepared)
}

// cautious returns the plan of a job that asks for short steps. The result records that job, so that it gives the same draws again.
func (plan Plan) cautious() Plan {
	plan.Options.TargetAccept, plan.Surrogate, plan.OnTrial = cautiousAccept, nil, false
	return plan
}

// errTrialDiverged ends a trial's other chains too. It may come from another worker, as a copy.
var errTrialDiverged = fault.New(fault.Internal, "A chain diverged.")

func runChains(p *problem.Problem, prepared Prepared) (Draws, error) {
	task, plan := Chains, prepared.Plan
	if prepared.Chain != nil {
		task = task.Started(seeded(p, prepared.Chain))
	}
	chains, err := task.Run(p.Pool, p, plan, tasks.Size{Phase: "sample", Pieces: plan.Options.Chains, Cost: prepared.Cost * float64(plan.Options.Chains)})
	if err != nil {
		return Draws{}, err
	}
	d := combine(p, plan, chains)
	return d, checkForRunaways(p, plan, d)
}

// combine adds up the chains' counts, averages their rates, and reports each warning once.
func combine(p *problem.Problem, plan Plan, chains []Chain) Draws {
	d := Draws{Points: make([][]float64, 0, len(chains)*plan.Options.Draws), Options: plan.Options, Loss: plan.Loss}
	r, depthLimitHits := spec.SamplerReport{Kind: plan.Options.Kind, Metric: chains[0].Metric, Skeleton: skeleton(p, chains[0])}, 0
	for _, chain := range chains {
		for _, draw := range chain.Divergent {
			r.Divergent = append(r.Divergent, len(d.Points)+draw)
		}
		for _, block := range chain.Draws {
			d.Points = slices.AppendSeq(d.Points, slices.Chunk(block, len(p.Bounds)))
		}
		if len(chain.LogOdds) > 0 {
			d.LogOdds = slices.AppendSeq(d.LogOdds, slices.Chunk(chain.LogOdds, len(Spiked(p.Model))))
		}
		r.Gradients += chain.Gradients
		r.Proposals += chain.Proposals
		depthLimitHits += chain.DepthLimitHits
		r.StepSize += spec.Number(chain.StepSize / float64(len(chains)))
		r.Acceptance += spec.Number(chain.Acceptance / float64(len(chains)))
		r.Divergences = addCounts(r.Divergences, chain.Divergences)
		r.BoundViolations = addCounts(r.BoundViolations, chain.BoundViolations)
		for _, w := range chain.Warnings {
			if !slices.ContainsFunc(d.Warnings, func(old fault.Warning) bool { return old.Code == w.Code }) {
				d.Warnings = append(d.Warnings, w)
			}
		}
	}
	d.Report = r
	if d.diverged() {
		d.Warnings = append(d.Warnings, fault.Warn("divergences", "%d of the %d draws ended in a divergence, so part of the posterior may have been missed. "+
			"Raise sampler.targetAccept to 0.99. If they remain, tighten the priors or rescale the model.", *r.Divergences, len(d.Points)))
	}
	if depthLimitHits > len(d.Points)/100 {
		d.Warnings = append(d.Warnings, fault.Warn("tree-depth", "%d of the %d draws were cut short at the longest path that the sampler takes, which makes it slow "+
			"but not wrong. Standardise the covariates, lengthen the warm-up, or try sampler.metric \"dense\".", depthLimitHits, len(d.Points)))
	}
	return d
}

func (d Draws) diverged() bool { return d.Report.Divergences != nil && *d.Report.Divergences > 0 }

func addCounts(total, own *int) *int {
	if total == nil || own == nil {
		return own
	}
	return new(*total + *own)
}

func skeleton(p *problem.Problem, chain Chain) *spec.Skeleton {
	if len(chain.TurnTimes) == 0 {
		return nil
	}
	turns := target.Rows(chain.Turns, len(p.Bounds))
	return &spec.Skeleton{Time: chain.TurnTimes, Values: problem.NamedColumns(p.Model.Params, problem.Tabulate(p.Compiler, p.Model, turns).Columns())}
}

// constrainAll turns a chain's points, in place, from unconstrained space into parameters.
func constrainAll(sp *geometry.Space, points []float64) []float64 {
	for point := range slices.Chunk(points, len(sp.Charts)) {
		copy(point, sp.Constrain(point))
	}
	return points
}
