// Package mcmc draws from a density that it knows only as a function.
package mcmc

import (
	"math"

	"genbayes/internal/fault"
	"genbayes/internal/target"
)

// Options says how to run one chain.
type Options struct {
	Warmup, Draws int
	Start         []float64
	// Covariance is an optional guess, which may be poor: a matrix, or only its diagonal.
	Covariance []float64
	// Metric is "diagonal", "dense", "low-rank", or "auto" or "" to choose by dimension.
	Metric string
	// TargetAccept is the mean acceptance that steps are tuned to. 0 is the sampler's default.
	TargetAccept float64
	// Spacing is the number of Metropolis steps between draws. 0 is DefaultSpacing.
	Spacing float64
	// Surrogate, unless nil, is what NUTS's paths follow.
	Surrogate *Surrogate
	// StopAtDivergence ends the chain at the first draw that diverges.
	StopAtDivergence bool
	// Products may be nil.
	Products target.Products
	// OnDraw, unless nil, is called after each iteration. x is nil in the warm-up, and is reused.
	OnDraw func(done, total int, x []float64)
}

// Chain is one chain's draws, and the record of how they were made.
type Chain struct {
	// Draws is laid out by draw, then coordinate.
	Draws []float64
	// Gradients counts evaluations of the density, the warm-up's included and a surrogate's not.
	Gradients int
	// The other figures leave the warm-up out.
	Divergences, DepthLimitHits int
	StepSize, Acceptance        float64
	Metric                      string
	// Divergent lists the draws that ended in a divergence, counted from 0.
	Divergent []int
}

// DefaultWarmup returns the number of warm-up iterations for a job's sampler.kind.
func DefaultWarmup(kind string, dimension int) int {
	switch kind {
	case "nuts":
		return min(ShortWarmup+3*dimension, 400)
	case "conjugate":
		return 100
	case "zigzag":
		return 100
	}
	return 1000
}

// DefaultSpacing returns the steps between draws that make them worth about
// half an independent draw each, or 0 for a sampler that needs no spacing.
func DefaultSpacing(kind string, dimension int) float64 {
	switch kind {
	case "mh":
		// A well-tuned random walk gains about 0.3 / dimension effective draws a step.
		return float64(2*dimension + 3)
	case "pseudo-marginal":
		return float64(3*dimension + 7)
	}
	return 0
}

func (o Options) products() target.Products {
	if o.Products == nil {
		return target.PlainProducts{}
	}
	return o.Products
}

// record ends an iteration, counted from 0, and keeps x if the warm-up is over.
func (o Options) record(chain *Chain, iteration int, x []float64) {
	if iteration < o.Warmup {
		x = nil
	} else if chain.Draws == nil {
		chain.Draws = make([]float64, 0, o.Draws*len(x))
	}
	chain.Draws = append(chain.Draws, x...)
	if o.OnDraw != nil {
		o.OnDraw(iteration+1, o.Warmup+o.Draws, x)
	}
}

func finite(x float64) bool { return math.Abs(x) <= math.MaxFloat64 }

func errStart() error {
	return fault.New(fault.Sampler, "The sampler can't start: the posterior density or its gradient isn't finite at the starting point. "+
		"Check that each parameter's domain keeps the model defined.")
}

// windowEnds splits the iterations up to last into windows that grow by half,
// and returns the count of iterations at the end of each.
func windowEnds(firstLength, last int) []int {
	var ends []int
	for end, length := 0, firstLength; end+length <= last; length += length / 2 {
		end += length
		if next := length + length/2; end+next > last {
			end = last
		}
		ends = append(ends, end)
	}
	return ends
}

// tuner moves a step size by Robbins-Monro steps on its log, until the mean acceptance is the goal.
type tuner struct {
	goal, logStep float64
	// longest is 0 where steps have no limit.
	longest float64
	count   int
	// average weights later steps more, and so forgets where the search began.
	average float64
}

func (t *tuner) restart(step float64) {
	t.logStep, t.average, t.count = math.Log(step), math.Log(step), 0
}

func (t *tuner) update(acceptance float64) (step float64) {
	t.count++
	t.logStep += (acceptance - t.goal) * 1.5 / math.Sqrt(float64(t.count+3))
	if t.longest > 0 {
		t.logStep = min(t.logStep, math.Log(t.longest))
	}
	t.average += (t.logStep - t.average) * 2 / float64(t.count+1)
	return math.Exp(t.logStep)
}

func (t *tuner) settled() float64 { return math.Exp(t.average) }
