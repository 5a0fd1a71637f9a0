package posterior

import (
	"math"
	"math/rand/v2"
	"testing"
)

func TestIndicatorsMixAsTheirZerosAndOnesDo(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 0))
	var sparse, dense mixing
	for _, length := range []int{3, 7, 50, 501} {
		// A slow chain needs more lags than are found one at a time.
		for _, memory := range []float64{-0.6, 0, 0.9, 0.999} {
			values, state := make([]float64, 4*length), 0.0
			ones := []uint32{uint32(len(values))} // a draw that an odd chain leaves over
			for i := range values {
				if state = memory*state + math.Sqrt(1-memory*memory)*rng.NormFloat64(); state > 0.3 || i == 1 {
					values[i], ones = 1, append(ones, uint32(i))
				}
			}
			sparse.indicate(ones, len(values), length)
			dense.centre(values, length)
			for lag := range length {
				if got, want := sparse.autocovariance(lag), dense.autocovariance(lag); !(math.Abs(got-want) < 1e-12) {
					t.Fatalf("length %d, memory %g: lag %d is %g, not %g", length, memory, lag, got, want)
				}
			}
			if got, want := sparse.ess(), dense.ess(); !(math.Abs(got/want-1) < 1e-9) {
				t.Errorf("length %d, memory %g: the ESS is %g, not %g", length, memory, got, want)
			}
		}
	}
}
