package formula

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// Factorisations cost rows × columns², so those of a long table use a sample. What a sample
// suggests is wrong with the design is checked on every row, and the rows that refute it join the sample.
const (
	mostSampled       = 10_000
	factorisationWork = 1e8
	rowsForEachColumn = 5
	mostRefutations   = 12
)

// sample is some of the rows. Its vectors hold values times the root of each
// row's share of the frequencies, so that a norm is a root mean square.
type sample struct {
	rows []int
	// ones is the constant column.
	ones []float64
}

func (f *frame) sample(columns int) *sample {
	size := min(mostSampled, max(rowsForEachColumn*columns, factorisationWork/(1+columns*columns)))
	if len(f.rows) <= size {
		return f.sampleOf(f.rows)
	}
	// One row is drawn from each stretch, since equal steps could follow a cycle in the table.
	random := rand.NewPCG(1, 1)
	rows := make([]int, size)
	for i := range rows {
		from, to := int64(i)*int64(len(f.rows))/int64(size), int64(i+1)*int64(len(f.rows))/int64(size)
		rows[i] = f.rows[from+int64(random.Uint64()%uint64(to-from))]
	}
	return f.sampleOf(rows)
}

func (f *frame) sampleOf(rows []int) *sample {
	s := &sample{rows: rows, ones: make([]float64, len(rows))}
	for i, row := range rows {
		s.ones[i] = f.frequency(row)
	}
	total := floats.Sum(s.ones)
	for i := range rows {
		s.ones[i] = math.Sqrt(s.ones[i] / total)
	}
	return s
}

// grown adds rows to a sample, and returns nil if it has them all already.
func (f *frame) grown(s *sample, rows []int) *sample {
	if len(rows) == 0 {
		return nil
	}
	all := slices.Concat(s.rows, rows)
	slices.Sort(all)
	all = slices.Compact(all)
	if len(all) == len(s.rows) {
		return nil
	}
	return f.sampleOf(all)
}

// thinned returns at most that many of the rows, evenly spaced.
func thinned(rows []int, most int) (kept []int) {
	for i := 0; i < len(rows); i += (len(rows) + most - 1) / most {
		kept = append(kept, rows[i])
	}
	return kept
}

func (s *sample) vector(at func(row int) float64) []float64 {
	v := make([]float64, len(s.rows))
	for i, row := range s.rows {
		v[i] = at(row) * s.ones[i]
	}
	return v
}

func (s *sample) mean(v []float64) float64 { return floats.Dot(v, s.ones) }

func (s *sample) centred(v []float64) []float64 {
	v = slices.Clone(v)
	for range 2 { // the second pass removes the first one's rounding
		floats.AddScaled(v, -s.mean(v), s.ones)
	}
	return v
}

// product multiplies vectors row by row.
func (s *sample) product(factors [][]float64) []float64 {
	v := slices.Clone(s.ones)
	for _, factor := range factors {
		for i := range v {
			v[i] *= factor[i] / s.ones[i]
		}
	}
	return v
}

// gap returns the distance between a column's two values, or 0 if it has more.
func (s *sample) gap(c *coefficient) float64 {
	first := c.at(s.rows[0])
	second := first
	for _, row := range s.rows {
		switch x := c.at(row); {
		case second == first:
			second = x
		case x != first && x != second:
			return 0
		}
	}
	return math.Abs(second - first)
}

// madToSD scales a median absolute deviation to a normal's standard deviation.
const madToSD = 1.4826

// bulk returns a vector's median, and its scaled MAD.
func (s *sample) bulk(v []float64) (median, spread float64) {
	values := make([]float64, len(v))
	for i := range v {
		values[i] = v[i] / s.ones[i]
	}
	median = middle(values)
	for i := range values {
		values[i] = math.Abs(values[i] - median)
	}
	return median, madToSD * middle(values)
}

// middle sorts the values, and returns their median.
func middle(values []float64) float64 {
	slices.Sort(values)
	return (values[len(values)/2] + values[(len(values)-1)/2]) / 2
}

// centredParts returns each quantity of the columns, less its regression on a constant and on the
// simpler quantities of the same table columns. What is left of x² or log(x) doesn't depend on x's origin or unit.
func (s *sample) centredParts(columns []*coefficient) map[*part][]float64 {
	var quantities []*part
	for _, c := range columns {
		for _, p := range c.parts {
			if !p.indicator && !slices.Contains(quantities, p) {
				quantities = append(quantities, p)
			}
		}
	}
	slices.SortStableFunc(quantities, func(a, b *part) int { return cmp.Compare(a.degree, b.degree) })
	centred := map[*part][]float64{}
	for k, p := range quantities {
		var simpler qr
		for _, other := range quantities[:k] {
			if subset(other.inputs, p.inputs) {
				coordinates, residual := simpler.project(centred[other])
				if norm(residual) > aliasTolerance*norm(centred[other]) {
					simpler.extend(coordinates, residual)
				}
			}
		}
		raw := s.vector(p.at)
		centred[p] = s.centred(raw)
		_, residual := simpler.project(centred[p])
		if norm(residual) > roundingError*norm(raw) {
			centred[p] = residual
		}
	}
	return centred
}
