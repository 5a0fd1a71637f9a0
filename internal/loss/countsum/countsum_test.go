package countsum

import (
	"maps"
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
	return Sum{peak + math.Log(total), mean / total, -factorial / total}
}

func near(a, b Sum) bool {
	within := func(x, y float64) bool { return math.Abs(x-y) < 1e-9*(1+math.Abs(y)) }
	return within(a.Log, b.Log) && within(a.InLogRate, b.InLogRate) && within(a.InShape, b.InShape)
}

func TestSumsMatchBruteForce(t *testing.T) {
	s, rng := NewComPoisson(kernel.New(nil)), rand.New(rand.NewPCG(1, 2))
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
	s, rng := NewComPoisson(kernel.New(nil)), rand.New(rand.NewPCG(3, 4))
	for range 60 {
		nu, level, spread := math.Exp(-7+12*rng.Float64()), 8*rng.Float64(), 2*rng.Float64()
		logRates, out := make([]float64, rows), make([]Sum, rows)
		for i := range logRates {
			logRates[i] = nu * (level + spread*rng.NormFloat64())
		}
		if !(&Filler{At: s.At}).Fill(out, logRates, slices.Repeat([]float64{nu}, rows)) {
			t.Fatalf("the sums at nu %g diverge", nu)
		}
		for i, got := range out {
			if want := s.At(logRates[i], nu); !near(got, want) {
				t.Fatalf("nu %g, logRate %g: %v, and alone %v", nu, logRates[i], got, want)
			}
		}
	}
}

func TestSumsThatDivergeAreReported(t *testing.T) {
	s := NewComPoisson(kernel.New(nil))
	for _, c := range [][2]float64{{0, 0}, {1, 0}, {-1, -0.1}, {1, 1e-3}, {math.NaN(), 1}, {1, math.NaN()}, {1, math.Inf(1)}} {
		if (&Filler{At: s.At}).Fill(make([]Sum, 1), c[:1], c[1:]) {
			t.Errorf("the sum at %v converges", c)
		}
	}
}

// powersByBruteForce sums p^e, where ratio gives p(y + 1) / p(y).
func powersByBruteForce(e, mean, logFirst float64, ratio func(y float64) float64) float64 {
	total := 0.0
	for y, log := 0.0, logFirst; y < mean || log > -45; y++ {
		total += math.Exp(e * log)
		log += math.Log(ratio(y))
	}
	return math.Log(total)
}

func TestPowersMatchBruteForce(t *testing.T) {
	const step = 1e-4
	rng := rand.New(rand.NewPCG(5, 6))
	for _, e := range []float64{1.1, 1.5, 3} {
		poisson, negative := NewPoissonPowers(NewComPoisson(kernel.New(nil)), e), NewNegativeBinomial(kernel.New(nil), e)
		sums := map[string]func(logMean, shape float64) Sum{"poisson": func(logMean, _ float64) Sum {
			var sum, slope [1]float64
			poisson.Fill(sum[:], slope[:], []float64{logMean})
			return Sum{Log: math.Log(sum[0]), InLogRate: slope[0] / sum[0]}
		}, "negative binomial": negative.At}
		for _, name := range slices.Sorted(maps.Keys(sums)) {
			at := sums[name]
			for range 100 {
				logMean, shape := -6+14*rng.Float64(), math.Exp(-1+9*rng.Float64())
				mean, got := math.Exp(logMean), at(logMean, shape)
				want := powersByBruteForce(e, mean, -mean, func(y float64) float64 { return mean / (y + 1) })
				if name != "poisson" {
					want = powersByBruteForce(e, mean, -shape*math.Log1p(mean/shape), func(y float64) float64 { return (y + shape) / (y + 1) * mean / (mean + shape) })
				}
				inLogMean := (at(logMean+step, shape).Log - at(logMean-step, shape).Log) / (2 * step)
				inLogShape := (at(logMean, shape*(1+step)).Log - at(logMean, shape*(1-step)).Log) / (2 * step)
				if !(math.Abs(got.Log-want) < 1e-9 && math.Abs(got.InLogRate-inLogMean) < 1e-6 && math.Abs(shape*got.InShape-inLogShape) < 1e-6) {
					t.Errorf("%s to the power %g, mean %g, shape %g: %v, not %g, %g and %g", name, e, mean, shape, got, want, inLogMean, inLogShape/shape)
				}
			}
		}
	}
}

func TestPoissonPowersFillRowsInAndPastTheTable(t *testing.T) {
	const exponent = 1.5
	direct := NewComPoisson(kernel.New(nil))
	logMeans := []float64{0.3, -40, -36, 2, 12, 0.3, 12.5, -1, 11.9999, -50}
	sums, slopes, alone := make([]float64, len(logMeans)), make([]float64, len(logMeans)), make([]float64, len(logMeans))
	NewPoissonPowers(direct, exponent).Fill(sums, slopes, logMeans)
	NewPoissonPowers(direct, exponent).Fill(alone, nil, logMeans)
	if !slices.Equal(alone, sums) {
		t.Errorf("without slopes the sums are %v, not %v", alone, sums)
	}
	for i, logMean := range logMeans {
		want := direct.Powers(logMean, 1, exponent)
		if !(math.Abs(math.Log(sums[i])-want.Log) < 1e-9 && math.Abs(slopes[i]/sums[i]-want.InLogRate) < 1e-6) {
			t.Errorf("log mean %g: sum %g and slope %g, not %v", logMean, sums[i], slopes[i], want)
		}
	}
}
