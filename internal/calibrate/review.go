package calibrate

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"genbayes/internal/fault"
	"genbayes/internal/geometry"
	"genbayes/internal/graph"
	"genbayes/internal/minimise"
	"genbayes/internal/model"
	"genbayes/internal/problem"
)

// Marginal describes the posterior draws of one working coordinate.
type Marginal struct {
	Mean, SD, ESS      float64
	Q025, Median, Q975 float64
}

const (
	// An interval that is this share of its proper width has 92% coverage in place of 95%.
	narrowShare = 0.9
	// One that is this much wider has 99.2%.
	wideShare = 1.35
)

const oneRate = "One learning rate can't set every parameter's width, so read these intervals with care."

// Review warns of a posterior whose intervals mislead.
func Review(p *problem.Problem, g geometry.Geometry, o Outcome, posterior []Marginal) []fault.Warning {
	drawPrior := func(count int) [][]float64 { return problem.PriorDraws(p.Model, count, p.Seed.Stream("review", 0)) }
	return slices.Concat(reviewCentres(p, g, o, posterior), reviewWidths(p, g, o, posterior), reviewInformation(p, posterior, drawPrior))
}

// isSparse reports whether a parameter has a spike at 0, which rightly moves and reshapes its posterior.
func isSparse(p *problem.Problem, j int) bool {
	return j < len(p.Model.Params) && p.Model.Params[j].Inclusion > 0 && p.Model.Params[j].Inclusion < 1
}

// isGroupEffect reports whether another parameter sets this one's spread, through its prior or as a factor
// without which it has no effect. It is no fault for such an effect to be near its prior: that is pooling.
func isGroupEffect(m *model.Model, j int) bool {
	if j >= len(m.Params) || m.LogP == graph.None {
		return false
	}
	g, own := m.Graph, m.Params[j]
	if own.PriorScale != graph.None && !g.IsConst(own.PriorScale) {
		return true
	}
	uses := func(n graph.Node) bool { return slices.Contains(g.InputsUnder(graph.Param, n), own.Node) }
	return own.Domain.Contains(0) && uses(m.LogP) && slices.ContainsFunc(m.Params, func(scale model.Scalar) bool {
		return scale.Domain.Lo == 0 && !uses(g.Substitute([]graph.Node{m.LogP}, []graph.Node{scale.Node}, []graph.Node{graph.Zero})[0])
	})
}

func reviewCentres(p *problem.Problem, g geometry.Geometry, o Outcome, posterior []Marginal) []fault.Warning {
	names := list(p, func(j int) bool {
		if isSparse(p, j) || o.Covariance == nil && !o.PriorDecides {
			return false
		}
		sd := posterior[j].SD
		if !o.PriorDecides {
			sd = max(sd, g.Variability.SD(j))
		}
		return math.Abs(posterior[j].Mean-g.Minimum.X[j]) > 2*sd
	})
	if names == "" {
		return nil
	}
	return []fault.Warning{fault.Warn(PriorConflict, "The posterior for %s is more than two sds from the value that fits the data best. "+
		"The prior may not suit the scale of the data: widen it, or standardise the data.", names)}
}

// reviewWidths compares a posterior's spread with the minimiser's own, from the sandwich formula
// where that is sound, and otherwise from the outcome's resamples. It allows for the prior.
func reviewWidths(p *problem.Problem, g geometry.Geometry, o Outcome, posterior []Marginal) (warnings []fault.Warning) {
	n, covariance := len(p.Bounds), cmp.Or(o.Intended, o.Covariance)
	source, advice, noise := "sandwich formula", `Use the "sandwich" learning-rate method, which sets each parameter's width.`, 0.0
	if covariance == nil {
		if len(o.Minimisers) < fewestReplicates || g.Variability == nil {
			return nil
		}
		covariance, noise = winsorisedCovariance(o.Minimisers), 1/float64(len(o.Minimisers))
		source, advice = "spread of the resamples' minimisers", oneRate
	}
	automatic := o.Reason != ""
	if automatic && o.Adjustment == nil && o.Minimisers == nil {
		return nil // auto has turned the sandwich down, and has nothing else to go by
	}
	if o.Adjustment != nil {
		advice = "The loss is far from quadratic or the prior is strong, so check the coverage with a simulation study."
	} else if automatic {
		advice = oneRate // auto has already turned the sandwich down
	}
	wanted, least, most := withPrior(p, g, covariance, posterior), 1.0, 1.0
	narrow, wide := make([]bool, n), make([]bool, n)
	for j, m := range posterior {
		// A bound cuts the posterior, and rightly narrows it. Where the loss is flat, the minimiser's spread means nothing.
		x, d := g.Minimum.X[j], p.Bounds[j]
		if isSparse(p, j) || !positive(wanted[j]) || min(x-d.Lo, d.Hi-x) < 2*wanted[j] || g.Minimum.Positions[j] != minimise.Interior {
			continue
		}
		share, slack := m.SD/wanted[j], math.Exp(2*math.Sqrt((noise+1/m.ESS)/2))
		// Only auto promises the right width. Those who name a rate may want caution.
		narrow[j], wide[j] = share*slack < narrowShare, automatic && share/slack > wideShare
		if narrow[j] || wide[j] {
			least, most = min(least, share), max(most, share)
		}
	}
	if names := list(p, func(j int) bool { return narrow[j] }); names != "" {
		warnings = append(warnings, fault.Warn(Narrow, "The intervals for %s look too narrow: the posterior sd is as little as %.0f%% of what the %s gives, "+
			"so a 95%% interval may hold the truth only %.0f%% of the time. %s", names, 100*least, source, 100*math.Erf(critical*least/math.Sqrt2), advice))
	}
	if names := list(p, func(j int) bool { return wide[j] }); names != "" {
		warnings = append(warnings, fault.Warn(Wide, "The intervals for %s look wider than they need be: the posterior sd is up to %.1f times what the %s gives. %s",
			names, most, source, advice))
	}
	return warnings
}

