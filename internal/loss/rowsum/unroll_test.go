package rowsum

import (
	"testing"

	"genbayes/internal/graph"
	"genbayes/internal/graph/graphtest"
)

func TestFewRowsUnrollToTheSameSum(t *testing.T) {
	for _, mean := range []string{"u[1] + u[2] * x", "u[g] + u[1] * x", "u[g] * x", "exp(u[g]) + exp(u[1] * x)"} {
		_, sum, theta := groupedSum(t, 3, 9, mean)
		if !sum.Short() {
			t.Errorf("%s: nine rows aren't short", mean)
		}
		g, want := graph.New(), make([]float64, len(theta)+1)
		params := g.Inputs(graph.Param, len(theta))
		total := sum.Unroll(g, params)
		got := g.Evaluate(append([]graph.Node{total}, g.Gradient(total, params)...), params, theta)
		want[0] = sum.Eval(theta, want[1:])
		for k := range want {
			if !graphtest.Near(got[k], want[k], 1e-12) {
				t.Errorf("%s, output %d: %g, not %g", mean, k, got[k], want[k])
			}
		}
	}
	if _, sum, _ := groupedSum(t, 3, 5000, "exp(u[1] * x)"); sum.Short() {
		t.Error("thousands of rows are short")
	}
}
