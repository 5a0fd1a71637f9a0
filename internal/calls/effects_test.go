package calls

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"
)

// groupMeans has one row for each group, with a known error.
func groupMeans(groups int, se float64) (table string, y []float64) {
	table = drawnTable("y,g", groups, func(rng *rand.Rand) []float64 {
		y = append(y, 2+math.Hypot(1, se)*rng.NormFloat64())
		return []float64{y[len(y)-1], float64(len(y))}
	})
	return table, y
}

// exactScale integrates tau's posterior, under mu ~ normal(0, 5) and tau ~ half-normal(0, 2), with mu and the effects summed out.
func exactScale(y []float64, se float64) (mean, sd float64) {
	var mass, first, second float64
	for tau := 0.0005; tau < 15; tau += 0.001 {
		variance, sum, squares, n := tau*tau+se*se, 0.0, 0.0, float64(len(y))
		for _, value := range y {
			sum, squares = sum+value, squares+value*value
		}
		precision := n/variance + 1.0/25
		weight := math.Exp(-(tau*tau/4 + n*math.Log(variance) + math.Log(precision) + squares/variance - math.Pow(sum/variance, 2)/precision) / 2)
		mass, first, second = mass+weight, first+weight*tau, second+weight*tau*tau
	}
	return first / mass, math.Sqrt(second/mass - math.Pow(first/mass, 2))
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
			mean, sd := exactScale(y, se)
			checkMoments(t, fmt.Sprint(form, " with an error of ", se), fit.Summary[0], mean, sd, math.Inf(1))
		}
	}
}
