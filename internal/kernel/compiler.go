// Package kernel turns graphs into something that runs: emitted WebAssembly SIMD where
// there is a Machine to run it, and the portable evaluator elsewhere.
package kernel

import (
	"unsafe"

	"genbayes/internal/kernel/simd"
	"genbayes/internal/target"
)

// Compiler makes loops and tapes, and multiplies matrices. It is not safe for concurrent use.
type Compiler struct {
	machine  Machine
	loaded   map[string][]Function // by module
	products []Function
	frame    simd.ProductFrame
	scratch  []float64 // shared by the loops
	// Slices that a kernel reads by address pass through here, which keeps them off the stack.
	held struct {
		out, second, weights []float64
		left, right          [][]float64
		rows                 []int32
	}
}

// New returns a compiler for a machine, or for the portable evaluator if that is nil.
func New(machine Machine) *Compiler {
	return &Compiler{machine: machine, loaded: map[string][]Function{}}
}

// Fresh returns another compiler for the same machine, whose kernels can be released apart.
func (c *Compiler) Fresh() *Compiler { return New(c.machine) }

// Name returns "simd" or "portable".
func (c *Compiler) Name() string {
	if c.machine == nil {
		return "portable"
	}
	return "simd"
}

// Close releases all that was compiled. None of it may run afterwards.
func (c *Compiler) Close() {
	for _, functions := range c.loaded {
		c.machine.Release(functions)
	}
	clear(c.loaded)
	c.products = nil
}

func (c *Compiler) load(module []byte) []Function {
	functions, found := c.loaded[string(module)]
	if !found {
		functions = c.machine.Load(module)
		c.loaded[string(module)] = functions
	}
	return functions
}

func address[T any](slice []T) uint32 {
	return uint32(uintptr(unsafe.Pointer(unsafe.SliceData(slice))))
}

func addressPast(columns [][]float64) uint32 {
	return address(columns) + uint32(len(columns))*uint32(unsafe.Sizeof(columns))
}

// checkLengths does for a kernel what bounds checks do for Go.
func checkLengths(columns [][]float64, rows int) {
	for _, column := range columns {
		if len(column) < rows {
			panic("kernel: a column is too short")
		}
	}
}

func (c *Compiler) multiply(which int) {
	if c.products == nil {
		c.products = c.load(simd.Products())
	}
	c.machine.Call(c.products[which], unsafe.Pointer(&c.frame))
}

// Combine implements target.Products.
func (c *Compiler) Combine(out []float64, columns [][]float64, weights []float64) {
	if c.machine == nil {
		target.PlainProducts{}.Combine(out, columns, weights)
		return
	}
	c.combine(simd.Combine, out, out, columns, weights[:len(columns)])
}

// CombineTwo is Combine for two equally long sums, whose weights come one list after the other. It reads the columns once.
func (c *Compiler) CombineTwo(first, second []float64, columns [][]float64, weights []float64) {
	if second = second[:len(first)]; c.machine == nil {
		c.Combine(first, columns, weights)
		c.Combine(second, columns, weights[len(columns):])
		return
	}
	c.combine(simd.CombineTwo, first, second, columns, weights[:2*len(columns)])
}

func (c *Compiler) combine(which int, out, second []float64, columns [][]float64, weights []float64) {
	checkLengths(columns, len(out))
	c.held.out, c.held.second, c.held.right, c.held.weights = out, second, columns, weights
	// The processor fetches ahead in only so many long columns at once.
	const long, mostLong = 256, 12
	group := len(columns)
	if len(out) >= long {
		group = mostLong
	}
	for first := 0; first == 0 || first < len(columns); first += max(group, 1) {
		own, start := columns[first:min(first+group, len(columns))], address(weights)+8*uint32(first)
		c.frame = simd.ProductFrame{
			Out: address(out), Left: start, Right: address(own), RightEnd: addressPast(own), Rows: uint32(len(out)),
			SecondOut: address(second), SecondLeft: start + 8*uint32(len(columns)),
		}
		c.multiply(which + min(first, 1))
	}
}

// Dots implements target.Products. The left columns set the length, and the right ones may be longer.
func (c *Compiler) Dots(out []float64, left, right [][]float64) {
	if c.machine == nil || len(left) == 0 {
		target.PlainProducts{}.Dots(out, left, right)
		return
	}
	rows := len(left[0])
	checkLengths(left, rows)
	checkLengths(right, rows)
	c.held.out, c.held.left, c.held.right = out[:len(left)*len(right)], left, right
	c.frame = simd.ProductFrame{
		Out: address(out), Left: address(left), LeftEnd: addressPast(left),
		Right: address(right), RightEnd: addressPast(right), Rows: uint32(rows), RightCount: uint32(len(right)),
	}
	c.multiply(simd.Dots)
}

// Gather implements target.Products. The rows must ascend.
func (c *Compiler) Gather(out, x []float64, rows []int32, weights []float64) {
	if c.machine == nil || len(rows) == 0 || len(out) != 1 && len(out) != target.Lanes {
		target.PlainProducts{}.Gather(out, x, rows, weights)
		return
	}
	c.held.out, c.held.second, c.held.rows, c.held.weights = out, x[:(int(rows[len(rows)-1])+1)*len(out)], rows, weights[:len(rows)]
	c.frame = simd.ProductFrame{Out: address(out), Left: address(weights), Right: address(rows), RightEnd: address(rows) + 4*uint32(len(rows)), SecondLeft: address(x)}
	c.multiply(simd.Gather + len(out)/target.Lanes)
}
