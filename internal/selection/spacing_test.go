package selection

import (
	"math"
	"math/rand/v2"
	"testing"
)

func TestOneSlowParameterAmongThousandsDoublesTheSpacing(t *testing.T) {
	for correlation, want := range map[float64]int{0: 1, 0.2: 1, 0.97: 2} {
		rng, theta := rand.New(rand.NewPCG(1, 0)), make([]float64, 3000)
		p := newPersistence(len(theta))
		for draw := range 75 {
			theta[0] = correlation*theta[0] + math.Sqrt(1-correlation*correlation)*rng.NormFloat64()
			theta[1] = float64(draw / 60) // seldom included
			for k := 2; k < len(theta); k++ {
				theta[k] = 5 + rng.NormFloat64()
			}
			p.add(theta)
		}
		if got := p.spacing(); got != want {
			t.Errorf("a correlation of %g gave a spacing of %d, want %d", correlation, got, want)
		}
	}
}
