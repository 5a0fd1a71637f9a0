package fit

import (
	"cmp"
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"genbayes/internal/fault"
	"genbayes/internal/spec"
)

// poolCalibrations reports the method that most completions had, with the means of their figures.
func poolCalibrations(results []spec.Result) spec.Calibration {
	all, uses := each(results, func(r spec.Result) spec.Calibration { return r.Calibration }), map[string]int{}
	for _, c := range all {
		uses[c.Method]++
	}
	pooled := slices.MaxFunc(all, func(a, b spec.Calibration) int { return cmp.Compare(uses[a.Method], uses[b.Method]) })
	alike := slices.DeleteFunc(slices.Clone(all), func(c spec.Calibration) bool { return c.Method != pooled.Method })
	rate := func(c spec.Calibration) spec.Number { return c.LearningRate }
	if slices.ContainsFunc(alike, func(c spec.Calibration) bool { return c.LearningRate != pooled.LearningRate }) {
		pooled.LearningRate, pooled.StandardError = mean(alike, rate), errorOfMean(alike, rate)
	}
	pooled.Warnings = commonWarnings(each(all, func(c spec.Calibration) []fault.Warning { return c.Warnings }))
	pooled.Minimiser, pooled.SandwichSD = spec.Params{}, spec.Params{}
	if slices.ContainsFunc(all, func(c spec.Calibration) bool { return len(c.Minimiser) == 0 }) {
		return pooled
	}
	sound := !slices.ContainsFunc(all, func(c spec.Calibration) bool { return len(c.SandwichSD) == 0 })
	for name := range all[0].Minimiser {
		centre, between := stat.MeanVariance(each(all, func(c spec.Calibration) float64 { return c.Minimiser[name] }), nil)
		pooled.Minimiser[name] = centre
		if sound {
			// Rubin's rule.
			within := stat.Mean(each(all, func(c spec.Calibration) float64 { return c.SandwichSD[name] * c.SandwichSD[name] }), nil)
			pooled.SandwichSD[name] = math.Sqrt(within + (1+1/float64(len(all)))*between)
		}
	}
	return pooled
}

// poolSamplers adds up the counts, and averages the rates.
func poolSamplers(results []spec.Result) spec.SamplerReport {
	pooled := results[0].Sampler
	pooled.StepSize = mean(results, func(r spec.Result) spec.Number { return r.Sampler.StepSize })
	pooled.Acceptance = mean(results, func(r spec.Result) spec.Number { return r.Sampler.Acceptance })
	add := func(total, own *int) *int {
		if total == nil || own == nil {
			return total
		}
		return new(*total + *own)
	}
	for _, r := range results[1:] {
		pooled.Gradients += r.Sampler.Gradients
		pooled.Proposals += r.Sampler.Proposals
		pooled.Divergences, pooled.BoundViolations = add(pooled.Divergences, r.Sampler.Divergences), add(pooled.BoundViolations, r.Sampler.BoundViolations)
	}
	return pooled
}

// poolSetAside lists the rows that most completions set aside.
func poolSetAside(results []spec.Result) []spec.WeightedRow {
	if results[0].SetAside == nil {
		return nil
	}
	byLine, rows := map[int][]float64{}, []spec.WeightedRow{}
	for _, r := range results {
		for _, row := range r.SetAside {
			byLine[row.Line] = append(byLine[row.Line], float64(row.Weight))
		}
	}
	for _, line := range slices.Sorted(maps.Keys(byLine)) {
		if 2*len(byLine[line]) >= len(results) {
			rows = append(rows, spec.WeightedRow{Line: line, Weight: spec.Number(stat.Mean(byLine[line], nil))})
		}
	}
	return rows
}

// commonWarnings keeps, of the completions' warnings, those that every one has word for word, and one of each other code
// that most have. Mixing is judged on the pooled draws instead, and a fault of the sampler counts however seldom it came.
func commonWarnings(lists [][]fault.Warning) (kept []fault.Warning) {
	ofMixing, ofSampler := []string{"poor-mixing", "low-ess", "noisy-inclusion", "non-finite-draws"}, []string{"divergences", "bound-violations"}
	having := func(test func(fault.Warning) bool) (count int) {
		for _, list := range lists {
			if slices.ContainsFunc(list, test) {
				count++
			}
		}
		return count
	}
	for _, w := range slices.Concat(lists...) {
		sameCode := func(other fault.Warning) bool { return other.Code == w.Code }
		count := having(sameCode)
		switch {
		case slices.Contains(ofMixing, w.Code) || slices.Contains(kept, w):
		case having(func(other fault.Warning) bool { return other == w }) == len(lists):
			kept = append(kept, w)
		case slices.ContainsFunc(kept, sameCode):
		case 2*count >= len(lists) || slices.Contains(ofSampler, w.Code):
			kept = append(kept, fault.Warn(w.Code, "%s This is said of one completed table, and the like of %d of the %d.", w.Message, count, len(lists)))
		}
	}
	return kept
}
