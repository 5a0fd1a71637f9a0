package mcmc

import (
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"

	"genbayes/internal/graph/graphtest"
)

func TestStripsMultiplyAsGonumDoes(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for n := 1; n <= largestInlineProduct; n++ {
		var m strips
		for range 2 { // a refit sets them again
			a, v := mat.NewDense(n, n, graphtest.Normals(rng, n*n)), graphtest.Normals(rng, n)
			got, want := mat.NewVecDense(n, nil), mat.NewVecDense(n, nil)
			m.set(n, a.At)
			m.multiply(got.RawVector().Data, v)
			want.MulVec(a, mat.NewVecDense(n, v))
			if !mat.EqualApprox(got, want, 1e-13) {
				t.Errorf("size %d: %v, not %v", n, got.RawVector().Data, want.RawVector().Data)
			}
		}
	}
}
