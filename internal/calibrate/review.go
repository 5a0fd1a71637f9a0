package calibrate

import (
	"math"
	"slices"

	"genbayes/internal/fault"
	"genbayes/internal/linalg"
	"genbayes/internal/minimise"
)

// Marginal describes one parameter's posterior draws.
type Marginal struct {
	Mean, SD, ESS      float64
	Q025, Median, Q975 float64
}

// An interval that is this share of its proper width has 92% coverage in place of 95%.
const narrowShare = 0.9

const oneRate = "One learning rate can't set every parameter's width, so read these intervals with care."

// Review compares a posterior's spread with the minimiser's own, from the sandwich formula
// where that is sound, and otherwise from the outcome's resamples. It allows for the prior.
func (p *Problem) Review(o Outcome, posterior []Marginal) (warnings []fault.Warning) {
	n := len(p.Bounds)
	var covariance []float64
	source, advice, noise := "sandwich formula", `Use the "sandwich" learning-rate method, which sets each parameter's width.`, 0.0
	if v := p.sound(); v != nil {
		covariance = v.covariance
		warnings = p.reviewCentres(v, posterior)
	} else if len(o.Minimisers) >= fewestReplicates && n <= minimise.MaxDense && p.Minimum.Scales != nil {
		covariance, noise = sampleCovariance(winsorised(o.Minimisers)), 1/float64(len(o.Minimisers))
		source, advice = "spread of the resamples' minimisers", oneRate
	} else {
		return nil
	}
	if o.Reason != "" && o.Adjustment == nil {
		advice = oneRate // auto has already turned the sandwich down
	} else if o.Adjustment != nil {
		advice = "The loss is far from quadratic or the prior is strong, so check the coverage with a simulation study."
	}
	wanted, least, most := p.withPrior(covariance, posterior), 1.0, 1.0
	narrow, wide := make([]bool, n), make([]bool, n)
	for j, m := range posterior {
		// A bound cuts the posterior, and rightly narrows it. Where the loss is level, the minimiser's spread means nothing.
		if x, d := p.Minimum.X[j], p.Bounds[j]; min(x-d.Lo, d.Hi-x) < 2*wanted[j] || p.Minimum.AtBoundary[j] || p.Minimum.Level != nil && p.Minimum.Level[j] {
			continue
		}
		share, slack := m.SD/wanted[j], math.Exp(2*math.Sqrt((noise+1/m.ESS)/2))
		if narrow[j] = share*slack < narrowShare; narrow[j] {
			least = min(least, share)
		}
		// Only auto promises the right width. Those who name a rate may want caution.
		if wide[j] = o.Reason != "" && share/slack > 1.35; wide[j] {
			most = max(most, share)
		}
	}
	if names := p.list(func(j int) bool { return narrow[j] }); names != "" {
		warnings = append(warnings, fault.Warn(Narrow, "The intervals for %s look too narrow: the posterior sd is as little as %.0f%% of what the %s gives, "+
			"so a 95%% interval may hold the truth only %.0f%% of the time. %s", names, 100*least, source, 100*math.Erf(critical*least/math.Sqrt2), advice))
	}
	if names := p.list(func(j int) bool { return wide[j] }); names != "" {
		warnings = append(warnings, fault.Warn(Wide, "The intervals for %s look wider than they need be: the posterior sd is up to %.1f times what the %s gives. %s",
			names, most, source, advice))
	}
	return warnings
}

func (p *Problem) reviewCentres(v *Variability, posterior []Marginal) []fault.Warning {
	names := p.list(func(j int) bool {
		return math.Abs(posterior[j].Mean-p.Minimum.X[j]) > 2*max(v.SD[j], posterior[j].SD)
	})
	if names == "" {
		return nil
	}
	return []fault.Warning{fault.Warn(PriorConflict, "The posterior for %s is more than two sds from the value that fits the data best. "+
		"The prior may not suit the scale of the data: widen it, or standardise the data.", names)}
}

// withPrior returns the sds that a normal likelihood of that covariance V leaves under the prior:
// the diagonal of V − V S (I + S V S)⁻¹ S V, where S² holds the prior's curvatures at the posterior's median.
func (p *Problem) withPrior(covariance []float64, posterior []Marginal) []float64 {
	n := len(p.Bounds)
	grad, roots, sds := make([]float64, n), make([]float64, n), make([]float64, n)
	theta := make([]float64, n)
	for j, m := range posterior {
		theta[j] = m.Median
	}
	hessian := minimise.Differences{F: p.LogPrior, Bounds: p.Bounds, Scales: p.Minimum.Scales}.Hessian(theta, p.LogPrior(theta, grad), grad)
	for j := range roots {
		if curvature := -hessian[j*n+j]; positive(curvature) {
			roots[j] = math.Sqrt(curvature)
		}
	}
	inner := linalg.Identity(n)
	for k := range inner {
		inner[k] += roots[k/n] * covariance[k] * roots[k%n]
	}
	factor, ok := linalg.NewCholesky(inner, n)
	for j := 0; j < n && ok; j++ {
		for k := range grad {
			grad[k] = roots[k] * covariance[j*n+k]
		}
		factor.SolveLower(grad)
		sds[j] = math.Sqrt(covariance[j*n+j] - linalg.Dot(grad, grad))
	}
	return sds
}

// winsorised pulls in the values that lie further from their column's median than
// twice the central 80% does, so that a tail of wild resamples doesn't set the spread.
func winsorised(rows [][]float64) [][]float64 {
	n, count := len(rows[0]), len(rows)
	columns := linalg.Transpose(slices.Concat(rows...), count, n)
	for _, column := range linalg.Rows(columns, count) {
		sorted := sortedCopy(column)
		median := quantile(sorted, 0.5)
		lowest, highest := median+2*(quantile(sorted, 0.1)-median), median+2*(quantile(sorted, 0.9)-median)
		for b, x := range column {
			column[b] = min(max(x, lowest), highest)
		}
	}
	return linalg.Rows(linalg.Transpose(columns, n, count), n)
}

func sampleCovariance(rows [][]float64) []float64 {
	n, count := len(rows[0]), float64(len(rows))
	mean, covariance := make([]float64, n), make([]float64, n*n)
	for _, row := range rows {
		linalg.AddScaled(mean, 1/count, row)
	}
	for _, row := range rows {
		offset := slices.Clone(row)
		linalg.AddScaled(offset, -1, mean)
		for j, x := range offset {
			linalg.AddScaled(covariance[j*n:(j+1)*n], x/(count-1), offset)
		}
	}
	return covariance
}

// ReviewInformation names the parameters whose posterior can hardly be told from their
// prior. It compares quantiles, since a prior may have no variance.
func (p *Problem) ReviewInformation(posterior []Marginal, priorDraws [][]float64) []fault.Warning {
	if len(priorDraws) == 0 {
		return nil
	}
	names := p.list(func(j int) bool {
		m := posterior[j]
		below := func(x float64) (share float64) {
			for _, theta := range priorDraws {
				if theta[j] < x {
					share++
				}
			}
			return share / float64(len(priorDraws))
		}
		return below(m.Q975)-below(m.Q025) > 0.88 && math.Abs(below(m.Median)-0.5) < 0.12
	})
	if names == "" {
		return nil
	}
	return []fault.Warning{fault.Warn(Uninformed, "The data didn't inform %s: the posterior is nearly the prior, so don't read it as an estimate. "+
		"Score-based losses are blind to the weights of well-separated modes; otherwise, more data or a wider prior would let the data speak.", names)}
}
