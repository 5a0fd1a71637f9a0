package rowsum

import (
	"testing"

	"genbayes/internal/graph/graphtest"
)

func TestFewRowsUnrollToTheSameSum(t *testing.T) {
	for _, mean := range []string{"u[1] + u[2] * x", "u[g] + u[1] * x", "u[g] * x", "exp(u[g]) + exp(u[1] * x)"} {
		_, sum, theta := groupedSum(t, 3, 9, mean)
		unrolled := sum.Unrolled()
		if unrolled == nil {
			t.Fatalf("%s: nine rows weren't unrolled", mean)
		}
		got, want := make([]float64, len(theta)+1), make([]float64, len(theta)+1)
		got[0], want[0] = unrolled(theta, got[1:]), sum.Eval(theta, want[1:])
		for k := range want {
			if !graphtest.Near(got[k], want[k], 1e-12) {
				t.Errorf("%s, output %d: %g, not %g", mean, k, got[k], want[k])
			}
		}
	}
	if _, sum, _ := groupedSum(t, 3, 5000, "exp(u[1] * x)"); sum.Unrolled() != nil {
		t.Error("thousands of rows were unrolled")
	}
}
