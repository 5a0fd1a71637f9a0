package cmpsum

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"genbayes/internal/kernel"
)

func bruteForce(logRate, nu float64) Sum {
	mode := math.Floor(math.Exp(logRate / nu))
	peak := logRate*mode - nu*logFactorial(mode)
	var total, mean, factorial float64
	for y, log := 0.0, 0.0; y <= mode || log > -45; y++ {
		log = logRate*y - nu*logFactorial(y) - peak
		term := math.Exp(log)
		total, mean, factorial = total+term, mean+term*y, factorial+term*logFactorial(y)
	}
	return Sum{peak + math.Log(total), mean / total, factorial / total}
}

func near(a, b Sum) bool {
	within := func(x, y float64) bool { return math.Abs(x-y) < 1e-9*(1+math.Abs(y)) }
	return within(a.Log, b.Log) && within(a.Mean, b.Mean) && within(a.MeanLogFactorial, b.MeanLogFactorial)
}

func TestSumsMatchBruteForce(t *testing.T) {
	s, rng := New(kernel.New(nil)), rand.New(rand.NewPCG(1, 2))
	for range 3000 {
		nu, logCentre := math.Exp(-7+13*rng.Float64()), -5+14*rng.Float64()
		if got, want := s.At(nu*logCentre, nu), bruteForce(nu*logCentre, nu); !near(got, want) {
			t.Errorf("nu %g, centre %g: %v, and by brute force %v", nu, math.Exp(logCentre), got, want)
		}
	}
	if got, want := s.At(-0.001, 0).Log, -math.Log(-math.Expm1(-0.001)); math.Abs(got-want) > 1e-10 {
		t.Errorf("the geometric series gives %g, not %g", got, want)
	}
}

func TestInterpolatedSumsMatchSingleOnes(t *testing.T) {
	const rows = 600
	s, rng := New(kernel.New(nil)), rand.New(rand.NewPCG(3, 4))
	for range 60 {
		nu, level, spread := math.Exp(-7+12*rng.Float64()), 8*rng.Float64(), 2*rng.Float64()
		logRates, out := make([]float64, rows), make([]Sum, rows)
		for i := range logRates {
			logRates[i] = nu * (level + spread*rng.NormFloat64())
		}
		if !s.Sums(out, logRates, slices.Repeat([]float64{nu}, rows), 1.5) {
			t.Fatalf("the sums at nu %g diverge", nu)
		}
		for i, got := range out {
			if want := s.At(1.5*logRates[i], 1.5*nu); !near(got, want) {
				t.Fatalf("nu %g, logRate %g: %v, and alone %v", nu, logRates[i], got, want)
			}
		}
	}
}

func TestSumsThatDivergeAreReported(t *testing.T) {
	s := New(kernel.New(nil))
	for _, c := range [][2]float64{{0, 0}, {1, 0}, {-1, -0.1}, {1, 1e-3}, {math.NaN(), 1}, {1, math.NaN()}, {1, math.Inf(1)}} {
		if s.Sums(make([]Sum, 1), c[:1], c[1:], 1) {
			t.Errorf("the sum at %v converges", c)
		}
	}
}
