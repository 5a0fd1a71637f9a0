package sparse

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"genbayes/internal/target"
)

// randomDefinite returns B Bᵀ + I, for a B that is mostly 0.
func randomDefinite(rng *rand.Rand, size int) *mat.Dense {
	b, product := mat.NewDense(size, size, nil), new(mat.Dense)
	for range 2 * size {
		b.Set(rng.IntN(size), rng.IntN(size), 3*rng.NormFloat64())
	}
	product.Mul(b, b.T())
	for j := range size {
		product.Set(j, j, product.At(j, j)+1)
	}
	return product
}

func sparseOf(m *mat.Dense) Matrix { return FromDense(m.RawMatrix().Data, m.RawMatrix().Rows) }

func TestSumsAndScalingsAgreeWithGonum(t *testing.T) {
	for seed := range uint64(50) {
		rng := rand.New(rand.NewPCG(seed, 1))
		size := 1 + rng.IntN(30)
		a, b, factors := randomDefinite(rng, size), randomDefinite(rng, size), make([]float64, size)
		for j := range factors {
			factors[j] = rng.NormFloat64()
		}
		var want mat.Dense
		want.Apply(func(j, k int, x float64) float64 { return factors[j] * factors[k] * (x - 2*b.At(j, k)) }, a)
		got := sparseOf(a).Plus(-2, sparseOf(b)).Scaled(factors).Transposed(size).Dense()
		if !floats.EqualApprox(got, want.RawMatrix().Data, 1e-12) {
			t.Fatalf("seed %d: %v, not %v", seed, got, want.RawMatrix().Data)
		}
	}
}

func TestSolvesAgreeWithGonum(t *testing.T) {
	for seed := range uint64(50) {
		rng := rand.New(rand.NewPCG(seed, 2))
		size, width := 1+rng.IntN(60), []int{1, target.Lanes}[seed%2]
		m, b, got := randomDefinite(rng, size), make([]float64, size*width), make([]float64, size*width)
		for i := range b {
			b[i] = rng.NormFloat64()
		}
		var want mat.Dense
		if err := want.Solve(m, mat.NewDense(size, width, b)); err != nil {
			t.Fatal(err)
		}
		solver := Definite(target.PlainProducts{}, sparseOf(m))
		if solver == nil || !solver.Solve(got, b, 1e-10) || !floats.EqualApprox(got, want.RawMatrix().Data, 1e-7) {
			t.Fatalf("seed %d: %v, not %v", seed, got, want.RawMatrix().Data)
		}
	}
}

func TestAnIndefiniteMatrixGetsNoSolver(t *testing.T) {
	for seed := range uint64(50) {
		m := randomDefinite(rand.New(rand.NewPCG(seed, 3)), 20)
		tooLarge := 1.01 * max(m.At(3, 3), m.At(11, 11))
		m.Set(3, 11, tooLarge)
		m.Set(11, 3, tooLarge)
		if Definite(target.PlainProducts{}, sparseOf(m)) != nil {
			t.Errorf("seed %d: it was taken for positive definite", seed)
		}
	}
}

// weakAmongStrong has many of Kershaw's (1978) blocks, whose incomplete factor needs a shift, and a dense block that is nearly singular.
func weakAmongStrong(rng *rand.Rand, blocks, weak int) *mat.SymDense {
	m := mat.NewSymDense(4*blocks+weak, nil)
	for first := 0; first < 4*blocks; first += 4 {
		for k, entry := range []float64{-2, -2, -2, 2} {
			m.SetSym(first+k, first+k, 3)
			m.SetSym(first+k, first+(k+1)%4, entry)
		}
	}
	for k := range weak {
		direction := mat.NewVecDense(4*blocks+weak, nil)
		for j := range weak {
			direction.SetVec(4*blocks+j, rng.NormFloat64())
		}
		m.SymRankOne(m, math.Pow(0.5, float64(k)), direction)
	}
	return m
}

// Scores vary as the Hessian does, so they have next to nothing in its weak directions.
func TestEveryRowIsSolvedWhereAFewAreWeak(t *testing.T) {
	for seed := range uint64(10) {
		rng := rand.New(rand.NewPCG(seed, 4))
		m := weakAmongStrong(rng, 100, 12)
		size := m.SymmetricDim()
		var factor mat.Cholesky
		var root mat.TriDense
		factor.Factorize(m)
		factor.LTo(&root)
		var scores, want mat.Dense
		scores.Apply(func(_, _ int, _ float64) float64 { return rng.NormFloat64() }, mat.NewDense(size, target.Lanes, nil))
		scores.Mul(&root, &scores)
		if err := factor.SolveTo(&want, &scores); err != nil {
			t.Fatal(err)
		}
		got := make([]float64, size*target.Lanes)
		Definite(target.PlainProducts{}, sparseOf(mat.DenseCopyOf(m))).SolveEachRow(got, scores.RawMatrix().Data, 2e-3, 0.02)
		for j := range size {
			if ratio := floats.Norm(got[j*target.Lanes:][:target.Lanes], 2) / floats.Norm(want.RawRowView(j), 2); math.Abs(ratio-1) > 0.1 {
				t.Errorf("seed %d: row %d has %.2f of its length", seed, j, ratio)
			}
		}
	}
}
