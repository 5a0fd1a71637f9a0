package fit

import (
	"encoding/json"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"genbayes/internal/fault"
	"genbayes/internal/posterior"
	"genbayes/internal/problem"
	"genbayes/internal/spec"
	"genbayes/internal/target"
)

// pool makes one result of the completions' fits. f is the first completion's, which has gone as far as its calibration.
func (f Fit) pool(fits []completion, ofGaps []fault.Warning, gaps int) (Result, error) {
	results := make([]spec.Result, len(fits))
	for m, c := range fits {
		var read jobless
		if err := json.Unmarshal(c.Result, &read); err != nil {
			return Result{}, err
		}
		results[m] = read.Result
	}
	pooled, job := Result{Result: results[0]}, f.Resolved.Job
	asked := job.Sampler
	job.Loss, job.Sampler, job.Data.Columns = f.Problem.Options, fits[0].Sampler, f.Problem.Frame.Columns
	job.Sampler.Chains, job.Sampler.Draws, job.Sampler.TargetAccept = asked.Chains, asked.Draws, asked.TargetAccept
	pooled.Job, pooled.Calibration, pooled.Sampler = job, poolCalibrations(results), poolSamplers(results)
	pooled.LearningRate, pooled.SetAside = pooled.Calibration.LearningRate, poolSetAside(results)
	pooled.Data.Notes = append(pooled.Data.Notes, fmt.Sprintf("Missing values (%d) were imputed under the model, in %d completed tables whose draws are pooled.", gaps, len(fits)))

	var summariser posterior.Summariser
	rows, total := len(pooled.Summary), asked.Chains*asked.Draws
	pooled.Summary = make([]spec.SummaryRow, rows)
	values := make([]float64, 0, rows*total)
	pooled.Sampler.Divergent = dealDivergent(results, len(fits[0].Draws)/rows, asked.Chains, total)
	for i := range rows {
		draws := deal(each(fits, func(c completion) []float64 { return c.Draws[i*len(c.Draws)/rows : (i+1)*len(c.Draws)/rows] }), asked.Chains)[:total]
		row, own := summariser.Summarise(target.Rows(draws, asked.Draws)), each(results, func(r spec.Result) spec.SummaryRow { return r.Summary[i] })
		row.Name, row.Label, row.Derived, row.SandwichSD = own[0].Name, own[0].Label, own[0].Derived, spec.Number(pooled.Calibration.SandwichSD[own[0].Name])
		if own[0].Selection != nil {
			row.Selection = poolSelections(&summariser, own, f.Problem.Model.Params[f.Problem.Listed()[i]].Inclusion)
		}
		pooled.Summary[i], values = row, append(values, draws...)
	}
	pooled.Draws = problem.Tabulated(values, rows)
	warnings := commonWarnings(each(results, func(r spec.Result) []fault.Warning { return r.Warnings }))
	pooled.Warnings = slices.Concat(warnings, ofGaps, posterior.Warnings(pooled.Summary, asked.Chains))
	countCompletions(pooled.Summary, results)
	return pooled, nil
}

// deal gives each half of each chain the next stretches of every completion's draws. So R-hat compares
// the parts of one run, and neither it nor the ESS takes the gaps' uncertainty for poor mixing.
func deal(runs [][]float64, chains int) (draws []float64) {
	const longestStretch = 25 // enough to show a run's autocorrelation
	halves, length := 2*chains, len(runs[0])
	rounds := halves * int(math.Ceil(float64(length)/float64(halves*longestStretch)))
	for round := range rounds {
		for _, run := range runs {
			draws = append(draws, run[round*length/rounds:(round+1)*length/rounds]...)
		}
	}
	return draws
}

// dealDivergent returns the places among the first total draws that deal gives to the completions' divergent ones.
func dealDivergent(results []spec.Result, length, chains, total int) (places []int) {
	marks := each(results, func(r spec.Result) []float64 {
		run := make([]float64, length)
		for _, draw := range r.Sampler.Divergent {
			run[draw] = 1
		}
		return run
	})
	for place, mark := range deal(marks, chains)[:total] {
		if mark == 1 {
			places = append(places, place)
		}
	}
	return places
}

// poolSelections averages inclusion. Its Monte Carlo error is the chains' alone.
func poolSelections(s *posterior.Summariser, rows []spec.SummaryRow, prior float64) *spec.Selection {
	// The Bayes factor holds the digits that an inclusion near 1 has lost.
	logOdds := each(rows, func(r spec.SummaryRow) float64 { return math.Log(float64(r.BayesFactor) * prior / (1 - prior)) })
	pooled := s.Selection([][]float64{logOdds}, prior)
	errors := figures(rows, func(r spec.SummaryRow) spec.Number { return r.InclusionMCSE })
	pooled.InclusionMCSE = spec.Number(floats.Norm(errors, 2) / float64(len(rows)))
	return pooled
}

// countCompletions adds to the Monte Carlo errors what comes of having few completions. Every chain has the same ones, and so can't show it.
func countCompletions(summary []spec.SummaryRow, results []spec.Result) {
	for i := range summary {
		row := &summary[i]
		row.MCSE = max(row.MCSE, errorOfMean(results, func(r spec.Result) spec.Number { return r.Summary[i].Mean }))
		if row.Selection != nil {
			row.InclusionMCSE = max(row.InclusionMCSE, errorOfMean(results, func(r spec.Result) spec.Number { return r.Summary[i].Inclusion }))
		}
	}
}

func each[From, To any](items []From, convert func(From) To) []To {
	out := make([]To, len(items))
	for i, item := range items {
		out[i] = convert(item)
	}
	return out
}

func figures[T any](items []T, figure func(T) spec.Number) []float64 {
	return each(items, func(item T) float64 { return float64(figure(item)) })
}

func mean[T any](items []T, figure func(T) spec.Number) spec.Number {
	return spec.Number(stat.Mean(figures(items, figure), nil))
}

func errorOfMean[T any](items []T, figure func(T) spec.Number) spec.Number {
	return spec.Number(math.Sqrt(stat.Variance(figures(items, figure), nil) / float64(len(items))))
}
