package job

import (
	"math"
	"slices"

	"genbayes/internal/minimise"
	"genbayes/internal/target"
)

// knee gives a model.Chart its Knee and Root. At is 0 for the log scale.
type knee struct {
	At   float64
	Root bool
}

// Knees are chosen as shares of the distance from the bound to the mode on the log scale.
const (
	// For a parameter piled against its bound. It is near a half-normal's sd.
	piledKnee = 0.5
	// For one that is far from its bound, and should move as if it had none.
	straightKnee = 0.05
	// The same for a root's chart: its square is straightKnee.
	straightRootKnee = 0.22
)

const (
	// A parameter whose sd on the log scale is under this is far from its bound.
	narrow = 0.25
	// normalRise is what ridgeRise gives for a normal.
	normalRise = 4
)

// chooseKnees decides, for each parameter with one bound, between the log scale and a chart that turns linear in the
// parameter or in its square. Heavy tails keep the log scale. energy and mode are on that scale. The knees are nil if there are none.
func (s *Session) chooseKnees(sp *space, energy target.Func, mode minimise.Result) (knees []knee, piled bool) {
	count, covariance := len(mode.X), laplace(mode)
	knees, dense := make([]knee, count), len(covariance) > count
	for j, chart := range sp.charts {
		// With too many parameters to probe, the prior's tail stands in for the posterior's.
		if chart.OneSided() && (mode.Hessian == nil && s.model.Params[j].Distribution.Name == "normal" || mode.Hessian != nil && endsInWall(energy, mode, j)) {
			if knees[j].At = piledKnee; dense && covariance[j*count+j] < narrow*narrow {
				knees[j].At = straightKnee
			}
		}
	}
	rise := func(j int, with knee) float64 {
		defer func(was knee) { knees[j] = was }(knees[j])
		knees[j] = with
		return ridgeRise(energy, mode, covariance, knees, j)
	}
	for j, chart := range sp.charts {
		if straight := (knee{At: straightKnee}); dense && chart.OneSided() && knees[j].At == 0 && rise(j, straight) < rise(j, knee{})-0.05 {
			knees[j] = straight
		}
	}
	if !slices.ContainsFunc(knees, func(k knee) bool { return k.At > 0 }) {
		return nil, false
	}
	piled = slices.Contains(knees, knee{At: piledKnee})
	// A parameter that enters as its square has a curved ridge. Zig-zag must bound its chart, so it keeps the simpler one.
	for j, k := range knees {
		if root := (knee{max(k.At, straightRootKnee), true}); dense && k.At > 0 && s.job.Sampler.Kind != "zigzag" &&
			math.Abs(rise(j, root)-normalRise) < math.Abs(rise(j, k)-normalRise)-0.3 {
			knees[j] = root
		}
	}
	for j, value := range sp.constrain(mode.X) {
		if knees[j].At > 0 {
			knees[j].At *= sp.charts[j].Distance(value)
		}
	}
	return knees, piled
}

// endsInWall looks two sds above the mode, where a normal's energy has risen by 2. On the log scale an
// exponential's has risen by 4.4 and a half-normal's by 6.5, and such a wall makes samplers take short steps.
func endsInWall(energy target.Func, mode minimise.Result, j int) bool {
	probe := slices.Clone(mode.X)
	probe[j] += 2 / math.Sqrt(mode.Curvature[j])
	return !(energy(probe, nil) < mode.Value+2.2)
}

// ridgeRise follows the line along which coordinate j is most free for two sds each way, and adds up the
// rises in energy. The line is straight in the charts that knees describe, so it rises more if they bend the ridge.
func ridgeRise(energy target.Func, mode minimise.Result, covariance []float64, knees []knee, j int) (rise float64) {
	count := len(mode.X)
	probe := make([]float64, count)
	for _, sds := range []float64{-2, 2} {
		for k := range probe {
			probe[k] = mode.X[k] + knees[k].onLogScale(sds*covariance[j*count+k]/math.Sqrt(covariance[j*count+j]))
		}
		rise += energy(probe, nil) - mode.Value
	}
	return rise
}

// onLogScale returns how far a straight step in the chart goes, given how far it would at its starting speed.
func (k knee) onLogScale(step float64) float64 {
	switch {
	case k.At == 0:
		return step
	case k.Root:
		return knee{At: k.At}.onLogScale(2*step) / 2
	case step > -0.7:
		return math.Log1p(step)
	}
	return step + math.Log1p(-0.7) + 0.7 // below the knee, the chart is the log scale again
}
