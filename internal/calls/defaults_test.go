package calls

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"regexp"
	"strings"
	"testing"

	"genbayes/internal/calibrate"
	"genbayes/internal/fault"
	"genbayes/internal/fit"
	"genbayes/internal/spec"
	"genbayes/internal/tasks"
)

func input(t *testing.T, name string) string {
	t.Helper()
	return string(must(os.ReadFile("testdata/" + name)))
}

func resultOf(t *testing.T, job, data string) fit.Result {
	t.Helper()
	f, err := opened(t, job, data, Host{}).call.Fit(fit.Finished)
	if err != nil {
		t.Fatalf("%s: %v", job, err)
	}
	for _, w := range f.Result.Warnings {
		if regexp.MustCompile(`\b(Inf|NaN)\b`).MatchString(w.Message) {
			t.Errorf("%s: %s", job, w.Message)
		}
	}
	return f.Result
}

func warningOf(r fit.Result, code string) string {
	for _, w := range r.Warnings {
		if w.Code == code {
			return w.Message
		}
	}
	return ""
}

func checkEstimate(t *testing.T, row spec.SummaryRow, mean, sd float64) {
	t.Helper()
	if !(math.Abs(float64(row.Mean)-mean) < 0.3*sd && math.Abs(float64(row.SD)/sd-1) < 0.25) {
		t.Errorf("%s is %.4g ± %.2g, not %g ± %g", row.Name, row.Mean, row.SD, mean, sd)
	}
}

func TestNoRateComesFromAMinimiserThatDoesNotExist(t *testing.T) {
	job, data := `"model": "ising-network", "loss": {"kind": "pseudo-likelihood"}, "sampler": {"chains": 1, "warmup": 60, "draws": 150}`, input(t, "more-items-than-rows.csv")
	result, excluding := resultOf(t, job, data), 0
	for _, row := range result.Summary[20:] {
		if row.Q025 > 0 || row.Q975 < 0 {
			excluding++
		}
	}
	if excluding >= 19 || result.LearningRate > 1 || !strings.Contains(warningOf(result, calibrate.Doubtful), "rows are too few") {
		t.Errorf("%d of 190 edges among coin flips exclude 0, at a rate of %g: %v", excluding, result.LearningRate, result.Warnings)
	}
	separated := "y,x\n" + strings.Repeat("0,-1\n0,-2\n1,1\n1,2.5\n", 6)
	for _, method := range []string{"bootstrap", "coverage", "sandwich"} {
		job := fmt.Sprintf(`"model": "y ~ x", "learningRate": {"method": %q}`, method)
		if _, err := opened(t, job, separated, Host{}).Call("calibrate", nil, nil); err == nil || fault.From(err).Code != fault.Calibration {
			t.Errorf("%s on separated data: %v", method, err)
		}
	}
}

func TestTheAdjustmentIsCheckedWhereThePosteriorLies(t *testing.T) {
	data := input(t, "under-dispersed.csv")
	result := resultOf(t, `"model": "com-poisson", "loss": {"kind": "likelihood"}`, data)
	var mass, first float64
	for count, term := 0.0, 1.0; count < 60; count++ {
		mass, first = mass+term, first+count*term
		term *= float64(result.Summary[0].Q50) / math.Pow(count+1, float64(result.Summary[1].Q50))
	}
	if !(math.Abs(first/mass-5.97) < 0.2) || !strings.Contains(warningOf(result, calibrate.PriorConflict), `"eggs ~ 1", "family": "com-poisson"`) {
		t.Errorf("the fitted mean is %g, with %v", first/mass, result.Warnings)
	}
	checkEstimate(t, resultOf(t, `"model": {"formula": "eggs ~ 1", "family": "com-poisson"}`, data).Summary[1], 5.9, 0.6)
}

func TestADefaultLossMovesOnlyWhereItHasNoSoundPosterior(t *testing.T) {
	line := resultOf(t, `"model": "linear-regression", "data": {"intercept": true}`, input(t, "plain-line.csv"))
	checkEstimate(t, line.Summary[1], 2.02, 0.11)
	checkEstimate(t, line.Summary[2], -1.13, 0.11)
	logistic := sourced("given x\ndata y : binary\nparam a ~ normal(0, 5)\nparam b ~ normal(0, 5)\ny ~ bernoulli(inv_logit(a + b * x))")
	odds := resultOf(t, `"model": `+logistic, input(t, "plain-logistic.csv"))
	checkEstimate(t, odds.Summary[0], -1.05, 0.2)
	checkEstimate(t, odds.Summary[1], 1.17, 0.2)
	for _, moved := range []fit.Result{line, odds, resultOf(t, `"model": "poisson"`, "x\n0\n0\n0\n")} {
		if moved.Job.Loss.Kind != "likelihood" || warningOf(moved, "loss-changed") == "" {
			t.Errorf("the loss is %s, with %v", moved.Job.Loss.Kind, moved.Warnings)
		}
	}
	counts := drawnTable("x", 200, func(rng *rand.Rand) []float64 { return []float64{poissonDraw(rng, 4)} })
	if kept := resultOf(t, `"model": "poisson"`, counts); kept.Job.Loss.Kind != "dfd" || kept.Warnings != nil {
		t.Errorf("on Poisson counts the loss is %s, with %v", kept.Job.Loss.Kind, kept.Warnings)
	}
}

