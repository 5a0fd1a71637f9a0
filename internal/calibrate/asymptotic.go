package calibrate

import (
	"fmt"
	"math"

	"genbayes/internal/linalg"
	"genbayes/internal/minimise"
)

// Asymptotic returns tr(H J⁻¹ H) / tr(H) (Lyddon, Holmes and Walker 2019).
func (p *Problem) Asymptotic() (Outcome, error) { return p.informationRatio("asymptotic") }

func (p *Problem) informationRatio(method string) (Outcome, error) {
	n := len(p.Bounds)
	if n > minimise.MaxDense {
		return Outcome{}, failure(method, fmt.Sprintf("it handles at most %d parameters", minimise.MaxDense), useAuto)
	}
	v := p.Variability()
	if v == nil {
		// The prior gives a point to work at where the loss alone doesn't.
		atMode := Problem{Loss: p.Loss, Bounds: p.Bounds, Products: p.Products, Minimum: p.lossAtMode(1, p.Start)}
		if atMode.Minimum.Hessian == nil {
			return Outcome{}, failure(method, noMinimum, useAuto)
		}
		v = atMode.measureVariability()
		v.Flaw = "the loss has no clear minimum, and the posterior's mode stood in for it"
	}
	size := len(v.active)
	h, j := submatrix(v.h, n, v.active), submatrix(v.j, n, v.active)
	roots := make([]float64, size)
	for a := range roots {
		roots[a] = math.Sqrt(j[a*size+a])
	}
	for k := range j {
		j[k] /= roots[k/size] * roots[k%size]
	}
	o := Outcome{Method: method}
	if eigen, ok := linalg.NewEigen(j, size); ok && size > 0 {
		// Directions in which J is lost in rounding are left out of its inverse.
		image := make([]float64, size)
		for k, vector := range linalg.Rows(eigen.Vectors, size) {
			if eigen.Values[k] > 1e-10*eigen.Values[size-1] {
				for a := range vector {
					vector[a] /= roots[a]
				}
				linalg.MulVec(image, h, vector)
				o.Rate += linalg.Dot(image, image) / eigen.Values[k] / linalg.Trace(h, size)
			}
		}
	}
	if !positive(o.Rate) {
		return Outcome{}, failure(method, v.Flaw, useAuto)
	}
	if v.Flaw != "" {
		o.doubt(`The %q learning rate rests on a large-sample formula that is doubtful here, because %s. Compare it with the "bootstrap" method's.`, method, v.Flaw)
	}
	return o, nil
}
