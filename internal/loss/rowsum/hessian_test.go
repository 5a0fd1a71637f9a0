package rowsum

import (
	"slices"
	"testing"

	"genbayes/internal/graph/graphtest"
	"genbayes/internal/kernel"
)

func TestHessiansAndScoresAgreeWithDifferences(t *testing.T) {
	const rows, step = 1200, 1e-5 // more than two tiles
	for _, mean := range []string{"u[1] + u[2] * x", "u[g]", "s * x + u[g] + u[21 - g] * x", "exp(u[1] * x / 4) + u[g]", "max(u[1], u[2]) * x + (g == 3) * s"} {
		_, sum, theta := groupedSum(t, 20, rows, mean)
		n := len(theta)
		hessian, scores := sum.Hessian(theta), kernel.NewColumns(n, rows-7)
		sum.Scores(theta)(7, scores)
		for j := range n {
			gradients, terms := kernel.NewColumns(2, n), kernel.NewColumns(2, rows-7)
			for side, offset := range []float64{-step, step} {
				moved := slices.Clone(theta)
				moved[j] += offset
				sum.Eval(moved, gradients[side])
				sum.Rows(moved, 7, terms[side])
			}
			for k := range n {
				if want := (gradients[1][k] - gradients[0][k]) / (2 * step); !graphtest.Near(hessian[j].At(k), want, 1e-6) {
					t.Fatalf("%s: the Hessian has %g at %d, %d, not %g", mean, hessian[j].At(k), j, k, want)
				}
			}
			for i, score := range scores[j] {
				if want := (terms[1][i] - terms[0][i]) / (2 * step); !graphtest.Near(score, want, 1e-6) {
					t.Fatalf("%s: row %d has the score %g in parameter %d, not %g", mean, i, score, j, want)
				}
			}
		}
	}
}
