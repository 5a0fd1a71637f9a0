package mcmc

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"genbayes/internal/mcmc/mcmctest"
	"genbayes/internal/target"
)

type sampler func(target.Func, Options, *rand.Rand) (Chain, error)

func stream(n uint64) *rand.Rand { return rand.New(rand.NewPCG(1, n)) }

func run(t *testing.T, sample sampler, f target.Func, o Options) Chain {
	t.Helper()
	chain, err := sample(f, o, stream(1))
	if err != nil {
		t.Fatal(err)
	}
	return chain
}

// autoregression is a normal with mean 3 sds, the given sds, and correlation rho^|i−j|.
func autoregression(sds []float64, rho float64) target.Func {
	return func(x, grad []float64) float64 {
		value, before := 0.0, 0.0
		for i, sd := range sds {
			z, pull, variance := x[i]/sd-3, rho, 1-rho*rho
			if i == 0 {
				pull, variance = 0, 1
			}
			r := (z - pull*before) / variance
			value -= r * r * variance / 2
			if before = z; grad != nil {
				grad[i] = -r / sd
				if i > 0 {
					grad[i-1] += r * pull / sds[i-1]
				}
			}
		}
		return value
	}
}

func wideScales(n int, decades float64) []float64 {
	sds := make([]float64, n)
	for i := range sds {
		sds[i] = math.Pow(10, decades*(float64(i%5)/4-0.5))
	}
	return sds
}

func wantAutoregression(t *testing.T, chain Chain, sds []float64) (lowestESS float64) {
	t.Helper()
	lowestESS = math.Inf(1)
	for i, sd := range sds {
		lowestESS = min(lowestESS, mcmctest.WantMoments(t, mcmctest.Coordinate(chain.Draws, len(sds), i), 3*sd, sd))
	}
	return lowestESS
}

func TestNUTSLearnsScalesAndCorrelations(t *testing.T) {
	for _, c := range []struct {
		metric          string
		n               int
		rho, mostPerESS float64
	}{{"auto", 1, 0, 12}, {"auto", 5, 0.99, 12}, {"dense", 40, 0.95, 12}, {"diagonal", 40, 0.3, 12}, {"low-rank", 20, 0.9, 25}} {
		sds := wideScales(c.n, 8)
		chain := run(t, NUTS, autoregression(sds, c.rho),
			Options{Warmup: DefaultWarmup("nuts", c.n), Draws: 4000, Start: make([]float64, c.n), Metric: c.metric})
		cost := float64(chain.Gradients) / wantAutoregression(t, chain, sds)
		if cost > c.mostPerESS || chain.Divergences > 0 || chain.Acceptance < defaultTargetAccept-0.1 {
			t.Errorf("%+v: %.1f gradients per effective draw, %d divergences, acceptance %.2f", c, cost, chain.Divergences, chain.Acceptance)
		}
	}
}

// The plain leapfrog's steps shrink with the fourth root of the dimension, and here it would take 15 for each draw.
func TestANormalTakesThreeStepsInAnyDimension(t *testing.T) {
	for _, n := range []int{1, 300} {
		sds := wideScales(n, 4)
		o := Options{Warmup: 200, Draws: 2000, Start: make([]float64, n), Metric: "diagonal"}
		chain := run(t, NUTS, autoregression(sds, 0), o)
		wantAutoregression(t, chain, sds)
		if steps := float64(chain.Gradients) / float64(o.Warmup+o.Draws); steps > 3.5 || chain.Acceptance < 0.999 {
			t.Errorf("%d dimensions: %.1f steps a draw, with an acceptance of %g", n, steps, chain.Acceptance)
		}
	}
}

// logGammas is the density of the logarithms of independent gamma variables, which nears the normal as the shape grows.
func logGammas(shape, rate float64) target.Func {
	return func(x, grad []float64) (total float64) {
		for i, u := range x {
			if total += shape*u - rate*math.Exp(u); grad != nil {
				grad[i] = shape - rate*math.Exp(u)
			}
		}
		return total
	}
}

