package problem

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/stat"
)

func TestResamplesAreMultinomial(t *testing.T) {
	random := rand.New(rand.NewPCG(6, 0))
	for _, original := range [][]float64{{1, 1, 1, 1}, {3, 1, 0, 2}, {5000, 1, 40, 2}, {1e7, 3e7, 20}, {2, 30, 1}} {
		const draws = 4000
		r, columns := newMultinomial(original), make([][]float64, len(original))
		for range draws {
			sum := 0.0
			for i, weight := range r.draw(random) {
				columns[i], sum = append(columns[i], weight), sum+weight
			}
			near(t, "the total", sum, r.total, 0)
		}
		for i, column := range columns {
			mean, sd := stat.MeanStdDev(column, nil)
			want := math.Sqrt(original[i] * (1 - original[i]/r.total))
			near(t, "a mean", mean, original[i], 4.5*want/math.Sqrt(draws))
			near(t, "an sd", sd, want, 4.5*want/math.Sqrt(draws))
		}
	}
}

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s is %g, want %g ± %.2g", what, got, want, tolerance)
	}
}
