package calls

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

// In the second model b is piled against 0, so the loss is far from a quadratic in it. It is near one in b².
func TestSurrogatesSpareEvaluationsAndKeepThePosterior(t *testing.T) {
	table := drawnTable("y,x,z", 3000, func(rng *rand.Rand) []float64 {
		x, y := rng.NormFloat64(), 0.0
		if rng.Float64() < 1/(1+math.Exp(1-x)) {
			y = 1
		}
		return []float64{y, x, rng.NormFloat64()}
	})
	for domain, term := range map[string]string{"real": "b", "positive": "b^2"} {
		source := fmt.Sprintf("data y : int(0, 1)\ngiven x\ngiven z\nparam a[2] ~ normal(0, 5)\nparam b : %s ~ normal(0, 1)\ny ~ bernoulli_logit(a[1] + a[2] * x + %s * z)", domain, term)
		fit := func(sampler string) fitted {
			return fitOf(t, fmt.Sprintf(`"model": %s, "loss": {"kind": "likelihood"}, "learningRate": 1, "sampler": %s`, sourced(source), sampler), table)
		}
		quick, plain := fit(`{"chains": 2}`), fit(`{"chains": 2, "targetAccept": 0.9}`)
		if 2*quick.Sampler.Gradients > plain.Sampler.Gradients {
			t.Errorf("%s: %d evaluations with a surrogate, and %d without", term, quick.Sampler.Gradients, plain.Sampler.Gradients)
		}
		if again := fit(string(quick.Job.Sampler)); !slices.Equal(again.draws, quick.draws) {
			t.Errorf("%s: the result's own job, with the sampler %s, gives other draws", term, quick.Job.Sampler)
		}
		for j, want := range plain.Summary {
			checkMoments(t, term, quick.Summary[j], float64(want.Mean), float64(want.SD), float64(min(want.ESSBulk, want.ESSTail)))
		}
	}
}
