package loss

import (
	"fmt"

	"genbayes/internal/kernel"
	"genbayes/internal/model"
	"genbayes/internal/target"
)

// Past this many parameters a quadratic's matrix is too large to be a saving.
const mostQuadratic = 2000

// Quadratic is Constant + Linearᵀθ + θᵀ Hessian θ / 2.
type Quadratic struct {
	Constant float64
	Linear   []float64
	Hessian  [][]float64
	products target.Products
	scratch  []float64
}

// NewQuadratic returns one with no constant.
func NewQuadratic(linear []float64, hessian [][]float64, products target.Products) *Quadratic {
	return &Quadratic{Linear: linear, Hessian: hessian, products: products, scratch: make([]float64, len(linear))}
}

// IsQuadratic reports whether the graph shows a loss to be a quadratic in its parameters.
func IsQuadratic(l target.Loss, parameters int) bool {
	q, ok := l.(interface{ Quadratic() bool })
	return ok && q.Quadratic() && parameters <= mostQuadratic
}

const needsQuadraticLoss = "a loss that is a quadratic in the parameters, as ksd and score-matching can be for continuous data"

// LackForQuadratic says why the loss isn't a quadratic in a model's parameters, or returns "". It needs no data.
func (k Kind) LackForQuadratic(m *model.Model) string {
	switch {
	case len(m.Params) > mostQuadratic:
		return fmt.Sprintf("at most %d parameters", mostQuadratic)
	case k.NeedsForQuadratic == nil:
		return needsQuadraticLoss
	}
	return k.NeedsForQuadratic(m)
}

// ReadQuadratic finds the coefficients of a function that is known to be a quadratic, from its gradients.
func ReadQuadratic(f target.Func, parameters int, products target.Products) *Quadratic {
	// Any step is exact, and a long one keeps the linear part's rounding out of the Hessian.
	const step = 1 << 20
	q := NewQuadratic(make([]float64, parameters), kernel.NewColumns(parameters, parameters), products)
	x := make([]float64, parameters)
	q.Constant = f(x, q.Linear)
	for j, column := range q.Hessian {
		x[j] = step
		f(x, column)
		x[j] = 0
		for k := range column {
			column[k] = (column[k] - q.Linear[k]) / step
		}
		for k := range j {
			column[k] = (column[k] + q.Hessian[k][j]) / 2
			q.Hessian[k][j] = column[k]
		}
	}
	return q
}

// Eval is a target.Func.
func (q *Quadratic) Eval(theta, grad []float64) float64 {
	q.products.Combine(q.scratch, q.Hessian, theta)
	value := q.Constant
	for k, curved := range q.scratch {
		if value += theta[k] * (q.Linear[k] + curved/2); grad != nil {
			grad[k] = q.Linear[k] + curved
		}
	}
	return value
}
