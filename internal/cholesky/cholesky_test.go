package cholesky

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"genbayes/internal/target"
)

func randomDefinite(rng *rand.Rand, n int) *mat.SymDense {
	x := mat.NewDense(n, n+3, nil)
	x.Apply(func(int, int, float64) float64 { return rng.NormFloat64() }, x)
	var upper mat.SymDense
	upper.SymOuterK(1, x)
	return &upper
}

func TestFactorsSolutionsAndInversesAreGonums(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for _, n := range []int{1, 2, 7, 40} {
		a := randomDefinite(rng, n)
		var want mat.Cholesky
		if !want.Factorize(a) {
			t.Fatal("the matrix isn't definite")
		}
		f := New(target.PlainProducts{}, a.RawSymmetric().Data, n)
		if !mat.EqualApprox(mat.NewDense(n, n, slices.Concat(f.Rows...)), want.RawU(), 1e-10) {
			t.Errorf("the factor of size %d differs", n)
		}
		var inverse mat.SymDense
		if err := want.InverseTo(&inverse); err != nil || !mat.EqualApprox(mat.NewDense(n, n, f.Inverse()), &inverse, 1e-9) {
			t.Errorf("the inverse of size %d differs", n)
		}
		x := mat.Col(nil, n-1, a)
		f.Solve(x)
		x[n-1]--
		if size := mat.Norm(mat.NewVecDense(n, x), 2); !(size < 1e-9) {
			t.Errorf("a solution of size %d is off by %g", n, size)
		}
	}
}

func TestOnlyFiniteDefiniteMatricesHaveAFactor(t *testing.T) {
	nan, inf := math.NaN(), math.Inf(1)
	for _, a := range [][]float64{{1, 2, 2, 1}, {1, 1, 1, 1}, {0, 0, 0, 1}, {1, nan, nan, 1}, {1, inf, inf, 1}, {inf, 0, 0, 1}, {1, 0, 0, nan}} {
		if New(target.PlainProducts{}, a, 2) != nil {
			t.Errorf("%v has a factor", a)
		}
	}
	if New(target.PlainProducts{}, nil, 0) == nil {
		t.Error("the empty matrix has no factor")
	}
}
