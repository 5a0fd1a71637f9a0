package calibrate

import (
	"fmt"
	"math"
	"slices"

	"genbayes/internal/domain"
	"genbayes/internal/linalg"
	"genbayes/internal/minimise"
	"genbayes/internal/target"
)

// Sandwich reshapes the loss so that the posterior's covariance is near H⁻¹ J H⁻¹
// (Chandler and Bate 2007). The learning rate is then 1.
func (p *Problem) Sandwich() (Outcome, error) {
	v := p.Variability()
	switch {
	case len(p.Bounds) > minimise.MaxDense:
		return Outcome{}, failure("sandwich", fmt.Sprintf("it handles at most %d parameters", minimise.MaxDense), useAuto)
	case v == nil:
		return Outcome{}, failure("sandwich", noMinimum, useAuto)
	case v.adjustment == nil:
		return Outcome{}, failure("sandwich", v.Flaw, useAuto)
	}
	o := Outcome{Rate: 1, Method: "sandwich", Adjustment: v.adjustment}
	if v.Flaw != "" && !v.onlyBoundary {
		o.doubt(`The sandwich adjustment is doubtful here, because %s. Treat the intervals as rough, and compare them with the "bootstrap" method's.`, v.Flaw)
	} else if names := p.supportedByFewer(v, enoughSupport); names != "" {
		o.doubt("A few observations decide the width of the intervals for %s, so they may hold the truth less often than they claim. "+
			"Look for influential rows, or use more data.", names)
	}
	return o, nil
}

// Adjustment replaces a loss D(θ) by Scale × D(Centre + Matrix (θ − Centre)).
//
// Chandler and Bate's C is Matrix × √Scale. Taking the common factor out leaves the
// curvature as it is, and keeps the map from reaching into far parts of a shallow loss.
type Adjustment struct {
	Scale          float64
	Centre, Matrix []float64

	// The loss's Taylor expansion at its minimiser, which continues it outside the domain.
	minimiser, gradient, hessian []float64
	// The loss is evaluated only between these.
	lowest, highest []float64
	bounds          []domain.Domain
}

// newAdjustment returns nil unless J is well conditioned. Of all the matrices with
// Cᵀ H C = H J⁻¹ H it takes (J⁻¹ H)^½, which doesn't depend on the parameters' units or order.
func (p *Problem) newAdjustment(v *Variability, factor linalg.Cholesky) *Adjustment {
	n, size := len(p.Bounds), len(v.active)
	// With H = L Lᵀ, whiten J to L⁻¹ J L⁻ᵀ. Its eigenvalues are the inverse rates that each direction needs.
	whitened := submatrix(v.j, n, v.active)
	for range 2 {
		for _, row := range linalg.Rows(whitened, size) {
			factor.SolveLower(row)
		}
		whitened = linalg.Transpose(whitened, size, size)
	}
	eigen, ok := linalg.NewEigen(whitened, size)
	if !ok || !(eigen.Values[0] > 1e-7*eigen.Values[size-1]) {
		return nil
	}
	logRate := 0.0
	for _, value := range eigen.Values {
		logRate -= math.Log(value) / float64(size)
	}
	a := p.expansion(v)
	// Parameters that aren't active can't be stretched, so Scale alone must suit them.
	if a.Scale = math.Exp(logRate); size == n {
		a.Scale = max(a.Scale, 1)
	}
	root := eigen.Map(func(value float64) float64 { return 1 / math.Sqrt(a.Scale*value) })
	columns := linalg.Rows(linalg.Mul(factor.L, root, size, size, size), size)
	newton := make([]float64, size)
	for b, k := range v.active {
		factor.SolveUpper(columns[b])
		for c, j := range v.active {
			a.Matrix[j*n+k] = columns[b][c]
		}
		newton[b] = v.gradient[k]
	}
	// It is the minimiser without bounds that is normally distributed, so centre on that.
	factor.Solve(newton)
	for b, k := range v.active {
		a.Centre[k] -= newton[b]
	}
	return a
}

// expansion returns the adjustment that changes nothing.
func (p *Problem) expansion(v *Variability) *Adjustment {
	at := p.Minimum.X
	a := &Adjustment{
		Scale: 1, Centre: slices.Clone(at), Matrix: linalg.Identity(len(at)),
		minimiser: at, gradient: v.gradient, hessian: v.h, bounds: p.Bounds,
	}
	for j, d := range p.Bounds {
		a.lowest = append(a.lowest, shortOf(d.Lo, at[j]))
		a.highest = append(a.highest, shortOf(d.Hi, at[j]))
	}
	return a
}

// shortOf returns a value most of the way from x to a bound, where a loss may have a pole.
func shortOf(bound, x float64) float64 {
	if math.IsInf(bound, 0) {
		return bound
	}
	if near := bound + 0.01*(x-bound); near != bound {
		return near
	}
	return x
}

// Apply returns the adjusted loss. Where the map leaves the domain, the loss is
// evaluated at the nearest point inside and continued by its Taylor expansion.
// So a quadratic loss stays exactly quadratic.
func (a *Adjustment) Apply(loss target.Func) target.Func {
	n := len(a.Centre)
	offset, mapped, inside, slope := make([]float64, n), make([]float64, n), make([]float64, n), make([]float64, n)
	return func(theta, grad []float64) float64 {
		for j := range offset {
			offset[j] = theta[j] - a.Centre[j]
		}
		linalg.MulVec(mapped, a.Matrix, offset)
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
			linalg.MulVecT(grad, a.Matrix, slope)
			for j := range grad {
				grad[j] *= a.Scale
			}
		}
		return a.Scale * value
	}
}

// continuation returns Q(mapped) − Q(inside), for the Taylor expansion Q, and makes slope the gradient in mapped.
func (a *Adjustment) continuation(mapped, inside, slope, scratch []float64) (change float64) {
	n := len(mapped)
	for j := range scratch {
		scratch[j] = mapped[j] - a.minimiser[j]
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
