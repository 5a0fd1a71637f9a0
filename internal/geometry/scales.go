package geometry

import (
	"math"
	"slices"

	"genbayes/internal/minimise"
	"genbayes/internal/model"
	"genbayes/internal/problem"
	"genbayes/internal/target"
)

// scale is how a parameter with one bound is mapped to the real line.
type scale int

const (
	// logScale suits a heavy upper tail, and is the default.
	logScale scale = iota
	// softplusScale suits a posterior that is densest at its bound, to which the log scale would give a steep upper wall.
	softplusScale
	// linearScale is a softplus that turns linear far below the mode. It suits a parameter that is well clear of its bound.
	linearScale
	// The last two are those, linear in the parameter's square. They suit a parameter that enters the model squared.
	rootSoftplusScale
	rootLinearScale
)

// unit returns where the scale turns linear, as a share of the distance from the bound to the mode on the log scale.
func (s scale) unit() float64 {
	return [...]float64{
		softplusScale: 0.5, rootSoftplusScale: 0.5, // near a half-normal's sd
		linearScale: 0.05, rootLinearScale: 0.22, // the root of 0.05
	}[s]
}

func (s scale) root() bool { return s >= rootSoftplusScale }

const (
	// A parameter whose sd on the log scale is under this is well clear of its bound.
	clearOfBound = 0.25
	// Two sds above its mode a normal's energy has risen by 2. On the log scale an exponential's
	// has risen by 4.4 and a half-normal's by 6.5, and such a wall makes samplers take short steps.
	steepRise = 2.2
	// A normal's energy rises by this much in all, two sds to either side.
	normalRise = 4
	// By how much a scale must lessen that rise, or bring it nearer to a normal's, to replace a simpler one.
	linearGain, rootGain = 0.05, 0.3
)

// chooseScales probes the energy, which is in plain charts, around its mode.
func chooseScales(p *problem.Problem, plain *Space, energy target.Func, mode minimise.Result, effects []effect, rootScale bool) (charts []model.Chart, againstBound bool) {
	count, covariance := len(mode.X), covarianceAt(p, mode)
	scales, dense, open := make([]scale, count), len(covariance) > count, openToChoice(plain.Charts, effects)
	for _, j := range open {
		switch {
		case !hasLightTail(p, energy, mode, j):
		case dense && covariance[j*count+j] < clearOfBound*clearOfBound:
			scales[j] = linearScale
		default:
			// In a hierarchical model it is the effects' scale, whose funnel their map has straightened.
			scales[j], againstBound = softplusScale, len(effects) == 0
		}
	}
	if dense {
		ridgeProbe{energy, mode, covariance, scales}.straighten(open, rootScale)
	}
	charts = slices.Clone(plain.Charts)
	for j, value := range plain.Constrain(mode.X) {
		if scales[j] != logScale {
			charts[j].Unit, charts[j].Root = scales[j].unit()*charts[j].Distance(value), scales[j].root()
		}
	}
	return charts, againstBound
}

// openToChoice lists the parameters with one bound, but for effects, whose priors are standardised on the log scale.
func openToChoice(charts []model.Chart, effects []effect) (open []int) {
	isEffect := make([]bool, len(charts))
	for _, e := range effects {
		isEffect[e.param] = true
	}
	for j, chart := range charts {
		if chart.OneSided() && !isEffect[j] {
			open = append(open, j)
		}
	}
	return open
}

// hasLightTail reports whether parameter j's upper tail on the log scale is lighter than a normal's.
func hasLightTail(p *problem.Problem, energy target.Func, mode minimise.Result, j int) bool {
	if mode.Hessian == nil {
		// With too many parameters to probe, the prior's tail stands in for the posterior's.
		return p.Model.Params[j].Distribution.Name == "normal"
	}
	above := slices.Clone(mode.X)
	above[j] += 2 / math.Sqrt(mode.Curvature[j])
	return !(energy(above, nil) < mode.Value+steepRise)
}

// ridgeProbe measures how straight the posterior's ridges are on a choice of scales.
type ridgeProbe struct {
	energy     target.Func
	mode       minimise.Result
	covariance []float64
	scales     []scale
}

// straighten moves parameters from the log scale to the linear one, and then to a root scale, where that straightens their ridges.
func (r ridgeProbe) straighten(open []int, rootScale bool) {
	for _, j := range open {
		if r.scales[j] == logScale && r.rise(j, linearScale) < r.rise(j, logScale)-linearGain {
			r.scales[j] = linearScale
		}
	}
	for j, s := range r.scales {
		if !rootScale || s == logScale {
			continue
		}
		rooted := s + rootSoftplusScale - softplusScale
		if math.Abs(r.rise(j, rooted)-normalRise) < math.Abs(r.rise(j, s)-normalRise)-rootGain {
			r.scales[j] = rooted
		}
	}
}

// rise follows the regression line on coordinate j, which has the scale own, for two sds each way,
// and adds up the rises in energy. The line is straight on the scales, so it rises more if they bend the ridge.
func (r ridgeProbe) rise(j int, own scale) (total float64) {
	count := len(r.scales)
	point, sd := make([]float64, count), math.Sqrt(r.covariance[j*count+j])
	for _, sds := range []float64{-2, 2} {
		for k, s := range r.scales {
			if k == j {
				s = own
			}
			point[k] = r.mode.X[k] + s.onLogScale(sds*r.covariance[j*count+k]/sd)
		}
		total += r.energy(point, nil) - r.mode.Value
	}
	return total
}

// onLogScale returns how far a straight step on the scale goes, given how far it would at its starting speed.
func (s scale) onLogScale(step float64) float64 {
	const nearBound = -0.7 // below this, a softplus is the log scale again
	switch {
	case s == logScale:
		return step
	case s.root():
		return linearScale.onLogScale(2*step) / 2
	case step > nearBound:
		return math.Log1p(step)
	}
	return step - nearBound + math.Log1p(nearBound)
}
