package posterior

import (
	"cmp"
	"math"
	"slices"

	"genbayes/internal/fault"
	"genbayes/internal/spec"
)

// The thresholds that Vehtari and others (2021) recommend.
const (
	maxRhat     = 1.01
	essPerChain = 100
)

// Warnings says which quantities' chains have not mixed, and what to do.
func Warnings(rows []spec.SummaryRow, chains int) []fault.Warning {
	needed := float64(essPerChain * min(max(chains, 1), 4))
	warnings := indicatorWarnings(rows, needed)
	// The draws of a parameter that is mostly 0 say little of mixing that its inclusion doesn't.
	rows = slices.DeleteFunc(slices.Clone(rows), func(r spec.SummaryRow) bool { return r.Selection != nil && r.Inclusion < 0.5 })
	nonFinite, _ := worst(rows, func(r spec.SummaryRow) float64 {
		return flag(math.IsNaN(float64(r.Mean)) || math.IsInf(float64(r.Mean), 0))
	}, 0)
	if nonFinite != "" {
		warnings = append(warnings, fault.Warn("non-finite-draws",
			"Some draws of %s are infinite or undefined. Look in the model for a division by zero, or the logarithm or root of a negative number.", nonFinite))
	}
	if stuck, _ := worst(rows, func(r spec.SummaryRow) float64 { return flag(!r.Derived && r.SD == 0) }, 0); stuck != "" {
		warnings = append(warnings, fault.Warn("poor-mixing",
			"The chains never moved in %s, so the draws don't describe the posterior. Try another sampler, or rescale the data.", stuck))
	}
	if short, _ := worst(rows, func(r spec.SummaryRow) float64 {
		return flag(!r.Derived && r.SD != 0 && !math.IsInf(float64(r.Mean), 0) && !math.IsNaN(float64(r.Mean)) && math.IsNaN(float64(r.ESSBulk)))
	}, 0); short != "" {
		warnings = append(warnings, fault.Warn("low-ess", "There are too few draws to tell whether the chains mixed. Raise sampler.draws to several hundred."))
	}
	if names, rhat := worst(rows, func(r spec.SummaryRow) float64 { return float64(r.Rhat) }, maxRhat); names != "" {
		advice := "Raise sampler.draws and sampler.warmup."
		if rhat > 1.1 {
			advice = "Don't use these draws. Raise sampler.warmup; if the trace plots show chains that stay apart, the posterior has several modes, and a tighter prior can pick one."
		}
		warnings = append(warnings, fault.Warn("poor-mixing", "The chains disagree about %s: R-hat reaches %.3f, and should be below %g. %s", names, rhat, maxRhat, advice))
	}
	if names, lack := worst(rows, func(r spec.SummaryRow) float64 { return -lowestESS(r) }, -needed); names != "" {
		warnings = append(warnings, fault.Warn("low-ess",
			"The draws of %s are worth as few as %.0f independent ones, where %.0f are needed for reliable means and intervals. Make sampler.draws about %.0f times as large.",
			names, math.Floor(-lack), needed, math.Ceil(1.2*needed/-lack)))
	}
	return warnings
}

// indicatorWarnings asks that no inclusion probability be less precise than that many tosses of a fair coin would make it.
func indicatorWarnings(rows []spec.SummaryRow, tosses float64) []fault.Warning {
	allowed := 0.5 / math.Sqrt(tosses)
	names, largest := worst(rows, func(r spec.SummaryRow) float64 {
		if r.Selection == nil {
			return 0
		}
		return float64(r.InclusionMCSE)
	}, allowed)
	if names == "" {
		return nil
	}
	return []fault.Warning{fault.Warn("noisy-inclusion", "The chains seldom include or drop %s: the Monte Carlo error of inclusion reaches %.3f, and should be below %.3f. "+
		"Make sampler.draws about %.0f times as large.", names, largest, allowed, math.Ceil(1.2*largest*largest/(allowed*allowed)))}
}

// lowestESS passes over a tail ESS that doesn't exist, as for a report with few values.
func lowestESS(r spec.SummaryRow) float64 {
	if r.ESSTail < r.ESSBulk {
		return float64(r.ESSTail)
	}
	return float64(r.ESSBulk)
}

func flag(set bool) float64 {
	if set {
		return 1
	}
	return 0
}

// worst names the rows whose badness is above the limit, worst first, and returns the highest badness.
func worst(rows []spec.SummaryRow, badness func(spec.SummaryRow) float64, limit float64) (string, float64) {
	var bad []spec.SummaryRow
	for _, row := range rows {
		if badness(row) > limit {
			bad = append(bad, row)
		}
	}
	if bad == nil {
		return "", 0
	}
	slices.SortStableFunc(bad, func(a, b spec.SummaryRow) int { return cmp.Compare(badness(b), badness(a)) })
	names := make([]string, len(bad))
	for i, row := range bad {
		names[i] = cmp.Or(row.Label, row.Name)
	}
	return fault.List(names, 3), badness(bad[0])
}
