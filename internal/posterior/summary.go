// Package posterior summarises draws, and says whether the chains mixed.
//
// The diagnostics are those of Vehtari, Gelman, Simpson, Carpenter and Bürkner
// (2021), "Rank-normalization, folding, and localization", and equal the ones
// in R's posterior package.
package posterior

import (
	"math"
	"slices"
	"sort"

	"genbayes/internal/spec"
)

// Summariser summarises one quantity after another, reusing its buffers. The zero value is ready to use.
type Summariser struct {
	// draws holds the half chains one after another, and then the middle draws that odd chains leave over.
	draws []float64
	// series is a function of the half chains: the normal scores of their ranks.
	series []float64
	ranker ranker
	mixing mixing
}

// Summarise fills in everything but the row's name, label and derived flag. The
// chains must be equally long. A figure that doesn't exist is NaN.
func (s *Summariser) Summarise(chains [][]float64) spec.SummaryRow {
	nan := spec.Number(math.NaN())
	row := spec.SummaryRow{Mean: nan, SD: nan, MCSE: nan, Q025: nan, Q50: nan, Q975: nan, ESSBulk: nan, ESSTail: nan, Rhat: nan}
	if len(chains) == 0 || len(chains[0]) == 0 {
		return row
	}
	half := len(chains[0]) / 2
	used := 2 * half * len(chains)
	s.split(chains, half)
	mean, sd := meanAndSD(s.draws)
	row.Mean, row.SD = spec.Number(mean), spec.Number(sd)
	if math.IsNaN(mean) && slices.ContainsFunc(s.draws, math.IsNaN) {
		return row
	}

	sorted := s.ranker.sort(s.draws, mean)
	median := Quantile(sorted, 0.5)
	row.Q025, row.Q50, row.Q975 = spec.Number(Quantile(sorted, 0.025)), spec.Number(median), spec.Number(Quantile(sorted, 0.975))
	if spread := sorted[len(sorted)-1] - sorted[0]; half < 2 || spread == 0 || !(spread <= math.MaxFloat64) {
		return row
	}

	s.series = resize(s.series, used)
	s.ranker.foldedScores(s.series, median)
	tailRhat := s.mixing.centre(s.series, half).rhat()
	s.ranker.scores(s.series)
	bulk := s.mixing.centre(s.series, half)
	row.Rhat, row.ESSBulk = spec.Number(max(bulk.rhat(), tailRhat)), spec.Number(bulk.ess())
	row.ESSTail = spec.Number(min(s.essBelow(Quantile(sorted, 0.05), half), s.essBelow(Quantile(sorted, 0.95), half)))
	row.MCSE = spec.Number(sd / math.Sqrt(s.mixing.centre(s.draws[:used], half).ess()))
	return row
}

// Sort returns draws in order, given a value near their middle. The summariser's next use overwrites them.
func (s *Summariser) Sort(draws []float64, centre float64) []float64 {
	return s.ranker.sort(draws, centre)
}

func (s *Summariser) split(chains [][]float64, half int) {
	s.draws = s.draws[:0]
	for _, chain := range chains {
		s.draws = append(append(s.draws, chain[:half]...), chain[len(chain)-half:]...)
	}
	for _, chain := range chains {
		if len(chain)%2 == 1 {
			s.draws = append(s.draws, chain[half])
		}
	}
}

// essBelow is the effective sample size of the share of draws at or below a value.
func (s *Summariser) essBelow(value float64, half int) float64 {
	sorted, order := s.ranker.sorted, s.ranker.order
	below := sort.Search(len(sorted), func(i int) bool { return sorted[i] > value })
	// The share above the value has the same size, so the rarer side is counted.
	rarer := order[:below]
	if 2*below > len(order) {
		rarer = order[below:]
	}
	return s.mixing.indicate(rarer, len(s.series), half).ess()
}

func meanAndSD(x []float64) (mean, sd float64) {
	n := float64(len(x))
	for _, v := range x {
		mean += v
	}
	mean /= n
	if math.IsInf(mean, 0) {
		return mean, math.NaN()
	}
	// The second pass also takes the first's rounding out, so that a constant has an sd of exactly 0.
	var drift, squares float64
	for _, v := range x {
		drift += v - mean
		squares += (v - mean) * (v - mean)
	}
	return mean + drift/n, math.Sqrt(max(squares-drift*drift/n, 0) / (n - 1))
}

// Quantile interpolates between sorted values, as R's quantile does by default.
func Quantile(sorted []float64, p float64) float64 {
	index := 1 + float64(float64(len(sorted)-1)*p)
	below := math.Floor(index)
	low, high := sorted[int(below)-1], sorted[int(math.Ceil(index))-1]
	if low == high {
		return low
	}
	// The conversions stop the compiler from fusing operations, which would move ties between folded draws.
	h := index - below
	return float64((1-h)*low) + float64(h*high)
}

// resize returns a slice of length n, reusing the old one's memory where it can.
func resize[T any](old []T, n int) []T { return slices.Grow(old[:0], n)[:n] }
