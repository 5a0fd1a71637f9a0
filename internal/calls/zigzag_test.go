package calls

import (
	"encoding/json"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"genbayes/internal/fault"
	"genbayes/internal/fit"
	"genbayes/internal/geometry"
	"genbayes/internal/problem"
	"genbayes/internal/sample"
	"genbayes/internal/spec"
	"genbayes/internal/tasks"
)

type simulatedFit struct {
	Job     json.RawMessage
	Sampler struct {
		Kind            string
		Proposals       int
		Acceptance      float64
		BoundViolations *int
		Skeleton        struct {
			Time   []float64
			Values map[string][]float64
		}
	}
	Summary  []spec.SummaryRow
	Warnings []fault.Warning
}

func (f simulatedFit) hasWarning(code string) bool {
	return slices.ContainsFunc(f.Warnings, func(w fault.Warning) bool { return w.Code == code })
}

func fitSimulated(t *testing.T, job, data string) (simulatedFit, []float64) {
	t.Helper()
	return called[simulatedFit](t, opened(t, job, data, Host{}), "fit", "", nil)
}

func fewCounts(rows int) string {
	return drawnTable("x", rows, func(rng *rand.Rand) []float64 { return []float64{float64(rng.IntN(4) + rng.IntN(5))} })
}

func fewRegressionRows(response func(mean float64, rng *rand.Rand) float64) string {
	return drawnTable("y,z1,z2", 25, func(rng *rand.Rand) []float64 {
		z := rng.NormFloat64()
		return []float64{response(1+z/2, rng), 1, z}
	})
}

const (
	locationAndScale = "data x : real\nparam m ~ normal(0, 2)\nparam s : positive ~ gamma(4, 4)\nx ~ normal(m, s)"
	thresholdMixture = "data x : real\nparam p : unit ~ beta(1, 1)\nnoise u ~ uniform(0, 1)\nnoise e ~ normal(0, 1)\ndraw x = if(u < p, 5, 0) + e"
)

// Each case is sampled by NUTS with the exact loss, and by zig-zag in one of its forms.
func TestZigzagHitsTheExactPosterior(t *testing.T) {
	const columns = `, "data": {"columns": {"y": ["y"], "z": ["z1", "z2"]}}`
	counts := fewRegressionRows(func(mean float64, rng *rand.Rand) float64 { return math.Floor(math.Exp(mean) * 2 * rng.Float64()) })
	location := sourced("data x : real\nparam m ~ normal(0, 2)\nx ~ normal(m, 1)")
	curved := sourced("data x : real\nparam m ~ normal(0, 1)\nlogp = -log1p((x - m)^2) - x^2 / 20")
	five := sourced("data x[5] : real\nparam m[5] ~ normal(0, 1)\nx ~ logistic(m, 1)")
	wide := drawnTable("a,b,c,d,e", 12, func(rng *rand.Rand) []float64 {
		return []float64{rng.NormFloat64(), rng.NormFloat64(), rng.Float64(), rng.ExpFloat64(), 2 * rng.NormFloat64()}
	})
	for _, c := range []struct{ name, model, data, loss, simulations, sampler, rate string }{
		{"pathwise", location, normalTable(20), `"kind": "mmd", "lengthScale": 1`, `2`, ``, `2`},
		{"pathwise on every row", location, normalTable(6), `"kind": "mmd", "lengthScale": 1`, `6`, `, "subsample": 100`, `3`},
		{"boxes of rows", location, normalTable(500), `"kind": "energy"`, `4`, `, "subsample": 3`, `0.05`},
		{"sandwich", sourced(locationAndScale), normalTable(60), `"kind": "beta"`, `2`, ``, `{"method": "sandwich"}`},
		{"score function", `"poisson-regression"` + columns, counts, `"kind": "beta"`, `3`, `, "subsample": 2`, `2`},
		{"exact", `"com-poisson"`, fewCounts(80), `"kind": "dfd"`, ``, ``, `1`},
		{"exact, with a sum over states", sourced("data x : count\nparam l : positive ~ gamma(2, 1)\nlogp = x * log(l) - lgamma(x + 1)"), fewCounts(10), `"kind": "likelihood"`, ``, ``, `1`},
		{"exact and reduced", `"normal-location"`, normalTable(30), `"kind": "ksd"`, ``, ``, `1`},
		{"subsampled in balls", five, wide, `"kind": "likelihood"`, ``, `, "subsample": 3`, `1`},
		{"pairs of rows", curved, normalTable(30), `"kind": "ksd"`, ``, `, "subsample": 4`, `1`},
	} {
		t.Run(c.name, func(t *testing.T) {
			t.Parallel()
			job := `"model": ` + c.model + `, "learningRate": ` + c.rate + `, "loss": {` + c.loss
			exact, _ := fitSimulated(t, job+`}, "sampler": {"kind": "nuts", "draws": 2000}`, c.data)
			if c.simulations != "" {
				job += `, "simulations": ` + c.simulations
			}
			got, _ := fitSimulated(t, job+`}, "sampler": {"kind": "zigzag", "draws": 600`+c.sampler+`}`, c.data)
			for j, want := range exact.Summary {
				checkMoments(t, c.name, got.Summary[j], float64(want.Mean), float64(want.SD), float64(want.ESSBulk))
			}
			if s := got.Sampler; *s.BoundViolations != 0 || s.Proposals == 0 || !(s.Acceptance > 0.01 && s.Acceptance < 1) {
				t.Errorf("%d violations in %d proposals, with acceptance %g", *s.BoundViolations, s.Proposals, s.Acceptance)
			}
		})
	}
}

