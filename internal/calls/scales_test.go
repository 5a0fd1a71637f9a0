package calls

import (
	"math"
	"math/rand/v2"
	"testing"
)

// The data fix a − 4c² closely, and leave c its prior, which is near enough a normal with mean 1 and sd 0.2.
func TestARidgeInAParametersSquareIsStraightened(t *testing.T) {
	const rows, model = 400, "data x : real\nparam a ~ normal(0, 1000)\nparam c : positive ~ normal(1, 0.2)\nx ~ normal(a - 4 * c^2, 1)"
	sum := 0.0
	table := drawnTable("x", rows, func(rng *rand.Rand) []float64 {
		x := rng.NormFloat64()
		sum += x
		return []float64{x}
	})
	fit := fitOf(t, `"model": `+sourced(model)+`, "loss": {"kind": "likelihood"}, "learningRate": 1`, table)
	// c² has mean 1 + 0.2², and variance 4 × 0.2² + 2 × 0.2⁴.
	checkMoments(t, "the ridge", fit.Summary[0], sum/rows+4*1.04, math.Sqrt(16*0.1632+1.0/rows), math.Inf(1))
	checkMoments(t, "the ridge", fit.Summary[1], 1, 0.2, math.Inf(1))
	if ess := fit.Summary[1].ESSBulk; ess < 1500 {
		t.Errorf("the ESS is only %.0f", ess)
	}
}