// withPrior returns the sds that a normal likelihood of that covariance leaves under
// the prior, whose curvatures are taken at the posterior's median. They are 0 if it is singular.
func withPrior(p *problem.Problem, g geometry.Geometry, covariance *mat.SymDense, posterior []Marginal) []float64 {
	n := len(p.Bounds)
	theta, grad := make([]float64, n), make([]float64, n)
	for j, m := range posterior {
		theta[j] = m.Median
	}
	prior := minimise.Differences{F: p.LogPrior, Bounds: p.Bounds, Scales: g.Minimum.Scales}.Hessian(theta, p.LogPrior(theta, grad), grad)
	_, precision := geometry.Invert(covariance)
	if precision == nil {
		return make([]float64, n)
	}
	for j := range n {
		if curvature := -prior[j*n+j]; positive(curvature) {
			precision.SetSym(j, j, precision.At(j, j)+curvature)
		}
	}
	if _, combined := geometry.Invert(precision); combined != nil {
		return geometry.SDs(combined)
	}
	return make([]float64, n)
}

// winsorisedCovariance pulls in the values that lie further from their column's median than twice
// the central 80% does, so that a tail of wild resamples doesn't set the spread. A slight ridge keeps it invertible.
func winsorisedCovariance(rows [][]float64) *mat.SymDense {
	n := len(rows[0])
	table := mat.NewDense(len(rows), n, slices.Concat(rows...))
	for j := range n {
		column := mat.Col(nil, j, table)
		median := quantile(column, 0.5)
		lowest, highest := median+2*(quantile(column, 0.1)-median), median+2*(quantile(column, 0.9)-median)
		for b, x := range column {
			table.Set(b, j, min(max(x, lowest), highest))
		}
	}
	covariance := new(mat.SymDense)
	stat.CovarianceMatrix(covariance, table, nil)
	for j := range n {
		covariance.SetSym(j, j, (1+1e-6)*covariance.At(j, j)+1e-300)
	}
	return covariance
}

// reviewInformation names the parameters whose posterior can hardly be told from their
// prior. It compares quantiles, since a prior may have no variance.
func reviewInformation(p *problem.Problem, posterior []Marginal, drawPrior func(count int) [][]float64) []fault.Warning {
	// The prior's mass in the posterior's 95% interval, and how far its mass below the posterior's median is from a half.
	const leastMass, mostShift = 0.88, 0.12
	uninformed := func(draws int, leastMass, mostShift float64) string {
		priorDraws := drawPrior(draws)
		return list(p, func(j int) bool {
			m := posterior[j]
			below := func(x float64) (share float64) {
				for _, theta := range priorDraws {
					if theta[j] < x {
						share++
					}
				}
				return share / float64(draws)
			}
			return below(m.Q975)-below(m.Q025) > leastMass && math.Abs(below(m.Median)-0.5) < mostShift && !isSparse(p, j) && !isGroupEffect(p.Model, j)
		})
	}
	// A few draws clear most posteriors. They miss a mass of 0.88 by this much once in 10⁶ times.
	if uninformed(40, 0.55, 1) == "" {
		return nil
	}
	names := uninformed(max(200, min(600, 1_000_000/len(posterior))), leastMass, mostShift)
	if names == "" {
		return nil
	}
	cause := "More data or a wider prior would let the data speak."
	if p.Kind.Local {
		cause = "Score-based losses are blind to the weights of well-separated modes; otherwise, more data or a wider prior would let the data speak."
	}
	return []fault.Warning{fault.Warn(Uninformed, "The data didn't inform %s: the posterior is nearly the prior, so don't read it as an estimate. %s", names, cause)}
}
