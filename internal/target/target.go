// Package target holds the small interfaces through which samplers, the
// minimiser and the calibrators see a model.
package target

// Func returns a function's value at x and, unless grad is nil, writes its gradient there.
// Where the function is undefined the value is NaN or infinite.
type Func func(x, grad []float64) float64

// Products multiplies matrices that are held as lists of equally long columns.
// Go's own WebAssembly is slow at this, so the engine supplies SIMD kernels.
// Every slice must come from make: kernels read Go's heap.
type Products interface {
	// Combine sets out to the sum over k of weights[k] × columns[k].
	Combine(out []float64, columns [][]float64, weights []float64)
	// Dots sets out[a*len(right)+b] to the dot product of left[a] and right[b].
	Dots(out []float64, left, right [][]float64)
	// Gather sets out to the sum over k of weights[k] × row rows[k] of x, which is laid out in rows as long as out: 1 or Lanes.
	Gather(out, x []float64, rows []int32, weights []float64)
}

// Lanes is how many columns Gather can take at once.
const Lanes = 12

// PlainProducts is Products in plain Go.
type PlainProducts struct{}

// Combine implements Products.
func (PlainProducts) Combine(out []float64, columns [][]float64, weights []float64) {
	clear(out)
	for k, column := range columns {
		weight := weights[k]
		for i, value := range column[:len(out)] {
			out[i] += weight * value
		}
	}
}

// Dots implements Products.
func (PlainProducts) Dots(out []float64, left, right [][]float64) {
	for a, u := range left {
		for b, v := range right {
			sum := 0.0
			for i, value := range v[:len(u)] {
				sum += u[i] * value
			}
			out[a*len(right)+b] = sum
		}
	}
}

// Gather implements Products.
func (PlainProducts) Gather(out, x []float64, rows []int32, weights []float64) {
	for c := range out {
		sum := 0.0
		for k, row := range rows {
			sum += weights[k] * x[int(row)*len(out)+c]
		}
		out[c] = sum
	}
}

// Rows cuts a row-major matrix into views of its rows, which is how Products takes one. The last may be short.
func Rows(entries []float64, length int) [][]float64 {
	if len(entries) == 0 {
		return nil
	}
	rows := make([][]float64, (len(entries)+length-1)/length)
	for i := range rows {
		end := min((i+1)*length, len(entries))
		rows[i] = entries[i*length : end : end]
	}
	return rows
}
