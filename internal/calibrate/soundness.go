package calibrate

import (
	"fmt"
	"math"
	"slices"

	"genbayes/internal/linalg"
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
	adjusted := v.adjustment.Apply(p.Loss.Eval, p.products())
	lowest := adjusted(p.Minimum.X, nil)
	if names := p.list(func(j int) bool { return !p.risesInTwoSDs(v, adjusted, lowest, j) }); names != "" {
		return "the loss is far from quadratic in " + names
	}
	return ""
}

// risesInTwoSDs follows the line on which the others best make up for a change in
// parameter j. If the adjusted loss were quadratic, it would rise by 2 on each side.
func (p *Problem) risesInTwoSDs(v *Variability, adjusted func(x, grad []float64) float64, lowest float64, j int) bool {
	a, theta := slices.Index(v.active, j), slices.Clone(p.Minimum.X)
	if a < 0 {
		return true
	}
	for _, side := range []float64{-2, 2} {
		inside := true
		for b, k := range v.active {
			theta[k] = p.Minimum.X[k] + side*v.covariance[a*len(v.active)+b]/v.SD[j]
			inside = inside && p.Bounds[k].Contains(theta[k])
		}
		if inside && !(adjusted(theta, nil)-lowest > 0.4) {
			return false
		}
	}
	return true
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
	return len(v.active) == 0 || v.support != nil && !(slices.Max(v.support) >= leastSupport) || math.IsNaN(v.j[0])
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
