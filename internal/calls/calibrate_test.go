package calls

import (
	"bytes"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"genbayes/internal/calibrate"
	"genbayes/internal/fault"
	"genbayes/internal/spec"
)

func (f fitted) warned(code, about string) bool {
	return slices.ContainsFunc(f.Warnings, func(w fault.Warning) bool { return w.Code == code && strings.Contains(w.Message, about) })
}

// wideTable has an sd of 3, and returns its mean and its variance.
func wideTable(rows int) (text string, mean, variance float64) {
	text = drawnTable("x", rows, func(rng *rand.Rand) []float64 {
		x := 5 + 3*rng.NormFloat64()
		mean, variance = mean+x/float64(rows), variance+x*x/float64(rows)
		return []float64{x}
	})
	return text, mean, variance - mean*mean
}

func TestEverySamplerTakesTheSandwich(t *testing.T) {
	data, mean, variance := wideTable(200)
	model := sourced("data x : real\nparam mu : positive ~ normal(0, 1000)\nx ~ normal(mu, 1)")
	for _, kind := range []string{"conjugate", "nuts", "mh", "zigzag"} {
		got := fitOf(t, fmt.Sprintf(`"model": %s, "loss": {"kind": "likelihood"}, "learningRate": {"method": "sandwich"}, "sampler": {"kind": %q}`, model, kind), data)
		sd := math.Sqrt(variance / 200)
		checkMoments(t, kind, got.Summary[0], mean, sd, math.Inf(1))
		if got.LearningRate != 1 || math.Abs(float64(got.Summary[0].SandwichSD)/sd-1) > 1e-6 || len(got.Warnings) > 0 {
			t.Errorf("%s: rate %g, sandwich sd %g, warnings %v", kind, got.LearningRate, got.Summary[0].SandwichSD, got.Warnings)
		}
	}
}

func TestRatesForAMisspecifiedNormal(t *testing.T) {
	data, mean, variance := wideTable(200)
	for method, want := range map[string]float64{
		"asymptotic": 1 / variance, "bootstrap": 1 / variance, "coverage": 1 / variance,
		// The prior's second moment is 100.
		"information": math.Sqrt((101 + mean*mean) / (100 + mean*mean + variance)),
	} {
		job := fmt.Sprintf(`"model": %s, "loss": {"kind": "likelihood"}, "learningRate": {"method": %q}`, sourced("data x : real\nparam mu ~ normal(0, 10)\nx ~ normal(mu, 1)"), method)
		got, _ := called[spec.Calibration](t, opened(t, job, data, Host{}), "calibrate", "", nil)
		if got.Method != method || !(math.Abs(float64(got.LearningRate)-want) < 4*float64(got.StandardError)+1e-6) || got.StandardError > 0.1*got.LearningRate {
			t.Errorf("%s gave %g ± %g, not %g", got.Method, got.LearningRate, got.StandardError, want)
		}
	}
}

func TestMisleadingIntervalsAreWarnedOf(t *testing.T) {
	wide, _, _ := wideTable(200)
	if got := fitOf(t, `"model": "normal-location", "loss": {"kind": "likelihood"}, "learningRate": 1`, wide); !got.warned(calibrate.Narrow, "theta") {
		t.Errorf("standard Bayes on data that are too wide: %v", got.Warnings)
	}
	far := drawnTable("x", 30, func(rng *rand.Rand) []float64 { return []float64{170 + rng.NormFloat64()} })
	if got := fitOf(t, `"model": "normal-location"`, far); !got.warned(calibrate.PriorConflict, "theta") {
		t.Errorf("data far from the prior: %v", got.Warnings)
	}
	apart := drawnTable("x", 200, func(rng *rand.Rand) []float64 { return []float64{rng.NormFloat64() + 14*float64(rng.IntN(2))} })
	if got := fitOf(t, `"model": "gaussian-mixture", "loss": {"kind": "score-matching"}`, apart); !got.warned(calibrate.Uninformed, "inform weight:") {
		t.Errorf("modes far apart: %v", got.Warnings)
	}
}

