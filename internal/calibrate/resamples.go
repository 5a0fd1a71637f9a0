package calibrate

import (
	"math/rand/v2"
	"slices"

	"genbayes/internal/minimise"
	"genbayes/internal/problem"
	"genbayes/internal/tasks"
)

const (
	// batchSize is the resamples in one piece of a task. It is fixed, so that results don't depend on the workers.
	batchSize = 20
	// askedBudget is the operations, several seconds' worth, that resamples may take when a job names their method but not their number.
	askedBudget = 2e11
)

// round is an order for resamples First to Last-1. First is a multiple of batchSize.
type round struct {
	First, Last int
	// From is where each resample's search starts.
	From minimise.Result
	// Dispersion is for the bootstrap, and Rate is the one whose coverage is wanted.
	Dispersion, Rate float64
	BlockLength      int
}

// resampling returns the task that fits each resample of a round, which may give nil for one that is left out.
func resampling[Fit any](name string, prepare func(*problem.Problem, round, *rand.Rand) func() *Fit) tasks.Task[*problem.Problem, round, []*Fit] {
	return tasks.Task[*problem.Problem, round, []*Fit]{Name: name, Start: func(p *problem.Problem, r round) (tasks.Piece[[]*Fit], error) {
		return func(index int, _ tasks.Reporter) ([]*Fit, error) {
			first := r.First + index*batchSize
			rng := p.Seed.Stream(name, first/batchSize)
			resample, fit := p.NewResampler(r.BlockLength), prepare(p, r, rng)
			defer p.Loss.Reweight(nil)
			fits := make([]*Fit, min(batchSize, r.Last-first))
			for k := range fits {
				p.Loss.Reweight(resample(rng))
				fits[k] = fit()
			}
			return fits, nil
		}, nil
	}}
}

func runRound[Fit any](e evidence, task tasks.Task[*problem.Problem, round, []*Fit], r round) ([]*Fit, error) {
	if e.Units.Dependence == problem.Serial {
		r.BlockLength = e.Units.BlockLength(e.persistence())
	}
	size := tasks.Size{Phase: "calibrate", Pieces: wholeBatches(r.Last-r.First) / batchSize, Cost: float64(r.Last-r.First) * e.resampleCost()}
	batches, err := task.Run(e.Pool, e.Problem, r, size)
	return slices.Concat(batches...), err
}

// persistence is the scores' autocorrelation, or a moderate one where they weren't measured.
func (e evidence) persistence() float64 {
	if e.Variability == nil {
		return 0.5
	}
	return e.Variability.Persistence
}

func wholeBatches(replicates int) int { return (replicates + batchSize - 1) / batchSize * batchSize }

// affordable returns how many resamples a budget of operations pays for.
func (e evidence) affordable(budget float64) int { return int(budget / e.resampleCost()) }

// resampleCost roughly counts the operations of minimising one resample's loss.
func (e evidence) resampleCost() float64 {
	count, reweight := float64(len(e.Bounds)), 0.0
	if costed, ok := e.Loss.(interface{ Cost() (float64, float64) }); ok {
		_, reweight = costed.Cost()
	}
	steps := 10.0
	if e.Minimum.Has(minimise.OnBoundary) || count > minimise.MaxDense {
		steps += min(count/2, 200)
	}
	step := e.Cost() + 10_000 + count*(3000+30*min(count, minimise.MaxDense))
	return steps*step + 2*reweight + 300*float64(len(e.Loss.Weights()))
}
