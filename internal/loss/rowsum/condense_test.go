package rowsum

import (
	"math/rand/v2"
	"slices"
	"testing"

	"genbayes/internal/graph"
	"genbayes/internal/graph/graphtest"
	"genbayes/internal/kernel"
)

// compareWithRows holds the condensed sum against the rows' own, which equal weights put in force.
func compareWithRows(t *testing.T, what string, sum *Sum, theta []float64, tolerance float64) {
	t.Helper()
	got, want := make([]float64, len(theta)+1), make([]float64, len(theta)+1)
	got[0] = sum.Eval(theta, got[1:])
	sum.Reweight(slices.Clone(sum.Weights()))
	want[0] = sum.Eval(theta, want[1:])
	for k := range want {
		if !graphtest.Near(got[k], want[k], tolerance) {
			t.Errorf("%s, output %d: %g, not %g", what, k, got[k], want[k])
		}
	}
}

func TestCondensedRowsGiveTheSameSum(t *testing.T) {
	for mean, condensed := range map[string]bool{
		"u[1] + u[2] * x": true, "u[g] + u[1] * x + u[2] * 2 * x + u[3] * x^2": true, "u[g] + u[21 - g]": true,
		"u[g] * x": false, "exp(u[g]) + exp(u[1] * x)": false,
	} {
		_, sum, theta := groupedSum(t, 20, 4500, mean)
		if (sum.condensed != nil) != condensed {
			t.Errorf("%s: condensed should be %v", mean, condensed)
		}
		compareWithRows(t, mean, sum, theta, 1e-10)
	}
}

// The residuals are a billionth of the response's spread, which sums of squares would lose altogether.
func TestCondensedRowsKeepACloseFitsResiduals(t *testing.T) {
	const rows = 3000
	g, rng := graph.New(), rand.New(rand.NewPCG(2, 3))
	params := g.Inputs(graph.Param, 2)
	table := Table{Inputs: g.Inputs(graph.Data, 2), Columns: kernel.NewColumns(2, rows), Weights: slices.Repeat([]float64{1}, rows)}
	for i := range rows {
		x := rng.NormFloat64()
		table.Columns[0][i], table.Columns[1][i] = x, 3*x+1e-9*rng.NormFloat64()
	}
	residual := g.Sub(table.Inputs[1], g.Mul(params[0], table.Inputs[0]))
	sum := New(kernel.New(nil), g, params, table, []graph.Node{g.Square(g.Mul(params[1], residual))})
	theta := []float64{3, 1e9}
	got := sum.Eval(theta, nil)
	sum.Reweight(slices.Clone(table.Weights))
	if want := sum.Eval(theta, nil); sum.condensed == nil || !graphtest.Near(got, want, 1e-5) {
		t.Errorf("the sum is %g, not %g", got, want)
	}
}
