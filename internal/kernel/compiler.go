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
		out, weights []float64
		left, right  [][]float64
	}
}

// New returns a compiler for a machine, or for the portable evaluator if that is nil.
func New(machine Machine) *Compiler {
	return &Compiler{machine: machine, loaded: map[string][]Function{}}
}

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
	checkLengths(columns, len(out))
	c.held.out, c.held.right, c.held.weights = out, columns, weights[:len(columns)]
	// The processor fetches ahead in only so many long columns at once.
	const long, mostLong = 256, 12
	group := len(columns)
	if len(out) >= long {
		group = mostLong
	}
	for which := simd.Combine; which == simd.Combine || len(columns) > 0; which = simd.AddCombined {
		count := min(group, len(columns))
		c.frame = simd.ProductFrame{
			Out: address(out), Left: address(weights), Right: address(columns), RightEnd: addressPast(columns[:count]), Rows: uint32(len(out)),
		}
		c.multiply(which)
		columns, weights = columns[count:], weights[count:]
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
