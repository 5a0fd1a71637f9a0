package calibrate

import (
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"genbayes/internal/domain"
	"genbayes/internal/geometry"
	"genbayes/internal/minimise"
	"genbayes/internal/problem"
)

func TestAdjustmentsGiveTheCovarianceAskedFor(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for _, n := range []int{5, mostSymmetric + 1} {
		random := func() *mat.SymDense {
			root := mat.NewDense(n, 2*n, nil)
			root.Apply(func(_, _ int, _ float64) float64 { return rng.NormFloat64() }, root)
			square := new(mat.SymDense)
			square.SymOuterK(1, root)
			return square
		}
		v, covariance := &geometry.Variability{H: random()}, random()
		v.Factor, _ = geometry.Invert(v.H)
		for j := range n {
			v.Free = append(v.Free, j)
		}
		e := evidence{
			Problem:  &problem.Problem{Bounds: slices.Repeat([]domain.Domain{domain.Real}, n)},
			Geometry: geometry.Geometry{Minimum: minimise.Result{X: make([]float64, n), Hessian: geometry.Entries(v.H)}, Variability: v},
		}
		a := e.adjustTo(covariance)
		var product mat.Dense
		product.Mul(geometry.Sandwich(mat.NewDense(n, n, a.Matrix).T(), v.H), covariance)
		product.Scale(a.Scale, &product)
		if !mat.EqualApprox(&product, mat.NewDiagDense(n, slices.Repeat([]float64{1}, n)), 1e-8) {
			t.Errorf("with %d parameters, the adjusted curvature isn't the covariance's inverse", n)
		}
	}
}
