package mcmc

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"genbayes/internal/mcmc/mcmctest"
)

var inf = math.Inf(1)

func gaussianChain(t *testing.T, precision, shift, lo, hi []float64, draws int) Chain {
	t.Helper()
	chain, err := Gaussian(precision, shift, lo, hi, Options{Warmup: 100, Draws: draws}, stream(1))
	if err != nil {
		t.Fatal(err)
	}
	return chain
}

func TestGaussianMatchesQuadratureInAnyBox(t *testing.T) {
	precision, shift := []float64{2, -1.8, -1.8, 2}, []float64{-1, 0.5}
	for _, box := range [][4]float64{{-inf, -inf, inf, inf}, {0, 0, inf, inf}, {-1, -inf, 0.5, 0}, {0, 0, 0.01, inf}, {8, -inf, inf, 9}} {
		const cells = 600
		var mass float64
		var first, second [2]float64
		at := func(axis, cell int) float64 {
			lo, hi := max(box[axis], -16), min(box[2+axis], 16)
			return lo + (hi-lo)*(float64(cell)+0.5)/cells
		}
		for cell := range cells * cells {
			x := [2]float64{at(0, cell/cells), at(1, cell%cells)}
			p := math.Exp(shift[0]*x[0] + shift[1]*x[1] - x[0]*x[0] - x[1]*x[1] + 1.8*x[0]*x[1])
			mass += p
			for j := range x {
				first[j] += p * x[j]
				second[j] += p * x[j] * x[j]
			}
		}
		chain := gaussianChain(t, precision, shift, box[:2], box[2:], 20000)
		for j := range first {
			mean := first[j] / mass
			mcmctest.WantMoments(t, mcmctest.Coordinate(chain.Draws, 2, j), mean, math.Sqrt(second[j]/mass-mean*mean))
		}
	}
}

func TestGaussianMixesFarFromItsMean(t *testing.T) {
	const n, rho = 66, 0.995
	precision := make([]float64, n*n)
	for i := range n {
		precision[i*n+i] = (1 + rho*rho) / (1 - rho*rho)
		if i >= 2 {
			precision[i*n+i-2], precision[(i-2)*n+i] = -rho/(1-rho*rho), -rho/(1-rho*rho)
		}
	}
	for _, sds := range []float64{0, 10, 1e4} {
		mean, shift := make([]float64, n), make([]float64, n)
		for i := range mean {
			mean[i] = 1 - float64(i%2)*sds
		}
		mat.NewVecDense(n, shift).MulVec(mat.NewDense(n, n, precision), mat.NewVecDense(n, mean))
		chain := gaussianChain(t, precision, shift, make([]float64, n), slices.Repeat([]float64{inf}, n), 1000)
		for j := range n {
			x := mcmctest.Coordinate(chain.Draws, n, j)
			if ess := mcmctest.ESS(x); ess < 150 || slices.Min(x) <= 0 || chain.Acceptance < 1 {
				t.Fatalf("%g sds out, coordinate %d: ESS %.0f, least draw %g, acceptance %g", sds, j, ess, slices.Min(x), chain.Acceptance)
			}
		}
	}
}

func TestGaussianRefusesAFlatDirection(t *testing.T) {
	if _, err := Gaussian([]float64{1, 1, 1, 1}, []float64{0, 0}, []float64{0, 0}, []float64{inf, inf}, Options{Draws: 1}, stream(1)); err == nil {
		t.Error("a singular precision was accepted")
	}
}

func TestTruncatedNormalMoments(t *testing.T) {
	density := func(z float64) float64 { return math.Exp(-z*z/2) / math.Sqrt(2*math.Pi) }
	rng := stream(2)
	for _, ends := range [][2]float64{{-30, 30}, {-0.5, 1}, {-0.1, 2}, {0, 30}, {1, 1.5}, {1, 3}, {-30, -6}} {
		a, b := ends[0], ends[1]
		mass := (math.Erfc(-b/math.Sqrt2) - math.Erfc(-a/math.Sqrt2)) / 2
		mean := (density(a) - density(b)) / mass
		x := make([]float64, 20000)
		for i := range x {
			x[i] = TruncatedNormal(a, b, rng)
		}
		mcmctest.WantMoments(t, x, mean, math.Sqrt(1+(a*density(a)-b*density(b))/mass-mean*mean))
	}
}
