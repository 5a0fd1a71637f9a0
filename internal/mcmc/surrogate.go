package mcmc

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"genbayes/internal/target"
)

// Surrogate is a density that is near the true one, and far quicker. A chain warms up on it alone. Its draws are exact.
type Surrogate struct {
	LogDensity target.Func
	// Close says that the two differ so little that a whole path may follow the surrogate.
	Close bool
}

const (
	// With a close surrogate, one transition in so many is split. That reaches, and leaves, places where it is far off.
	transitionsBetweenSplit = 32
	// So many transitions on the true density end the warm-up.
	settlingTransitions = 16
)

// surrogateChain is a NUTS chain whose own density is the surrogate, with what corrects it.
type surrogateChain struct {
	*nuts
	exact target.Func
	close bool
	// own is the step that suits the surrogate.
	own stride
	// logRatio is that of the exact density to the surrogate, at the current point.
	logRatio                 float64
	transitions, evaluations int
}

// newSurrogateChain takes over a chain that has warmed up. It reports false if the exact density isn't finite where it starts.
func newSurrogateChain(s *nuts, exact target.Func, o Options) (*surrogateChain, bool) {
	c := &surrogateChain{nuts: s, close: o.Surrogate.Close, own: s.stride}
	c.exact = func(x, grad []float64) float64 {
		c.evaluations++
		return exact(x, grad)
	}
	if c.logRatio = c.findRemainder(s.current); !finite(c.logRatio) {
		s.moveOrigin(o.Start)
		c.logRatio = c.findRemainder(s.current)
	}
	for range min(o.Warmup, settlingTransitions) {
		c.advance()
	}
	return c, finite(c.logRatio)
}

func (c *surrogateChain) advance() {
	c.transitions++
	switch {
	case !c.close:
		c.splitTransition()
	case c.transitions%transitionsBetweenSplit == 0:
		c.findRemainder(c.current)
		c.splitTransition()
	default:
		c.testedTransition()
	}
}

// testedTransition is a surrogate transition (Liu 2001, section 9.4.3). NUTS's is reversible under the
// surrogate, so a Metropolis test of the two densities' ratio at its end makes it exact. That takes one value, and no gradient.
func (c *surrogateChain) testedTransition() {
	left := hold(c.current)
	c.transition(deepestTree)
	logRatio := c.exact(c.current.x, nil) - c.current.logDensity
	if finite(logRatio) && c.rng.Float64() < math.Exp(logRatio-c.logRatio) {
		c.logRatio = logRatio
	} else {
		c.current, left = left, c.current
	}
	c.drop(left)
}

// splitTransition is NUTS on the exact density, by split steps. The current point must have its remainder.
func (c *surrogateChain) splitTransition() {
	c.step, c.stride = c.splitStep, newStride(longestAngle)
	c.current.logDensity += c.logRatio
	c.transition(deepestTree)
	c.step, c.stride = nil, c.own
	exact := c.current.logDensity
	c.evaluate(c.current)
	c.logRatio = exact - c.current.logDensity
}

// splitStep takes several of the surrogate's steps between two half kicks from the remainder (Sexton and Weingarten 1992).
// Short steps are needed for the priors and the bounds, which the surrogate has exactly. The remainder is small and smooth.
func (c *surrogateChain) splitStep(from *point, step stride) (*point, float64) {
	count := math.Ceil(math.Abs(step.angle) / c.own.angle)
	at, short := c.take(), newStride(step.angle/count)
	copy(at.y, from.y)
	copy(at.force, from.force)
	floats.AddScaledTo(at.momentum, from.momentum, step.kick, from.remainder)
	for range int(count) {
		next, _ := c.leapfrog(at, short)
		c.drop(at)
		at = next
	}
	at.logDensity += c.findRemainder(at)
	floats.AddScaled(at.momentum, step.kick, at.remainder)
	return at, floats.Dot(at.momentum, at.momentum)/2 - at.logDensity
}

// findRemainder gives a point of the surrogate's the force that it lacks, and returns the log density that it lacks.
func (c *surrogateChain) findRemainder(p *point) float64 {
	if p.remainder == nil {
		p.remainder = make([]float64, len(p.y))
	}
	exact := c.exact(p.x, c.grad)
	c.metric.whitenGradient(p.remainder, c.grad)
	floats.Sub(p.remainder, p.force)
	return exact - p.logDensity
}