func TestADefaultLossThatDisagreesWithTheLikelihoodSaysSo(t *testing.T) {
	result := resultOf(t, `"model": "poisson-regression", "data": {"intercept": true}`, input(t, "over-dispersed.csv"))
	checkEstimate(t, result.Summary[0], 8.105, 0.024)
	if said := warningOf(result, "losses-disagree"); !strings.Contains(said, "8.109") || !strings.Contains(said, "8.022") || len(result.Warnings) > 1 {
		t.Errorf("got %v", result.Warnings)
	}
}

func TestPriorsFarFromTheUnitsAreReportedBeforeTheLossIsCompiled(t *testing.T) {
	type heard struct{ tasks.Progress }
	defer func() {
		caught := recover()
		if got, _ := caught.(heard); len(got.Warnings) != 1 || !strings.Contains(got.Warnings[0].Message, "far from the units of ms") {
			t.Errorf("the first report was %+v", caught)
		}
	}()
	_, err := opened(t, `"model": "g-and-k"`, input(t, "reaction-times.csv"), Host{Progress: func(p tasks.Progress) { panic(heard{p}) }}).Call("fit", nil, nil)
	t.Errorf("nothing was reported before %v", err)
}

func TestAShortTableFallsBackOnOrdinaryBayes(t *testing.T) {
	// Five counts that add up to 20, and a gamma(2, 0.1) prior.
	short := resultOf(t, `"model": "poisson", "loss": {"kind": "likelihood"}`, "x\n3\n5\n4\n2\n6\n")
	if checkMoments(t, "five counts", short.Summary[0], 22/5.1, math.Sqrt(22)/5.1, math.Inf(1)); short.Calibration.Method != "bayes" || short.Warnings != nil {
		t.Errorf("the method is %s, with %v", short.Calibration.Method, short.Warnings)
	}
	// These have a mean of 50 and an sd of 32.5, so Student's interval is that of a normal with an sd of 13.9.
	spread := resultOf(t, `"model": {"formula": "x ~ 1", "family": "poisson"}`, "x\n10\n95\n30\n70\n20\n85\n25\n65\n")
	if sd := 50 * float64(spread.Summary[0].SD); spread.Calibration.Method != "quasi-likelihood" || math.Abs(sd/13.9-1) > 0.1 {
		t.Errorf("the method is %s, and the mean's sd is %g", spread.Calibration.Method, sd)
	}
}

func TestACategoryOfOneRowKeepsItsWidth(t *testing.T) {
	row := 0
	data := drawnTable("y,rare", 200, func(rng *rand.Rand) []float64 {
		row++
		return []float64{2 * rng.NormFloat64(), float64(row / 200)}
	})
	// That row is fitted exactly, so the plain sandwich would give its coefficient only the intercept's sd.
	result := resultOf(t, `"model": "y ~ rare"`, data)
	if sd, sigma := result.Summary[1].SD, result.Summary[2].Mean; result.Calibration.Method != "sandwich" || math.Abs(float64(sd/sigma)-1) > 0.15 {
		t.Errorf("%s gives an sd of %g, where sigma is %g", result.Calibration.Method, sd, sigma)
	}
}

func TestARobustPosteriorKeepsToItsBasin(t *testing.T) {
	row := 0.0
	data := drawnTable("y,x", 24, func(rng *rand.Rand) []float64 {
		row++
		return []float64{row + rng.NormFloat64() + 150*math.Floor(math.Mod(row, 21)/15), row}
	})
	slope := resultOf(t, `"model": "y ~ x", "loss": {"kind": "robust"}`, data).Summary[1]
	if !(slope.Q025 < 1 && slope.Q975 > 1 && slope.SD < 0.1 && slope.Rhat < 1.02) {
		t.Errorf("got %+v", slope)
	}
}
