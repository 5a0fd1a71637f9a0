package mcmc

import (
	"math"

	"genbayes/internal/fault"
)

// metric is a linear map A from whitened coordinates y to the caller's x.
// Each kind is fitted to make draws and gradients look like a standard normal's, which
// minimises their Fisher divergence from it, as nuts-rs does.
type metric interface {
	// colour sets x to origin + A y.
	colour(x, y, origin []float64)
	// whitenGradient sets out to Aᵀ grad.
	whitenGradient(out, grad []float64)
	// rescale stretches each axis.
	rescale(scales []float64)
	// refit may overwrite the window. Early windows are short, and may be far from the posterior's bulk.
	refit(w *window, early bool)
}

// Past this size, a warm-up has too few draws to fit a dense metric.
const largestDense = 120

func newMetric(o Options) (metric, string, error) {
	name := o.Metric
	if name == "" || name == "auto" {
		switch n := len(o.Start); {
		case n == 1:
			name = "diagonal"
		case n <= largestDense:
			name = "dense"
		default:
			name = "low-rank"
		}
	}
	switch name {
	case "diagonal":
		return diagonal(guessedScales(o)), name, nil
	case "dense":
		return newDense(guessedFactor(o), o.products()), name, nil
	case "low-rank":
		return withGuessedBlock(newLowRank(guessedScales(o), o.products()), o), name, nil
	}
	return nil, "", fault.New(fault.Job, "sampler.metric is %q. It must be auto, diagonal, dense or low-rank.", name)
}

// guessedScales returns the sds in o.Covariance, and 1 for each that it lacks.
func guessedScales(o Options) []float64 {
	n := len(o.Start)
	scales := make([]float64, n)
	for i := range scales {
		variance := 1.0
		switch len(o.Covariance) {
		case n:
			variance = o.Covariance[i]
		case n * n:
			variance = o.Covariance[i*n+i]
		}
		if !(variance > 0 && finite(variance)) {
			variance = 1
		}
		scales[i] = math.Sqrt(variance)
	}
	return scales
}

// diagonal holds each coordinate's scale.
type diagonal []float64

func (d diagonal) colour(x, y, origin []float64) {
	x, y, origin = x[:len(d)], y[:len(d)], origin[:len(d)]
	for i, scale := range d {
		x[i] = origin[i] + scale*y[i]
	}
}

func (d diagonal) whitenGradient(out, grad []float64) {
	out, grad = out[:len(d)], grad[:len(d)]
	for i, scale := range d {
		out[i] = scale * grad[i]
	}
}

func (d diagonal) rescale(scales []float64) {
	for i, scale := range scales {
		d[i] *= scale
	}
}

func (d diagonal) refit(w *window, _ bool) { d.rescale(w.balance()) }
