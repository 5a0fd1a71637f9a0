package predict

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"genbayes/internal/domain"
	"genbayes/internal/posterior"
)

const (
	fewestBins, mostBins = 10, 60
	mostDiscreteBins     = 150
)

// bins are the equal cells of a histogram that covers the observed values, with a little room beyond them.
type bins struct {
	start, width float64
	count        int
}

func newBins(d domain.Domain, values, weights []float64) bins {
	lo, hi := slices.Min(values), slices.Max(values)
	if d.Discrete() {
		room := d.Step * max(2, math.Ceil((hi-lo)/10))
		if d.Finite() && d.Hi-d.Lo < mostDiscreteBins {
			room = d.Hi - d.Lo
		}
		lo, hi = max(lo-room, d.Lo), min(hi+room, d.Hi)
		// An odd number of states to a bin puts a state at its centre.
		states := (hi-lo)/d.Step + 1
		each := 2*math.Ceil((states/mostDiscreteBins-1)/2) + 1
		return bins{lo - d.Step/2, each * d.Step, int(math.Ceil(states / each))}
	}
	if lo == hi {
		pad := max(math.Abs(lo)/2, 0.5)
		lo, hi = max(lo-pad, d.Lo), min(hi+pad, d.Hi)
	}
	// Freedman and Diaconis' width, from quartiles that honour the weights.
	n := floats.Sum(weights)
	sorted := Spread([][]float64{values}, weights, int(min(n, 10_000)))[0]
	slices.Sort(sorted)
	width := 2 * (posterior.Quantile(sorted, 0.75) - posterior.Quantile(sorted, 0.25)) / math.Cbrt(n)
	width = min(max(width, (hi-lo)/(mostBins-2)), (hi-lo)/(fewestBins-2))
	lo, hi = max(lo-width, d.Lo), min(hi+width, d.Hi)
	count := min(math.Ceil((hi-lo)/width), mostBins)
	return bins{lo, (hi - lo) / count, int(count)}
}

func (b bins) centres() []float64 {
	centres := make([]float64, b.count)
	for i := range centres {
		centres[i] = b.start + (float64(i)+0.5)*b.width
	}
	return centres
}

// appendShares counts a value that is outside every bin only in the total.
func (b bins) appendShares(to, values, weights []float64) []float64 {
	shares, total := make([]float64, b.count), 0.0
	for i, x := range values {
		if at := (x - b.start) / b.width; at >= 0 && at < float64(b.count) {
			shares[int(at)] += weights[i]
		}
		total += weights[i]
	}
	for _, share := range shares {
		to = append(to, share/total)
	}
	return to
}

// densityPoints returns where a fitted density is shown.
func (b bins) densityPoints(d domain.Domain) []float64 {
	if d.Discrete() {
		return slices.DeleteFunc(b.centres(), func(x float64) bool { return x > d.Hi })
	}
	span := b.width * float64(b.count)
	lo, hi := max(b.start-span/10, d.Lo), min(b.start+1.1*span, d.Hi)
	return bins{lo, (hi - lo) / densityPoints, densityPoints}.centres()
}
