package geometry

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"genbayes/internal/cholesky"
	"genbayes/internal/loss"
	"genbayes/internal/minimise"
	"genbayes/internal/problem"
	"genbayes/internal/target"
)

// A mode whose log density is lower than the highest's by this much holds too little mass to send a chain to.
const negligibleMode = 3

// Laplace is a rough picture of the posterior in unconstrained space, for samplers to start from.
type Laplace struct {
	Coordinates
	// Modes holds those that were found of nearly the greatest height, the highest first.
	Modes [][]float64
	// Covariance is at the highest: a matrix, or only its diagonal.
	Covariance []float64
	// AgainstBound says that some parameter's posterior is densest at its bound, in a model that isn't hierarchical.
	AgainstBound bool

	space *Space // nil on the workers that were sent the rest
}

// Space compiles the coordinates, unless this worker has already.
func (a Laplace) Space(p *problem.Problem) *Space {
	if a.space != nil {
		return a.space
	}
	return a.Coordinates.Space(p)
}

// Posterior is prior × exp(−Rate × Loss).
type Posterior struct {
	Loss target.Func
	Rate float64
	// Local says that the loss was adjusted around its minimiser, and means nothing at other modes.
	Local bool
}

// Approximate looks for a posterior's modes, and chooses each parameter's scale. With rootScale, it may choose that one too.
func Approximate(p *problem.Problem, g Geometry, posterior Posterior, rootScale bool) (Laplace, error) {
	p.Pool.Report.At("minimise", 0)
	plain := NewSpace(p, PlainCharts(p))
	starts, effects := modeStarts(p, g, plain, posterior), findEffects(p.Model)
	if len(effects) > 0 {
		plain, starts[0] = standardiseEffects(p, posterior, effects, starts[0])
	}
	modes, err := findModes(p, plain, posterior, starts)
	if err != nil {
		return Laplace{}, err
	}
	highest := modes[0]
	a, sp := Laplace{Coordinates: plain.Coordinates}, plain
	a.Charts, a.AgainstBound = chooseScales(p, plain, plain.Energy(posterior.Loss, posterior.Rate), highest, effects, rootScale)
	if !slices.Equal(a.Charts, plain.Charts) {
		sp = a.Space(p)
		again, err := findModes(p, sp, posterior, [][]float64{plain.Constrain(highest.X)})
		if err != nil {
			return Laplace{}, err
		}
		highest = again[0]
	}
	a.Modes, a.Covariance, a.space = [][]float64{highest.X}, covarianceAt(p, highest), sp
	for _, mode := range modes[1:] {
		a.Modes = append(a.Modes, sp.Unconstrain(plain.Constrain(mode.X)))
	}
	return a, nil
}

// standardiseEffects returns a hierarchical model's space, and the parameters at its mode there. The joint density of effects and
// their scale is unbounded, but with the map's Jacobian it is near the marginal density of the scale, which has a mode.
// The loss is expanded again at each such mode, until the expansion puts the effects where the search found them.
func standardiseEffects(p *problem.Problem, posterior Posterior, effects []effect, theta []float64) (sp *Space, mode []float64) {
	const mostRounds, closeEnough = 8, 0.2 // in conditional sds
	for range mostRounds {
		sp = Coordinates{PlainCharts(p), expandAt(p, posterior, effects, theta)}.Space(p)
		found := findMode(p, sp.Energy(posterior.Loss, posterior.Rate), sp.Unconstrain(theta), posterior.Rate, minimise.Options{PlaceOnly: true})
		if found.Status == minimise.Diverged || found.Status == minimise.Undefined {
			break
		}
		theta = slices.Clone(sp.Constrain(found.X))
		squares := 0.0
		for _, e := range effects {
			squares += found.X[e.param] * found.X[e.param]
		}
		if math.Sqrt(squares/float64(len(effects))) < closeEnough {
			break
		}
	}
	return sp, theta
}

