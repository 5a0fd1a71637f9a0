package mcmc

import (
	"math"
	"math/rand/v2"

	"genbayes/internal/target"
)

const (
	deepestTree = 10
	// Long paths are wasted while the metric is still far off.
	deepestEarlyTree = 5
	// A path diverges when its energy has risen by this much.
	divergentEnergy = 1000
)

// NUTS runs the multinomial No-U-Turn sampler (Hoffman and Gelman 2014; Betancourt 2017).
// It moves in coordinates that the metric has whitened, where the mass is the identity.
func NUTS(logDensity target.Func, o Options, rng *rand.Rand) (Chain, error) {
	n := len(o.Start)
	m, name, err := newMetric(o)
	if err != nil {
		return Chain{}, err
	}
	s := &nuts{logDensity: logDensity, metric: m, rng: quickRand(rng), stride: newStride(1),
		origin: make([]float64, n), grad: make([]float64, n)}
	if o.Surrogate != nil {
		s.logDensity = o.Surrogate.LogDensity
	}
	s.current = s.take()
	if !s.moveOrigin(o.Start) {
		return Chain{}, errStart()
	}
	chain := Chain{Metric: name}
	s.warmUp(o, &chain)
	if o.Surrogate == nil {
		s.draw(func() { s.transition(deepestTree) }, o, &chain)
		chain.Gradients = s.gradients
		return chain, nil
	}
	corrected, ok := newSurrogateChain(s, logDensity, o)
	if !ok {
		return Chain{}, errStart()
	}
	s.draw(corrected.advance, o, &chain)
	chain.Gradients = corrected.evaluations
	return chain, nil
}

// draw records the chain after each advance.
func (s *nuts) draw(advance func(), o Options, chain *Chain) {
	chain.StepSize = s.stride.angle
	for i := 0; i < o.Draws && !(o.StopAtDivergence && chain.Divergences > 0); i++ {
		advance()
		chain.Acceptance += s.acceptance() / float64(o.Draws)
		if s.diverged {
			chain.Divergences++
			chain.Divergent = append(chain.Divergent, i)
		}
		if s.hitLimit {
			chain.DepthLimitHits++
		}
		o.record(chain, o.Warmup+i, s.current.x)
	}
}

// point is a place on a path. Points are shared by counting their holders, so none is copied.
type point struct {
	// y, momentum and force are whitened; x is y in the caller's coordinates.
	y, momentum, force, x []float64
	// remainder is the exact density's force less a surrogate's. Only split steps keep it.
	remainder  []float64
	logDensity float64
	holders    int
}

type nuts struct {
	logDensity target.Func
	metric     metric
	rng        *rand.Rand
	stride     stride
	// step, unless nil, takes the leapfrog's place.
	step func(from *point, step stride) (_ *point, energy float64)
	// origin is the x at which y is 0.
	origin, grad []float64
	current      *point
	spare        []*point
	gradients    int

	// The rest describes the transition under way, or the last one.
	startEnergy        float64
	candidate          *point  // drawn from the newest subtree
	weight             float64 // of the newest subtree
	accepted           float64
	leaves             int
	diverged, hitLimit bool
}

func (s *nuts) take() *point {
	if last := len(s.spare) - 1; last >= 0 {
		p := s.spare[last]
		s.spare, p.holders = s.spare[:last], 1
		return p
	}
	n := len(s.origin)
	all := make([]float64, 4*n)
	return &point{y: all[:n], momentum: all[n : 2*n], force: all[2*n : 3*n], x: all[3*n:], holders: 1}
}

func hold(p *point) *point {
	p.holders++
	return p
}

func (s *nuts) drop(p *point) {
	if p.holders--; p.holders == 0 {
		s.spare = append(s.spare, p)
	}
}

// moveOrigin puts the chain, and the origin of the whitened coordinates, at x.
func (s *nuts) moveOrigin(x []float64) bool {
	copy(s.origin, x)
	clear(s.current.y)
	s.evaluate(s.current)
	sum := s.current.logDensity
	for _, f := range s.current.force {
		sum += 0 * f
	}
	return finite(sum)
}

func (s *nuts) evaluate(p *point) {
	s.metric.colour(p.x, p.y, s.origin)
	p.logDensity = s.logDensity(p.x, s.grad)
	s.metric.whitenGradient(p.force, s.grad)
	s.gradients++
}

