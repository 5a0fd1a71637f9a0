package zigzag

import (
	"math"
	"math/rand/v2"
	"testing"
)

func TestAtomsArePickedInProportionToMassTimesBound(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 0))
	for size := 1; size < 60; size++ {
		made, masses := table{atoms: make([]entry, size)}, make([]float64, size)
		for i := range masses {
			if made.atoms[i].bound = float32(math.Exp(float64(size%4) * rng.NormFloat64())); i == 0 || rng.IntN(5) > 0 {
				masses[i] = 1 + float64(size%3)*rng.Float64()
			}
			made.total += masses[i] * float64(made.atoms[i].bound)
		}
		made.makeAliases(masses, make([]float64, size))
		const steps = 1 << 17
		picks := make([]float64, size)
		for step := range steps {
			picks[made.pick((float64(step)+0.5)/steps*made.total)]++
		}
		for i, count := range picks {
			// An atom's picks come from at most one stretch of each place, and the steps miss each by under one.
			want := steps * masses[i] * float64(made.atoms[i].bound) / made.total
			if math.Abs(count-want) > float64(size) || want == 0 && count > 0 {
				t.Errorf("atom %d of %d was picked %g times, want %.1f", i, size, count, want)
			}
		}
	}
}
