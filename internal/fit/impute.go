package fit

import (
	"encoding/json"
	"math"

	"genbayes/internal/fault"
	"genbayes/internal/geometry"
	"genbayes/internal/impute"
	"genbayes/internal/problem"
	"genbayes/internal/spec"
	"genbayes/internal/tasks"
)

// countOfCompletions is one for each percent that is missing (White, Royston and Wood 2011), within limits, since each costs
// a fit. More draws than usual get more in proportion: few completions would limit what they are worth.
func countOfCompletions(missingShare float64, draws int) int {
	const fewest, most, usualDraws = 4, 20, 4000
	return int(math.Ceil(min(max(100*missingShare, fewest), most) * max(1, float64(draws)/usualDraws)))
}

// imputation is the order for the completions: a chain that has forgotten its start, and the job for each completed table.
type imputation struct {
	Chain   impute.Chain
	Filling []float64
	// Sampler is the job's, for one chain of a completion's share of the draws.
	Sampler spec.Sampler
}

// completion is the fit of one completed table.
type completion struct {
	// Result is a jobless result as JSON, for tasks carry no maps. Sampler is its job's.
	Result  []byte
	Sampler spec.Sampler
	Draws   []float64
}

// jobless is a result whose job is left out of the JSON.
type jobless struct {
	spec.Result
	Job struct{} `json:"job"`
}

// gappy is a job whose table has gaps.
type gappy struct {
	problem.Resources
	job  spec.Job
	data problem.Dataset
}

// Recipe implements tasks.Context. Every worker has the job and its table already.
func (gappy) Recipe() any { return struct{}{} }

func completions() tasks.Task[gappy, imputation, completion] {
	return tasks.Task[gappy, imputation, completion]{Name: "completion", Start: func(g gappy, order imputation) (tasks.Piece[completion], error) {
		return func(index int, _ tasks.Reporter) (completion, error) { return g.complete(order, index) }, nil
	}}
}

// Handlers returns those of this package's own tasks.
func Handlers(in problem.Input, r problem.Resources) []tasks.Handler {
	return []tasks.Handler{tasks.Handle(completions(), func(struct{}) (gappy, error) {
		data, err := problem.Load(in)
		return gappy{r, in.Job, data}, err
	})}
}

// runImputed fits a table that has gaps, by multiple imputation (Rubin 1987) under the job's own model.
func runImputed(r problem.Resources, job spec.Job, data problem.Dataset, until Stage) (Fit, error) {
	if until < Finished {
		return Fit{}, fault.New(fault.Job, `This call needs one complete table, and this one has gaps, which only a whole fit imputes. Set data.missing to "omit" for it.`)
	}
	g, rng := gappy{r, job, data}, problem.SeedOf(job).Stream("impute", 0)
	t, err := impute.NewTable(r.Compiler, data, rng)
	if err != nil {
		return Fit{}, err
	}
	// A first completion sets the loss's defaults, and its weight against the prior. Other workers don't have that table.
	alone := problem.Resources{Compiler: r.Compiler, Pool: &tasks.Pool{Report: r.Pool.Report}}
	first, err := Run(alone, job, t.Completed(), Calibrated)
	if err != nil {
		return first, err
	}
	chain, from := first.imputingChain()
	if chain, err = chain.Settled(r.Compiler, t, from); err != nil {
		return first, err
	}
	if err = chain.Run(r.Compiler, t, t.BurnIn(), rng); err != nil {
		return first, err
	}
	if chain, err = chain.Settled(r.Compiler, t, chain.Mode.X); err != nil {
		return first, err
	}

	resolved := first.Resolved.Job.Sampler
	total := resolved.Chains * resolved.Draws
	count := countOfCompletions(t.MissingShare(), total)
	order := imputation{Chain: chain, Filling: t.Filling(), Sampler: job.Sampler}
	order.Sampler.Chains, order.Sampler.Draws = 1, (total+count-1)/count
	fits, err := completions().Run(r.Pool, g, order, tasks.Size{Phase: "sample", Pieces: count, Cost: tasks.WorthSharing})
	if err != nil {
		return first, err
	}
	result, err := first.pool(fits, t.Warnings(), data.Frame.Gaps)
	pooled := Fit{Resolved: first.Resolved, Result: result}
	// The completions are told their loss, so only the first knows if the default one was given up.
	for _, w := range first.Calibration.Warnings {
		if w.Code == "loss-changed" {
			pooled = pooled.withWarning(w)
		}
	}
	return pooled, err
}

// imputingChain returns a chain for a calibrated fit's loss, and a point in plain charts to look for its mode from.
func (f Fit) imputingChain() (_ impute.Chain, from []float64) {
	p := f.Problem
	chain := impute.Chain{Loss: p.Options, Seed: p.Seed, Rate: f.Calibration.Rate}
	if a := f.Calibration.Adjustment; a != nil {
		chain.Rate *= a.Scale
	}
	from = f.Geometry.InsideMinimiser(p)
	if from == nil {
		from = f.Geometry.Starts[0]
	}
	return chain, geometry.Unconstrain(geometry.PlainCharts(p), from)
}

// complete takes the chain on by steps of its own, and fits the table that it reaches.
func (g gappy) complete(order imputation, index int) (c completion, _ error) {
	compiler, rng := g.Compiler.Fresh(), problem.SeedOf(g.job).Stream("completion", index)
	defer compiler.Close()
	// The order of a sum's terms follows the graph's history, so each completion has a graph of its own.
	data, err := g.data.Build(g.data.Frame)
	if err != nil {
		return c, err
	}
	t, err := impute.NewTable(compiler, data, rng)
	if err != nil {
		return c, err
	}
	t.Fill(order.Filling)
	if err := order.Chain.Run(compiler, t, t.Spacing(), rng); err != nil {
		return c, err
	}
	job := g.job
	job.Loss, job.Sampler, job.Seed = order.Chain.Loss, order.Sampler, new(rng.Int64N(spec.MaxSeed))
	f, err := Run(problem.Alone(compiler), job, t.Completed(), Finished)
	if err != nil {
		return c, err
	}
	c.Sampler, c.Draws = f.Result.Job.Sampler, f.Result.Draws.Values()
	f.Result.Calibration.Minimisers, f.Result.Sampler.Skeleton = nil, nil
	c.Result, err = json.Marshal(jobless{Result: f.Result.Result})
	return c, err
}
