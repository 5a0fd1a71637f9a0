package problem

import (
	"math"
	"math/rand/v2"
)

// Resampler draws the weights of a bootstrap resample. The next call overwrites them.
type Resampler func(*rand.Rand) []float64

// NewResampler resamples the problem's units. A series is resampled in circular blocks of that length (Politis and Romano 1992).
func (p *Problem) NewResampler(blockLength int) Resampler {
	units, weights := p.Units, make([]float64, len(p.Loss.Weights()))
	if units.Dependence == Independent {
		return newMultinomial(p.Loss.Weights()).draw
	}
	counts, length := make([]float64, int(units.Count)), max(blockLength, 1)
	return func(rng *rand.Rand) []float64 {
		clear(counts)
		for drawn := 0; drawn < len(counts); drawn += length {
			first := rng.IntN(len(counts))
			for k := range min(length, len(counts)-drawn) {
				counts[(first+k)%len(counts)]++
			}
		}
		clear(weights)
		for _, m := range units.Members {
			weights[m.Distinct] += counts[m.Unit] * m.Frequency
		}
		return weights
	}
}

// multinomial resamples independent rows, in time proportional to the distinct ones.
type multinomial struct {
	original, weights []float64
	total             float64
	allOnes           bool
}

func newMultinomial(original []float64) *multinomial {
	r := &multinomial{original: original, weights: make([]float64, len(original)), allOnes: true}
	for _, weight := range original {
		r.total += weight
		r.allOnes = r.allOnes && weight == 1
	}
	return r
}

func (r *multinomial) draw(random *rand.Rand) []float64 {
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
