package calls

import (
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"genbayes/internal/spec"
)

// groupMeans has one row for each group, with a known error.
func groupMeans(groups int, se float64) (table string, y []float64) {
	table = drawnTable("y,g", groups, func(rng *rand.Rand) []float64 {
		y = append(y, 2+math.Hypot(1, se)*rng.NormFloat64())
		return []float64{y[len(y)-1], float64(len(y))}
	})
	return table, y
}

// exactScale returns the distribution function of tau's posterior, under mu ~ normal(0, 5) and tau ~ half-normal(0, 2), with mu and the effects summed out.
func exactScale(y []float64, se float64) func(float64) float64 {
	massBelow := func(limit float64) (mass float64) {
		for tau := 0.0005; tau < limit; tau += 0.001 {
			variance, sum, squares, n := tau*tau+se*se, 0.0, 0.0, float64(len(y))
			for _, value := range y {
				sum, squares = sum+value, squares+value*value
			}
			precision := n/variance + 1.0/25
			mass += math.Exp(-(tau*tau/4 + n*math.Log(variance) + math.Log(precision) + squares/variance - math.Pow(sum/variance, 2)/precision) / 2)
		}
		return mass
	}
	return func(tau float64) float64 { return massBelow(tau) / massBelow(15) }
}

// checkQuantiles allows 4.5 Monte Carlo errors. Unlike an sd's, a quantile's error doesn't depend on how heavy the tail is.
func checkQuantiles(t *testing.T, what string, got spec.SummaryRow, cdf func(float64) float64) {
	t.Helper()
	ess := float64(min(got.ESSBulk, got.ESSTail))
	for share, quantile := range map[float64]spec.Number{0.025: got.Q025, 0.5: got.Q50, 0.975: got.Q975} {
		if below := cdf(float64(quantile)); !(ess > 400 && math.Abs(below-share) < 4.5*math.Sqrt(share*(1-share)/ess)) {
			t.Errorf("%s: %.3f of the posterior is below the %g quantile of %s, with an ESS of %.0f", what, below, share, got.Name, ess)
		}
	}
}

func TestEveryWayOfWritingAHierarchyMixes(t *testing.T) {
	const groups, head = 8, "data y : real\ngiven g : int(1, 8)\nparam tau : positive ~ normal(0, 2)\nparam mu ~ normal(0, 5)\n"
	for form, body := range map[string]string{
		"centred":     "param a[8] ~ normal(mu, tau)\ny ~ normal(a[g], SE)",
		"deviations":  "param a[8] ~ normal(0, tau)\ny ~ normal(mu + a[g], SE)",
		"non-centred": "param z[8] ~ normal(0, 1)\ny ~ normal(mu + tau * z[g], SE)",
		"multiplier":  "param a[8] offset mu multiplier tau ~ normal(mu, tau)\ny ~ normal(a[g], SE)",
		"lognormal":   "param a[8] : positive ~ lognormal(mu, tau)\ny ~ normal(log(a[g]), SE)",
		"two levels":  "param b[8] ~ normal(mu, 0.6 * tau)\nparam a[j in 8] ~ normal(b[j], 0.8 * tau)\ny ~ normal(a[g], SE)",
	} {
		for _, se := range []float64{0.02, 3} {
			table, y := groupMeans(groups, se)
			model := head + strings.ReplaceAll(body, "SE", fmt.Sprint(se))
			fit := fitOf(t, `"model": `+sourced(model)+`, "loss": {"kind": "likelihood"}, "learningRate": 1, "sampler": {"chains": 2}`, table)
			checkQuantiles(t, fmt.Sprint(form, " with an error of ", se), fit.Summary[0], exactScale(y, se))
		}
	}
}

func TestTheWarmupIsShortOnlyWhereTheMetricFitsAlready(t *testing.T) {
	const head = "data y : real\ngiven g : int(1, 130)\nparam tau : positive ~ normal(0, 2)\nparam mu ~ normal(0, 5)\n"
	table, y := groupMeans(130, 0.1)
	fitWith := func(body string) (fit fitted, warmup int) {
		fit = fitOf(t, `"model": `+sourced(head+body)+`, "loss": {"kind": "likelihood"}, "learningRate": 1, "sampler": {"chains": 2}`, table)
		var options struct{ Warmup int }
		if err := json.Unmarshal(fit.Job.Sampler, &options); err != nil {
			t.Fatal(err)
		}
		return fit, options.Warmup
	}
	fit, warmup := fitWith("param a[130] ~ normal(mu, tau)\ny ~ normal(a[g], 0.1)")
	checkQuantiles(t, "normal effects", fit.Summary[0], exactScale(y, 0.1))
	if warmup != 150 {
		t.Errorf("normal effects had a warm-up of %d", warmup)
	}
	if _, warmup = fitWith("param a[130] ~ normal(mu, tau)\ny ~ student_t(4, a[g], 0.5)"); warmup != 400 {
		t.Errorf("heavy-tailed effects had a warm-up of %d", warmup)
	}
}
