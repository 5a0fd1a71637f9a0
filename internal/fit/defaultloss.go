package fit

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"genbayes/internal/calibrate"
	"genbayes/internal/fault"
	"genbayes/internal/geometry"
	"genbayes/internal/loss"
	"genbayes/internal/model"
	"genbayes/internal/problem"
	"genbayes/internal/spec"
)

// A job that names no loss, for a model that names none, gets one of the papers' losses. Those
// need no normalising constant, and pay for it: on ordinary tables they can fail where a likelihood doesn't.

// errUnreliable stops a fit before its chains, when calibration has shown that its loss fails on the data.
var errUnreliable = errors.New("the loss is unreliable")

// alternative returns the loss that auto would choose, if the job leaves the choice open and would otherwise get another.
func alternative(job spec.Job, m *model.Model) string {
	if job.Loss != (spec.Loss{}) || m.Loss != "" {
		return ""
	}
	own, _ := loss.Choose(m, spec.Loss{})
	automatic, _ := loss.Choose(m, spec.Loss{Kind: loss.Auto})
	if automatic.Kind == own.Kind {
		return ""
	}
	return automatic.Kind
}

// runWithFallback keeps the default loss unless that has no sound posterior, and the other loss has one.
func runWithFallback(r problem.Resources, job spec.Job, data problem.Dataset, until Stage, other string) (Fit, error) {
	first, err := runStages(r, job, data, until, true)
	cause := first.unsoundness(err, other)
	if cause == "" {
		return first, err
	}
	// Each attempt has a graph of its own, as it has on the other workers.
	fresh, freshErr := data.Build(data.Frame)
	if freshErr != nil {
		return first, freshErr
	}
	moved := job
	moved.Loss.Kind = other
	second, secondErr := runStages(r, moved, fresh, until, false)
	if secondErr == nil {
		return second.withWarning(fault.Warn("loss-changed", "The %s loss, which is this model's default, has no sound posterior on these data. %s "+
			`So this fit uses the %s loss. Set loss.kind to "auto" to ask for that from the start.`, first.Resolved.Loss.Name, cause, other)), nil
	}
	if err != errUnreliable {
		return first, err
	}
	if fresh, err = data.Build(data.Frame); err != nil {
		return first, err
	}
	return runStages(r, job, fresh, until, false)
}

// unsoundness says in a sentence why a fit that ended with err has no sound posterior, or returns "".
func (f Fit) unsoundness(err error, other string) string {
	switch {
	case err == errUnreliable:
		return f.Calibration.Reason
	case err != nil && fault.From(err).Code == fault.Unbounded:
		_, fall, _ := strings.Cut(err.Error(), ": it ")
		fall, _, _ = strings.Cut(fall, ". ")
		return "It " + fall + "."
	case err != nil || other != loss.Likelihood || f.Calibration.Reason == "":
		// Only auto promises sound intervals, and only a likelihood is sure to do better.
		return ""
	case slices.ContainsFunc(f.Result.Summary, func(row spec.SummaryRow) bool { return row.Rhat > 1.1 }):
		return "Its chains didn't agree."
	}
	for _, w := range f.Result.Warnings {
		if w.Code == calibrate.Wide || w.Code == calibrate.Narrow {
			return "Its posterior's spread is not that of its own minimiser."
		}
	}
	return ""
}

// withWarning returns the fit with a warning before its others.
func (f Fit) withWarning(w fault.Warning) Fit {
	f.Calibration.Warnings = slices.Concat([]fault.Warning{w}, f.Calibration.Warnings)
	f.Result.Calibration.Warnings = slices.Concat([]fault.Warning{w}, f.Result.Calibration.Warnings)
	f.Result.Warnings = slices.Concat([]fault.Warning{w}, f.Result.Warnings)
	return f
}

// compareWithLikelihood is Hausman's (1978) test. If the model is right, every loss estimates the same parameters.
// So where the default loss and the likelihood disagree beyond their noise, the model is wrong, and the choice matters.
func (f Fit) compareWithLikelihood() []fault.Warning {
	const falseAlarms, mostTested = 0.01, 20
	p, own := f.Problem, f.Geometry
	if f.Calibration.Covariance == nil {
		return nil
	}
	likelihood, err := problem.New(problem.Alone(p.Compiler), p.Dataset, problem.Recipe{Loss: spec.Loss{Kind: loss.Likelihood}, Seed: p.Seed})
	if err != nil {
		return nil // the likelihood has no estimate to compare with
	}
	other := geometry.MeasureFrom(likelihood, own.Minimum.X)
	if v := other.Variability; v == nil || v.Covariance == nil || len(v.Free) < len(p.Bounds) {
		return nil
	}
	tested := min(len(p.Bounds), mostTested)
	worst, greatest := -1, distuv.UnitNormal.Quantile(1-falseAlarms/float64(2*tested))
	for j := range tested {
		gap := math.Abs(own.Minimum.X[j] - other.Minimum.X[j])
		if !(gap > own.Variability.SD(j)) {
			continue // it lies well inside the interval, however sure it is
		}
		influence := own.Variability.Influence(p, own.Minimum, j)
		floats.Sub(influence, other.Variability.Influence(likelihood, other.Minimum, j))
		if z := gap / p.SumSD(influence); z > greatest {
			worst, greatest = j, z
		}
	}
	if worst < 0 {
		return nil
	}
	estimate := func(g geometry.Geometry) string {
		name := p.Model.Params[worst].Name
		return fmt.Sprintf("%.4g ± %.2g", problem.Declared(p.Model, g.Minimum.X)[name], declaredSDs(p.Model, g.Minimum.X, g.Variability.Covariance)[name])
	}
	return []fault.Warning{fault.Warn("losses-disagree", "For %s, the default %s loss gives %s and the likelihood gives %s. They disagree by more than their noise, "+
		`so the model is wrong for these data, as when counts are over-dispersed or some rows are outliers. Set loss.kind to "likelihood" for the usual estimate with `+
		`intervals that allow for that, or to "robust" for the fit to the bulk of the rows.`, p.Labels[worst], p.Kind.Name, estimate(own), estimate(other))}
}
