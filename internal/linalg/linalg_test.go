package linalg

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

// gram returns a random n × n positive semidefinite matrix of the given rank.
func gram(rng *rand.Rand, n, rank int) []float64 {
	b := make([]float64, n*rank)
	for i := range b {
		b[i] = rng.NormFloat64()
	}
	return Mul(b, Transpose(b, n, rank), n, rank, n)
}

func wantClose(t *testing.T, what string, got, want []float64, tolerance float64) {
	t.Helper()
	for i := range want {
		if !(math.Abs(got[i]-want[i]) <= tolerance) {
			t.Fatalf("%s: entry %d of %d is %g, want %g", what, i, len(want), got[i], want[i])
		}
	}
}

func TestProducts(t *testing.T) {
	a := []float64{1, 2, 3, 4, 5, 6}
	wantClose(t, "a aᵀ", Mul(a, Transpose(a, 2, 3), 2, 3, 2), []float64{14, 32, 32, 77}, 0)
	two, three := make([]float64, 2), make([]float64, 3)
	MulVec(two, a, []float64{1, 0, -1})
	wantClose(t, "a x", two, []float64{-2, -2}, 0)
	MulVecT(three, a, []float64{1, 1})
	wantClose(t, "aᵀ x", three, []float64{5, 7, 9}, 0)
}

func TestCholeskyInvertsAndAgreesWithEigenvalues(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for n := 1; n < 30; n++ {
		a := gram(rng, n, 2*n+3)
		c, ok := NewCholesky(a, n)
		if !ok {
			t.Fatalf("no factor at size %d", n)
		}
		wantClose(t, "a a⁻¹", Mul(a, c.Inverse(), n, n, n), Identity(n), 1e-12)
		e, _ := NewEigen(a, n)
		wantClose(t, "log det", []float64{c.LogDet()}, []float64{Trace(e.Map(math.Log), n)}, 1e-11)
	}
}

func TestBadMatricesAreRefused(t *testing.T) {
	for _, a := range [][]float64{{1, 2, 2, 1}, {0, 0, 0, 0}, {1, 0, 0, math.NaN()}, {math.Inf(1), 0, 0, 1}} {
		if _, ok := NewCholesky(a, 2); ok {
			t.Errorf("%v was factorised", a)
		}
	}
	if _, ok := NewEigen([]float64{1, 0, 0, math.NaN()}, 2); ok {
		t.Error("a NaN was decomposed")
	}
}

func TestEigenRebuildsAnyRankAndScale(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for range 300 {
		n := 1 + rng.IntN(25)
		a := gram(rng, n, rng.IntN(n+2))
		AddScaled(a, -float64(rng.IntN(2)), gram(rng, n, 1))
		AddScaled(a, float64(rng.IntN(2)), Identity(n))
		scale := math.Pow(10, float64(rng.IntN(400)-200))
		for i := range a {
			a[i] *= scale
		}
		e, ok := NewEigen(a, n)
		if !ok || !slices.IsSorted(e.Values) {
			t.Fatalf("size %d: ok is %v, values are %v", n, ok, e.Values)
		}
		wantClose(t, "V Vᵀ", Mul(e.Vectors, Transpose(e.Vectors, n, n), n, n, n), Identity(n), 1e-13)
		wantClose(t, "Vᵀ Λ V", e.Map(func(v float64) float64 { return v }), a, 1e-12*scale)
	}
}
