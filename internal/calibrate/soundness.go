package calibrate

import (
	"fmt"
	"math"
	"slices"

	"genbayes/internal/linalg"
	"genbayes/internal/minimise"
	"genbayes/internal/target"
)

const (
	fewestRows       = 15
	rowsPerParameter = 4
	// An sd that rests on fewer observations than this, in effect, is little better than a guess.
	leastSupport = 2
	// Below this, an sd's own noise takes more than 2.5 points from the coverage of a 95% interval.
	enoughSupport = 5
)

// sound returns the variability if the sandwich formula can be trusted, and
// otherwise nil. It makes no pass over the rows where the minimum alone rules that out.
func (p *Problem) sound() *Variability {
	if slices.Contains(p.Minimum.AtBoundary, true) || slices.Contains(p.Minimum.Level, true) || !p.enoughRows() {
		return nil
	}
	if v := p.Variability(); v != nil && v.Flaw == "" {
		return v
	}
	return nil
}

// SandwichSD returns each parameter's sd by the sandwich formula, or nil where that isn't sound.
func (p *Problem) SandwichSD() []float64 {
	if v := p.sound(); v != nil {
		return v.SD
	}
	return nil
}

func (p *Problem) enoughRows() bool {
	return p.observations() >= float64(max(fewestRows, rowsPerParameter*len(p.Bounds)))
}

// judge sets the reason, if any, not to trust the sandwich formula.
func (p *Problem) judge(v *Variability) {
	v.Flaw = p.flawInside(v)
	v.soundInside = v.Flaw == ""
	if level := p.list(func(j int) bool { return !p.Minimum.AtBoundary[j] && !slices.Contains(v.active, j) }); level != "" {
		v.Flaw = "the loss is level in " + level
	} else if boundary := p.list(func(j int) bool { return p.Minimum.AtBoundary[j] }); boundary != "" {
		v.Flaw = "the minimiser is on the boundary for " + boundary
	}
}

func (p *Problem) flawInside(v *Variability) string {
	if !p.enoughRows() {
		return fmt.Sprintf("the data are too few, with %s for %s", count(int(p.observations()), "observation"), count(len(p.Bounds), "parameter"))
	}
	if v.SD == nil {
		return "the data don't determine every combination of the parameters"
	}
	if v.adjustment == nil {
		return "the rows' gradients don't vary in every direction"
	}
	if names := p.supportedByFewer(v, leastSupport); names != "" {
		return "one or two observations decide " + names
	}
	unsure := p.list(func(j int) bool { return p.lostInNoise(v, j) })
	if unsure != "" {
		v.noise = len(v.active) == 1
		return "the loss's rise away from the minimiser is lost in noise for " + unsure
	}
	adjusted := v.adjustment.Apply(p.Loss.Eval, p.products())
	lowest := adjusted(p.Minimum.X, nil)
	if names := p.list(func(j int) bool { return !p.keepsRising(v, adjusted, lowest, j) }); names != "" {
		return "the loss is far from quadratic in " + names
	}
	return ""
}

// along returns the point that many sandwich sds from the minimiser in parameter j, on the line where the
// other parameters best make up for it. It returns nil outside the domain, or if the parameter isn't active.
func (p *Problem) along(v *Variability, j int, sds float64) []float64 {
	a, theta := slices.Index(v.active, j), slices.Clone(p.Minimum.X)
	if a < 0 {
		return nil
	}
	for b, k := range v.active {
		if theta[k] += sds * v.covariance[a*len(v.active)+b] / v.SD[j]; !p.Bounds[k].Contains(theta[k]) {
			return nil
		}
	}
	return theta
}