// A gamma's shape has no pathwise gradient, and its β-divergence has a closed form that the engine doesn't know.
func TestZigzagDrawsAContinuousFamilyByItsDensity(t *testing.T) {
	x := []float64{1.2, 2.5, 3.1, 0.7, 4.4, 2.2}
	var mass, first, second float64
	for a := 0.505; a < 15; a += 0.01 {
		logGamma, _ := math.Lgamma(a)
		logPowered, _ := math.Lgamma(1.5*a - 0.5)
		loss := 0.0
		for _, v := range x {
			loss += math.Exp(logPowered-1.5*logGamma-(1.5*a-0.5)*math.Log(1.5)) - 3*math.Exp(((a-1)*math.Log(v)-v-logGamma)/2)
		}
		p := math.Exp(-2*loss - (a-3)*(a-3)/2)
		if a > 1 {
			mass, first, second = mass+p, first+p*a, second+p*a*a
		}
	}
	model := sourced("data x : positive\nparam a : real(1, 15) ~ normal(3, 1)\nx ~ gamma(a, 1)")
	got, _ := fitSimulated(t, `"model": `+model+`, "loss": {"kind": "beta"}, "learningRate": 2, "sampler": {"kind": "zigzag", "draws": 600}`, "x\n1.2\n2.5\n3.1\n0.7\n4.4\n2.2\n")
	checkMoments(t, "gamma", got.Summary[0], first/mass, math.Sqrt(second/mass-first*first/mass/mass), math.Inf(1))
	if got.hasWarning("bound-violations") {
		t.Error("a bound was violated")
	}
}

func TestDrawsLieOnTheSkeletonAtEqualTimes(t *testing.T) {
	job := `"model": "normal-location", "learningRate": 1, "sampler": {"chains": 1, "draws": 20, "spacing": 0.7, "skeleton": 1000}`
	got, draws := fitSimulated(t, job, normalTable(30))
	times, values := got.Sampler.Skeleton.Time, got.Sampler.Skeleton.Values[got.Summary[0].Name]
	checked := 0
	for i, draw := range draws {
		at := 0.7 * float64(i+1)
		if k, _ := slices.BinarySearch(times, at); k < len(times) {
			if want := values[k-1] + (values[k]-values[k-1])*(at-times[k-1])/(times[k]-times[k-1]); math.Abs(draw-want) > 1e-9 {
				t.Errorf("draw %d is %g, and the path is at %g", i, draw, want)
			}
			checked++
		}
	}
	if checked < 10 {
		t.Errorf("the skeleton spans only %d draws", checked)
	}
}

