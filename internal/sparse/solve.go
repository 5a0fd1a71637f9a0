package sparse

import (
	"math"
	"math/rand/v2"
	"slices"

	"genbayes/internal/target"
)

// Solver solves with a symmetric matrix by conjugate gradients, preconditioned by its incomplete Cholesky factor
// (Meijerink and van der Vorst 1977). That factor has only the matrix's own entries, so it is exact for a dense one.
type Solver struct {
	// Shift is the share by which the diagonal was raised to complete the factor (Manteuffel 1980).
	Shift float64

	matrix   Matrix
	products target.Products
	// lower is the factor below its diagonal, and upper the transpose of that.
	lower, upper Matrix
	roots        []float64
	// Scratch.
	sums, residual, direction, image []float64
}

// NewSolver takes a finite matrix. The factor has that positive diagonal, shifted, in place of the
// matrix's own. The search for its shift starts below that of a similar matrix, which may be 0.
func NewSolver(products target.Products, m Matrix, diagonal []float64, similarShift float64) *Solver {
	s := unfactorised(products, m)
	if similarShift > leastShift {
		s.Shift = similarShift / shiftGrowth
	}
	s.complete(diagonal, 0)
	return s
}

func unfactorised(products target.Products, m Matrix) *Solver {
	s := &Solver{matrix: m, products: products, lower: make(Matrix, len(m)), roots: make([]float64, len(m)), sums: make([]float64, target.Lanes)}
	for j, row := range m {
		below, _ := slices.BinarySearch(row.Columns, int32(j))
		s.lower[j] = Row{row.Columns[:below], make([]float64, below)}
	}
	return s
}

const leastShift, shiftGrowth = 1e-3, 4

// complete raises the shift until the rows from first on can be factorised.
func (s *Solver) complete(diagonal []float64, first int) {
	for !s.factorise(diagonal, first, len(diagonal)) && !math.IsInf(s.Shift, 1) {
		s.Shift = max(shiftGrowth*s.Shift, leastShift)
	}
	s.upper = s.lower.Transposed(len(diagonal))
}

// factorise finds the factor's rows from first up to end, and reports whether their pivots were positive.
func (s *Solver) factorise(diagonal []float64, first, end int) bool {
	const leastPivot = 1e-12 // as a share of the diagonal
	dense, dot := make([]float64, len(diagonal)), s.sums[:1]
	for j := first; j < end; j++ {
		row, pivot := s.lower[j], (1+s.Shift)*diagonal[j]
		for k, column := range row.Columns {
			s.products.Gather(dot, dense, s.lower[column].Columns, s.lower[column].Values)
			entry := (s.matrix[j].Values[k] - dot[0]) / s.roots[column]
			dense[column], row.Values[k] = entry, entry
			pivot -= entry * entry
		}
		if !(pivot > leastPivot*diagonal[j]) {
			return false
		}
		s.roots[j] = math.Sqrt(pivot)
		for _, column := range row.Columns {
			dense[column] = 0
		}
	}
	return true
}

// Precondition solves with the factor in place of the matrix. x is as for Multiply, and is overwritten.
func (s *Solver) Precondition(x []float64) {
	width := len(x) / len(s.roots)
	sums := s.sums[:width]
	substitute := func(j int, row Row) {
		s.products.Gather(sums, x, row.Columns, row.Values)
		own, inverse := x[j*width:][:width], 1/s.roots[j]
		for c, sum := range sums {
			own[c] = (own[c] - sum) * inverse
		}
	}
	for j, row := range s.lower {
		substitute(j, row)
	}
	for j, row := range slices.Backward(s.upper) {
		substitute(j, row)
	}
}

// Solve sets x to the matrix's inverse times b, both as for Multiply, with about that relative error in the
// matrix's own norm. It reports false if the matrix turns out not to be positive definite, or as good as singular.
func (s *Solver) Solve(x, b []float64, tolerance float64) bool {
	return s.solve(x, b, tolerance, math.Inf(1))
}

