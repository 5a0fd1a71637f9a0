package geometry

import (
	"cmp"
	"slices"

	"genbayes/internal/domain"
	"genbayes/internal/fault"
	"genbayes/internal/loss"
	"genbayes/internal/minimise"
	"genbayes/internal/problem"
	"genbayes/internal/target"
)

// startingPoints returns parameters at which the loss is finite, the most promising first.
func startingPoints(p *problem.Problem) ([][]float64, error) {
	type candidate struct {
		point  []float64
		energy float64
	}
	var finite []candidate
	for _, point := range candidates(p) {
		if value := p.Eval(point, nil); domain.Real.Contains(value) {
			finite = append(finite, candidate{point, value - p.LogPrior(point, nil)})
		}
	}
	if finite == nil {
		return nil, fault.New(fault.Loss, "The %s loss is not a finite number at any of the parameter values that were tried. Look for the logarithm "+
			"of 0 or of a negative number in the model, for a probability of 0 at or next to an observed value (declare a bounded count as int(lo, hi)), "+
			"and for a sum over counts that doesn't converge. %s", p.Kind.Name, loss.Alternatives(p.Model, p.Kind.Name))
	}
	slices.SortStableFunc(finite, func(a, b candidate) int { return cmp.Compare(a.energy, b.energy) })
	points := make([][]float64, len(finite))
	for i, c := range finite {
		points[i] = c.point
	}
	if seeksBulk(p) {
		if bulk := bulkMinimiser(p, points[0]); bulk != nil {
			return slices.Insert(points, 0, bulk), nil
		}
	}
	// The losses that compare draws with rows are flat far from the data.
	if p.Kind.CanEstimate(p.Model) {
		if robust := loss.RobustStart(p.Setup()); p.Eval(robust, nil) < p.Eval(points[0], nil) {
			points = slices.Insert(points, 0, robust)
		}
	}
	return points, nil
}

// candidates returns the middle of the prior, the origin of unconstrained space, and single draws from the prior.
func candidates(p *problem.Problem) [][]float64 {
	const priorDraws = 15
	rng, count := p.Seed.Stream("start", 0), len(p.Bounds)
	points := target.Rows(make([]float64, (2+priorDraws)*count), count)
	middle, origin, draws := points[0], points[1], points[2:]
	drawPrior := p.Model.PriorSampler(rng)
	for _, draw := range draws {
		drawPrior(draw)
	}
	column := make([]float64, priorDraws)
	for j, d := range p.Bounds {
		for i, draw := range draws {
			column[i] = draw[j]
		}
		slices.Sort(column)
		middle[j] = column[priorDraws/2]
		// A little noise keeps the origin off the ridge between a mixture's modes.
		origin[j] = minimise.Neutral(d) + 1e-9*min(1, d.Hi-d.Lo)*rng.NormFloat64()
	}
	return points
}
