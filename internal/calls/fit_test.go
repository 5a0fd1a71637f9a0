package calls

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"genbayes/internal/fault"
)

func TestEverySamplerFindsAKnownPosterior(t *testing.T) {
	// Three counts that add up to 1, and a gamma(2, 0.1) prior, at half weight: gamma(2.5, 1.6).
	for _, kind := range []string{"nuts", "mh"} {
		result := fitOf(t, `"model": "poisson", "loss": {"kind": "likelihood"}, "learningRate": 0.5, "sampler": {"kind": "`+kind+`"}`, "x\n0\n1\n0\n")
		checkMoments(t, kind, result.Summary[0], 2.5/1.6, math.Sqrt(2.5)/1.6, math.Inf(1))
	}
	result := fitOf(t, `"model": "bernoulli", "loss": {"kind": "pseudo-likelihood"}, "learningRate": 1`, "x\n1\n1\n1\n0\n")
	checkMoments(t, "beta(4, 2)", result.Summary[0], 2.0/3, math.Sqrt(8.0/36/7), math.Inf(1))

	// Score matching for a normal mean is Σ (x − θ)² less a constant, so the precision is 1 + 2n.
	result = fitOf(t, `"model": "normal-location", "loss": {"kind": "score-matching"}, "learningRate": 1`, "x\n1\n2\n4\n")
	if checkMoments(t, "normal", result.Summary[0], 2, math.Sqrt(1.0/7), math.Inf(1)); result.Sampler.Kind != "conjugate" {
		t.Errorf("the sampler was %s", result.Sampler.Kind)
	}
}

func TestConjugateDrawsAgreeWithNUTS(t *testing.T) {
	logExponentials := drawnTable("a,b,c", 150, func(rng *rand.Rand) []float64 {
		return []float64{math.Log(rng.ExpFloat64()), math.Log(rng.ExpFloat64()), math.Log(rng.ExpFloat64() / 2)}
	})
	hierarchical := sourced("data x[d] : real\nparam m ~ normal(0, 1)\nparam theta[d] ~ normal(m, 0.1)\nx ~ normal(theta, 2)")
	for _, model := range []string{`"exponential-graphical"`, hierarchical} {
		for _, loss := range []string{`{"kind": "ksd"}`, `{"kind": "ksd", "weight": "robust", "rank": 40}`, `{"kind": "score-matching"}`} {
			job := `"model": ` + model + `, "loss": ` + loss + `, "learningRate": 0.7`
			exact, nuts := fitOf(t, job, logExponentials), fitOf(t, job+`, "sampler": {"kind": "nuts"}`, logExponentials)
			if exact.Sampler.Kind != "conjugate" {
				t.Fatalf("%s: the sampler was %s", job, exact.Sampler.Kind)
			}
			for j, want := range exact.Summary {
				checkMoments(t, job, nuts.Summary[j], float64(want.Mean), float64(want.SD), float64(want.ESSBulk))
			}
		}
	}
}

func TestOtherPriorsGoToNUTSAndMatchQuadrature(t *testing.T) {
	for _, source := range []string{
		"data x : real\nparam theta ~ cauchy(0, 0.1)\nx ~ normal(theta, 1)",               // reduced to a quadratic
		"data x : real\nparam theta ~ normal(0, 2)\nx ~ student_t(3, theta, 1)",           // the general path
		"data x : real\nparam theta : positive ~ lognormal(0, 0.5)\nx ~ normal(1, theta)", // a quadratic in 1 / θ²
	} {
		job, data := `"model": `+sourced(source)+`, "learningRate": 1`, normalTable(30)
		p := must(opened(t, job, data, Host{}).Problem())
		loss, prior := p.Loss, p.LogPrior
		var mass, first, second float64
		for x := max(-5, p.Bounds[0].Lo) + 0.002; x < 12; x += 0.004 {
			density := math.Exp(prior([]float64{x}, nil) - loss.Eval([]float64{x}, nil))
			mass, first, second = mass+density, first+density*x, second+density*x*x
		}
		result := fitOf(t, job, data)
		if checkMoments(t, source, result.Summary[0], first/mass, math.Sqrt(second/mass-first*first/mass/mass), math.Inf(1)); result.Sampler.Kind != "nuts" {
			t.Errorf("the sampler was %s", result.Sampler.Kind)
		}
	}
}

