package calibrate

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"genbayes/internal/domain"
	"genbayes/internal/geometry"
	"genbayes/internal/minimise"
	"genbayes/internal/model"
	"genbayes/internal/problem"
	"genbayes/internal/spec"
)

const (
	nominal = 0.95
	// Each resample needs a Hessian in each round.
	mostForCoverage    = 200
	coverageReplicates = 1000
)

// coverage finds the rate at which 95% intervals, fitted to resampled data, hold the original
// minimiser 95% of the time (Syring and Martin 2019), on average over the parameters.
func coverage() Kind {
	return Kind{
		Choice: spec.Choice{Name: "coverage", Title: "Coverage", Options: []spec.Option{replicatesOption},
			About: "Searches for the rate at which 95% intervals cover 95% of resamples. The slowest."},
		MostParameters: mostForCoverage, NeedsMinimum: true, calibrate: evidence.coverage,
	}
}

func (e evidence) coverage(options spec.LearningRate) (Outcome, error) {
	switch {
	case e.Variability == nil || !e.hasMinimiser():
		return Outcome{}, failure("coverage", e.overall, useAuto)
	case !e.Minimum.Has(minimise.Interior):
		return Outcome{}, failure("coverage", "the minimiser is on the boundary, which no interval holds", useAuto)
	}
	// Every parameter adds intervals to judge by, so fewer resamples do as well.
	wanted := max(200, int(coverageReplicates/math.Sqrt(float64(len(e.Bounds)))))
	replicates := cmp.Or(options.Replicates, withinMeans(wanted, e.affordable(askedBudget)))
	rate, mode := 1/e.dispersion(), geometry.Unconstrain(geometry.PlainCharts(e.Problem), e.InsideMinimiser(e.Problem))
	var best Outcome
	bestMiss := math.Inf(1)
	for range 10 {
		from := minimise.Minimise(geometry.Energy(e.Problem, e.Loss.Eval, rate), mode, nil, minimise.Options{Local: true})
		if from.Status != minimise.Converged {
			break
		}
		mode = from.X
		fits, err := runRound(e, Coverage, round{Last: replicates, Rate: rate, From: from})
		if err != nil {
			return Outcome{}, err
		}
		o, distance := e.tally(fits, rate)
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

// tally also returns the 95th percentile of the distances from the resamples' modes to the minimiser, in their own sds.
func (e evidence) tally(fits []*normalFit, rate float64) (o Outcome, distance float64) {
	o = Outcome{Method: "coverage", Rate: rate, Replicates: len(fits)}
	var distances, shares []float64
	for _, fit := range fits {
		if fit == nil {
			o.Dropped++
			continue
		}
		held, before := 0.0, len(distances)
		for j, position := range e.Minimum.Positions {
			if position == minimise.OnBoundary {
				continue
			}
			z := e.distance(j, fit.Mode[j], fit.SD[j])
			distances = append(distances, z)
			if z <= critical {
				held++
			}
		}
		shares = append(shares, held/float64(len(distances)-before))
	}
	if len(shares) == 0 {
		return o, 0
	}
	var sd float64
	o.Coverage, sd = stat.MeanStdDev(shares, nil)
	// For normal errors, coverage near 95% falls by this much for each unit of log rate.
	const slope = 0.1146
	o.StandardError = rate * sd / math.Sqrt(float64(len(shares))) / slope
	return o, quantile(distances, nominal)
}

// distance counts the sds from a mode, given in unconstrained space, to parameter j's minimiser. A posterior
// that is densest at a bound has its shortest interval reach that bound, so there the declared scale is used.
func (e evidence) distance(j int, mode, sd float64) float64 {
	chart, x, d := model.Chart{Domain: e.Bounds[j]}, e.Minimum.X[j], e.Bounds[j]
	theta := chart.Constrain(mode)
	if declared := sd * math.Abs(chart.Slope(theta)); min(x-d.Lo, d.Hi-x) < 3*declared {
		return math.Abs(theta-x) / declared
	}
	return math.Abs(mode-chart.Unconstrain(x)) / sd
}

// normalFit is a resample's posterior, taken to be normal in unconstrained space.
type normalFit struct{ Mode, SD []float64 }

// Coverage fits the posterior to a batch of resamples.
var Coverage = resampling("coverage", func(p *problem.Problem, r round, _ *rand.Rand) func() *normalFit {
	n, energy := len(p.Bounds), geometry.Energy(p, p.Loss.Eval, r.Rate)
	restart := minimise.NewRestart(energy, r.From, nil, 1)
	differences := minimise.Differences{F: energy, Bounds: slices.Repeat([]domain.Domain{domain.Real}, n), Scales: r.From.Scales}
	grad := make([]float64, n)
	return func() *normalFit {
		found := restart.Minimise()
		if found.Status != minimise.Converged {
			return nil
		}
		_, covariance := geometry.Invert(mat.NewSymDense(n, differences.Hessian(found.X, energy(found.X, grad), grad)))
		if covariance == nil {
			return nil
		}
		return &normalFit{found.X, geometry.SDs(covariance)}
	}
})
