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
type LoopFrame struct{ Columns, Uniforms, Stores, Sums, Rows, Scratch uint32 }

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
	l.joins = func(log graph.Node) bool { return l.code[l.of(log)].varies } // the others are taken once, before the loop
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
	f := writeLoop(spec, l.inStages(outputs))
	if len(f.locals) > maxLocals || len(f.code) > maxFunctionSize {
		return nil
	}
	m.export(f)
	return m.bytes()
}

func writeLoop(spec LoopSpec, s staged) *function {
	f := newFunction(takesFrame)
	columns, uniforms := f.addresses(f.frame(0), len(spec.Columns)), f.frame(1)
	stores, end := f.addresses(f.frame(2), len(spec.Stores)), f.bytesOf(4)
	at, scratch, totals := f.local(typeI32), f.local(typeI32), f.vectors(len(spec.Sums))
	own, stages := len(stores)+len(totals), len(s.starts)-1

	w := newWriter(s.program, f, s.outputs)
	w.writePart(0, s.starts[0], func(input int) {
		f.get(uniforms)
		f.memory(vLoadSplat, 8*(input-len(columns)))
	}, nil)
	body := func(stage int, load, store opcode) {
		w.writePart(s.starts[stage], s.starts[stage+1], func(input int) {
			if input >= firstCarried {
				f.get(scratch)
				f.memory(vLoad, 16*(input-firstCarried))
				return
			}
			f.plus(columns[input], at)
			f.memory(load, 0)
		}, func(output, local int) {
			switch {
			case output >= own:
				f.get(scratch)
				f.get(local)
				f.memory(vStore, 16*(output-own))
			case output < len(stores):
				f.plus(stores[output], at)
				f.get(local)
				f.memory(store, 0)
			default:
				f.addTo(totals[output-len(stores)], local, store == vStoreLane)
			}
		})
	}
	rewindScratch := func() {
		f.field(0, 4*5)
		f.set(scratch)
	}
	if stages == 1 {
		f.while(at, end, 16, func() { body(0, vLoad, vStore) })
	} else {
		f.blocks(at, end, func(first, stop int) {
			for stage := range stages {
				rewindScratch()
				f.get(first)
				f.set(at)
				f.while(at, stop, 16, func() {
					body(stage, vLoad, vStore)
					f.advance(scratch, 16*(len(s.outputs)-own))
				})
			}
		})
	}
	f.ifBelow(at, end, func() { // an odd last row
		rewindScratch()
		for stage := range stages {
			body(stage, vLoadSplat, vStoreLane)
		}
	})
	for i, total := range totals {
		f.field(0, 4*3)
		f.storeTotal(total, 8*i)
	}
	return f
}

// addTo adds a local, or only its first lane, to a total.
func (f *function) addTo(total, local int, oneLane bool) {
	f.get(total)
	f.get(local)
	if oneLane {
		f.constant(1<<64-1, 0)
		f.vec(vAnd)
	}
	f.vec(vAdd)
	f.set(total)
}

// blocks runs body on one block after another, until no whole vector is left
// before end. body gets locals with the block's ends, and must move at through it.
func (f *function) blocks(at, end int, body func(first, stop int)) {
	first, stop := f.local(typeI32), f.local(typeI32)
	f.while(at, end, 16, func() {
		f.get(at)
		f.set(first)
		f.get(at)
		f.set(stop)
		f.advance(stop, blockBytes)
		f.ifBelow(end, stop, func() {
			f.get(end)
			f.set(stop)
		})
		body(first, stop)
		f.advance(at, -16) // while adds its own step
	})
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