func TestTilesOfPairsOnOtherWorkersGiveTheSameDraws(t *testing.T) {
	job, data := `"model": "normal-location", "learningRate": 1`, normalTable(8000)
	var phases []string
	spread, alone := opened(t, job, data, elsewhere(t, job, data, &phases)), opened(t, job, data, Host{})
	at := []float64{0.3}
	if got, want := must(spread.Problem()).Eval(at, nil), must(alone.Problem()).Eval(at, nil); got != want || !slices.Contains(phases, "pairs") {
		t.Errorf("%v spread over %v, and %v alone", got, phases, want)
	}
}

func TestChainsGoToEveryModeThatWasFound(t *testing.T) {
	model := sourced("data x : real\nparam theta ~ normal(0, 1)\nx ~ normal(theta^2, 1)")
	result := fitOf(t, `"model": `+model+`, "loss": {"kind": "likelihood"}, "learningRate": 1`, normalTable(200))
	if !(result.Summary[0].Rhat > 1.5) || len(result.Warnings) == 0 {
		t.Errorf("R-hat is %g, with warnings %v", result.Summary[0].Rhat, result.Warnings)
	}
}

func TestFailuresExplainThemselves(t *testing.T) {
	const reals, counts = "x\n0.5\n1.5\n2\n", "x\n1\n3\n2\n"
	for _, c := range []struct{ job, data, code, words string }{
		{`"model": "poison"`, counts, fault.Job, `Did you mean "poisson"?`},
		{`"model": "poisson", "loss": {"kind": "dfd"}`, "x\n0\n0\n0\n0\n", fault.Unbounded, "likelihood"},
		{`"model": "poisson", "loss": {"kind": "dfd"}, "learningRate": 1`, "x\n0\n0\n0\n0\n", fault.Unbounded, "likelihood"},
		{`"model": "normal-location", "loss": {"kind": "dfd"}`, reals, fault.Loss, "needs discrete data"},
		{`"model": "poisson", "loss": {"kind": "score-matching"}`, counts, fault.Loss, "fit this model: dfd"},
		{`"model": "kernel-density", "loss": {"kind": "likelihood"}`, reals, fault.Loss, "ksd"},
		{`"model": ` + sourced("data x : count\nparam s : real(1, 10) ~ uniform(1, 10)\nlogp = -s * log(x + 1)") + `, "loss": {"kind": "likelihood"}`, counts, fault.Loss, "tail too long"},
		{`"model": "g-and-k", "loss": {"kind": "ksd"}`, reals, fault.Loss, "only a simulator"},
		{`"model": "poisson", "loss": {"weight": "robust"}`, counts, fault.Loss, "no meaning for the dfd loss"},
		{`"model": "normal-location", "loss": {"weight": "1 / (1 + (x - theta)^2)"}`, reals, fault.Loss, "the parameter theta"},
		{`"model": "normal-location", "loss": {"weight": "log(x - 1)"}`, reals, fault.Loss, "where x is 0.5"},
		{`"model": "normal-location", "loss": {"weight": "1 / (1 + y^2)"}`, reals, fault.Model, "column 10 of the weight"},
		{`"model": "exponential-graphical"`, "a,b\n1,2\n3,2\n0,2\n", fault.Data, `"b" is constant`},
		{`"model": "gaussian-mixture", "sampler": {"kind": "conjugate"}`, reals, fault.Sampler, "linear in the parameters"},
		{`"model": "poisson", "sampler": {"draws": 1000000, "chains": 50}`, counts, fault.Limit, "fewer chains or draws"},
		{`"model": ` + sourced("data x : count\nparam p ~ beta(1, 1)\nx ~ binomial(3, p)"), counts, fault.Loss, "int(lo, hi)"},
	} {
		_, err := opened(t, c.job, c.data, Host{}).Call("fit", nil, nil)
		if err == nil || fault.From(err).Code != c.code || !strings.Contains(err.Error(), c.words) {
			t.Errorf("%s: %v", c.job, err)
		}
	}
}