func TestALossWithNoLowerBoundGivesNoDraws(t *testing.T) {
	// At x = 0 the score-matching loss is −2 × precision, so these write any loss at all.
	losing := func(loss string) string {
		return `"loss": {"kind": "score-matching"}, "learningRate": 1, "model": ` +
			sourced("data x : real\nparam a ~ normal(0, 1)\nparam b ~ normal(0, 1)\nlogp = x^2 / 4 * ("+loss+")")
	}
	for name, c := range map[string]struct{ job, data, says string }{
		"zeros":                 {`"model": "poisson", "loss": {"kind": "dfd"}`, "x\n0\n0\n0\n", `lambda nears 0`},
		"zeros at a fixed rate": {`"model": "poisson", "loss": {"kind": "dfd"}, "learningRate": 1`, "x\n0\n0\n0\n", `"likelihood"`},
		"a constant column":     {`"model": "ising-network", "loss": {"kind": "dfd"}`, "u,v\n0,1\n1,1\n0,1\n", `"v" is constant`},
		"past a far ridge":      {losing("a^2 + b^2 - 0.01 * a^3"), "x\n0\n", "a grows"},
		"off every axis, by mh": {losing("a^2 + b^2 - 0.3 * (a * b)^3") + `, "sampler": {"kind": "mh"}`, "x\n0\n", "no posterior"},
		"off every axis":        {losing("a^2 + b^2 - 0.3 * (a * b)^3"), "x\n0\n", `"ksd"`},
	} {
		_, err := opened(t, c.job, c.data, Host{}).Call("fit", nil, nil)
		if err == nil || fault.From(err).Code != fault.Unbounded || !strings.Contains(err.Error(), c.says) {
			t.Errorf("%s: got %v", name, err)
		}
	}
	for seed := range 10 {
		job := fmt.Sprintf(`"seed": %d, %s`, seed, losing("a^2 + b^2 - 0.3 * (a * b)^3"))
		if _, err := opened(t, job, "x\n0\n", Host{}).Call("fit", nil, nil); err == nil {
			t.Errorf("with the seed %d, a fall off every axis was missed", seed)
		}
	}
	// The likelihood only levels off, and the posterior is Gamma(2, 3.1).
	got := fitOf(t, `"model": "poisson", "loss": {"kind": "likelihood"}`, "x\n0\n0\n0\n")
	checkMoments(t, "the likelihood on zeros", got.Summary[0], 2/3.1, math.Sqrt2/3.1, math.Inf(1))
}

func TestLargeCovariatesDontStrandTheMinimiser(t *testing.T) {
	data := drawnTable("y,year,income", 200, func(rng *rand.Rand) []float64 {
		return []float64{poissonDraw(rng, math.Exp(1.5)), 2000, math.Round(30000 + 60000*rng.Float64())}
	})
	got := fitOf(t, `"model": "poisson-regression", "data": {"columns": {"y": ["y"], "z": ["year", "income"]}}`, data)
	if row := got.Summary[0]; !(math.Abs(float64(row.Mean)-1.5/2000) < 4*float64(row.SD) && row.SD < 2e-4) {
		t.Errorf("the year's coefficient is %g ± %g", row.Mean, row.SD)
	}
}

