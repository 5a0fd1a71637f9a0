package calibrate

import (
	"encoding/base64"

	"genbayes/internal/linalg"
	"genbayes/internal/model"
	"genbayes/internal/target"
	"genbayes/internal/wire"
)

// Adjustment replaces a loss D(θ) by Scale × D(Centre + Matrix (θ − Centre)).
//
// Chandler and Bate's C is Matrix × √Scale. Taking the common factor out leaves the
// curvature as it is, and keeps the map from reaching into far parts of a shallow loss.
type Adjustment struct {
	Scale          float64
	Centre, Matrix []float64

	// The loss's Taylor expansion at Centre, its minimiser, which continues it outside the domain.
	gradient, hessian []float64
	// The loss is evaluated only between these.
	lowest, highest []float64
	// The map is linear in these parameters on their unconstrained scales.
	warps []warp
}

// Apply returns the adjusted loss. Where the map leaves the domain, the loss is
// evaluated at the nearest point inside and continued by its Taylor expansion.
// So a quadratic loss stays exactly quadratic.
func (a *Adjustment) Apply(loss target.Func, products target.Products) target.Func {
	n := len(a.Centre)
	offset, mapped, inside, slope := make([]float64, n), make([]float64, n), make([]float64, n), make([]float64, n)
	rows, offsets, pulled := linalg.Rows(a.Matrix, n), [][]float64{offset}, make([]float64, n)
	return func(theta, grad []float64) float64 {
		for j := range offset {
			offset[j] = theta[j] - a.Centre[j]
		}
		for _, w := range a.warps {
			offset[w.parameter] = w.offset(theta[w.parameter])
		}
		products.Dots(mapped, offsets, rows)
		for _, w := range a.warps {
			mapped[w.parameter] = w.point(mapped[w.parameter]) - a.Centre[w.parameter]
		}
		outside := false
		for j := range mapped {
			mapped[j] += a.Centre[j]
			inside[j] = min(max(mapped[j], a.lowest[j]), a.highest[j])
			outside = outside || inside[j] != mapped[j]
		}
		if grad == nil && !outside {
			return a.Scale * loss(inside, nil)
		}
		value := loss(inside, slope)
		if outside {
			value += a.continuation(mapped, inside, slope, offset)
		}
		if grad != nil {
			for _, w := range a.warps {
				slope[w.parameter] *= w.stretch(mapped[w.parameter])
			}
			products.Combine(pulled, rows, slope)
			for _, w := range a.warps {
				pulled[w.parameter] /= w.stretch(theta[w.parameter])
			}
			for j := range grad {
				grad[j] = a.Scale * pulled[j]
			}
		}
		return a.Scale * value
	}
}

// continuation returns Q(mapped) − Q(inside), for the Taylor expansion Q, and makes slope the gradient in mapped.
func (a *Adjustment) continuation(mapped, inside, slope, scratch []float64) (change float64) {
	n := len(mapped)
	for j := range scratch {
		scratch[j] = mapped[j] - a.Centre[j]
	}
	for j := range mapped {
		if mapped[j] != inside[j] {
			slope[j] = a.gradient[j] + linalg.Dot(scratch, a.hessian[j*n:])
			change += (mapped[j] - inside[j]) * slope[j]
		}
	}
	for j := range mapped {
		if beyond := mapped[j] - inside[j]; beyond != 0 {
			for k, h := range a.hessian[j*n : (j+1)*n] {
				if mapped[k] == inside[k] {
					slope[k] += h * beyond
				} else {
					change -= 0.5 * beyond * h * (mapped[k] - inside[k])
				}
			}
		}
	}
	return change
}

// Curved reports whether the map is linear in unconstrained space, rather than in the parameters as declared.
func (a *Adjustment) Curved() bool { return a.warps != nil }

// InCharts returns the map that agrees with this one to first order, and is affine in unconstrained
// space, so that it can't leave the domain. It reports false if the centre is outside the domain.
func (a *Adjustment) InCharts(charts []model.Chart) (centre, matrix []float64, ok bool) {
	for j, chart := range charts {
		if !chart.Domain.Contains(a.Centre[j]) {
			return nil, nil, false
		}
		centre = append(centre, chart.Unconstrain(a.Centre[j]))
		for k, entry := range a.Matrix[j*len(charts):][:len(charts)] {
			matrix = append(matrix, entry*charts[k].Slope(a.Centre[k])/chart.Slope(a.Centre[j]))
		}
	}
	return centre, matrix, true
}

// MarshalText writes the adjustment bit for bit, for chains on other workers.
func (a *Adjustment) MarshalText() ([]byte, error) {
	head := []float64{a.Scale}
	for _, w := range a.warps {
		head = append(head, float64(w.parameter), w.chart.Domain.Lo, w.chart.Domain.Hi)
	}
	return base64.StdEncoding.AppendEncode(nil, wire.Append(nil, head, a.Centre, a.Matrix, a.gradient, a.hessian, a.lowest, a.highest)), nil
}

// UnmarshalText undoes MarshalText.
func (a *Adjustment) UnmarshalText(text []byte) error {
	data, err := base64.StdEncoding.AppendDecode(nil, text)
	if err == nil {
		l := wire.Read(data)
		*a = Adjustment{l[0][0], l[1], l[2], l[3], l[4], l[5], l[6], nil}
		for _, w := range linalg.Rows(l[0][1:], 3) {
			a.warps = append(a.warps, newWarp(int(w[0]), w[1], w[2], a.Centre[int(w[0])]))
		}
	}
	return err
}
