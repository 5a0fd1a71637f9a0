package mcmc

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"genbayes/internal/target"
)

// fewCorrelated is a normal whose first three coordinates are an autoregression, with a guess of its covariance for another rho.
func fewCorrelated(rho, guessedRho float64) (target.Func, Options, []float64) {
	const n, few = 150, 3
	sds := wideScales(n, 4)
	f := func(x, grad []float64) float64 {
		return autoregression(sds[:few], rho)(x[:few], grad[:few]) + autoregression(sds[few:], 0)(x[few:], grad[few:])
	}
	guess := make([]float64, n*n)
	for i := range n {
		for j := range n {
			if i == j || max(i, j) < few {
				guess[i*n+j] = sds[i] * sds[j] * math.Pow(guessedRho, math.Abs(float64(i-j)))
			}
		}
	}
	mean := floats.ScaleTo(make([]float64, n), 3, sds)
	return f, Options{Warmup: 400, Draws: 4000, Start: mean, Covariance: guess}, sds
}

func TestAGuessedBlockWhitensItsNormal(t *testing.T) {
	f, o, sds := fewCorrelated(0.4, 0.4)
	m, name, err := newMetric(o)
	if err != nil || name != "low-rank" {
		t.Fatal(name, err)
	}
	rng, y := stream(1), make([]float64, len(sds))
	for i := range y {
		y[i] = rng.NormFloat64()
	}
	x, grad, force := slices.Clone(y), slices.Clone(y), slices.Clone(y)
	m.colour(x, y, o.Start)
	f(x, grad)
	m.whitenGradient(force, grad)
	floats.Add(force, y)
	if misfit := floats.Norm(force, 2); !(misfit < 1e-9) {
		t.Errorf("the force differs from a standard normal's by %g", misfit)
	}
}

func TestAWrongBlockIsUnlearned(t *testing.T) {
	f, o, sds := fewCorrelated(0.9, -0.9)
	chain := run(t, NUTS, f, o)
	if cost := float64(chain.Gradients) / wantAutoregression(t, chain, sds); cost > 20 {
		t.Errorf("%.0f gradients per effective draw", cost)
	}
}