// leapfrog returns the point one step on, and its energy.
func (s *nuts) leapfrog(from *point, step stride) (*point, float64) {
	to, kick, drift := s.take(), step.kick, step.drift
	n := len(to.y)
	y, momentum, force := to.y, to.momentum[:n], to.force[:n]
	oldY, oldMomentum, oldForce := from.y[:n], from.momentum[:n], from.force[:n]
	for i := range y {
		p := oldMomentum[i] + kick*oldForce[i]
		momentum[i], y[i] = p, oldY[i]+drift*p
	}
	s.evaluate(to)
	squares := 0.0
	for i := range momentum {
		p := momentum[i] + kick*force[i]
		momentum[i] = p
		squares += p * p
	}
	return to, squares/2 - to.logDensity
}

func (s *nuts) refreshMomentum() {
	squares, momentum := 0.0, s.current.momentum
	for i := range momentum {
		p := s.rng.NormFloat64()
		momentum[i] = p
		squares += p * p
	}
	s.startEnergy = squares/2 - s.current.logDensity
}

func (s *nuts) acceptance() float64 { return s.accepted / float64(s.leaves) }

// transition doubles a path until it turns back, and moves the chain to one of its points.
func (s *nuts) transition(deepest int) {
	s.refreshMomentum()
	s.accepted, s.leaves, s.diverged = 0, 0, false
	ends := [2]*point{hold(s.current), hold(s.current)}
	weight, going, directions := 1.0, true, s.rng.Uint64()
	for depth := 0; going && depth < deepest; depth++ {
		side := directions >> depth & 1
		step := s.stride
		if side == 0 {
			step = step.reversed()
		}
		s.weight, s.candidate = 0, hold(s.current)
		first, last := s.grow(ends[side], depth, step)
		if going = first != nil; going {
			// Favouring the new half over the old carries the chain further.
			if s.weight >= weight || s.rng.Float64()*weight < s.weight {
				s.current, s.candidate = s.candidate, s.current
			}
			weight += s.weight
			going = !joinTurns(ends[1-side], ends[side], first, last, depth, step)
			s.drop(first)
			s.drop(ends[side])
			ends[side] = last
		}
		s.drop(s.candidate)
	}
	s.hitLimit = going
	s.drop(ends[0])
	s.drop(ends[1])
}

// grow takes 2^depth steps, and returns the first and last points, or nil if they turned or diverged.
func (s *nuts) grow(from *point, depth int, step stride) (first, last *point) {
	if depth == 0 {
		return s.leaf(from, step)
	}
	first, middle := s.grow(from, depth-1, step)
	if first == nil {
		return nil, nil
	}
	next, last := s.grow(middle, depth-1, step)
	if next != nil {
		if joinTurns(first, middle, next, last, depth-1, step) {
			s.drop(last)
			last = nil
		}
		s.drop(next)
	}
	s.drop(middle)
	if last == nil {
		s.drop(first)
		return nil, nil
	}
	return first, last
}

func (s *nuts) leaf(from *point, step stride) (first, last *point) {
	var p *point
	var energy float64
	if s.step == nil {
		p, energy = s.leapfrog(from, step)
	} else {
		p, energy = s.step(from, step)
	}
	s.leaves++
	rise := energy - s.startEnergy
	if !(rise < divergentEnergy) || !finite(rise) {
		s.diverged = true
		s.drop(p)
		return nil, nil
	}
	// The cap keeps sums finite on the way in from a distant start.
	if rise < -600 {
		rise = -600
	}
	weight := quickExp(-rise)
	if rise > 0 {
		s.accepted += weight
	} else {
		s.accepted++
	}
	s.weight += weight
	if s.weight == weight || s.rng.Float64()*s.weight < weight {
		s.drop(s.candidate)
		s.candidate = hold(p)
	}
	return p, hold(p)
}

// joinTurns reports whether the path a…b c…d, of two trees of that depth, turns back.
// The checks across the join catch a path that has gone round a whole number of times.
func joinTurns(a, b, c, d *point, depth int, step stride) bool {
	// Within a quarter of the normal's turn, what looks like turning back is one swing of a few coordinates.
	if steps := 2<<depth - 1; float64(steps)*math.Abs(step.angle) < math.Pi/2 {
		return false
	}
	return turns(a, d, step.drift) || depth > 0 && (turns(a, c, step.drift) || turns(b, d, step.drift))
}

// turns is Betancourt's criterion. The leapfrog's positions give the sum of the momenta
// from a to b: it is (b.y − a.y) / step + (a.momentum + b.momentum) / 2, up to the end forces.
func turns(a, b *point, step float64) bool {
	n, half := len(a.y), step/2
	from, to, p, q := a.y, b.y[:n], a.momentum[:n], b.momentum[:n]
	var atStart, atEnd float64
	for i := range from {
		span := to[i] - from[i] + half*(p[i]+q[i])
		atStart += span * p[i]
		atEnd += span * q[i]
	}
	return atStart*step <= 0 || atEnd*step <= 0
}
