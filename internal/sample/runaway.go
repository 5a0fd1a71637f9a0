package sample

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"genbayes/internal/geometry"
	"genbayes/internal/loss"
	"genbayes/internal/minimise"
	"genbayes/internal/problem"
)

// checkForRunaways fails if a chain has crossed a ridge into a fall that the look around the minimum missed.
// Such a chain ends far above the mode's density, or turns back from the fall with a divergence.
func checkForRunaways(p *problem.Problem, plan Plan, d Draws) error {
	const aboveMode, outermostDraws, further = 10, 32, 0.25
	if plan.Modes == nil || p.Kind.Fall(p.Model) == loss.Bounded {
		return nil
	}
	sp := plan.Space(p)
	energy, mode := sp.Energy(plan.adjust(p, p.Eval), plan.Rate), plan.Modes[0]
	atMode := energy(mode, nil)
	var suspects [][]float64
	for chain := range slices.Chunk(d.Points, plan.Options.Draws) {
		if last := sp.Unconstrain(chain[len(chain)-1]); energy(last, nil) < atMode-aboveMode {
			suspects = append(suspects, last)
		}
	}
	if d.diverged() && len(p.Bounds) <= minimise.MaxDense {
		// Beyond a draw that is near the top of such a ridge, the ground is lower.
		for _, theta := range outermost(d.Points, outermostDraws) {
			u := sp.Unconstrain(theta)
			beyond := floats.AddScaledTo(make([]float64, len(u)), u, further, floats.SubTo(make([]float64, len(u)), u, mode))
			if energy(beyond, nil) < energy(u, nil) {
				suspects = append(suspects, beyond)
			}
		}
	}
	// No second mode of a real posterior is as far down as this.
	floor := atMode - 1e3*(1+math.Abs(atMode))
	for _, u := range suspects {
		if energy(u, nil) < floor {
			return geometry.Unbounded(p, geometry.NoPosterior, sp.Constrain(u))
		}
		found := minimise.Minimise(energy, u, nil, minimise.Options{Local: true, Tolerance: 1e-3})
		if found.Status == minimise.Diverged || found.Value < floor {
			return geometry.Unbounded(p, geometry.NoPosterior, sp.Constrain(found.X))
		}
	}
	return nil
}

// outermost returns the few points that lie furthest from the mean, in sds.
func outermost(points [][]float64, few int) (found [][]float64) {
	distances, column := make([]float64, len(points)), make([]float64, len(points))
	for j := range points[0] {
		for i, point := range points {
			column[i] = point[j]
		}
		if mean, variance := stat.MeanVariance(column, nil); variance > 0 && !math.IsInf(variance, 0) {
			for i, x := range column {
				distances[i] += (x - mean) * (x - mean) / variance
			}
		}
	}
	for range min(few, len(points)) {
		furthest := floats.MaxIdx(distances)
		found = append(found, points[furthest])
		distances[furthest] = -1
	}
	return found
}
