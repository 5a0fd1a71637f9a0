package loss

import (
	"math/rand/v2"

	"genbayes/internal/estimate"
	"genbayes/internal/minimise"
	"genbayes/internal/model"
	"genbayes/internal/spec"
)

// fixedLines is about the most of the model's draws that stand in for each expectation that has no closed form.
const fixedLines = 1 << 16

// fixedStream keeps those draws apart from every task's random stream.
const fixedStream = 0x6669786564

// Tolerances of a search. A loss that has the data's units has no fall that is known to be small.
const negligibleLogDensity, toRounding = 1e-3, 0

// Estimator is a loss as it is estimated from the model's draws. Its setups have their defaults filled in.
type Estimator struct {
	// Exact reports whether the loss can also be computed without draws.
	Exact        func(*model.Model) bool
	Expectations func(Setup) *estimate.Loss
	// Store gives the loss as a pseudo-marginal sampler sees it.
	Store func(s Setup, blocks int, rng *rand.Rand) *estimate.Stored
}

// CanEstimate reports whether the loss can be estimated from a model's draws.
func (k Kind) CanEstimate(m *model.Model) bool { return k.Estimator != nil && estimate.CanSimulate(m) }

// Simulated reports whether the loss is so estimated, by choice or for want of a closed form.
func (k Kind) Simulated(m *model.Model, o spec.Loss) bool {
	return k.CanEstimate(m) && (o.Simulations > 0 || !k.Estimator.Exact(m))
}

// fix estimates a loss from fixed draws. Where those are reweighted, they can
// be trusted only near their anchor, so the anchor follows the minimiser until the two agree.
func fix(s Setup, l *estimate.Loss) *estimate.Fixed {
	const mostRounds, settled = 20, 0.01
	lines := int(min(max(128*s.Table.Observations(), fixedLines/4), fixedLines))
	if l.Jumps {
		lines = fixedLines // only the draws near a threshold tell of its slope
	}
	if !l.Anchored() {
		return l.Fix(s.Compiler, neutral(s.Model), lines, rand.New(rand.NewPCG(s.Seed, fixedStream)))
	}
	anchor := RobustStart(s)
	for round := 1; ; round++ {
		fixed := l.Fix(s.Compiler, anchor, lines, rand.New(rand.NewPCG(s.Seed, fixedStream)))
		next := descend(s, fixed.Eval, anchor, toRounding)
		if round == mostRounds || !(fixed.Shift(next) > settled) {
			return fixed
		}
		anchor = next
	}
}

func neutral(m *model.Model) []float64 {
	theta := make([]float64, len(m.Params))
	for i, p := range m.Params {
		theta[i] = minimise.Neutral(p.Domain)
	}
	return theta
}

// RobustStart returns parameters that fit the bulk of the data, for a model that can be drawn from.
// The mmd and beta losses are flat wherever the model misses the data, so a search must start near it.
func RobustStart(s Setup) []float64 {
	m, theta := s.Model, neutral(s.Model)
	if m.Stated == nil {
		// The energy score keeps sloping towards the data from any distance.
		return descend(s, estimate.NewKernelScore(m, s.Table, softEnergy(s)).Fix(s.Compiler, theta, fixedLines/8, rand.New(rand.NewPCG(s.Seed, fixedStream))).Eval, theta, toRounding)
	}
	// Trimmed likelihood: each round leaves out the fifth of the data that the last one fitted worst.
	const rounds, kept = 3, 0.8
	likelihood, weights := NewSum(s, m.Graph.Neg(m.LogP)), s.Table.Weights
	theta = descend(s, likelihood.Eval, theta, negligibleLogDensity)
	terms := make([]float64, len(weights))
	for range rounds {
		likelihood.Rows(theta, 0, terms)
		likelihood.Reweight(lowest(terms, weights, kept*s.Table.Observations()))
		found := minimise.Minimise(likelihood.Eval, theta, model.Domains(m.Params), minimise.Options{Local: true, Tolerance: negligibleLogDensity})
		// Trimming can leave nothing but ties, which drive the fit to a boundary or to infinity.
		if found.Status != minimise.Converged || found.Has(minimise.OnBoundary) || found.Value < 1e-2 && m.Discrete() {
			break
		}
		theta = found.X
	}
	return theta
}
