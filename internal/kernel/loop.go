package kernel

import (
	"unsafe"

	"genbayes/internal/graph"
	"genbayes/internal/kernel/simd"
)

// LoopSpec describes a loop over rows.
type LoopSpec = simd.LoopSpec

// Loop computes a graph for many rows.
type Loop struct {
	spec     LoopSpec
	machine  Machine
	function Function
	frame    simd.LoopFrame
	scratch  []float64
	portable *blockLoop
	held     struct { // as in Compiler
		columns, stores [][]float64
		uniforms, sums  []float64
	}
}

// Loop compiles a loop.
func (c *Compiler) Loop(spec LoopSpec) *Loop {
	if c.machine != nil {
		if module := simd.Loop(spec); module != nil {
			if c.scratch == nil {
				c.scratch = make([]float64, simd.ScratchSize)
			}
			return &Loop{spec: spec, machine: c.machine, function: c.load(module)[0], scratch: c.scratch}
		}
	}
	return PortableLoop(spec)
}

// PortableLoop compiles a loop that will see too few rows to repay emitting a module.
func PortableLoop(spec LoopSpec) *Loop { return &Loop{spec: spec, portable: newBlockLoop(spec)} }

// Run computes the first rows of the columns, and overwrites sums. The arguments are
// in the spec's order. A store may be one of the columns if it is computed from that column.
func (l *Loop) Run(rows int, columns [][]float64, uniforms []float64, stores [][]float64, sums []float64) {
	columns, stores = columns[:len(l.spec.Columns)], stores[:len(l.spec.Stores)]
	uniforms, sums = uniforms[:len(l.spec.Uniforms)], sums[:len(l.spec.Sums)]
	if l.portable != nil {
		l.portable.run(rows, columns, uniforms, stores, sums)
		return
	}
	checkLengths(columns, rows)
	checkLengths(stores, rows)
	l.held.columns, l.held.stores, l.held.uniforms, l.held.sums = columns, stores, uniforms, sums
	l.frame = simd.LoopFrame{
		Columns: address(columns), Uniforms: address(uniforms), Stores: address(stores), Sums: address(sums),
		Rows: uint32(rows), Scratch: address(l.scratch),
	}
	l.machine.Call(l.function, unsafe.Pointer(&l.frame))
}

// NewColumns returns count columns of zeros.
func NewColumns(count, rows int) [][]float64 {
	// An even stride keeps vectors aligned, and one off a power of two spreads the columns over the cache.
	stride := rows + rows%2
	if stride%64 == 0 {
		stride += 8
	}
	all, columns := make([]float64, count*stride), make([][]float64, count)
	for i := range columns {
		columns[i] = all[i*stride : i*stride+rows : i*stride+rows]
	}
	return columns
}

// Window sets out to rows [first, first+count) of each column, and returns it.
func Window(out, columns [][]float64, first, count int) [][]float64 {
	out = out[:0]
	for _, column := range columns {
		out = append(out, column[first:first+count])
	}
	return out
}

// Below this many operations, the portable evaluator has finished before a module would be loaded.
const worthEmitting = 300_000

// Tabulate computes nodes once, for every row of the inputs' columns. A node that
// is an input gets that input's column, not a copy.
func (c *Compiler) Tabulate(g *graph.Graph, nodes, inputs []graph.Node, columns [][]float64, rows int) [][]float64 {
	var known graph.Map[[]float64]
	for i, n := range inputs {
		known.Set(n, columns[i])
	}
	var missing graph.Numbering
	for _, n := range nodes {
		if !known.Has(n) {
			missing.Number(n)
		}
	}
	stores := NewColumns(len(missing.Nodes), rows)
	for i, n := range missing.Nodes {
		known.Set(n, stores[i])
	}
	spec := LoopSpec{Graph: g, Columns: inputs, Stores: missing.Nodes}
	// Emitted code runs unoptimised at first, and a wide loop's is slow to optimise.
	if _, order := spec.Plan(); len(order)*rows < worthEmitting || rows < 4096 {
		newBlockLoop(spec).run(rows, columns, nil, stores, nil)
	} else {
		loop := c.Loop(spec)
		var in, out [][]float64
		for first := 0; first < rows; first += 2048 {
			count := min(2048, rows-first)
			in, out = Window(in, columns, first, count), Window(out, stores, first, count)
			loop.Run(count, in, nil, out, nil)
		}
	}
	results := make([][]float64, len(nodes))
	for i, n := range nodes {
		results[i] = known.At(n)
	}
	return results
}
