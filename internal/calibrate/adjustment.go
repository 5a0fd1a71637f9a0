package calibrate

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"genbayes/internal/model"
	"genbayes/internal/problem"
	"genbayes/internal/sparse"
	"genbayes/internal/target"
)

// Adjustment replaces a loss D(θ) by Scale × D(Centre + Matrix (θ − Centre)).
//
// Chandler and Bate's C is Matrix × √Scale. Taking the common factor out leaves the
// curvature as it is, and keeps the map from reaching into far parts of a shallow loss.
type Adjustment struct {
	Scale          float64
	Centre, Matrix []float64
	// Diagonal takes the place of Matrix where a penalised adjustment has too many parameters for one.
	Diagonal []float64

	// The loss's Taylor expansion at Centre, its minimiser, which continues it outside the domain.
	Gradient []float64
	Hessian  sparse.Matrix
	// The loss is evaluated only between these.
	Lowest, Highest []float64
	// The map is linear in these parameters on their unconstrained scales.
	Unconstrained []unconstrainedScale

	// LowestRate is the learning rate that the widest direction needs.
	LowestRate float64
	// Penalised says that it is the loss less the log prior that is reshaped, around the posterior's mode.
	Penalised bool
	// Basin, unless nil, keeps the posterior off the plateau of a bounded loss.
	Basin *basin
}

// Apply returns the adjusted loss.
func (a *Adjustment) Apply(p *problem.Problem, loss target.Func) target.Func {
	switch {
	case a.Penalised:
		return plus(a.reshape(plus(loss, -1, p.LogPrior, len(a.Centre)), p.Compiler), 1, p.LogPrior, len(a.Centre))
	case a.Basin != nil:
		return a.Basin.confine(a.reshape(loss, p.Compiler), a.Centre, p.Compiler)
	}
	return a.reshape(loss, p.Compiler)
}

// plus returns f + scale × g.
func plus(f target.Func, scale float64, g target.Func, parameters int) target.Func {
	slope := make([]float64, parameters)
	return func(theta, grad []float64) float64 {
		value := f(theta, grad) + scale*g(theta, slope)
		if grad != nil {
			floats.AddScaled(grad, scale, slope)
		}
		return value
	}
}

// reshape applies the map. Where it leaves the domain, the loss is
// evaluated at the nearest point inside and continued by its Taylor expansion.
// So a quadratic loss stays exactly quadratic.
func (a *Adjustment) reshape(loss target.Func, products target.Products) target.Func {
	n := len(a.Centre)
	offset, mapped, inside, slope := make([]float64, n), make([]float64, n), make([]float64, n), make([]float64, n)
	rows, offsets, pulled := target.Rows(a.Matrix, n), [][]float64{offset}, make([]float64, n)
	return func(theta, grad []float64) float64 {
		for j := range offset {
			offset[j] = theta[j] - a.Centre[j]
		}
		for _, s := range a.Unconstrained {
			offset[s.Parameter] = s.offset(theta[s.Parameter])
		}
		if a.Diagonal != nil {
			floats.MulTo(mapped, a.Diagonal, offset)
		} else {
			products.Dots(mapped, offsets, rows)
		}
		for _, s := range a.Unconstrained {
			mapped[s.Parameter] = s.point(mapped[s.Parameter]) - a.Centre[s.Parameter]
		}
		outside := false
		for j := range mapped {
			mapped[j] += a.Centre[j]
			inside[j] = mapped[j]
			if !(a.Lowest[j] <= mapped[j] && mapped[j] <= a.Highest[j]) { // min and max are slow in WebAssembly
				inside[j], outside = min(max(mapped[j], a.Lowest[j]), a.Highest[j]), true
			}
		}
		if grad == nil && !outside {
			return a.Scale * loss(inside, nil)
		}
		value := loss(inside, slope)
		if outside {
			value += a.continuation(mapped, inside, slope)
		}
		if grad != nil {
			for _, s := range a.Unconstrained {
				slope[s.Parameter] *= s.stretch(mapped[s.Parameter])
			}
			if a.Diagonal != nil {
				floats.MulTo(pulled, a.Diagonal, slope)
			} else {
				products.Combine(pulled, rows, slope)
			}
			for _, s := range a.Unconstrained {
				pulled[s.Parameter] /= s.stretch(theta[s.Parameter])
			}
			for j := range grad {
				grad[j] = a.Scale * pulled[j]
			}
		}
		return a.Scale * value
	}
}

// continuation returns Q(mapped) − Q(inside), for the Taylor expansion Q, and makes slope the gradient in mapped.
func (a *Adjustment) continuation(mapped, inside, slope []float64) (change float64) {
	for j := range mapped {
		if mapped[j] != inside[j] {
			slope[j] = a.Gradient[j]
			for i, k := range a.Hessian[j].Columns {
				slope[j] += a.Hessian[j].Values[i] * (mapped[k] - a.Centre[k])
			}
			change += (mapped[j] - inside[j]) * slope[j]
		}
	}
	for j := range mapped {
		if beyond := mapped[j] - inside[j]; beyond != 0 {
			for i, k := range a.Hessian[j].Columns {
				if h := a.Hessian[j].Values[i]; mapped[k] == inside[k] {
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
func (a *Adjustment) Curved() bool { return a.Unconstrained != nil }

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

// Map returns the point at which the adjusted loss takes the original, if the map isn't curved.
func (a *Adjustment) Map(theta []float64) []float64 {
	offset, mapped := floats.SubTo(make([]float64, len(theta)), theta, a.Centre), slices.Clone(a.Centre)
	for j := range mapped {
		mapped[j] += floats.Dot(a.Matrix[j*len(theta):][:len(theta)], offset)
	}
	return mapped
}