// lostInNoise reports whether the loss flattens out, so that a point ten sds away is not clearly worse than
// the minimiser. The minimum is then a chance dip, as for the weight of a mode that the loss can't see.
func (p *Problem) lostInNoise(v *Variability, j int) bool {
	at, weights := p.Minimum, p.Loss.Weights()
	for _, sds := range []float64{-10, 10} {
		theta := p.along(v, j, sds)
		if theta == nil {
			continue
		}
		rise, offset, bent := p.Loss.Eval(theta, nil)-at.Value, slices.Clone(theta), make([]float64, len(theta))
		linalg.AddScaled(offset, -1, at.X)
		if linalg.MulVec(bent, v.h, offset); !(rise < 0.4*linalg.Dot(offset, bent)) {
			continue
		}
		near, far, squares := make([]float64, len(weights)), make([]float64, len(weights)), 0.0
		p.Loss.Rows(at.X, 0, near)
		p.Loss.Rows(theta, 0, far)
		mean := rise / p.observations()
		for i, weight := range weights {
			squares += weight * (far[i] - near[i] - mean) * (far[i] - near[i] - mean)
		}
		if rise < critical*p.Loss.Sides()*math.Sqrt(squares) {
			return true
		}
	}
	return false
}

// keepsRising checks the adjusted loss along parameter j's line. Two sds
// out, a quadratic has risen by 2. Further out the ground is wider, and must be higher to hold no mass.
func (p *Problem) keepsRising(v *Variability, adjusted target.Func, lowest float64, j int) bool {
	for _, side := range []float64{-1, 1} {
		for sds := 2.0; sds < 1e7; sds *= 5 {
			theta := p.along(v, j, side*sds)
			if theta == nil {
				break
			}
			rise := adjusted(theta, nil) - lowest
			if sds == 2 && !(rise > 0.4) {
				return false
			}
			if rise > 20 {
				break
			}
			if sds > 2 && rise+max(0, p.LogPrior(p.Minimum.X, nil)-p.LogPrior(theta, nil)) < math.Log(sds) {
				return false
			}
		}
	}
	return true
}

// draggedAway reports whether the prior moves the adjusted posterior to parameters that fit the data far worse
// than the Hessian predicts. The map is linear, so along a curved ridge it is right only near the minimiser.
func (p *Problem) draggedAway(v *Variability) bool {
	const mostParameters = 100 // the search costs several Hessians
	at, n := p.Minimum, len(p.Bounds)
	if n > mostParameters {
		return false
	}
	energy := p.energyOf(v.adjustment.Apply(p.Loss.Eval, p.products()), 1)
	mode := minimise.Minimise(energy, p.unconstrain(at.X), nil, minimise.Options{Local: true, Tolerance: 0.01})
	theta, offset, bent, moved := make([]float64, n), make([]float64, n), make([]float64, n), false
	for j, u := range mode.X {
		theta[j] = p.chart(j).Constrain(u)
		offset[j] = theta[j] - at.X[j]
		moved = moved || math.Abs(offset[j]) > v.SD[j]
	}
	linalg.MulVec(bent, v.h, offset)
	return moved && !(p.Loss.Eval(theta, nil)-at.Value < 10*(linalg.Dot(offset, bent)/2+p.unitOfLoss()))
}

func (p *Problem) supportedByFewer(v *Variability, observations float64) string {
	return p.list(func(j int) bool {
		a := slices.Index(v.active, j)
		return a >= 0 && !(v.support[a] >= observations)
	})
}

// blind reports whether the loss says next to nothing about any parameter.
// Calibration would then magnify its faintest slopes into false certainty.
func (v *Variability) blind() bool {
	return len(v.active) == 0 || v.support != nil && !(slices.Max(v.support) >= leastSupport) || v.noise || math.IsNaN(v.j[0])
}

// pressed reports whether the loss's slope into a boundary outweighs the noise in its gradient.
// The bootstrap's rule would mistake that slope for noise, and give far too low a rate.
func (v *Variability) pressed() bool {
	return linalg.Dot(v.gradient, v.gradient) > 3*linalg.Trace(v.j, len(v.gradient))
}

func count(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}
