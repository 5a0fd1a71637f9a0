package cmpsum

import "math"

const (
	// degree is that of the polynomials, which take one more sum than that.
	degree = 16
	// fewestRows repay a polynomial.
	fewestRows = 3 * degree
	// tolerance bounds the last coefficients of a polynomial that is used, relative to its first.
	tolerance = 1e-12
)

// interpolator holds the scratch space of run.
type interpolator struct {
	rows         []int
	coefficients [degree + 1]Sum
}

// cosines[k] is cos(kπ / degree).
var cosines = func() (table [2 * degree]float64) {
	for k := range table {
		table[k] = math.Cos(math.Pi * float64(k) / degree)
	}
	return table
}()

// run fills out for rows that share nu. Their sums are smooth in logRate, so many rows take them from Chebyshev polynomials.
func (s *Summer) run(out []Sum, logRates []float64, scale, nu float64) {
	s.rows = s.rows[:0]
	for i := range out {
		s.rows = append(s.rows, i)
	}
	// piece halves the range of its rows' rates until a polynomial fits, or the rows are few.
	var piece func(rows []int)
	piece = func(rows []int) {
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
				out[i] = s.At(scale*logRates[i], nu)
			}
		case s.fit(scale*middle, scale*reach, nu):
			for _, i := range rows {
				out[i] = s.interpolate((logRates[i] - middle) / reach)
			}
		default:
			below := 0
			for k, i := range rows {
				if logRates[i] < middle {
					rows[k], rows[below] = rows[below], i
					below++
				}
			}
			piece(rows[:below])
			piece(rows[below:])
		}
	}
	piece(s.rows)
}

// fit finds the coefficients for logRate within reach of middle, and reports whether they are accurate.
func (s *Summer) fit(middle, reach, nu float64) bool {
	clear(s.coefficients[:])
	halved := func(k int) float64 {
		if k == 0 || k == degree {
			return 0.5
		}
		return 1
	}
	for node := range degree + 1 {
		at := s.At(middle+reach*cosines[node], nu)
		if !(at.Log < math.Inf(1)) {
			return false
		}
		for k := range s.coefficients {
			c, weight := &s.coefficients[k], halved(k)*halved(node)*cosines[k*node%(2*degree)]*2/degree
			*c = Sum{c.Log + weight*at.Log, c.Mean + weight*at.Mean, c.MeanLogFactorial + weight*at.MeanLogFactorial}
		}
	}
	size := func(c Sum) float64 { return math.Abs(c.Log) + math.Abs(c.Mean) }
	return size(s.coefficients[degree-2])+size(s.coefficients[degree-1])+size(s.coefficients[degree]) < tolerance*size(s.coefficients[0])
}

// interpolate is Clenshaw's recurrence, for x between −1 and 1.
func (s *Summer) interpolate(x float64) Sum {
	var log1, log2, mean1, mean2, factorial1, factorial2 float64
	twice := 2 * x
	for k := degree; k > 0; k-- {
		c := &s.coefficients[k]
		log1, log2 = c.Log-log2+twice*log1, log1
		mean1, mean2 = c.Mean-mean2+twice*mean1, mean1
		factorial1, factorial2 = c.MeanLogFactorial-factorial2+twice*factorial1, factorial1
	}
	c := &s.coefficients[0]
	return Sum{c.Log - log2 + x*log1, c.Mean - mean2 + x*mean1, c.MeanLogFactorial - factorial2 + x*factorial1}
}
