package countsum

import "math"

const (
	// degree is that of the polynomials, which take one more sum than that.
	degree = 16
	// fewestRows repay a polynomial.
	fewestRows = 3 * degree
	// tolerance bounds the last coefficients of a polynomial that is used, relative to its values.
	tolerance = 1e-12
)

// Filler computes many sums of one family. Those that share a shape are smooth in the log rate, so it interpolates them.
type Filler struct {
	At         func(logRate, shape float64) Sum
	rows       []int
	polynomial chebyshev
}

// Fill sets out[i] to the sum at logRates[i] and shapes[i], and reports whether they are all finite.
func (f *Filler) Fill(out []Sum, logRates, shapes []float64) bool {
	for first := 0; first < len(out); first += len(f.rows) {
		f.rows = append(f.rows[:0], first)
		for i := first + 1; i < len(out) && shapes[i] == shapes[first]; i++ {
			f.rows = append(f.rows, i)
		}
		f.fillRows(out, f.rows, logRates, shapes[first])
	}
	for _, sum := range out {
		if !(math.Abs(sum.Log) <= math.MaxFloat64) {
			return false
		}
	}
	return true
}

// fillRows halves the range of the rows' rates until a polynomial fits, or the rows are few.
func (f *Filler) fillRows(out []Sum, rows []int, logRates []float64, shape float64) {
	lo, hi := math.Inf(1), math.Inf(-1)
	for _, i := range rows {
		if logRates[i] < lo {
			lo = logRates[i]
		}
		if logRates[i] > hi {
			hi = logRates[i]
		}
	}
	middle, reach := (lo+hi)/2, (hi-lo)/2
	switch {
	case len(rows) < fewestRows || !(lo < middle && middle < hi):
		for _, i := range rows {
			out[i] = f.At(logRates[i], shape)
		}
	case f.polynomial.fit(func(x float64) Sum { return f.At(middle+reach*x, shape) }):
		for _, i := range rows {
			out[i] = f.polynomial.at((logRates[i] - middle) / reach)
		}
	default:
		below := 0
		for k, i := range rows {
			if logRates[i] < middle {
				rows[k], rows[below] = rows[below], i
				below++
			}
		}
		f.fillRows(out, rows[:below], logRates, shape)
		f.fillRows(out, rows[below:], logRates, shape)
	}
}

// chebyshev holds the coefficients of a Sum as a function on [−1, 1].
type chebyshev [degree + 1]Sum

// cosines[k] is cos(kπ / degree).
var cosines = func() (table [2 * degree]float64) {
	for k := range table {
		table[k] = math.Cos(math.Pi * float64(k) / degree)
	}
	return table
}()

// fit finds the coefficients, and reports whether they are accurate.
func (p *chebyshev) fit(f func(x float64) Sum) bool {
	clear(p[:])
	halved := func(k int) float64 {
		if k == 0 || k == degree {
			return 0.5
		}
		return 1
	}
	for node := range p {
		at := f(cosines[node])
		if !(at.Log < math.Inf(1)) {
			return false
		}
		for k, c := range p {
			weight := halved(k) * halved(node) * cosines[k*node%(2*degree)] * 2 / degree
			p[k] = Sum{c.Log + weight*at.Log, c.InLogRate + weight*at.InLogRate, c.InShape + weight*at.InShape}
		}
	}
	// The error is the same all over the range, so it is judged against the end where the sum is the smaller.
	size := func(c Sum) float64 { return math.Abs(c.Log) + math.Abs(c.InLogRate) }
	return size(p[degree-2])+size(p[degree-1])+size(p[degree]) < tolerance*(1+min(size(p.at(-1)), size(p.at(1))))
}

// at is Clenshaw's recurrence.
func (p *chebyshev) at(x float64) Sum {
	var log1, log2, rate1, rate2, shape1, shape2 float64
	twice := 2 * x
	for k := degree; k > 0; k-- {
		c := &p[k]
		log1, log2 = c.Log-log2+twice*log1, log1
		rate1, rate2 = c.InLogRate-rate2+twice*rate1, rate1
		shape1, shape2 = c.InShape-shape2+twice*shape1, shape1
	}
	return Sum{p[0].Log - log2 + x*log1, p[0].InLogRate - rate2 + x*rate1, p[0].InShape - shape2 + x*shape1}
}
