package estimate

import (
	"math"
	"testing"

	"genbayes/internal/graph"
	"genbayes/internal/loss/rowsum"
)

func TestQuantilesInvertTheirDistributions(t *testing.T) {
	below := map[string]func(x float64) float64{
		"normal":             func(x float64) float64 { return math.Erfc(-x/math.Sqrt2) / 2 },
		"uniform":            func(x float64) float64 { return x },
		"exponential":        func(x float64) float64 { return -math.Expm1(-x) },
		"logistic":           func(x float64) float64 { return 1 / (1 + math.Exp(-x)) },
		"cauchy":             func(x float64) float64 { return math.Atan2(1, -x) / math.Pi },
		"double_exponential": func(x float64) float64 { return math.Abs(max(0, math.Copysign(1, x)) - math.Exp(-math.Abs(x))/2) },
	}
	for name, quantile := range quantiles {
		g := graph.New()
		for _, p := range []float64{Tail, 1e-9, 1e-4, 0.0749, 0.0751, 0.3, 0.5, 0.8, 0.93, 0.999} {
			if got := below[name](g.Value(quantile(g, g.Const(p)))); !(math.Abs(got/p-1) < 1e-8) {
				t.Errorf("%s: the quantile at %g has %g below it", name, p, got)
			}
		}
	}
}

func TestNearDistanceCountsWeightsAndSkipsTies(t *testing.T) {
	for _, c := range []struct {
		x, weights []float64
		want       float64
	}{
		{[]float64{0, 1, 3, 7}, []float64{1, 1, 1, 1}, 2},
		{[]float64{0, 1, 30}, []float64{1, 1, 50}, 29},
		{[]float64{5}, []float64{9}, 1},
	} {
		if got := NearDistance(rowsum.Table{Columns: [][]float64{c.x}, Weights: c.weights}, 1); got != c.want {
			t.Errorf("%v with weights %v: got %g, want %g", c.x, c.weights, got, c.want)
		}
	}
}
