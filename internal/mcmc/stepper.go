package mcmc

import (
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"genbayes/internal/cholesky"
	"genbayes/internal/target"
)

// Stepper makes single NUTS transitions, for a sampler whose density and dimension change between them.
type Stepper struct {
	// Chain has the transitions' figures, and no draws.
	Chain
	options Options
	steps   tuner
}

// NewStepper uses the options' Warmup, Draws, TargetAccept and Products.
func NewStepper(o Options) *Stepper {
	const firstStep = 0.5 // suits a posterior that the precision has whitened
	s := &Stepper{Chain: Chain{StepSize: firstStep}, options: o, steps: angleTuner(o)}
	s.steps.restart(firstStep)
	return s
}

// Step moves x, with the precision as its mass matrix. The warm-up's iterations tune the step size.
func (s *Stepper) Step(iteration int, logDensity target.Func, x, precision []float64, rng *rand.Rand) error {
	n := len(x)
	factor := cholesky.New(s.options.products(), precision, n)
	if factor == nil {
		return errNotDefinite()
	}
	warm := iteration >= s.options.Warmup
	if warm {
		s.StepSize = s.steps.settled()
	}
	path := &nuts{logDensity: logDensity, metric: massFactor{factor}, rng: rng, stride: newStride(s.StepSize), origin: make([]float64, n), grad: make([]float64, n)}
	path.current = path.take()
	if !path.moveOrigin(slices.Clone(x)) {
		return errStart()
	}
	path.transition(deepestTree)
	copy(x, path.current.x)
	s.Gradients += path.gradients
	if !warm {
		s.StepSize = s.steps.update(path.acceptance())
		return nil
	}
	s.Acceptance += path.acceptance() / float64(s.options.Draws)
	if path.diverged {
		s.Divergences++
		s.Divergent = append(s.Divergent, iteration-s.options.Warmup)
	}
	if path.hitLimit {
		s.DepthLimitHits++
	}
	return nil
}

// massFactor is the metric U⁻¹ for a fixed mass matrix Uᵀ U.
type massFactor struct{ *cholesky.Factor }

func (m massFactor) colour(x, y, origin []float64) {
	copy(x, y)
	m.SolveUpper(x)
	floats.Add(x, origin)
}

func (m massFactor) whitenGradient(out, grad []float64) {
	copy(out, grad)
	m.SolveLower(out)
}

func (massFactor) rescale([]float64)   {}
func (massFactor) refit(*window, bool) {}
