package formula

import (
	"math"
	"strconv"

	"genbayes/internal/fault"
)

// maxDegree is where a polynomial's recurrence starts to lose its orthogonality.
const maxDegree = 20

// total adds up a quantity over every row in which it is defined, fitted or not, as R's scale and poly do.
func (f *frame) total(at func(row int) float64) (sum, count float64) {
	for row := range f.size {
		if x := at(row); finite(x) {
			sum, count = sum+f.frequency(row)*x, count+f.frequency(row)
		}
	}
	return sum, count
}

func (f *frame) scale(n *node) *value {
	given := arguments(n, 1, "x", "center", "scale")
	x := f.quantity(given[0])
	scaling, known := f.scalings[n.String()]
	if !known {
		scaling = [2]float64{0, 1}
		if flag(given[1], true) {
			sum, count := f.total(func(row int) float64 { return x.numbers[row] })
			scaling[0] = sum / count
		}
		if flag(given[2], true) {
			squares, count := f.total(func(row int) float64 { return square(x.numbers[row] - scaling[0]) })
			scaling[1] = math.Sqrt(squares / (count - 1))
		}
		if !(scaling[1] > aliasTolerance*aliasTolerance*math.Abs(scaling[0])) {
			n.fail(fault.Data, "%s doesn't vary, so it can't be scaled. Leave it out.", given[0])
		}
		f.scalings[n.String()] = scaling
	}
	centre, spread := scaling[0], scaling[1]
	return apply(n, []*value{x}, func(x []float64) float64 { return (x[0] - centre) / spread },
		func(x []expression) expression { return binary(minus(x[0], centre), "/", number(spread)) })
}

func square(x float64) float64 { return x * x }

// poly returns R's orthonormal polynomials, or with raw = TRUE the powers.
func (f *frame) poly(n *node) (columns []*value) {
	given := arguments(n, 1, "x", "degree", "raw")
	x, degree := f.quantity(given[0]), wholeNumber(given[1], "the degree", maxDegree)
	if flag(given[2], false) {
		for k := range degree {
			power := float64(k + 1)
			columns = append(columns, apply(n, []*value{x}, func(x []float64) float64 { return math.Pow(x[0], power) },
				func(x []expression) expression { return binary(x[0], "^", number(power)) }))
		}
	} else {
		columns = f.orthonormal(n, x, degree)
	}
	for k, v := range columns {
		v.degree = x.degree * float64(k+1)
		if degree > 1 {
			v.suffix = strconv.Itoa(k + 1)
		}
	}
	return columns
}

// orthonormal runs the three-term recurrence βₖ₊₁ pₖ₊₁ = (x − αₖ) pₖ − βₖ pₖ₋₁.
func (f *frame) orthonormal(n *node, x *value, degree int) (columns []*value) {
	distinct := map[float64]bool{}
	for row := 0; row < f.size && len(distinct) <= degree; row++ {
		if finite(x.numbers[row]) && f.frequency(row) > 0 {
			distinct[x.numbers[row]] = true
		}
	}
	if len(distinct) <= degree {
		n.fail(fault.Data, "a polynomial of degree %d needs %d different values, and %s has %d.", degree, degree+1, x.node, len(distinct))
	}
	_, count := f.total(func(row int) float64 { return x.numbers[row] })
	before, last, beta := f.constant(n, 0), f.constant(n, 1/math.Sqrt(count)), 0.0
	for k := range degree {
		alpha, _ := f.total(func(row int) float64 { return x.numbers[row] * square(last.numbers[row]) })
		back := beta
		squares, _ := f.total(func(row int) float64 {
			return square((x.numbers[row]-alpha)*last.numbers[row] - back*before.numbers[row])
		})
		length := math.Sqrt(squares)
		next := apply(n, []*value{x, last, before}, func(x []float64) float64 { return ((x[0]-alpha)*x[1] - back*x[2]) / length },
			func(x []expression) expression {
				e := binary(minus(x[0], alpha), "*", x[1])
				if k > 0 {
					e = binary(e, "-", binary(number(back), "*", x[2]))
				}
				return binary(e, "/", number(length))
			})
		name, body := f.names.fresh("poly_"+x.node.String()+"_"+strconv.Itoa(k+1)), next.write
		next.definition = func() string { return "let " + name + " = " + body().text }
		next.write = func() expression { return atom(name) }
		columns, before, last, beta = append(columns, next), last, next, length
	}
	return columns
}
