package problem

import (
	"math"
	"math/rand/v2"
)

// Resampler draws the weights of a bootstrap resample, in time proportional to the distinct rows.
type Resampler struct {
	original, weights []float64
	total             float64
	allOnes           bool
}

// NewResampler returns one for the problem's rows.
func (p *Problem) NewResampler() *Resampler { return newResampler(p.Loss.Weights()) }

func newResampler(original []float64) *Resampler {
	r := &Resampler{original: original, weights: make([]float64, len(original)), allOnes: true}
	for _, weight := range original {
		r.total += weight
		r.allOnes = r.allOnes && weight == 1
	}
	return r
}

// Draw returns multinomial weights, which the next call overwrites.
func (r *Resampler) Draw(random *rand.Rand) []float64 {
	clear(r.weights)
	if r.allOnes {
		for range r.weights {
			r.weights[random.Uint64N(uint64(len(r.weights)))]++
		}
		return r.weights
	}
	trials, mass := math.Round(r.total), r.total
	for i, weight := range r.original {
		r.weights[i] = binomial(trials, weight/mass, random)
		trials, mass = trials-r.weights[i], mass-weight
	}
	return r.weights
}

// binomial inverts the distribution function, working outwards from the mode, in about one step for each sd.
func binomial(trials, chance float64, random *rand.Rand) float64 {
	if trials == 0 || !(chance > 0) {
		return 0
	}
	if chance >= 1-1e-12 {
		return trials
	}
	mode, odds := math.Floor((trials+1)*chance), chance/(1-chance)
	if mode < 16 && chance < 0.5 {
		mode = 0 // starting from 0 is quicker than three lgammas
	}
	logMass := (trials - mode) * math.Log1p(-chance)
	if mode > 0 {
		logMass += mode*math.Log(chance) + logFactorial(trials) - logFactorial(mode) - logFactorial(trials-mode)
	}
	below, above := math.Exp(logMass), math.Exp(logMass)
	left := random.Float64() - above
	for step := 1.0; left > 0 && below+above > 1e-20; step++ {
		above *= max(trials-mode-step+1, 0) / (mode + step) * odds
		if left -= above; left <= 0 {
			return mode + step
		}
		below *= max(mode-step+1, 0) / (trials - mode + step) / odds
		if left -= below; left <= 0 {
			return mode - step
		}
	}
	return mode
}

func logFactorial(n float64) float64 {
	value, _ := math.Lgamma(n + 1)
	return value
}
