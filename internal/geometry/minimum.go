package geometry

import (
	"slices"

	"genbayes/internal/fault"
	"genbayes/internal/loss"
	"genbayes/internal/minimise"
	"genbayes/internal/problem"
)

// searchBudget is the operations, about a twentieth of a second, that may go on searches from further starts.
const searchBudget = 1e9

// findMinimum returns the best local minimum of the loss. The prior has a say in which that is, for a loss
// can be lowest at absurd values, as discrete ksd is where the model is uniform. It is an error
// for the loss to have no lower bound, unless the prior holds the posterior back from the fall.
func findMinimum(p *problem.Problem, starts [][]float64) (minimise.Result, error) {
	p.Pool.Report.At("minimise", 0)
	var best minimise.Result
	if seeksBulk(p) {
		best = ownMinimum(p, starts[0])
	}
	if best.Status != minimise.Converged {
		best = multistart(p, starts)
	}
	if p.Kind.Unit != nil && best.Status != minimise.Diverged && collapsed(p.Setup(), best.Value/p.Kind.Unit(p.Setup())) {
		return best, errCollapsed(p)
	}
	if summed, ok := p.Loss.(*loss.Normalised); ok && summed.CutShort(best.X) {
		return best, fault.New(fault.Loss, "The %s loss must sum over every count, and the fit to these data has a tail too long for that sum to be finished. %s",
			p.Kind.Name, loss.Alternatives(p.Model, p.Kind.Name))
	}
	fall := p.Kind.Fall(p.Model)
	if fall == loss.Bounded {
		best.Escape = nil // only rounding error can make it seem to fall
	}
	if best.Escape == nil {
		return best, nil
	}
	inside := starts[0]
	if best.Status == minimise.Converged {
		inside = best.X
	}
	energy := func(theta []float64) float64 { return p.Eval(theta, nil) - p.LogPrior(theta, nil) }
	heldBack := energy(best.Escape) > energy(inside) && (fall != loss.FallsExponentially || best.Status == minimise.Converged)
	if !heldBack && p.Kind.Unit != nil {
		return best, errCollapsed(p)
	}
	if !heldBack {
		return best, Unbounded(p, NoPosterior, best.Escape)
	}
	return best, nil
}

// multistart searches from as many starts as are cheap, and from more while it has found no proper minimum.
func multistart(p *problem.Problem, starts [][]float64) minimise.Result {
	const mostSearches = 5
	thorough := minimise.Options{LogPrior: p.LogPrior, Curvature: p.Curvature()}
	best := minimise.Minimise(p.Eval, starts[0], p.Bounds, thorough)
	if p.Quadratic {
		return best // it has no other minimum
	}
	affordable := int(searchBudget / (p.Cost() * float64(50+10*len(p.Bounds))))
	// With large covariates, every draw from the prior can land where the loss is flat.
	origin := make([]float64, len(p.Bounds))
	for j, d := range p.Bounds {
		origin[j] = minimise.Neutral(d)
	}
	others := slices.Concat([][]float64{origin}, starts[1:min(mostSearches-1, len(starts))])
	for k, start := range others {
		proper := best.Status == minimise.Converged && !best.Has(minimise.Flat)
		if k+1 >= affordable && (proper || len(p.Bounds) > minimise.MaxDense) {
			break
		}
		other := minimise.Minimise(p.Eval, start, p.Bounds, minimise.Options{PlaceOnly: true, Curvature: p.Curvature()})
		if thorough.Prefers(other, best) {
			best = minimise.Minimise(p.Eval, other.X, p.Bounds, thorough)
		}
	}
	return best
}
