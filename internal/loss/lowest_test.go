package loss

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestLowestAgreesWithSorting(t *testing.T) {
	for seed := range uint64(500) {
		rng := rand.New(rand.NewPCG(seed, 1))
		n := rng.IntN(40)
		values, weights, order, want := make([]float64, n), make([]float64, n), make([]int, n), make([]float64, n)
		for i := range n {
			values[i], weights[i], order[i] = float64(rng.IntN(12)), float64(rng.IntN(4)), i
			if values[i] == 0 {
				values[i] = math.NaN()
			}
		}
		size := float64(rng.IntN(4*n+1)) / 2
		got := lowest(values, weights, size)
		slices.SortStableFunc(order, func(i, j int) int { return cmp.Compare(-values[j], -values[i]) })
		for _, i := range order {
			want[i] = min(weights[i], size)
			size -= want[i]
		}
		if !slices.Equal(got, want) {
			t.Fatalf("seed %d: %v, not %v", seed, got, want)
		}
	}
}
