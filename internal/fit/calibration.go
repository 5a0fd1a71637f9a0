package fit

import (
	"slices"

	"gonum.org/v1/gonum/mat"

	"genbayes/internal/geometry"
	"genbayes/internal/model"
	"genbayes/internal/problem"
	"genbayes/internal/spec"
)

// CalibrationReport returns the calibration as users see it.
func (f Fit) CalibrationReport() spec.Calibration {
	// Past this many numbers, the resamples' minimisers would swamp the rest of a stored result.
	const mostReported = 500_000
	o, m, minimiser := f.Calibration, f.Problem.Model, f.Geometry.Minimum.X
	report := spec.Calibration{
		LearningRate: spec.Number(o.Rate), Method: o.Method, Reason: o.Reason, StandardError: spec.Number(o.StandardError),
		Replicates: o.Replicates, Dropped: o.Dropped, Coverage: spec.Number(o.Coverage), Warnings: slices.Concat(f.Resolved.Method.Warnings, o.Warnings),
	}
	if f.Geometry.InsideMinimiser(f.Problem) != nil {
		report.Minimiser = problem.Declared(m, minimiser)
	}
	if o.Covariance != nil {
		report.SandwichSD = declaredSDs(m, minimiser, o.Covariance)
	}
	if count := len(o.Minimisers); count > 0 && count*len(m.Params) <= mostReported {
		report.Minimisers = problem.NamedColumns(m.Params, problem.Tabulate(f.Problem.Compiler, m, o.Minimisers).Columns())
	}
	return report
}

// declaredSDs takes a covariance of the working coordinates to the declared values, by the delta method at theta.
func declaredSDs(m *model.Model, theta []float64, covariance *mat.SymDense) spec.Params {
	if m.Transformed() {
		covariance = geometry.Sandwich(mat.NewDense(len(theta), len(theta), problem.Jacobian(m, theta)), covariance)
	}
	return problem.Named(m.Params, geometry.SDs(covariance))
}
