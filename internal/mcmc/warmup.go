package mcmc

import (
	"cmp"
	"math"
	"math/rand/v2"

	"genbayes/internal/target"
)

// Only the posterior's departure from the normal costs acceptance, so this gives a skewed one the step that 0.8 gives the plain leapfrog.
const defaultTargetAccept = 0.85

func angleTuner(o Options) tuner {
	return tuner{goal: cmp.Or(o.TargetAccept, defaultTargetAccept), longest: longestAngle}
}

// ShortWarmup is enough for NUTS where the metric has nothing to learn.
const ShortWarmup = 150

// MetricFits reports whether a density is near the normal about o.Start whose covariance is the metric's first guess.
func MetricFits(logDensity target.Func, o Options, rng *rand.Rand) bool {
	const draws = 32
	m, _, err := newMetric(o)
	if err != nil {
		return false
	}
	n := len(o.Start)
	w, y, x, grad, force := newWindow(n), make([]float64, n), make([]float64, n), make([]float64, n), make([]float64, n)
	for range draws {
		for i := range y {
			y[i] = rng.NormFloat64()
		}
		m.colour(x, y, o.Start)
		if !finite(logDensity(x, grad)) {
			return false
		}
		m.whitenGradient(force, grad)
		w.add(y, force, draws)
	}
	return w.fitted()
}

// warmUp refits the metric at the end of each of a series of growing windows,
// and leaves the last seventh of the iterations to the step size alone.
func (s *nuts) warmUp(o Options, chain *Chain) {
	steps := angleTuner(o)
	steps.restart(s.findAngle(s.stride.angle))
	s.stride = newStride(steps.settled())
	ends := windowEnds(6, o.Warmup-o.Warmup/7)
	w := newWindow(len(o.Start))
	for i := range o.Warmup {
		early := i < o.Warmup/5
		s.tune(&steps, early)
		if len(ends) > 0 {
			w.add(s.current.y, s.current.force, ends[0]-i)
			if i+1 == ends[0] {
				ends = ends[1:]
				w.centre()
				s.metric.refit(w, early)
				w.empty()
				s.moveOrigin(s.current.x)
				s.stride = newStride(s.findAngle(steps.settled()))
				steps.restart(s.stride.angle)
			}
		}
		o.record(chain, i, nil)
	}
	s.stride = newStride(steps.settled())
}

// tune takes a path, and adjusts the step by its acceptance.
func (s *nuts) tune(steps *tuner, early bool) {
	deepest := deepestTree
	if early {
		deepest = deepestEarlyTree
	}
	s.transition(deepest)
	s.stride = newStride(steps.update(s.acceptance()))
}

// findAngle doubles or halves the step until one leapfrog is accepted about half the time.
func (s *nuts) findAngle(angle float64) float64 {
	const mostTries = 200
	accepts := func(angle float64) bool {
		s.refreshMomentum()
		p, energy := s.leapfrog(s.current, newStride(angle))
		s.drop(p)
		return finite(energy) && energy-s.startEnergy < math.Ln2
	}
	tries := 0
	for ; tries < mostTries && !accepts(angle); tries++ {
		angle /= 2
	}
	// Only a step that is far too short is lengthened: one lucky leapfrog says little.
	for ; tries < mostTries && 2*angle < longestAngle && accepts(min(4*angle, math.Pi/2)); tries++ {
		angle *= 2
	}
	return angle
}

// window holds whitened draws, and the gradients at them.
type window struct {
	dimension     int
	draws, forces [][]float64
}

func newWindow(dimension int) *window { return &window{dimension: dimension} }

// add keeps a draw if it is among the window's last few hundred, which bounds the memory.
func (w *window) add(y, force []float64, left int) {
	const longest = 600
	if left <= longest {
		w.draws, w.forces = appendCopy(w.draws, y), appendCopy(w.forces, force)
	}
}

// appendCopy reuses the vector that an earlier window left past the end of the list.
func appendCopy(list [][]float64, v []float64) [][]float64 {
	var spare []float64
	if len(list) < cap(list) {
		spare = list[:len(list)+1][len(list)]
	}
	if spare == nil {
		spare = make([]float64, len(v))
	}
	copy(spare, v)
	return append(list, spare)
}

func (w *window) empty() { w.draws, w.forces = w.draws[:0], w.forces[:0] }

func (w *window) centre() {
	centre(w.draws)
	centre(w.forces)
}

func centre(vectors [][]float64) {
	mean := make([]float64, len(vectors[0]))
	for _, v := range vectors {
		for i, value := range v {
			mean[i] += value / float64(len(vectors))
		}
	}
	for _, v := range vectors {
		for i := range v {
			v[i] -= mean[i]
		}
	}
}

// balance rescales each coordinate until its draws and its gradients vary equally, and returns
// the scales. For independent normal coordinates they are the sds, from as few as two draws.
func (w *window) balance() []float64 {
	scales, forces := make([]float64, w.dimension), make([]float64, w.dimension)
	for k, y := range w.draws {
		for i, f := range w.forces[k] {
			scales[i] += y[i] * y[i]
			forces[i] += f * f
		}
	}
	for i := range scales {
		scales[i] = balancedScale(scales[i], forces[i])
	}
	for k, y := range w.draws {
		for i, scale := range scales {
			y[i] /= scale
			w.forces[k][i] *= scale
		}
	}
	return scales
}

// misfit is the mean square of draw + gradient, which is 0 for a standard normal.
func (w *window) misfit() (mean float64) {
	for k, y := range w.draws {
		for i, f := range w.forces[k] {
			mean += (y[i] + f) * (y[i] + f)
		}
	}
	return mean / float64(len(w.draws))
}

// fitted reports whether no direction is worth stretching. One whose scale is off by s adds (s − 1/s)² to the misfit.
func (w *window) fitted() bool {
	const least = leastStretch - 1/leastStretch
	return w.misfit() < least*least
}

// balancedScale takes the sums of squares of draws and of gradients along one direction.
func balancedScale(draws, forces float64) float64 {
	// Where the log density is nearly straight, the gradient hardly varies and the ratio means little.
	const mostGrowth = 100
	if scale := math.Sqrt(math.Sqrt(draws / forces)); scale > 0 && finite(scale) {
		return min(scale, mostGrowth)
	}
	return 1
}
