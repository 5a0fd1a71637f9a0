package calibrate

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"

	"genbayes/internal/domain"
	"genbayes/internal/sparse"
)

func TestTheStretchedSandwichHasTheDenseOnesSDs(t *testing.T) {
	const n, count = 8, 3000
	rng, rows := rand.New(rand.NewPCG(1, 1)), make([][]float64, count)
	for i := range rows {
		rows[i] = make([]float64, 1+n)
		for j := 1; j <= n; j++ {
			rows[i][j] = 0.7*rows[i][j-1] + rng.NormFloat64()
		}
		rows[i][0] = (1 + 2*math.Abs(rows[i][1])) * rng.NormFloat64() // so that J isn't a multiple of H
	}
	e := newProblem(newRowLoss(leastSquares, rows), n, domain.Real, 1e6)
	e.Minimum.Sparse = sparse.FromDense(e.Minimum.Hessian, n)
	a := e.stretched(make([]float64, n))
	var covariance mat.Dense
	if err := covariance.Inverse(mat.NewDense(n, n, a.Hessian.Scaled(a.Diagonal).Dense())); err != nil {
		t.Fatal(err)
	}
	for j := range n {
		// Pooling 3,000 rows in 1,020 groups leaves an error of about 2%.
		near(t, "an sd over the dense sandwich's", math.Sqrt(covariance.At(j, j))/e.Variability.SD(j), 1, 0.08)
	}
}
