package calibrate

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"genbayes/internal/domain"
	"genbayes/internal/linalg"
	"genbayes/internal/minimise"
)

const (
	nominal  = 0.95
	critical = 1.959964
	// Each resample needs a Hessian in each round.
	mostForCoverage    = 200
	coverageReplicates = 1000
)

// Coverage finds the rate at which 95% intervals, fitted to resampled data, hold the original
// minimiser 95% of the time (Syring and Martin 2019), on average over the parameters.
// Each resample's posterior is taken to be normal in unconstrained space.
func (p *Problem) Coverage(replicates int) (Outcome, error) {
	switch {
	case len(p.Bounds) > mostForCoverage:
		return Outcome{}, failure("coverage", fmt.Sprintf("it handles at most %d parameters", mostForCoverage), useAuto)
	case !p.Minimum.Converged:
		return Outcome{}, failure("coverage", noMinimum, useAuto)
	case !slices.Contains(p.Minimum.AtBoundary, false):
		return Outcome{}, failure("coverage", "the minimiser is on the boundary, which no interval holds", useAuto)
	}
	// Every parameter adds intervals to judge by, so fewer resamples do as well.
	replicates = cmp.Or(replicates, p.limit(max(200, int(coverageReplicates/math.Sqrt(float64(len(p.Bounds)))))))
	rate, mode := 1/p.unitOfLoss(), p.unconstrain(p.OffBoundary())
	var best Outcome
	bestMiss := math.Inf(1)
	for range 10 {
		from := minimise.Minimise(p.energy(rate), mode, nil, minimise.Options{Local: true})
		if !from.Converged {
			break
		}
		mode = from.X
		lists, err := p.run(order{kind: coverageTask, last: replicates, setting: rate, from: from})
		if err != nil {
			return Outcome{}, err
		}
		o, distance := p.tally(lists, rate)
		if 2*o.Dropped > replicates || !positive(distance) {
			break
		}
		// The rounds share their resamples, so distances go smoothly as the root of the rate.
		miss := 2 * math.Log(critical/distance)
		if math.Abs(miss) < bestMiss {
			best, bestMiss = o, math.Abs(miss)
		}
		if bestMiss < 0.02 {
			break
		}
		rate *= math.Exp(min(max(miss, -2), 2))
	}
	if bestMiss > 0.3 {
		return Outcome{}, failure("coverage", "no learning rate gave the resamples' intervals 95% coverage, "+
			"as happens when the data are sparse or conflict with the prior", useAuto)
	}
	best.noteDropped()
	return best, nil
}

// OffBoundary returns the minimiser, moved a little way in from any bound that it is on.
func (p *Problem) OffBoundary() []float64 {
	theta := slices.Clone(p.Minimum.X)
	for j, d := range p.Bounds {
		if p.Minimum.AtBoundary[j] {
			theta[j] += 0.01 * (minimise.Neutral(d) - theta[j])
		}
	}
	return theta
}

// tally also returns the 95th percentile of the distances from the resamples' modes to the minimiser, in their own sds.
func (p *Problem) tally(lists [][]float64, rate float64) (o Outcome, distance float64) {
	o = Outcome{Method: "coverage", Rate: rate, Replicates: len(lists)}
	n := len(p.Bounds)
	var distances, shares []float64
	for _, list := range lists {
		if list == nil {
			o.Dropped++
			continue
		}
		held, before := 0.0, len(distances)
		for j := range n {
			if !p.Minimum.AtBoundary[j] {
				z := p.distance(j, list[j], list[n+j])
				if distances = append(distances, z); z <= critical {
					held++
				}
			}
		}
		shares = append(shares, held/float64(len(distances)-before))
	}
	if len(shares) == 0 {
		return o, 0
	}
	var sd float64
	o.Coverage, sd = meanAndSD(shares)
	// For normal errors, coverage near 95% falls by this much for each unit of log rate.
	const slope = 0.1146
	o.StandardError = rate * sd / math.Sqrt(float64(len(shares))) / slope
	slices.Sort(distances)
	return o, quantile(distances, nominal)
}

// distance counts the sds from a mode, given in unconstrained space, to parameter j's minimiser. A posterior
// that is piled against a bound has its densest interval reach that bound, so there the declared scale is used.
func (p *Problem) distance(j int, mode, sd float64) float64 {
	chart, x, d := p.chart(j), p.Minimum.X[j], p.Bounds[j]
	theta := chart.Constrain(mode)
	if declared := sd * math.Abs(chart.Slope(theta)); min(x-d.Lo, d.Hi-x) < 3*declared {
		return math.Abs(theta-x) / declared
	}
	return math.Abs(mode-chart.Unconstrain(x)) / sd
}

// coverageReplicate returns a function that gives the posterior's mode, and then its sds, for the resample in force.
func (p *Problem) coverageReplicate(o order, _ *rand.Rand) func() []float64 {
	n, energy := len(p.Bounds), p.energy(o.setting)
	restart := minimise.NewRestart(energy, o.from, nil, 1)
	differences := minimise.Differences{F: energy, Bounds: slices.Repeat([]domain.Domain{domain.Real}, n), Scales: o.from.Scales}
	grad := make([]float64, n)
	return func() []float64 {
		found := restart.Minimise()
		if !found.Converged {
			return nil
		}
		factor, ok := linalg.NewCholesky(differences.Hessian(found.X, energy(found.X, grad), grad), n)
		if !ok {
			return nil
		}
		list, covariance := found.X, factor.Inverse()
		for j := range n {
			list = append(list, math.Sqrt(covariance[j*n+j]))
		}
		return list
	}
}
