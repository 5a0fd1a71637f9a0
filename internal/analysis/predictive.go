package analysis

import (
	"genbayes/internal/fault"
	"genbayes/internal/impute"
	"genbayes/internal/predict"
	"genbayes/internal/problem"
	"genbayes/internal/spec"
	"genbayes/internal/tasks"
)

// MaxPredictiveReplicates limits the replicates of one predictive check.
const MaxPredictiveReplicates = 4000

const (
	// By default a check spends about this many operations, within these numbers of replicates.
	predictiveBudget                 = 1e11
	fewestReplicates, mostReplicates = 50, 200
	replicatesPerPiece               = 5
	// A check stops once this many of one piece's replicates have not mixed, because each is slow to fail.
	mostUnmixed = 3
)

// PredictiveArgs are the arguments of Predictive.
type PredictiveArgs struct{ Replicates *int }

// Predictive sets the data beside replicates from the posterior.
func Predictive(c Call, args PredictiveArgs) (found spec.PredictiveCheck, _ error) {
	d, err := problem.Load(c.Input)
	if err != nil {
		return found, err
	}
	first, err := c.posteriorDraws(d, 1)
	if err != nil {
		return found, err
	}
	check, err := newCheck(c, d, first[0])
	if err != nil {
		return found, err
	}
	count := int(min(max(predictiveBudget/check.Cost(), fewestReplicates), mostReplicates))
	if args.Replicates != nil {
		count = *args.Replicates
	}
	if count < 2 || count > MaxPredictiveReplicates {
		return found, fault.New(fault.Job, "replicates must be from 2 to %d.", MaxPredictiveReplicates)
	}
	draws, err := c.posteriorDraws(d, count)
	if err != nil {
		return found, err
	}
	size := tasks.Size{Phase: "simulate", Pieces: (len(draws) + replicatesPerPiece - 1) / replicatesPerPiece, Cost: check.Cost() * float64(len(draws))}
	batches, err := Replicates.Started(replicator(c, check, draws)).Run(c.Pool, c, draws, size)
	if err != nil {
		return found, err
	}
	var all replicates
	for _, batch := range batches {
		all.Statistics, all.Failures = append(all.Statistics, batch.Statistics...), append(all.Failures, batch.Failures...)
	}
	if len(all.Statistics) < 2 {
		return found, fault.New(fault.Simulation, "No data can be replicated from this posterior. %s", all.Failures[0])
	}
	found = check.Summarise(all.Statistics)
	if all.Failures != nil {
		found.Warnings = append(found.Warnings, fault.Warn("failed-replicates",
			"%d of the %d posterior draws gave no replicate, and are left out of the bands. %s", len(all.Failures), len(draws), all.Failures[0]))
	}
	return found, nil
}

// newCheck draws the table's gaps, if it has any, at theta.
func newCheck(c Call, d problem.Dataset, theta []float64) (*predict.Check, error) {
	d, err := impute.At(c.Compiler, d, theta, problem.SeedOf(c.Job).Stream("impute", 0))
	if err != nil {
		return nil, err
	}
	rows, coordinates := d.Rows(), len(d.Model.Data)
	return predict.NewCheck(c.Compiler, d.Model, rows.Columns[:coordinates], rows.Columns[coordinates:], rows.Weights), nil
}

// replicates holds the statistics of each replicated table, and why there is none for the other draws.
type replicates struct {
	Statistics [][]float64
	Failures   []string
}

// Replicates simulates the table again at a few of the posterior's draws.
var Replicates = tasks.Task[Call, [][]float64, replicates]{Name: "replicate", Start: func(c Call, draws [][]float64) (tasks.Piece[replicates], error) {
	d, err := problem.Load(c.Input)
	if err != nil {
		return nil, err
	}
	check, err := newCheck(c, d, draws[0])
	return replicator(c, check, draws), err
}}

func replicator(c Call, check *predict.Check, draws [][]float64) tasks.Piece[replicates] {
	return func(index int, report tasks.Reporter) (batch replicates, _ error) {
		unmixed := 0
		for k := index * replicatesPerPiece; k < min(len(draws), (index+1)*replicatesPerPiece); k++ {
			statistics, err := check.Replicate(problem.SeedOf(c.Job).Stream("replicate", k), draws[k])
			if predict.Unmixed(err) {
				unmixed++
			}
			switch {
			case err == nil:
				batch.Statistics = append(batch.Statistics, statistics)
			case unmixed == mostUnmixed || fault.From(err).Code != fault.Simulation:
				return batch, err
			default:
				batch.Failures = append(batch.Failures, err.Error())
			}
			report.At("simulate", float64(k%replicatesPerPiece+1)/replicatesPerPiece)
		}
		return batch, nil
	}
}
