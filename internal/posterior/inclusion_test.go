package posterior

import (
	"math"
	"slices"
	"testing"

	"genbayes/internal/spec"
)

func TestBayesFactorsDivideByThePriorOdds(t *testing.T) {
	for odds, want := range map[float64]string{3: "present", 1: "undecided", 0.02: "absent"} {
		chain := slices.Repeat([]float64{math.Log(odds)}, 50)
		got := new(Summariser).Selection([][]float64{chain, chain}, 0.2)
		if math.Abs(float64(got.BayesFactor)-4*odds) > 1e-9 || got.Evidence != want || got.InclusionMCSE != 0 {
			t.Errorf("odds of %g give %+v", odds, *got)
		}
	}
}

func TestChainsThatDisagreeAboutInclusionAreReported(t *testing.T) {
	in, out := slices.Repeat([]float64{math.Inf(1)}, 1000), slices.Repeat([]float64{-30}, 1000)
	row := spec.SummaryRow{Name: "b", Selection: new(Summariser).Selection([][]float64{in, out, out, out}, 0.5)}
	if warnings := Warnings([]spec.SummaryRow{row}, 4); len(warnings) != 1 || warnings[0].Code != "noisy-inclusion" {
		t.Errorf("%+v gives %v", *row.Selection, warnings)
	}
}
