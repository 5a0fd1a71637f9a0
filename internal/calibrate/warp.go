package calibrate

import (
	"math"
	"slices"

	"genbayes/internal/domain"
	"genbayes/internal/linalg"
	"genbayes/internal/model"
)

// warp puts a bounded parameter on its unconstrained scale, as an offset from a centre at which the two scales agree.
type warp struct {
	parameter     int
	chart         model.Chart
	centre, slope float64
}

func newWarp(j int, lo, hi, centre float64) warp {
	chart := model.Chart{Domain: domain.Domain{Lo: lo, Hi: hi}}
	return warp{j, chart, chart.Unconstrain(centre), chart.Slope(centre)}
}

func (w warp) offset(x float64) float64     { return w.slope * (w.chart.Unconstrain(x) - w.centre) }
func (w warp) point(offset float64) float64 { return w.chart.Constrain(w.centre + offset/w.slope) }

// stretch is the derivative of point, where its value is x.
func (w warp) stretch(x float64) float64 { return w.chart.Slope(x) / w.slope }

// chooseWarps returns warps for parameters that are clear of their bounds, if the loss is much nearer to
// quadratic with them than without. A linear map would fold a curved ridge, such as λ = meanᵛ, that they straighten.
func (p *Problem) chooseWarps(v *Variability) (best []warp) {
	var all []warp
	for _, j := range v.active {
		x, d := p.Minimum.X[j], p.Bounds[j]
		if gap := min(x-d.Lo, d.Hi-x); gap > v.SD[j] && !math.IsInf(gap, 0) {
			all = append(all, newWarp(j, d.Lo, d.Hi, x))
		}
	}
	declared := p.misfit(v, all, nil)
	if declared < 0.3 {
		return nil
	}
	choices := [][]warp{all}
	for k := 0; k < len(all) && len(all) <= 6; k++ {
		choices = append(choices, all[k:k+1], slices.Delete(slices.Clone(all), k, k+1))
	}
	least := 0.6 * declared
	for _, warps := range choices {
		if misfit := p.misfit(v, all, warps); misfit < least {
			best, least = warps, misfit
		}
	}
	return best
}

// misfit is the worst factor, as a logarithm, by which the loss's rise under
// the warps differs from a quadratic's, on the lines of the probed parameters.
func (p *Problem) misfit(v *Variability, probed, warps []warp) (worst float64) {
	at := p.Minimum
	for _, line := range probed {
		for _, sds := range []float64{-2, -1, 1, 2} {
			theta := p.along(v, line.parameter, sds)
			if theta == nil {
				continue
			}
			offset, bent := slices.Clone(theta), make([]float64, len(theta))
			linalg.AddScaled(offset, -1, at.X)
			linalg.MulVec(bent, v.h, offset)
			for _, w := range warps {
				theta[w.parameter] = w.point(offset[w.parameter])
			}
			ratio := 2 * (p.Loss.Eval(theta, nil) - at.Value) / linalg.Dot(offset, bent)
			if !positive(ratio) {
				return math.Inf(1)
			}
			worst = max(worst, math.Abs(math.Log(ratio)))
		}
	}
	return worst
}
