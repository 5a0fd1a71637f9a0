package calls

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"genbayes/internal/formula"
)

// spoiltTable has a slope of 1, apart from its first rows, which are leverage points with a response that is far too low.
func spoiltTable(family string, rows, bad int) (data string, lines []int) {
	line := 1
	data = drawnTable("y,x", rows, func(rng *rand.Rand) []float64 {
		x := math.Round(4*rng.NormFloat64()) / 4 // few distinct values make the sums over counts quick
		y := drawResponse(rng, family, 1+x)
		if line++; line <= bad+1 {
			x, lines = 30+math.Round(x)/4, append(lines, line)
			if family == "binomial" || family == "ordinal" {
				y = 0
			}
		}
		return []float64{y, x}
	})
	return data, lines
}

func TestRobustFitsSetLeveragePointsAside(t *testing.T) {
	for _, family := range formula.Families() {
		data, bad := spoiltTable(family, 120, 12)
		f := regressionOf(t, regressionJob("y ~ x", family, "robust"), data)
		// The minimiser's standard error is about 0.25 for categories, and under 0.1 for the rest.
		if slope := f.Calibration.Minimiser["x"]; !(math.Abs(slope-1) < 0.5) {
			t.Errorf("%s: the slope is %g", family, slope)
		}
		if !slices.Equal(f.linesSetAside(), bad) {
			t.Errorf("%s: lines %v were set aside, not %v", family, f.linesSetAside(), bad)
		}
	}
}

func TestTheRobustMinimumWithstandsAThirdOfALargeTable(t *testing.T) {
	data, _ := spoiltTable("gaussian", 3000, 1000)
	for _, loss := range []string{"robust", "beta"} {
		found, _ := called[struct{ Params map[string]float64 }](t, opened(t, regressionJob("I(y * 1e12) ~ x", "gaussian", loss), data, Host{}), "minimise", "", nil)
		if slope := found.Params["x"] / 1e12; math.Abs(slope-1) > 0.03 {
			t.Errorf("under %s the slope is %g", loss, slope)
		}
	}
}

func TestRobustFitsFollowADispersionFormula(t *testing.T) {
	line := 1
	data := drawnTable("y,x", 300, func(rng *rand.Rand) []float64 {
		x, z := rng.NormFloat64(), rng.NormFloat64()
		if line++; line%10 == 0 {
			z += 15
		}
		return []float64{x + math.Exp(0.6*x)*z, x}
	})
	f := regressionOf(t, `"model": {"formula": "y ~ x", "dispersion": "~ x"}, "loss": {"kind": "robust"}, `+briefly, data)
	for name, truth := range map[string]float64{"x": 1, "sigma:x": 0.6} {
		if row := f.row(name); !(math.Abs(float64(row.Mean)-truth) < 3.5*float64(row.SD) && row.SD < 0.15) {
			t.Errorf("%s is %g ± %g, not %g", name, row.Mean, row.SD, truth)
		}
	}
	if lines := f.linesSetAside(); len(lines) != 30 || slices.ContainsFunc(lines, func(line int) bool { return line%10 != 0 }) {
		t.Errorf("lines %v were set aside", lines)
	}
}

func TestEveryRobustLossListsItsOutliers(t *testing.T) {
	const head = "data x : real\nparam m ~ normal(0, 10)\n"
	data := normalTable(80) + "25\n-30\n"
	for _, rest := range []string{
		"x ~ normal(m, 1)", "logp = -(x - m)^2 / 2",
		"noise e ~ normal(0, 1)\ndraw x = m + e", "noise e ~ normal(0, 1)\ndraw x = m + e + e^3 / 20",
	} {
		f := regressionOf(t, `"model": `+sourced(head+rest)+`, "loss": {"kind": "robust"}`, data)
		if !slices.Equal(f.linesSetAside(), []int{82, 83}) {
			t.Errorf("%q: lines %v were set aside", rest, f.linesSetAside())
		}
	}
}

func TestMMDWeighsTheRowsOfANormalModelExactly(t *testing.T) {
	const outlier = 7
	line := 1
	data := drawnTable("x", 50, func(rng *rand.Rand) []float64 {
		if line++; line == 2 {
			return []float64{outlier}
		}
		return []float64{rng.NormFloat64()}
	})
	f := regressionOf(t, `"model": "normal-location", "loss": {"kind": "mmd", "lengthScale": 1}, `+briefly, data)
	// A draw less the row has variance 1, and two draws' difference has variance 2.
	gap := outlier - f.Calibration.Minimiser["theta"]
	want := math.Exp(-gap*gap/4) * math.Sqrt(3.0/2)
	if len(f.SetAside) != 1 || !(math.Abs(float64(f.SetAside[0].Weight)/want-1) < 1e-6) {
		t.Errorf("%v were set aside, not line 2 with the weight %g", f.SetAside, want)
	}
}
