package job

import (
	"math"
	"slices"

	"genbayes/internal/minimise"
	"genbayes/internal/target"
)

// Knees are shares of the distance from the bound to the mode on the log scale.
const (
	// For a parameter piled against its bound. It is near a half-normal's sd.
	piledKnee = 0.5
	// For one that is far from its bound, and should move as if it had none.
	straightKnee = 0.05
)

// A parameter whose sd on the log scale is under this is far from its bound.
const narrow = 0.25

// chooseKnees decides, for each parameter with one bound, between the log scale and a chart that turns
// linear. Heavy tails keep the log scale. energy and mode are on the log scale. The knees are nil if there are none.
func (s *Session) chooseKnees(sp *space, energy target.Func, mode minimise.Result) (knees []float64, piled bool) {
	count, covariance := len(mode.X), laplace(mode)
	shares, dense := make([]float64, count), len(covariance) > count
	for j, chart := range sp.charts {
		// With too many parameters to probe, the prior's tail stands in for the posterior's.
		if chart.OneSided() && (mode.Hessian == nil && s.model.Params[j].Distribution.Name == "normal" || mode.Hessian != nil && endsInWall(energy, mode, j)) {
			if shares[j] = piledKnee; dense && covariance[j*count+j] < narrow*narrow {
				shares[j] = straightKnee
			}
		}
	}
	for j, chart := range sp.charts {
		if dense && chart.OneSided() && shares[j] == 0 {
			bent := ridgeRise(energy, mode, covariance, shares, j)
			if shares[j] = straightKnee; !(ridgeRise(energy, mode, covariance, shares, j) < bent-0.05) {
				shares[j] = 0
			}
		}
	}
	if slices.Max(shares) == 0 {
		return nil, false
	}
	piled = slices.Contains(shares, piledKnee)
	for j, value := range sp.constrain(mode.X) {
		if shares[j] > 0 {
			shares[j] *= sp.charts[j].Distance(value)
		}
	}
	return shares, piled
}

// endsInWall looks two sds above the mode, where a normal's energy has risen by 2. On the log scale an
// exponential's has risen by 4.4 and a half-normal's by 6.5, and such a wall makes samplers take short steps.
func endsInWall(energy target.Func, mode minimise.Result, j int) bool {
	probe := slices.Clone(mode.X)
	probe[j] += 2 / math.Sqrt(mode.Curvature[j])
	return !(energy(probe, nil) < mode.Value+2.2)
}

// ridgeRise follows the line along which coordinate j is most free for two sds each way, and adds up the rises
// in energy. The line is straight in the charts that shares describe, so the less it rises, the better they fit the ridge.
func ridgeRise(energy target.Func, mode minimise.Result, covariance, shares []float64, j int) (rise float64) {
	count := len(mode.X)
	probe := make([]float64, count)
	for _, sds := range []float64{-2, 2} {
		for k := range probe {
			step := sds * covariance[j*count+k] / math.Sqrt(covariance[j*count+j])
			if shares[k] > 0 && step > -0.7 {
				step = math.Log1p(step)
			} else if shares[k] > 0 {
				step += math.Log1p(-0.7) + 0.7 // below the knee, the chart is the log scale again
			}
			probe[k] = mode.X[k] + step
		}
		rise += energy(probe, nil) - mode.Value
	}
	return rise
}
