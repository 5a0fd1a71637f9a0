package impute

import (
	"math"

	"genbayes/internal/fault"
)

const (
	// A chain has forgotten where it was once this share of the distance is left, and so a hundredth of the variance.
	forgotten = 0.1
	// mostSpacing bounds the work where two columns are almost never seen together.
	mostSpacing = 30
	// The start ignores how the columns go together, so it is many sds out, and takes this many spacings to forget.
	burnInSpacings = 4
	// With more than this share of a pair of columns missing, a fit rests more on the model than on the table.
	mostlyMissing = 0.5
	// Below this share of gaps in a column, what imputation misses of the dependence between rows is under 5% of an interval.
	harmlessUnderDependence = 0.05
)

// worstPair finds the two coordinates that are least often seen together, and the share of the observations that lack either.
func (t *Table) worstPair() (first, second int, share float64) {
	lacks, most := make([]bool, len(t.used)), -1
	for j, own := range t.gaps {
		clear(lacks)
		for _, row := range own {
			lacks[row] = true
		}
		for k, others := range t.gaps[:j] {
			count := len(own)
			for _, row := range others {
				if !lacks[row] {
					count++
				}
			}
			if count > most {
				first, second, most = k, j, count
			}
		}
	}
	return first, second, float64(most) / float64(len(t.used))
}

// MissingShare stands for the largest share of any parameter's information that the gaps take: that of the worst pair of columns.
func (t *Table) MissingShare() float64 {
	_, _, share := t.worstPair()
	return share
}

// Spacing is the steps of a chain between completions that are as good as independent. Each
// step keeps about the missing share of the information from the one before (Schafer 1997).
func (t *Table) Spacing() int {
	share, steps := t.MissingShare(), 2
	for steps < mostSpacing && math.Pow(share, float64(steps)) > forgotten {
		steps++
	}
	return steps
}

// BurnIn is the steps in which a chain forgets its start.
func (t *Table) BurnIn() int { return burnInSpacings * t.Spacing() }

// Warnings say where the pattern of the gaps makes imputation doubtful.
func (t *Table) Warnings() (warnings []fault.Warning) {
	data, frame := t.data.Model.Data, t.data.Frame
	if j, k, share := t.worstPair(); share > mostlyMissing {
		warnings = append(warnings, fault.Warn("mostly-missing", "Only %.0f of the %d observations have both %q and %q, so how they go together rests more on the model and its priors "+
			"than on the table. Leave out the columns with the most gaps, and compare.", (1-share)*float64(len(t.used)), len(t.used), data[j].Label, data[k].Label))
	}
	gappiest := 0
	for j, rows := range t.gaps {
		if len(rows) > len(t.gaps[gappiest]) {
			gappiest = j
		}
	}
	share := float64(len(t.gaps[gappiest])) / float64(len(t.used))
	if (frame.Cluster != nil || frame.Time != nil) && share > harmlessUnderDependence {
		// If only what rows share varies, a completed table shows (1 − share)² of a mean's variance, and the chain divides that by 1 − share².
		warnings = append(warnings, fault.Warn("imputed-dependent", "A gap is drawn from its own row alone, and not from the rows that it may depend on. %.0f%% of %q is missing, "+
			"so where those rows are much alike, intervals may be as little as %.0f%% of their proper width. Compare with data.missing \"omit\".",
			100*share, data[gappiest].Label, 100*math.Sqrt((1-share)/(1+share))))
	}
	return warnings
}
