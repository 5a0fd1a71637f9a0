// Package study judges a method's intervals over many simulated data sets.
package study

import (
	"math"
	"slices"

	"genbayes/internal/calibrate"
	"genbayes/internal/fault"
	"genbayes/internal/spec"
)

// Record is what one fit leaves. A fit that failed leaves an empty one.
type Record []float64

// A record holds these, and then each parameter's mean, lower end and upper end.
const (
	rateAt = iota
	warnedAt
	intervalsAt
)

// NewRecord keeps a result's 95% intervals for its first rows, which are the parameters.
func NewRecord(result spec.Result, parameters int) Record {
	r := Record{rateAt: float64(result.LearningRate), warnedAt: 0}
	if slices.ContainsFunc(result.Warnings, aboutIntervals) {
		r[warnedAt] = 1
	}
	for _, row := range result.Summary[:parameters] {
		r = append(r, float64(row.Mean), float64(row.Q025), float64(row.Q975))
	}
	return r
}

func aboutIntervals(w fault.Warning) bool {
	return slices.Contains([]string{calibrate.Doubtful, calibrate.Narrow, calibrate.Wide, calibrate.PriorConflict, calibrate.Uninformed}, w.Code)
}

// Summarise sets one method's records against the truth. If every fit failed, the figures are NaN.
func Summarise(method string, records []Record, names []string, truth []float64) spec.StudyMethod {
	kept := slices.DeleteFunc(slices.Clone(records), func(r Record) bool { return len(r) == 0 })
	mean := func(of func(Record) float64) spec.Number {
		sum := 0.0
		for _, r := range kept {
			sum += of(r)
		}
		return spec.Number(sum / float64(len(kept)))
	}
	summary := spec.StudyMethod{Method: method, Failed: len(records) - len(kept), MeanLearningRate: mean(func(r Record) float64 { return r[rateAt] })}
	for _, r := range kept {
		summary.Warned += int(r[warnedAt])
	}
	for j, name := range names {
		at := intervalsAt + 3*j
		coverage := mean(func(r Record) float64 {
			if r[at+1] <= truth[j] && truth[j] <= r[at+2] {
				return 1
			}
			return 0
		})
		summary.Parameters = append(summary.Parameters, spec.StudyParameter{
			Name: name, Coverage: coverage, CoverageError: spec.Number(math.Sqrt(float64(coverage*(1-coverage)) / float64(len(kept)))),
			Bias:  mean(func(r Record) float64 { return r[at] - truth[j] }),
			Width: mean(func(r Record) float64 { return r[at+2] - r[at+1] }),
		})
	}
	return summary
}
