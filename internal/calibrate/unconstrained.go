package calibrate

import (
	"math"
	"slices"

	"genbayes/internal/model"
)

// unconstrainedScale puts a bounded parameter on its log or logit scale, as an offset from a centre at which the two scales agree.
type unconstrainedScale struct {
	Parameter     int
	Chart         model.Chart
	Centre, Slope float64
}

func (s unconstrainedScale) offset(x float64) float64 {
	return s.Slope * (s.Chart.Unconstrain(x) - s.Centre)
}

func (s unconstrainedScale) point(offset float64) float64 {
	return s.Chart.Constrain(s.Centre + offset/s.Slope)
}

// stretch is the derivative of point, where its value is x.
func (s unconstrainedScale) stretch(x float64) float64 { return s.Chart.Slope(x) / s.Slope }

// chooseUnconstrained returns scales for parameters that are clear of their bounds, if the loss is much nearer to
// quadratic with them than without. A linear map would fold a curved ridge, such as λ = meanᵛ, that they straighten.
func (e evidence) chooseUnconstrained() (best []unconstrainedScale) {
	const (
		tolerableMisfit, worthwhileShare = 0.3, 0.6
		// Up to this many bounded parameters, each is also tried alone and left out alone.
		mostSingled = 6
	)
	var all []unconstrainedScale
	for _, j := range e.Variability.Free {
		x, chart := e.Minimum.X[j], model.Chart{Domain: e.Bounds[j]}
		if gap := min(x-chart.Domain.Lo, chart.Domain.Hi-x); gap > e.Variability.SD(j) && !math.IsInf(gap, 0) && !isSparse(e.Problem, j) {
			all = append(all, unconstrainedScale{j, chart, chart.Unconstrain(x), chart.Slope(x)})
		}
	}
	declared := e.misfit(all, nil)
	if declared < tolerableMisfit {
		return nil
	}
	choices := [][]unconstrainedScale{all}
	for k := 0; k < len(all) && len(all) <= mostSingled; k++ {
		choices = append(choices, all[k:k+1], slices.Delete(slices.Clone(all), k, k+1))
	}
	least := worthwhileShare * declared
	for _, scales := range choices {
		if misfit := e.misfit(all, scales); misfit < least {
			best, least = scales, misfit
		}
	}
	return best
}

// misfit is the worst factor, as a logarithm, by which the loss's rise on
// the scales differs from a quadratic's, along the lines of the probed parameters.
func (e evidence) misfit(probed, scales []unconstrainedScale) (worst float64) {
	for _, line := range probed {
		for _, sds := range []float64{-2, -1, 1, 2} {
			theta := e.along(line.Parameter, sds)
			if theta == nil {
				continue
			}
			expected := e.quadraticRise(theta)
			for _, s := range scales {
				theta[s.Parameter] = s.point(theta[s.Parameter] - e.Minimum.X[s.Parameter])
			}
			ratio := (e.Eval(theta, nil) - e.Minimum.Value) / expected
			if !positive(ratio) {
				return math.Inf(1)
			}
			worst = max(worst, math.Abs(math.Log(ratio)))
		}
	}
	return worst
}
