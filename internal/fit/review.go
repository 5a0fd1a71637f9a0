package fit

import (
	"slices"

	"gonum.org/v1/gonum/stat"

	"genbayes/internal/calibrate"
	"genbayes/internal/fault"
	"genbayes/internal/posterior"
	"genbayes/internal/spec"
)

// earlyWarnings are those that are known before the chains run.
func (f Fit) earlyWarnings() []fault.Warning {
	return slices.Concat(f.Problem.Frame.Warnings, f.Resolved.Warnings(), f.Calibration.Warnings)
}

// review warns of a posterior that misleads.
func (f Fit) review(summary []spec.SummaryRow) []fault.Warning {
	warnings := calibrate.Review(f.Problem, f.Geometry, f.Calibration, f.marginals(summary))
	// The early warning of the priors' scale stands, unless the posterior is known to lie where the data point.
	conflict := slices.IndexFunc(warnings, func(w fault.Warning) bool { return w.Code == calibrate.PriorConflict })
	if conflict >= 0 {
		warnings[conflict].Message += formulaAdvice(f.Problem.Dataset)
	}
	if conflict >= 0 || f.Calibration.Covariance == nil {
		warnings = slices.Concat(f.PriorWarnings, warnings)
	}
	return append(warnings, calibrate.ReviewDependence(f.Problem, f.Geometry)...)
}

// marginals describes the draws of the working coordinates. The summary has done so for those that are also the declared values.
func (f Fit) marginals(summary []spec.SummaryRow) []calibrate.Marginal {
	var summariser posterior.Summariser
	marginals := make([]calibrate.Marginal, len(f.Problem.Bounds))
	for j, param := range f.Problem.Model.Params {
		row := summary[j]
		m := calibrate.Marginal{
			Mean: float64(row.Mean), SD: float64(row.SD), ESS: float64(row.ESSBulk),
			Q025: float64(row.Q025), Median: float64(row.Q50), Q975: float64(row.Q975),
		}
		if param.Declared != param.Node {
			draws := make([]float64, len(f.Draws.Points))
			for i, point := range f.Draws.Points {
				draws[i] = point[j]
			}
			m.Mean, m.SD = stat.MeanStdDev(draws, nil)
			draws = summariser.Sort(draws, m.Mean)
			m.Q025, m.Median, m.Q975 = posterior.Quantile(draws, 0.025), posterior.Quantile(draws, 0.5), posterior.Quantile(draws, 0.975)
		}
		marginals[j] = m
	}
	return marginals
}
