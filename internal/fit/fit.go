// Package fit is the whole way from a job to its result. Each stage takes the values
// of those before it, returns a new one, and changes nothing that it was given.
package fit

import (
	"genbayes/internal/calibrate"
	"genbayes/internal/fault"
	"genbayes/internal/geometry"
	"genbayes/internal/loss"
	"genbayes/internal/problem"
	"genbayes/internal/sample"
	"genbayes/internal/spec"
)

// Stage says how far to take a fit.
type Stage int

// The stages at which a call may stop.
const (
	Unresolved Stage = iota
	Compiled
	Calibrated
	Finished
)

// Fit holds the value of each stage that has been run.
type Fit struct {
	Resolved      Resolved
	PriorWarnings []fault.Warning
	Problem       *problem.Problem
	Geometry      geometry.Geometry
	Calibration   calibrate.Outcome
	Draws         sample.Draws
	Result        Result
}

// Run fits a job to its dataset, which problem.Load has made of the job's model and table.
func Run(r problem.Resources, job spec.Job, data problem.Dataset, until Stage) (Fit, error) {
	if other := alternative(job, data.Model); other != "" && until > Compiled {
		return runWithFallback(r, job, data, until, other)
	}
	return runStages(r, job, data, until, false)
}

// runStages is the whole way of a fit. onTrial says that the loss is only a default, with another to fall back on.
func runStages(r problem.Resources, job spec.Job, data problem.Dataset, until Stage, onTrial bool) (f Fit, err error) {
	// The kinds of loss, calibration and sampler are chosen, and checked against the model.
	// Nothing here is costly, so inspect does the same, and the two can't disagree.
	f.Resolved, err = Resolve(job, data.Model)
	if f.Resolved.Reach < until {
		return f, err
	}

	// A table with gaps is completed several times, and each completion comes this way.
	if data.Frame.Gaps > 0 {
		return runImputed(r, job, data, until)
	}

	// Priors that miss the data's units are reported at once, since they can make all that follows slow.
	if until == Finished {
		f.PriorWarnings = CheckPriorScale(data, problem.SeedOf(job))
		r.Pool.Report.Warn("prepare", f.PriorWarnings)
	}

	// The loss is compiled for the table's distinct rows, with the defaults that come from the data.
	r.Pool.Report.At("prepare", 0)
	f.Problem, err = problem.New(r, data, problem.Recipe{Loss: f.Resolved.Job.Loss, Seed: problem.SeedOf(job)})
	if err != nil || until == Compiled {
		return f, err
	}

	// The loss is minimised, and its curvature H and the scores' covariance J are measured there.
	// A loss that has no lower bound ends the fit here.
	f.Geometry, err = geometry.Measure(f.Problem, f.Resolved.Method.NeedsMinimum, job.LearningRate.Value > 0)
	if err != nil {
		return f, err
	}

	// The posterior's width is set, by a learning rate or by the sandwich adjustment.
	f.Calibration, err = f.Resolved.Method.Run(f.Problem, f.Geometry)
	if err == nil && onTrial && f.Calibration.Unreliable {
		err = errUnreliable
	}
	if err != nil || until == Calibrated {
		return f, err
	}

	// The sampler finds the posterior's modes and scales, and its chains run on the pool's workers.
	f.Draws, err = f.Resolved.Sampler.Run(f.Problem, f.Geometry, f.Calibration)
	if err != nil {
		return f, err
	}

	// The draws become the user's parameters and reports. They are summarised,
	// and reviewed for poor mixing and for intervals that mislead.
	f.Result = f.summarise()
	if onTrial && alternative(job, data.Model) == loss.Likelihood {
		f.Result.Warnings = append(f.Result.Warnings, f.compareWithLikelihood()...)
	}
	return f, nil
}
