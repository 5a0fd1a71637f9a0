package simd

import (
	"math"

	"genbayes/internal/graph"
)

// TapeStage lists nodes to compute in order, and nodes to copy to the slots from FirstOutput on.
type TapeStage struct {
	Order       []graph.Node
	Outputs     []graph.Node
	FirstOutput int
}

// A stage is cut into functions of this many nodes, because browsers are slow to optimise long ones.
const chunkNodes = 256

// Tape returns a module with a function for each stage. Its frame is an array of numbers, in which
// slots gives every node a place. A node is written there only if another function reads it.
//
// The constants go in the frame too, from firstConstant on. Tapes that differ only in them then share a module, and its optimised code.
func Tape(g *graph.Graph, stages []TapeStage, slots *graph.Map[int32], firstConstant int) (_ []byte, constants []float64) {
	type chunk struct {
		nodes  []graph.Node
		copies []graph.Node // nodes to store, and
		to     []int        // the slot of each
	}
	var chunks []*chunk
	var home graph.Map[*chunk]
	ends := make([]int, len(stages))
	for s, stage := range stages {
		first := len(chunks)
		for start := 0; start == 0 || start < len(stage.Order); start += chunkNodes {
			c := &chunk{nodes: stage.Order[start:min(start+chunkNodes, len(stage.Order))]}
			chunks = append(chunks, c)
			for _, n := range c.nodes {
				home.Set(n, c)
			}
		}
		for i, n := range stage.Outputs {
			c := chunks[len(chunks)-1]
			if own := home.At(n); own != nil && len(stage.Order) > 0 && slots.At(n) >= slots.At(chunks[first].nodes[0]) {
				c = own
			}
			c.copies, c.to = append(c.copies, n), append(c.to, stage.FirstOutput+i)
		}
		ends[s] = len(chunks)
	}

	// Last to first, so that a chunk knows what the later ones read from it.
	m := &module{}
	var shared graph.Map[struct{}]
	functions := make([]int, len(chunks))
	for i := len(chunks) - 1; i >= 0; i-- {
		c := chunks[i]
		l := lowering{program: &program{module: m}, g: g, joins: func(graph.Node) bool { return true }}
		if len(chunks) <= len(stages) {
			l.inline = 6
		}
		l.outside = func(n graph.Node) value {
			shared.Set(n, struct{}{})
			return l.input(int(slots.At(n)), false)
		}
		for _, n := range c.nodes {
			if l.lower(n); shared.Has(n) {
				c.copies, c.to = append(c.copies, n), append(c.to, int(slots.At(n)))
			}
		}
		outputs := make([]value, len(c.copies))
		for k, n := range c.copies {
			outputs[k] = l.of(n)
		}
		for v := range l.code {
			if in := &l.code[v]; in.op == vConst {
				constants = append(constants, math.Float64frombits(in.immediate))
				in.op, in.immediate = readInput, uint64(firstConstant+len(constants)-1)
			}
		}
		f := newFunction(takesFrame)
		newWriter(l.program, f, outputs).write(func(slot int) {
			f.get(0)
			f.memory(vLoadSplat, 8*slot)
		}, func(output, local int) {
			f.get(0)
			f.get(local)
			f.memory(vStoreLane, 8*c.to[output])
		})
		functions[i] = m.add(f)
	}

	first := 0
	for _, end := range ends {
		f := newFunction(takesFrame)
		for _, index := range functions[first:end] {
			f.get(0)
			f.with(opCall, index)
		}
		m.export(f)
		first = end
	}
	return m.bytes(), constants
}
