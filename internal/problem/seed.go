package problem

import (
	"math/rand/v2"

	"genbayes/internal/model"
	"genbayes/internal/spec"
	"genbayes/internal/target"
)

// Seed is a job's seed.
type Seed int64

// SeedOf returns the job's seed, which is 1 unless it names another.
func SeedOf(job spec.Job) Seed {
	if job.Seed == nil {
		return 1
	}
	return Seed(*job.Seed)
}

// Stream returns the random numbers for one purpose, such as "chain", and one number.
// They depend on nothing else but the seed, and so not on the worker that asks.
func (s Seed) Stream(purpose string, number int) *rand.Rand {
	stream := uint64(number)
	for _, letter := range []byte(purpose) {
		stream = scramble(stream ^ uint64(letter)<<56)
	}
	return rand.New(rand.NewPCG(scramble(uint64(s)), stream))
}

// scramble is SplitMix64's finaliser. It sends neighbouring seeds far apart.
func scramble(x uint64) uint64 {
	x += 0x9e3779b97f4a7c15
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}

// PriorDraws returns that many draws of the working coordinates, or nil if the prior can't be drawn from.
func PriorDraws(m *model.Model, count int, rng *rand.Rand) [][]float64 {
	draws := target.Rows(make([]float64, count*len(m.Params)), len(m.Params))
	draw := m.PriorSampler(rng)
	for _, theta := range draws {
		if !draw(theta) {
			return nil
		}
	}
	return draws
}
