package sample

import (
	"slices"

	"genbayes/internal/geometry"
	"genbayes/internal/mcmc"
	"genbayes/internal/problem"
	"genbayes/internal/target"
)

// These are in terms of a surrogate's misfit.
const (
	// Under this, a test at the end of a whole path passes 24 times in 25, and seldom holds a chain in a tail.
	closeMisfit = 0.07
	// Under this, long split steps keep their energy.
	largestMisfit = 0.6
	// A first surrogate that is further off than this is not worth refitting.
	largestFirstMisfit = 3
)

// A surrogate's steps are cheap, so they are kept short.
const surrogateAccept = cautiousAccept

// shortStep is half of NUTS's longest. Splitting saves nothing unless the posterior needs steps this short.
const shortStep = 0.6

// surrogatePays reports whether steps on a quadratic would be several times as quick as steps on the loss. One quadratic can't serve several modes.
func surrogatePays(p *problem.Problem, plan Plan) bool {
	n := len(p.Bounds)
	quadraticStep := stepOverhead(p) + 10*float64(n*n)
	return !p.Quadratic && len(plan.Modes) == 1 && len(plan.Covariance) == n*n && gradientCost(p) > 4*quadraticStep
}

// findSurrogate fits a quadratic to the loss at draws from Laplace's approximation, and then
// again at draws from the posterior that this first one gives. It returns nil unless the fit is close.
func findSurrogate(p *problem.Problem, plan Plan) *geometry.Surrogate {
	n, sp, rng := len(p.Bounds), plan.Space(p), p.Seed.Stream("surrogate", 0)
	// A starter pulls its points in by the density that it is given. These are left as they fall.
	start, points := plan.Starter(p.Compiler, func(_, _ []float64) float64 { return 0 }), make([][]float64, 2*n+8)
	for i := range points {
		points[i] = start(0, rng)
	}
	first := fitSurrogateAt(p, plan, sp, points)
	if first == nil || !(first.Misfit < largestFirstMisfit) {
		return nil
	}
	o := plan.chainOptions(p)
	o.Start, o.Warmup, o.Draws, o.TargetAccept = plan.Modes[0], 100, 4*n+32, surrogateAccept
	pilot, err := mcmc.NUTS(sp.LogDensity(plan.adjust(p, first.Loss(p)), plan.Rate), o, rng)
	if err != nil {
		return nil
	}
	second := fitSurrogateAt(p, plan, sp, target.Rows(pilot.Draws, n))
	if second != nil && (second.Misfit < closeMisfit || second.Misfit < largestMisfit && pilot.StepSize < shortStep) {
		return second
	}
	return nil
}

// compileSurrogate returns nil if the plan has none.
func compileSurrogate(p *problem.Problem, plan Plan, sp *geometry.Space) *mcmc.Surrogate {
	if plan.Surrogate == nil {
		return nil
	}
	return &mcmc.Surrogate{
		LogDensity: sp.LogDensity(plan.adjust(p, plan.Surrogate.Loss(p)), plan.Rate),
		Close:      plan.Surrogate.Misfit < closeMisfit,
	}
}

// fitSurrogateAt takes points of the space. An adjustment moves them before it takes the loss, and the fit is to wherever that is.
func fitSurrogateAt(p *problem.Problem, plan Plan, sp *geometry.Space, points [][]float64) *geometry.Surrogate {
	var evaluations []geometry.Evaluation
	adjusted := plan.adjust(p, func(theta, grad []float64) float64 {
		value := p.Eval(theta, grad)
		if grad != nil {
			evaluations = append(evaluations, geometry.Evaluation{Theta: slices.Clone(theta), Gradient: slices.Clone(grad), Value: value})
		}
		return value
	})
	grad, rate := make([]float64, len(p.Bounds)), plan.Rate
	for _, u := range points {
		p.Pool.Report.At("sample", 0)
		adjusted(sp.Constrain(u), grad)
	}
	if plan.Adjustment != nil {
		rate *= plan.Adjustment.Scale
	}
	return geometry.FitSurrogate(p, evaluations, rate)
}
