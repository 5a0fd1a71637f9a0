package calibrate

import (
	"fmt"
	"math"
	"slices"

	"genbayes/internal/linalg"
	"genbayes/internal/minimise"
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
	if v.Flaw != "" && v.soundInside {
		o.doubt("The sandwich adjustment covers only %d of the %d parameters, because %s. The others share one learning rate, "+
			"so their intervals are rough, and so are those of parameters that depend on them.", len(v.active), len(p.Bounds), v.Flaw)
	} else if v.Flaw != "" {
		o.doubt(`The sandwich adjustment is doubtful here, because %s. Treat the intervals as rough, and compare them with the "bootstrap" method's.`, v.Flaw)
	} else if names := p.supportedByFewer(v, enoughSupport); names != "" {
		o.doubt("A few observations decide the width of the intervals for %s, so they may hold the truth less often than they claim. "+
			"Look for influential rows, or use more data.", names)
	}
	return o, nil
}

// newAdjustment takes J for the active parameters, and returns nil unless it is well conditioned. Of all the matrices with
// Cᵀ H C = H J⁻¹ H it takes (J⁻¹ H)^½, which doesn't depend on the parameters' units or order.
func (p *Problem) newAdjustment(v *Variability, j []float64) *Adjustment {
	factor := v.factor
	n, size := len(p.Bounds), len(v.active)
	// With H = L Lᵀ, whiten J to L⁻¹ J L⁻ᵀ. Its eigenvalues are the inverse rates that each direction needs.
	whitened := slices.Clone(j)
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
	for b, k := range v.active {
		factor.SolveUpper(columns[b])
		for c, j := range v.active {
			a.Matrix[j*n+k] = columns[b][c]
		}
	}
	return a
}

// expansion returns the adjustment that changes nothing.
func (p *Problem) expansion(v *Variability) *Adjustment {
	at := p.Minimum.X
	a := &Adjustment{
		Scale: 1, Centre: slices.Clone(at), Matrix: linalg.Identity(len(at)),
		gradient: v.gradient, hessian: v.h, warps: v.warps,
	}
	for j, d := range p.Bounds {
		a.lowest = append(a.lowest, shortOf(d.Lo, at[j]))
		a.highest = append(a.highest, shortOf(d.Hi, at[j]))
	}
	for _, w := range a.warps {
		a.lowest[w.parameter], a.highest[w.parameter] = math.Inf(-1), math.Inf(1) // a warp stays inside by itself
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

// Unscaled returns the same adjustment with the whole stretch in its map, if the loss is near enough
// to quadratic for that, and otherwise a itself. It suits a simulated loss, whose noise Scale would multiply.
func (p *Problem) Unscaled(a *Adjustment) *Adjustment {
	v := p.sound()
	if a == nil || v == nil || a.Scale <= 1 {
		return a
	}
	plain := *a
	plain.Scale, plain.Matrix = 1, make([]float64, len(a.Matrix))
	linalg.AddScaled(plain.Matrix, math.Sqrt(a.Scale), a.Matrix)
	before, after := a.Apply(p.Loss.Eval, p.products()), plain.Apply(p.Loss.Eval, p.products())
	lowest := p.Minimum.Value
	for j := range p.Bounds {
		for _, sds := range []float64{-2, 2} {
			if theta := p.along(v, j, sds); theta != nil && !(math.Abs(after(theta, nil)-lowest-(before(theta, nil)-a.Scale*lowest)) < 0.5) {
				return a
			}
		}
		if !p.keepsRising(v, after, lowest, j) {
			return a
		}
	}
	return &plain
}
