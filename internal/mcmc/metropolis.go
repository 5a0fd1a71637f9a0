package mcmc

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"genbayes/internal/cholesky"
	"genbayes/internal/target"
)

// Metropolis runs random-walk Metropolis-Hastings with normal steps, whose covariance
// and size adapt in the warm-up only. Each iteration is o.Spacing steps.
func Metropolis(logDensity target.Func, o Options, rng *rand.Rand) (Chain, error) {
	w, err := newWalk(func(x []float64) float64 { return logDensity(x, nil) }, "mh", o, rng)
	if err != nil {
		return Chain{}, err
	}
	n := float64(len(o.Start))
	sizes := tuner{goal: o.TargetAccept}
	if sizes.goal == 0 {
		// The best acceptance falls from 0.44 in one dimension to 0.234 in many.
		sizes.goal = 0.234 + 0.206/n
	}
	scouting := o.Warmup / 10
	w.scout(scouting)
	sizes.restart(w.size)
	ends := windowEnds(20, o.Warmup-o.Warmup/10-scouting)
	for i := scouting; i < o.Warmup; i++ {
		w.size = sizes.update(w.iterate())
		if len(ends) > 0 {
			w.remember()
			if i+1-scouting == ends[0] {
				ends = ends[1:]
				w.refit(sizes.settled())
				sizes.restart(w.size)
			}
		}
		o.record(&w.chain, i, nil)
	}
	w.size = sizes.settled()
	return w.draw(), nil
}

// walk is a random walk whose steps are size × A z, for standard normal z.
type walk struct {
	logDensity func(x []float64) float64
	// numbers, unless nil, are what logDensity is estimated from.
	numbers RandomNumbers
	o       Options
	rng     *rand.Rand
	chain   Chain
	spacing int

	metric      metric
	size        float64
	x, proposal []float64
	value       float64   // the log density at x
	y, z        []float64 // x and the step, whitened
	seen        [][]float64
}

func newWalk(logDensity func([]float64) float64, kind string, o Options, rng *rand.Rand) (*walk, error) {
	n := len(o.Start)
	if o.Spacing <= 0 {
		o.Spacing = DefaultSpacing(kind, n)
	}
	if o.Metric != "diagonal" && o.Metric != "dense" {
		o.Metric = "dense"
		if n > largestDense {
			o.Metric = "diagonal"
		}
	}
	m, name, err := newMetric(o)
	if err != nil {
		return nil, err
	}
	w := &walk{logDensity: logDensity, o: o, rng: rng, chain: Chain{Metric: name, Gradients: 1},
		spacing: int(math.Ceil(o.Spacing)), metric: m, size: bestSize(n),
		x: slices.Clone(o.Start), proposal: make([]float64, n), y: make([]float64, n), z: make([]float64, n)}
	if w.value = logDensity(w.x); !finite(w.value) {
		return nil, errStart()
	}
	return w, nil
}

// bestSize is the best step for a normal target (Roberts, Gelman and Gilks 1997).
func bestSize(dimension int) float64 { return 2.38 / math.Sqrt(float64(dimension)) }

// try proposes the whitened step w.z, and returns 1 if it is taken and 0 if not.
func (w *walk) try() float64 {
	w.metric.colour(w.proposal, w.z, w.x)
	if w.numbers != nil {
		w.numbers.Renew(w.rng)
	}
	value := w.logDensity(w.proposal)
	w.chain.Gradients++
	if !finite(value) || value < w.value && w.rng.ExpFloat64() < w.value-value {
		if w.numbers != nil {
			w.numbers.Undo()
		}
		return 0
	}
	w.x, w.proposal, w.value = w.proposal, w.x, value
	floats.Add(w.y, w.z)
	return 1
}

// iterate takes the steps between two draws, and returns the share that it accepted.
func (w *walk) iterate() float64 {
	taken := 0.0
	for range w.spacing {
		for i := range w.z {
			w.z[i] = w.size * w.rng.NormFloat64()
		}
		taken += w.try()
	}
	return taken / float64(w.spacing)
}

// scout moves along one axis at a time to find each one's scale, however far off the guess was.
func (w *walk) scout(iterations int) {
	n := len(w.x)
	scales := slices.Repeat([]float64{1}, n)
	clear(w.z)
	for i := range iterations {
		gain := 2 - 1.8*float64(i)/float64(iterations)
		for step := range w.spacing {
			axis := (i*w.spacing + step) % n
			w.z[axis] = bestSize(1) * scales[axis] * w.rng.NormFloat64()
			scales[axis] *= math.Exp(gain * (w.try() - 0.44))
			w.z[axis] = 0
		}
		w.o.record(&w.chain, i, nil)
	}
	w.metric.rescale(scales)
	clear(w.y)
}

func (w *walk) remember() { w.seen = appendCopy(w.seen, w.y) }

// refit shapes the steps like the remembered draws, shrunk towards the steps of the given size that made them.
func (w *walk) refit(size float64) {
	n, count := len(w.x), float64(len(w.seen))
	centre(w.seen)
	share := count / (count + 2*float64(n) + 3)
	before := (1 - share) * math.Pow(size/bestSize(n), 2)
	if d, ok := w.metric.(*dense); ok {
		covariance := scatter(w.seen, d.products)
		floats.Scale(share/count, covariance)
		for i := range n {
			covariance[i*n+i] += before
		}
		if c := cholesky.New(d.products, covariance, n); c != nil {
			d.multiply(c.Rows)
		}
	} else {
		scales := make([]float64, n)
		for i := range scales {
			variance := before
			for _, y := range w.seen {
				variance += share / count * y[i] * y[i]
			}
			scales[i] = math.Sqrt(variance)
		}
		w.metric.rescale(scales)
	}
	w.seen, w.size = w.seen[:0], bestSize(n)
	clear(w.y)
}

func (w *walk) draw() Chain {
	for i := range w.o.Draws {
		w.chain.Acceptance += w.iterate() / float64(w.o.Draws)
		w.o.record(&w.chain, w.o.Warmup+i, w.x)
	}
	w.chain.StepSize = w.size
	return w.chain
}
