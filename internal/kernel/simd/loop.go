package simd

import (
	"slices"

	"genbayes/internal/graph"
)

// LoopSpec describes a loop over rows. Its inputs may be any nodes, and cut the graph there.
type LoopSpec struct {
	Graph    *graph.Graph
	Columns  []graph.Node // inputs that differ by row
	Uniforms []graph.Node // inputs that don't
	Stores   []graph.Node // outputs written for each row
	Sums     []graph.Node // outputs added up over the rows
}

// Plan numbers the inputs, columns first, and lists the nodes to compute.
func (s LoopSpec) Plan() (inputs *graph.Map[int], order []graph.Node) {
	inputs = new(graph.Map[int])
	for i, n := range slices.Concat(s.Columns, s.Uniforms) {
		if !s.Graph.IsConst(n) {
			inputs.Set(n, i)
		}
	}
	order = s.Graph.Order(slices.Concat(s.Stores, s.Sums), inputs.Has)
	for _, n := range order {
		if s.Graph.Op(n) == graph.Input {
			panic("kernel: a loop uses an input that it wasn't given")
		}
	}
	return inputs, order
}

// LoopFrame holds the arguments of a loop's function: addresses, and the number of rows.
type LoopFrame struct{ Columns, Uniforms, Stores, Sums, Rows uint32 }

// Browsers refuse larger functions than these.
const (
	maxLocals       = 45_000
	maxFunctionSize = 7_000_000
)

// Loop returns a module whose one function runs the loop, or nil if that would be too large.
func Loop(spec LoopSpec) []byte {
	inputs, order := spec.Plan()
	m := &module{}
	l := lowering{program: &program{module: m, inline: 48}, g: spec.Graph}
	l.outside = func(n graph.Node) value { return l.input(inputs.At(n), inputs.At(n) < len(spec.Columns)) }
	for _, n := range order {
		l.lower(n)
	}
	var outputs []value
	for _, n := range slices.Concat(spec.Stores, spec.Sums) {
		v := l.of(n)
		if !l.code[v].varies {
			v = l.binary(vOr, v, v) // a copy that is made for each row
			l.code[v].varies = true
		}
		outputs = append(outputs, v)
	}
	f := writeLoop(spec, l.program, outputs)
	if len(f.locals) > maxLocals || len(f.code) > maxFunctionSize {
		return nil
	}
	m.export(f)
	return m.bytes()
}

func writeLoop(spec LoopSpec, p *program, outputs []value) *function {
	f := newFunction(takesFrame)
	columns, uniforms := f.addresses(f.frame(0), len(spec.Columns)), f.frame(1)
	stores, end := f.addresses(f.frame(2), len(spec.Stores)), f.bytesOf(4)
	at, totals := f.local(typeI32), f.vectors(len(spec.Sums))

	w := newWriter(p, f, outputs)
	w.write(false, func(input int) {
		f.get(uniforms)
		f.memory(vLoadSplat, 8*(input-len(columns)))
	}, nil)
	body := func(load, store opcode) {
		w.write(true, func(input int) {
			f.plus(columns[input], at)
			f.memory(load, 0)
		}, func(output, local int) {
			if output < len(stores) {
				f.plus(stores[output], at)
				f.get(local)
				f.memory(store, 0)
				return
			}
			total := totals[output-len(stores)]
			f.get(total)
			f.get(local)
			if store == vStoreLane {
				f.constant(1<<64-1, 0)
				f.vec(vAnd)
			}
			f.vec(vAdd)
			f.set(total)
		})
	}
	f.while(at, end, 16, func() { body(vLoad, vStore) })
	f.ifBelow(at, end, func() { body(vLoadSplat, vStoreLane) }) // an odd last row
	for i, total := range totals {
		f.field(0, 4*3)
		f.storeTotal(total, 8*i)
	}
	return f
}

// addresses loads where each of count slices keeps its numbers, from the headers at a local's address.
func (f *function) addresses(headers, count int) []int {
	locals := make([]int, count)
	for i := range locals {
		f.field(headers, sliceSize*i)
		locals[i] = f.keep(typeI32)
	}
	return locals
}

// vectors returns count new locals, set to 0.
func (f *function) vectors(count int) []int {
	locals := make([]int, count)
	for i := range locals {
		f.constant(0, 0)
		locals[i] = f.keep(typeV128)
	}
	return locals
}

// bytesOf returns a local with the size of as many numbers as word i of the frame says.
func (f *function) bytesOf(i int) int {
	f.field(0, 4*i)
	f.i32(8)
	f.op(opI32Mul)
	return f.keep(typeI32)
}
