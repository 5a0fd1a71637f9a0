package analysis

import (
	"math"
	"slices"

	"genbayes/internal/calibrate"
	"genbayes/internal/fault"
	"genbayes/internal/spec"
)

// record is what one of a study's fits leaves. A fit that failed leaves nil.
type record struct {
	Rate      float64
	Warned    bool
	Intervals []interval
}

type interval struct{ Mean, Lower, Upper float64 }

// newRecord keeps a result's 95% intervals for the named parameters.
func newRecord(result spec.Result, names []string) *record {
	byName := map[string]interval{}
	for _, row := range result.Summary {
		byName[row.Name] = interval{float64(row.Mean), float64(row.Q025), float64(row.Q975)}
	}
	r := &record{Rate: float64(result.LearningRate), Warned: slices.ContainsFunc(result.Warnings, aboutIntervals)}
	for _, name := range names {
		r.Intervals = append(r.Intervals, byName[name])
	}
	return r
}

func aboutIntervals(w fault.Warning) bool {
	return slices.Contains([]string{calibrate.Doubtful, calibrate.Narrow, calibrate.Wide, calibrate.PriorConflict, calibrate.Uninformed}, w.Code)
}

// summariseRecords sets one method's records against the truth. If every fit failed, the figures are NaN.
func summariseRecords(method string, records []*record, names []string, truth []float64) spec.StudyMethod {
	kept := slices.DeleteFunc(slices.Clone(records), func(r *record) bool { return r == nil })
	mean := func(of func(*record) float64) spec.Number {
		sum := 0.0
		for _, r := range kept {
			sum += of(r)
		}
		return spec.Number(sum / float64(len(kept)))
	}
	summary := spec.StudyMethod{Method: method, Failed: len(records) - len(kept), MeanLearningRate: mean(func(r *record) float64 { return r.Rate })}
	for _, r := range kept {
		if r.Warned {
			summary.Warned++
		}
	}
	for j, name := range names {
		coverage := mean(func(r *record) float64 {
			if r.Intervals[j].Lower <= truth[j] && truth[j] <= r.Intervals[j].Upper {
				return 1
			}
			return 0
		})
		summary.Parameters = append(summary.Parameters, spec.StudyParameter{
			Name: name, Coverage: coverage, CoverageError: spec.Number(math.Sqrt(float64(coverage*(1-coverage)) / float64(len(kept)))),
			Bias:  mean(func(r *record) float64 { return r.Intervals[j].Mean - truth[j] }),
			Width: mean(func(r *record) float64 { return r.Intervals[j].Upper - r.Intervals[j].Lower }),
		})
	}
	return summary
}
