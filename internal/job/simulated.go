package job

import (
	"genbayes/internal/estimate"
	"genbayes/internal/fault"
	"genbayes/internal/linalg"
	"genbayes/internal/loss"
	"genbayes/internal/model"
	"genbayes/internal/spec"
	"genbayes/internal/target"
)

// needsExactLoss is for the samplers that take a loss as a function. Without a
// closed form they get its estimate from fixed draws, and warn of that
// unless its error is shown to be negligible.
func needsExactLoss(_ *model.Model, o spec.Loss) string {
	if o.Simulations > 0 {
		return "a loss that doesn't change from one step to the next, and loss.simulations asks for fresh draws"
	}
	return ""
}

// fixedDrawWarnings is silent for a grid that is fine enough: one whose place doesn't move the posterior from near u.
func (s *Session) fixedDrawWarnings(logDensity target.Func, u, covariance []float64) []fault.Warning {
	if !loss.IsSimulated(s.model, s.job.Loss) {
		return nil
	}
	if grid, ok := s.loss.(*estimate.Quadrature); ok && len(covariance) == len(u)*len(u) {
		const unseen = 0.05 // posterior sds
		change, other := make([]float64, len(u)), make([]float64, len(u))
		grid.Stagger(0.5)
		logDensity(u, change)
		grid.Stagger(0)
		logDensity(u, other)
		linalg.AddScaled(change, -1, other)
		if linalg.MulVec(other, covariance, change); linalg.Dot(change, other) < 4*unseen*unseen { // the two grids err in opposite ways
			return nil
		}
	}
	return []fault.Warning{fault.Warn("fixed-draws", "The loss has no closed form, and this sampler used one fixed set of the model's draws in its place, "+
		"so the posterior is approximate. Change the seed to see by how much. The zigzag sampler is exact, where it can run.")}
}

// automaticSampler names the sampler that "auto" means for a simulated loss or for one sampler's own options, or returns "".
func (s *Session) automaticSampler() string {
	m, o := s.model, s.job.Sampler
	switch simulated := loss.IsSimulated(m, s.job.Loss); {
	case o.Blocks > 0:
		return "pseudo-marginal"
	case o.Subsample > 0 || o.Skeleton > 0 || simulated && needsGradient(m, s.job.Loss) == "":
		return "zigzag"
	case s.job.Loss.Simulations > 0:
		return "pseudo-marginal"
	}
	return ""
}

// robustStart returns a start for the losses that are flat far from the data, or nil for the others.
func (s *Session) robustStart() []float64 {
	if s.robust == nil && loss.HasExpectations(s.model, s.job.Loss.Kind) {
		s.robust = loss.RobustStart(s.lossSetup())
	}
	return s.robust
}

// evaluateSimulated estimates the loss and its gradient from fresh draws.
func (s *Session) evaluateSimulated(theta []float64) spec.Evaluation {
	const leastWithNoClosedForm = 512
	s.needLoss() // for its defaults
	simulations := s.job.Loss.Simulations
	if loss.IsSimulated(s.model, spec.Loss{Kind: s.job.Loss.Kind}) {
		simulations = max(simulations, leastWithNoClosedForm)
	}
	l, rng := loss.Expectations(s.lossSetup()), s.random("evaluate", 0)
	values, errors := l.Evaluate(s.compiler, theta, simulations, rng)
	if l.Jumps {
		// The draws' own gradient is blind to their jumps.
		l.Fix(s.compiler, theta, 1<<18, rng).Eval(theta, values[1:])
	}
	return spec.Evaluation{Loss: spec.Number(values[0]), Gradient: named(s.model.Params, values[1:]), StandardError: spec.Number(errors[0])}
}
