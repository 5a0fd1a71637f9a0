package mcmc

import (
	"math"
	"testing"
)

func TestQuickExpIsExactToRounding(t *testing.T) {
	for x := -1.0; x < 1; x += 1e-4 {
		if got, want := quickExp(x), math.Exp(x); math.Abs(got/want-1) > 1e-15 {
			t.Fatalf("exp(%g) is %v, not %v", x, want, got)
		}
	}
}
