package loss

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"genbayes/internal/estimate"
	"genbayes/internal/minimise"
	"genbayes/internal/model"
	"genbayes/internal/spec"
	"genbayes/internal/target"
)

// fixedLines is about the most of the model's draws that stand in for each expectation that has no closed form.
const fixedLines = 1 << 16

// fixedStream keeps those draws apart from every task's random stream.
const fixedStream = 0x6669786564

// HasExpectations reports whether a loss of that kind can be estimated from a model's draws.
func HasExpectations(m *model.Model, kind string) bool {
	return estimate.CanSimulate(m) && (kind == "mmd" || kind == "energy" || kind == "beta")
}

// IsSimulated reports whether a loss is estimated from the model's draws, by choice or for want of a closed form.
func IsSimulated(m *model.Model, o spec.Loss) bool {
	if !HasExpectations(m, o.Kind) || o.Simulations > 0 {
		return HasExpectations(m, o.Kind)
	}
	if o.Kind == "beta" {
		_, closed := estimate.ClosedBeta(m, defaultPower)
		return !closed && !sumsOverStates(m)
	}
	kernel := estimate.Kernel{}
	if o.Kind == "mmd" {
		kernel.LengthScale = 1
	}
	_, closed := estimate.ClosedKernelScore(m, kernel)
	return !closed
}

// Expectations returns a loss that HasExpectations, once New has filled in its options.
func Expectations(s Setup) *estimate.Loss {
	if s.Options.Kind == "beta" {
		return estimate.NewBeta(s.Model, s.Table, s.Options.Power)
	}
	return estimate.NewKernelScore(s.Model, s.Table, kernelOf(s))
}

// Store returns the same loss as a pseudo-marginal sampler sees it.
func Store(s Setup, simulations, blocks int, rng *rand.Rand) *estimate.Stored {
	if s.Options.Kind == "beta" {
		return estimate.StoreBeta(s.Compiler, s.Model, s.Table, s.Options.Power, simulations, blocks, rng)
	}
	return estimate.StoreKernelScore(s.Compiler, s.Model, s.Table, kernelOf(s), simulations, blocks, rng)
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
		next := descend(s, fixed, anchor)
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

// descend goes roughly to the nearest minimum, or stays put if it finds none.
func descend(s Setup, l target.Loss, start []float64) []float64 {
	found := minimise.Minimise(l.Eval, start, model.Domains(s.Model.Params), minimise.Options{Local: true, Tolerance: 1e-3, MaxEvaluations: 300 + 20*len(start)})
	if found.Unbounded || math.IsNaN(found.Value) {
		return start
	}
	return found.X
}

// RobustStart returns parameters that fit the bulk of the data, for a model that can be drawn from.
// The mmd and beta losses are flat wherever the model misses the data, so a search must start near it.
func RobustStart(s Setup) []float64 {
	m, theta := s.Model, neutral(s.Model)
	if m.Stated == nil {
		// The energy score keeps sloping towards the data from any distance.
		return descend(s, estimate.NewKernelScore(m, s.Table, softEnergy(s)).Fix(s.Compiler, theta, fixedLines/8, rand.New(rand.NewPCG(s.Seed, fixedStream))), theta)
	}
	// Trimmed likelihood: each round leaves out the fifth of the data that the last one fitted worst.
	const rounds, kept = 3, 0.8
	likelihood, weights := NewSum(s, m.Graph.Neg(m.LogP)), s.Table.Weights
	theta = descend(s, likelihood, theta)
	terms, order := make([]float64, len(weights)), make([]int, len(weights))
	for range rounds {
		likelihood.Rows(theta, 0, terms)
		for i := range order {
			order[i] = i
		}
		slices.SortStableFunc(order, func(i, j int) int { return cmp.Compare(terms[i], terms[j]) })
		trimmed, left := make([]float64, len(weights)), kept*s.Table.Observations()
		for _, i := range order {
			trimmed[i] = min(weights[i], left)
			left -= trimmed[i]
		}
		likelihood.Reweight(trimmed)
		found := minimise.Minimise(likelihood.Eval, theta, model.Domains(m.Params), minimise.Options{Local: true, Tolerance: 1e-3})
		// Trimming can leave nothing but ties, which drive the fit to a boundary or to infinity.
		if !found.Converged || found.Unbounded || slices.Contains(found.AtBoundary, true) || found.Value < 1e-2 && m.Discrete() {
			break
		}
		theta = found.X
	}
	return theta
}