// The surrogate's mean is off by an eighth, which is 20 standard errors or more, so only its correction can pass.
func TestDrawsAreExactWithAWrongSurrogate(t *testing.T) {
	const n, shape = 4, 3.0
	for isClose, mostEvaluations := range map[bool]float64{true: 1.3, false: 5} {
		o := Options{Warmup: 200, Draws: 40000, Start: make([]float64, n), TargetAccept: 0.97, Surrogate: &Surrogate{logGammas(3.2, 0.95), isClose}}
		chain := run(t, NUTS, logGammas(shape, 1), o)
		if each := float64(chain.Gradients) / float64(o.Draws); each > mostEvaluations {
			t.Errorf("close %v: a draw took %.1f evaluations", isClose, each)
		}
		for i := range n {
			values := mcmctest.Coordinate(chain.Draws, n, i)
			for k, u := range values {
				values[k] = math.Exp(u)
			}
			mcmctest.WantMoments(t, values, shape, math.Sqrt(shape))
		}
	}
}

func TestAChainStopsAtItsFirstDivergenceIfAsked(t *testing.T) {
	walled := func(x, grad []float64) float64 {
		if grad[0] = -x[0]; x[0] > 2 {
			return math.Inf(-1)
		}
		return -x[0] * x[0] / 2
	}
	o := Options{Warmup: 100, Draws: 2000, Start: []float64{0}}
	whole := run(t, NUTS, walled, o)
	o.StopAtDivergence = true
	if stopped := run(t, NUTS, walled, o); whole.Divergences < 2 || !slices.Equal(stopped.Draws, whole.Draws[:whole.Divergent[0]+1]) {
		t.Errorf("it stopped after %d draws, and the divergent ones are %v", len(stopped.Draws), whole.Divergent)
	}
}

func TestStepsAreTunedWhereTheDensityIsNotNormal(t *testing.T) {
	const n = 20
	logExponentials := func(x, grad []float64) (value float64) {
		for i, v := range x {
			value, grad[i] = value+v-math.Exp(v), 1-math.Exp(v)
		}
		return value
	}
	for _, goal := range []float64{0.7, 0.95} {
		chain := run(t, NUTS, logExponentials, Options{Warmup: 1000, Draws: 5000, Start: make([]float64, n), TargetAccept: goal})
		for i := range n {
			mcmctest.WantMoments(t, mcmctest.Coordinate(chain.Draws, n, i), -0.5772156649, math.Pi/math.Sqrt(6))
		}
		if math.Abs(chain.Acceptance-goal) > (1-goal)/2 {
			t.Errorf("the acceptance is %.2f, for a target of %g", chain.Acceptance, goal)
		}
	}
}

func TestLowRankFindsAStiffDirectionAmongHundreds(t *testing.T) {
	const n, stiffness = 400, 10.0
	f := func(x, grad []float64) float64 {
		sum := 0.0
		for _, v := range x {
			sum += v
		}
		for i, v := range x {
			grad[i] = -v - stiffness*sum
		}
		return -(floats.Dot(x, x) + stiffness*sum*sum) / 2
	}
	chain := run(t, NUTS, f, Options{Warmup: 400, Draws: 1000, Start: make([]float64, n)})
	mcmctest.WantMoments(t, mcmctest.Coordinate(chain.Draws, n, 7), 0, math.Sqrt(1-stiffness/(1+n*stiffness)))
	// A diagonal metric needs steps under 2 / √(n × stiffness) = 0.03.
	if chain.Metric != "low-rank" || chain.StepSize < 0.15 {
		t.Errorf("the %s metric allows steps of only %g", chain.Metric, chain.StepSize)
	}
}

func TestLowRankFindsMoreRidgesThanItsRank(t *testing.T) {
	const ridges = 3 * highestRank
	sds := wideScales(2*ridges, 4)
	f := func(x, grad []float64) (value float64) {
		for i := 0; i < len(x); i += 2 {
			value += autoregression(sds[i:i+2], 0.995*float64(1-i%4))(x[i:i+2], grad[i:i+2])
		}
		return value
	}
	chain := run(t, NUTS, f, Options{Warmup: 400, Draws: 4000, Start: make([]float64, len(sds))})
	// A diagonal metric needs steps under 2 √(1 − 0.995) = 0.14 sds, and many more of them.
	if cost := float64(chain.Gradients) / wantAutoregression(t, chain, sds); cost > 20 {
		t.Errorf("%.0f gradients per effective draw", cost)
	}
}

