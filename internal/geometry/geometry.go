// Package geometry measures the shape of a problem: where its loss is lowest, how far that point would move in
// another sample, where the posterior's modes are, and on which scale each parameter is best sampled.
package geometry

import (
	"slices"

	"genbayes/internal/loss"
	"genbayes/internal/minimise"
	"genbayes/internal/problem"
)

// Geometry is what a fit knows of its loss before it chooses a learning rate.
type Geometry struct {
	// Starts are points at which the loss is finite, the most promising first.
	Starts [][]float64
	// Minimum is the zero value where it wasn't looked for.
	Minimum minimise.Result
	// Variability is nil unless the minimum has a Hessian.
	Variability *Variability
}

// Measure finds the geometry. Few methods can use the minimum where there are too many parameters for a
// Hessian, or where a likelihood's hierarchical prior is part of the model. It is then looked for only if it is required.
//
// At a fixed rate the variability serves only to review a regular minimum, so an irregular one is spared the passes over the rows.
func Measure(p *problem.Problem, minimumRequired, fixedRate bool) (g Geometry, err error) {
	useful := len(p.Bounds) <= minimise.MaxDense && !(p.Kind.Name == loss.Likelihood && p.Hierarchical())
	g.Starts, err = startingPoints(p)
	if err != nil || !useful && !minimumRequired {
		return g, err
	}
	g.Minimum, err = findMinimum(p, g.Starts)
	if err != nil || fixedRate && (g.Minimum.Has(minimise.OnBoundary) || g.Minimum.Has(minimise.Flat)) {
		return g, err
	}
	return g.withVariability(p), nil
}

// MeasureFrom finds the geometry of the minimum that lies downhill from a point.
func MeasureFrom(p *problem.Problem, start []float64) Geometry {
	found := minimise.Minimise(p.Eval, start, p.Bounds, minimise.Options{Local: true, Curvature: p.Curvature()})
	return Geometry{Starts: [][]float64{start}, Minimum: found}.withVariability(p)
}

func (g Geometry) withVariability(p *problem.Problem) Geometry {
	if g.Minimum.Status == minimise.Converged && g.Minimum.Hessian != nil {
		g.Variability = MeasureVariability(p, g.Minimum)
	}
	return g
}

// Minimum finds the loss's minimum alone.
func Minimum(p *problem.Problem) (minimise.Result, error) {
	starts, err := startingPoints(p)
	if err != nil {
		return minimise.Result{}, err
	}
	return findMinimum(p, starts)
}

// InsideMinimiser returns the minimiser, moved a little way in from any bound that it is on, or nil if there is none.
func (g Geometry) InsideMinimiser(p *problem.Problem) []float64 {
	if g.Minimum.Status != minimise.Converged {
		return nil
	}
	theta := slices.Clone(g.Minimum.X)
	for j, d := range p.Bounds {
		if g.Minimum.Positions[j] == minimise.OnBoundary {
			theta[j] += 0.01 * (minimise.Neutral(d) - theta[j])
		}
	}
	return theta
}

// Differences returns what differentiates the loss near a point that a search has measured.
func Differences(p *problem.Problem, at minimise.Result) minimise.Differences {
	return minimise.Differences{F: p.Loss.Eval, Bounds: p.Bounds, Scales: at.Scales}
}