// SolveEachRow also goes on until a step changes no row of x by more than that share of its length. The matrix's norm
// hardly sees its weak directions, and those are most of the solution in the few rows that they reach.
func (s *Solver) SolveEachRow(x, b []float64, tolerance, share float64) bool {
	return s.solve(x, b, tolerance, share)
}

func (s *Solver) solve(x, b []float64, tolerance, share float64) bool {
	const mostSteps = 1000
	width := len(b) / len(s.roots)
	clear(x)
	s.residual, s.direction, s.image = append(s.residual[:0], b...), append(s.direction[:0], x...), append(s.image[:0], x...)
	var first, previous, steps, taken [target.Lanes]float64
	for step := range mostSteps {
		copy(s.image, s.residual)
		s.Precondition(s.image)
		sizes, done := columnDots(s.residual, s.image, width), true
		if step == 0 {
			first = sizes
		}
		for c := range width {
			done = done && sizes[c] <= tolerance*tolerance*first[c]
			steps[c] = ratio(sizes[c], previous[c])
		}
		if done && largestChange(x, s.direction, taken[:width]) <= share {
			return true
		}
		addColumns(s.direction, s.image, steps[:width], s.direction)
		s.matrix.Multiply(s.products, s.image, s.direction)
		curvatures := columnDots(s.direction, s.image, width)
		for c := range width {
			if !(curvatures[c] > 0) && sizes[c] != 0 {
				return false
			}
			steps[c] = ratio(sizes[c], curvatures[c])
		}
		addColumns(x, x, steps[:width], s.direction)
		for c, step := range steps {
			taken[c], steps[c] = step, -step
		}
		addColumns(s.residual, s.residual, steps[:width], s.image)
		previous = sizes
	}
	return false
}

// largestChange returns the largest share of a row of x that the last steps along the direction gave it.
func largestChange(x, direction, steps []float64) (largest float64) {
	for first := 0; first < len(x); first += len(steps) {
		var change, size float64
		for c, step := range steps {
			moved := step * direction[first+c]
			change += moved * moved
			size += x[first+c] * x[first+c]
		}
		if change > largest*size {
			largest = change / size
		}
	}
	return math.Sqrt(largest)
}

// ratio is 0 for a column that is solved exactly.
func ratio(a, b float64) float64 {
	if b == 0 {
		return 0
	}
	return a / b
}

func columnDots(a, b []float64, width int) (dots [target.Lanes]float64) {
	for c := range width {
		sum := 0.0
		for i := c; i < len(a); i += width {
			sum += a[i] * b[i]
		}
		dots[c] = sum
	}
	return dots
}

// addColumns sets each column of out to a's, plus its scale times b's.
func addColumns(out, a, scales, b []float64) {
	for c, scale := range scales {
		for i := c; i < len(out); i += len(scales) {
			out[i] = a[i] + scale*b[i]
		}
	}
}

// Definite returns a solver for a matrix, or nil unless that is positive definite. Conjugate
// gradients can't solve for a random vector without meeting any direction in which it isn't.
func Definite(products target.Products, m Matrix) *Solver {
	rng, diagonal, probe := rand.New(rand.NewPCG(1, 1)), make([]float64, len(m)), make([]float64, len(m))
	for j, row := range m {
		if diagonal[j] = row.At(j); !(diagonal[j] > 0) {
			return nil
		}
		probe[j] = math.Sqrt(diagonal[j]) * rng.NormFloat64()
	}
	if !m.Finite() {
		return nil
	}
	// The factor of a dense leading block is exact, so it needs no shift, which would hide its weak directions.
	s, leading := unfactorised(products, m), 0
	for leading < len(m) && len(s.lower[leading].Columns) == leading {
		leading++
	}
	if !s.factorise(diagonal, 0, leading) {
		return nil
	}
	s.complete(diagonal, leading)
	if !s.Solve(make([]float64, len(m)), probe, 1e-7) {
		return nil
	}
	return s
}