func TestSkewedAndWalledTargets(t *testing.T) {
	logExponential := func(x, grad []float64) float64 {
		if grad != nil {
			grad[0] = 1 - math.Exp(x[0])
		}
		return x[0] - math.Exp(x[0])
	}
	gammaWithNaN := func(x, grad []float64) float64 {
		if grad != nil {
			grad[0] = 3/x[0] - 1
		}
		return 3*math.Log(x[0]) - x[0]
	}
	for _, sample := range []sampler{NUTS, Metropolis} {
		o := Options{Warmup: 300, Draws: 100000, Start: []float64{20}}
		mcmctest.WantMoments(t, run(t, sample, logExponential, o).Draws, -0.5772156649, math.Pi/math.Sqrt(6))
		mcmctest.WantMoments(t, run(t, sample, gammaWithNaN, o).Draws, 4, 2)
		o.Start = []float64{-1}
		if _, err := sample(gammaWithNaN, o, stream(1)); err == nil {
			t.Error("a chain started where the density is undefined")
		}
	}
}

func TestAPoorGuessIsForgotten(t *testing.T) {
	sds := []float64{1, 1, 1}
	for _, guess := range [][]float64{{1e8, 0, 0, 0, 1e-8, 0, 0, 0, 1}, {1, -0.999, 0, -0.999, 1, 0, 0, 0, 1}, {1, 2, 0, 2, 1, 0, 0, 0, math.NaN()}} {
		for kind, sample := range map[string]sampler{"nuts": NUTS, "mh": Metropolis} {
			chain := run(t, sample, autoregression(sds, 0.9), Options{Warmup: DefaultWarmup(kind, 3), Draws: 4000, Start: make([]float64, 3), Covariance: guess})
			if ess := wantAutoregression(t, chain, sds); ess < 800 {
				t.Errorf("%s from %v: ESS is %.0f", kind, guess, ess)
			}
		}
	}
}

func TestMetropolisSpacesItsDraws(t *testing.T) {
	for _, n := range []int{1, 2, 9, 25} {
		sds := wideScales(n, 6)
		chain := run(t, Metropolis, autoregression(sds, 0.9), Options{Warmup: DefaultWarmup("mh", n), Draws: 4000, Start: make([]float64, n)})
		if ess := wantAutoregression(t, chain, sds); ess < 600 {
			t.Errorf("%d dimensions: ESS is %.0f", n, ess)
		}
	}
}

func TestNUTSReportsDivergencesInAFunnel(t *testing.T) {
	funnel := func(x, grad []float64) float64 {
		precision := math.Exp(-2 * x[0])
		grad[0], grad[1] = -x[0]/9-1+precision*x[1]*x[1], -precision*x[1]
		return -x[0]*x[0]/18 - x[0] - precision*x[1]*x[1]/2
	}
	if chain := run(t, NUTS, funnel, Options{Warmup: 200, Draws: 3000, Start: []float64{0, 0}}); chain.Divergences == 0 {
		t.Error("no divergence was reported")
	}
}

func TestAnyWarmupReportsEveryIteration(t *testing.T) {
	for _, sample := range []sampler{NUTS, Metropolis} {
		for warmup := range 40 {
			var seen []float64
			calls := 0
			chain := run(t, sample, autoregression([]float64{1, 2}, 0.5), Options{Warmup: warmup, Draws: 3, Start: []float64{0, 0},
				OnDraw: func(done, total int, x []float64) {
					if calls++; done != calls || total != warmup+3 {
						t.Fatalf("call %d says %d of %d", calls, done, total)
					}
					seen = append(seen, x...)
				}})
			if len(seen) != 6 || !slices.Equal(seen, chain.Draws) {
				t.Fatalf("warm-up %d: saw %v, returned %v", warmup, seen, chain.Draws)
			}
		}
	}
}

func TestNUTSDoesNotAllocateAsItDraws(t *testing.T) {
	f := autoregression(wideScales(10, 1), 0.5)
	allocations := func(draws int) float64 {
		return testing.AllocsPerRun(1, func() { run(t, NUTS, f, Options{Warmup: 100, Draws: draws, Start: make([]float64, 10)}) })
	}
	if few, many := allocations(10), allocations(5000); many > few+20 {
		t.Errorf("%g allocations for 10 draws, %g for 5,000", few, many)
	}
}