func TestAStudyAimsAtThePopulationMinimiserOnAnyWorkers(t *testing.T) {
	job := `"model": ` + sourced("data x : real\nparam mu ~ normal(0, 100)\nx ~ normal(mu, 1)") + `, "loss": {"kind": "likelihood"}`
	args := `{"params": {"rate": 0.25}, "rows": 100, "datasets": 201, "methods": [1, "auto"], "generator": ` +
		sourced("data x : positive\nparam rate : positive ~ exponential(1)\nx ~ exponential(rate)") + "}"
	open := func(host Host) *Worker { return must(Open([]byte("{"+job+"}"), nil, host)) }
	got, _ := called[spec.Study](t, open(Host{}), "study", args, nil)
	if mu := got.Truth["mu"]; math.Abs(mu-4) > 0.1 { // four of its own standard errors
		t.Errorf("the truth is %g", mu)
	}
	// The data's sd is 4, so standard Bayes is four times too narrow.
	for k, want := range []struct{ coverage, width float64 }{{math.Erf(1.96 / 4 / math.Sqrt2), 0.392}, {0.95, 1.568}} {
		row := got.Methods[k].Parameters[0]
		if math.Abs(float64(row.Coverage)-want.coverage) > 4*math.Sqrt(want.coverage*(1-want.coverage)/201) || math.Abs(float64(row.Width)/want.width-1) > 0.08 {
			t.Errorf("%s: got %+v, want %+v", got.Methods[k].Method, row, want)
		}
	}
	if got.Methods[0].Warned != 201 {
		t.Errorf("standard Bayes warned %d times", got.Methods[0].Warned)
	}

	few := []byte(strings.Replace(args, "201", "9", 1))
	spread := open(elsewhere(t, job, "", new([]string)))
	if !bytes.Equal(must(spread.Call("study", few, nil)).JSON, must(open(Host{}).Call("study", few, nil)).JSON) {
		t.Error("the study depends on where its tasks run")
	}
}

func TestAStudyRefusesWhatItCantRun(t *testing.T) {
	for extra, says := range map[string]string{
		`"datasets": 0`:                  "at least 1",
		`"methods": []`:                  "at least one",
		`"methods": ["sandwhich"]`:       `"sandwich"`,
		`"methods": ["information"]`:     "for the likelihood loss",
		`"generator": "cmp-regression"`:  "same data",
		`"generator": "normal-location"`: "can't take",
	} {
		_, err := must(Open([]byte(`{"model": "poisson"}`), nil, Host{})).Call("study", []byte(`{"params": {"lambda": 3}, `+extra+"}"), nil)
		if err == nil || !strings.Contains(err.Error(), says) {
			t.Errorf("%s: got %v", extra, err)
		}
	}
}

// Between far modes the loss has only chance dips, which a learning rate could magnify into certainty.
func TestAutoNeverQuietlyTrustsAnUnseenWeight(t *testing.T) {
	model := sourced("data x : count\nparam w : unit ~ beta(1, 1)\nlogp = log_sum_exp(log(w) + x * log(2) - 2, log1p(-w) + x * log(35) - 35) - lgamma(x + 1)")
	for rows := 300; rows < 340; rows++ {
		data := drawnTable("x", rows, func(rng *rand.Rand) []float64 { return []float64{poissonDraw(rng, []float64{2, 35, 35}[rng.IntN(3)])} })
		if got, _ := called[spec.Calibration](t, opened(t, `"model": `+model, data, Host{}), "calibrate", "", nil); len(got.Warnings) == 0 {
			t.Errorf("%d rows: %s at %v, with no warning", rows, got.Method, got.Minimiser)
		}
	}
}

func poissonDraw(rng *rand.Rand, mean float64) (count float64) {
	for wait := rng.ExpFloat64(); wait < mean; wait += rng.ExpFloat64() {
		count++
	}
	return count
}

// Large counts put lambda and nu on a curved ridge, and the prior on lambda pulls far along it.
func TestAutoKeepsToACurvedRidge(t *testing.T) {
	data := drawnTable("x", 300, func(rng *rand.Rand) []float64 { return []float64{poissonDraw(rng, 200)} })
	got := fitOf(t, `"model": "com-poisson", "sampler": {"chains": 1}`, data)
	if typical := math.Pow(float64(got.Summary[0].Q50), 1/float64(got.Summary[1].Q50)); !(math.Abs(typical-200) < 20) {
		t.Errorf("the fitted model's counts are near %g", typical)
	}
}
