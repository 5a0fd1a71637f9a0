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
}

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
