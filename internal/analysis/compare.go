package analysis

import (
	"encoding/json"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"genbayes/internal/fault"
	"genbayes/internal/fit"
	"genbayes/internal/problem"
	"genbayes/internal/spec"
	"genbayes/internal/table"
	"genbayes/internal/tasks"
)

// Compare scores the call's job, and the others among its arguments, on rows that each was not fitted to.
// Its arguments stay as JSON, because every worker reads them.
func Compare(c Call, args json.RawMessage) ([]spec.Comparison, error) {
	v, err := newValidation(c, args)
	if err != nil {
		return nil, err
	}
	size := tasks.Size{Phase: "study", Pieces: len(v.candidates) * v.folds.count, Cost: tasks.WorthSharing}
	pieces, err := FoldScores.Started(v.scoreFold).Run(c.Pool, c, args, size)
	if err != nil {
		return nil, err
	}
	found, labels := make([]spec.Comparison, len(v.candidates)), labelsOf(v.candidates)
	scores, means := make([][]float64, len(found)), make([]float64, len(found))
	for j, candidate := range v.candidates {
		found[j] = spec.Comparison{Label: labels[j], Rule: "crps", Rows: spec.Number(floats.Sum(v.folds.weights())), Units: spec.Number(v.folds.units), Folds: v.folds.count}
		if len(v.observed) > 1 {
			found[j].Rule = "energy"
		}
		if lost := len(candidate.Frame.Lines) - len(v.lines); lost > 0 {
			found[j].Warnings = append(found[j].Warnings, fault.Warn("rows-left-out", "%d of this job's %d rows were left out, because they have gaps or another job lacks them.", lost, len(candidate.Frame.Lines)))
		}
		for fold, piece := range pieces[j*v.folds.count:][:v.folds.count] {
			scores[j] = append(scores[j], piece.Scores...)
			for _, w := range piece.Warnings {
				if !slices.ContainsFunc(found[j].Warnings, func(seen fault.Warning) bool { return seen.Code == w.Code }) {
					found[j].Warnings = append(found[j].Warnings, fault.Warn(w.Code, "Without fold %d: %s", fold+1, w.Message))
				}
			}
		}
		means[j] = stat.Mean(scores[j], v.folds.weights())
	}
	best := floats.MinIdx(means)
	for j := range found {
		differences := floats.SubTo(make([]float64, len(scores[j])), scores[j], scores[best])
		found[j].Score, found[j].Difference = spec.Number(means[j]), spec.Number(means[j]-means[best])
		found[j].StandardError = spec.Number(v.folds.standardError(differences))
	}
	return found, nil
}

// foldScore holds a job's score for each of a fold's portions, and the warnings of its fit to the other folds.
type foldScore struct {
	Scores   []float64
	Warnings []fault.Warning
}

// FoldScores fits one job without one fold, and scores it there.
var FoldScores = tasks.Task[Call, json.RawMessage, foldScore]{Name: "folds", Start: func(c Call, args json.RawMessage) (tasks.Piece[foldScore], error) {
	v, err := newValidation(c, args)
	return v.scoreFold, err
}}

func (v validation) scoreFold(index int, _ tasks.Reporter) (found foldScore, err error) {
	job, fold := index/v.folds.count, index%v.folds.count
	// Kernels can hold numbers that come from the data, so they would pile up over the folds.
	c, candidate := v.call, v.candidates[job]
	c.Compiler = c.Compiler.Fresh()
	defer c.Compiler.Close()
	training, err := v.training(candidate, fold)
	if err != nil {
		return found, ofJob(job, err)
	}
	f, err := fit.Run(problem.Alone(c.Compiler), candidate.job, training, fit.Finished)
	if err != nil {
		cause := fault.From(err)
		return found, fault.New(cause.Code, "Job %d can't be fitted without fold %d of %d. %s", job+1, fold+1, v.folds.count, cause.Message)
	}
	found.Warnings = slices.DeleteFunc(f.Result.Warnings, func(w fault.Warning) bool {
		return slices.Contains(training.Frame.Warnings, w) || w.Code == "poor-mixing" && mixedForForecasts(f.Result.Summary)
	})
	c.Draws = f.Result.Draws.Values()[:f.Result.Draws.Length*len(training.Model.Params)]
	if found.Scores, err = v.score(c, candidate, fold); err != nil {
		return found, ofJob(job, err)
	}
	if !finite(floats.Sum(found.Scores)) {
		return found, fault.New(fault.Simulation, "Job %d predicts responses too large to score in fold %d. Its other folds may say nothing of a category in that one.", job+1, fold+1)
	}
	return found, nil
}

// A forecast averages over the draws, so it asks less of them than an interval's ends do.
// At this ESS its centre is off by a tenth of a posterior sd.
const forecastESS, forecastRhat = 100, 1.05

func mixedForForecasts(summary []spec.SummaryRow) bool {
	return !slices.ContainsFunc(summary, func(row spec.SummaryRow) bool { return row.ESSBulk < forecastESS || row.Rhat > forecastRhat })
}

// training keeps the model that was built on the whole table, so a category or a group that only the fold has keeps its prior.
func (v validation) training(c candidate, fold int) (problem.Dataset, error) {
	const column = "(frequency outside the fold)"
	all := c.Table.Whole().Lines()
	frequencies, places := make([]float64, len(all)), placesOf(v.lines, all)
	for _, p := range v.folds.portions {
		if p.fold != fold {
			frequencies[places[p.row]] += p.weight
		}
	}
	binding := c.Frame.ForNewRows()
	binding.Frequency, binding.Cluster, binding.Time = column, c.Binding.Cluster, c.Binding.Time
	frame, err := table.Bind(c.Table.With([]table.Derived{{Name: column, Values: frequencies}}, nil), problem.Variables(c.Outline.Variables), binding)
	return problem.Dataset{Source: c.Source, Frame: frame, Model: c.Model}, err
}