// modeStarts returns as many starts as are cheap, with the minimiser among them if it is the most promising.
func modeStarts(p *problem.Problem, g Geometry, sp *Space, posterior Posterior) (starts [][]float64) {
	const mostSearches = 4
	gradients := float64(50 + 3*len(p.Bounds)) // a search's steps, and its three Hessians
	searches := int(max(1, min(mostSearches, searchBudget/(p.Cost()*gradients))))
	starts = slices.Clone(g.Starts[:min(searches, len(g.Starts))])
	minimiser := g.InsideMinimiser(p)
	if minimiser == nil {
		return starts
	}
	known, energy := [][]float64{minimiser}, sp.Energy(posterior.Loss, posterior.Rate)
	if posterior.Local {
		return known
	}
	if energy(sp.Unconstrain(minimiser), nil) < energy(sp.Unconstrain(starts[0]), nil) {
		return append(known, starts[:len(starts)-1]...)
	}
	return starts
}

// findModes returns those that are worth a chain, the highest first. The starts are parameters, and the modes are in the space.
func findModes(p *problem.Problem, sp *Space, posterior Posterior, starts [][]float64) (modes []minimise.Result, _ error) {
	energy, escape := sp.Energy(posterior.Loss, posterior.Rate), sp.Unconstrain(starts[0])
	for _, start := range starts {
		found := findMode(p, energy, sp.Unconstrain(start), posterior.Rate, minimise.Options{Local: true})
		switch found.Status {
		case minimise.Diverged:
			escape = found.X
		case minimise.Undefined:
		default:
			modes = append(modes, found)
		}
	}
	if modes == nil {
		return nil, Unbounded(p, NoPosterior, slices.Clone(sp.Constrain(escape)))
	}
	slices.SortStableFunc(modes, func(a, b minimise.Result) int { return cmp.Compare(a.Value, b.Value) })
	highest := modes[0]
	others := slices.DeleteFunc(modes[1:], func(mode minimise.Result) bool {
		return mode.Value > highest.Value+negligibleMode || !valleyBetween(energy, highest, mode)
	})
	return modes[:1+len(others)], nil
}

// valleyBetween reports whether the density falls on the way from a mode to a lower one. If not, two searches have found the same mode.
func valleyBetween(energy target.Func, higher, lower minimise.Result) bool {
	const roughness = 0.01 // of the searches
	halfway := floats.AddTo(make([]float64, len(higher.X)), higher.X, lower.X)
	floats.Scale(0.5, halfway)
	return !(energy(halfway, nil) < lower.Value+roughness)
}

// findMode goes near enough to a minimum of energy for a sampler to start there.
func findMode(p *problem.Problem, energy target.Func, start []float64, rate float64, o minimise.Options) minimise.Result {
	if len(start) <= minimise.MaxDense {
		o.Tolerance, o.Products = 1e-3, p.Compiler
		return minimise.Minimise(energy, start, nil, o)
	}
	// With no Hessian, a fall without limit is slow. It shows as a round that ends below the
	// first by a few times the size of that round's value, and of a loss of 1 for each cell of the table.
	const rounds, farBelow = 6, 3
	o.Tolerance, o.MaxEvaluations = 0.01, 300
	found := minimise.Minimise(energy, start, nil, o)
	usual := rate * p.Observations() * float64(len(p.Model.Data))
	floor := found.Value - farBelow*(math.Abs(found.Value)+usual)
	for round := 1; round < rounds && found.Status != minimise.Converged && found.Status != minimise.Diverged; round++ {
		p.Pool.Report.At("minimise", float64(round)/rounds)
		found = minimise.Minimise(energy, found.X, nil, o)
		if found.Status != minimise.Converged && found.Value < floor && p.Kind.Fall(p.Model) != loss.Bounded {
			found.Status = minimise.Diverged
		}
	}
	return found
}

func covarianceAt(p *problem.Problem, mode minimise.Result) []float64 {
	if mode.Hessian != nil {
		if factor := cholesky.New(p.Compiler, mode.Hessian, len(mode.X)); factor != nil {
			return factor.Inverse()
		}
	}
	variances := slices.Repeat([]float64{1}, len(mode.X))
	for j, curvature := range mode.Curvature {
		if curvature > 0 && !math.IsInf(curvature, 0) {
			variances[j] = 1 / curvature
		}
	}
	return variances
}