func TestSimulatedChainsRepeatFromTheResultsJobOnFreshWorkers(t *testing.T) {
	data := normalTable(15)
	for _, sampler := range []string{`"kind": "zigzag"`, `"blocks": 3`} {
		job := `"model": ` + sourced("data x : real\nparam m ~ normal(0, 2)\nx ~ logistic(m, 1)") + `, "loss": {"kind": "beta"}, "learningRate": 3, ` +
			`"sampler": {"chains": 2, "warmup": 5, "draws": 20, ` + sampler + `}`
		first, want := fitSimulated(t, job, data)
		again := string(first.Job[1 : len(first.Job)-1])
		if _, got := fitSimulated(t, again, data); !slices.Equal(got, want) {
			t.Errorf("%s: the result's job gave other draws", sampler)
		}
		// A pool that thinks everything worth sharing gives each chain to a fresh worker.
		var phases []string
		lead := opened(t, job, data, elsewhere(t, job, data, &phases))
		f := must(lead.call.Fit(fit.Calibrated))
		prepare := f.Resolved.Sampler.Prepare
		f.Resolved.Sampler.Prepare = func(p *problem.Problem, g geometry.Geometry, plan sample.Plan) (sample.Prepared, error) {
			prepared, err := prepare(p, g, plan)
			prepared.Cost = tasks.WorthSharing
			return prepared, err
		}
		if got := must(f.Resolved.Sampler.Run(f.Problem, f.Geometry, f.Calibration)); !slices.Equal(slices.Concat(got.Points...), want) || !slices.Contains(phases, "sample") {
			t.Errorf("%s: a chain depends on the worker that runs it", sampler)
		}
	}
}

func TestPseudoMarginalNearsTheExactPosteriorAndWarns(t *testing.T) {
	counts := fewRegressionRows(func(mean float64, rng *rand.Rand) float64 { return math.Floor(math.Exp(mean) * 2 * rng.Float64()) })
	for _, c := range []struct{ job, data, blocks string }{
		{`"model": ` + sourced(locationAndScale) + `, "learningRate": 1, "loss": {"kind": "beta"`, normalTable(8), "1"},
		{`"model": ` + sourced(locationAndScale) + `, "learningRate": 1, "loss": {"kind": "beta"`, normalTable(8), "10"},
		{`"model": "poisson-regression", "data": {"columns": {"y": ["y"], "z": ["z1", "z2"]}}, "learningRate": 1, "loss": {"kind": "beta"`, counts, "5"},
	} {
		exact, _ := fitSimulated(t, c.job+`}`, c.data)
		got, _ := fitSimulated(t, c.job+`, "simulations": 20}, "sampler": {"kind": "pseudo-marginal", "warmup": 200, "draws": 500, "blocks": `+c.blocks+`}`, c.data)
		for j, want := range exact.Summary {
			checkMoments(t, c.blocks+" blocks", got.Summary[j], float64(want.Mean), float64(want.SD), float64(want.ESSBulk))
		}
		if !got.hasWarning("pseudo-marginal") || exact.hasWarning("pseudo-marginal") {
			t.Errorf("the warnings are %v and %v", got.Warnings, exact.Warnings)
		}
	}
}

func TestSamplersThatCannotRunNameOneThatCan(t *testing.T) {
	const zigzag = `, "learningRate": 1, "sampler": {"kind": "zigzag"}`
	pole := sourced("data x : real\nparam m ~ normal(1, 0.5)\nnoise e ~ normal(0, 1)\ndraw x = sqrt(abs(m + e))")
	for _, c := range []struct{ job, want string }{
		{`"model": ` + pole + zigzag, `no usable finite bound on the gradient where the posterior lies. Set sampler.kind to "pseudo-marginal"`},
		{`"model": ` + sourced(thresholdMixture) + zigzag, "its draws jump where a parameter moves a threshold on the noise. Samplers that fit this job: nuts, mh and pseudo-marginal"},
		{`"model": "g-and-k", "loss": {"simulations": 2}, "sampler": {"kind": "nuts"}`, "zigzag and pseudo-marginal"},
		{`"model": "normal-location", "sampler": {"kind": "pseudo-marginal"}`, "mmd, energy or beta"},
		{`"model": ` + sourced(locationAndScale) + `, "loss": {"kind": "mmd", "simulations": 4}, "learningRate": 1, "sampler": {"blocks": 5}`, "only 4 to split"},
	} {
		if _, err := opened(t, c.job, normalTable(10), Host{}).Call("fit", nil, nil); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s: got %v, want %q", c.job, err, c.want)
		}
	}
}

func TestASimulatorThatJumpsIsStillMinimised(t *testing.T) {
	row := 0
	data := drawnTable("x", 100, func(rng *rand.Rand) []float64 {
		row++
		return []float64{rng.NormFloat64() + 5*float64(row%10/7)}
	})
	got, _ := called[struct{ Params map[string]float64 }](t, opened(t, `"model": `+sourced(thresholdMixture), data, Host{}), "minimise", "", nil)
	// Exactly 30 rows are in the upper group, which is five sds from the lower.
	if p := got.Params["p"]; math.Abs(p-0.3) > 0.04 {
		t.Errorf("p is %g", p)
	}
}
