package simd

import (
	"slices"

	"genbayes/internal/target"
)

// ProductFrame holds the arguments of the functions of Products. Left and Right are the addresses
// of slice headers, and LeftEnd and RightEnd those just past them. Combine's Left holds its weights.
type ProductFrame struct{ Out, Left, LeftEnd, Right, RightEnd, Rows, RightCount, SecondOut, SecondLeft uint32 }

// The functions of Products, in order. Combine writes one sum, and CombineTwo a second
// from the same columns. Each is followed by a function that adds to what is there.
const (
	Combine    = 0
	CombineTwo = 2
	Dots       = 4
	// Gather takes rows of one number, and is followed by the function for rows of target.Lanes.
	Gather = 5
)

// Products returns a module with Combine, Dots and Gather as package target describes them.
// V8 issues all of a block's loads before its arithmetic, so a block's totals and loads together must fit fifteen registers.
func Products() []byte {
	m := &module{}
	for sums, widths := range [][]int{{6, 2, 1}, {4, 1}} {
		m.export(combine(sums+1, widths, false))
		m.export(combine(sums+1, widths, true))
	}
	m.export(dots())
	m.export(gather(1))
	m.export(gather(target.Lanes))
	return m.bytes()
}

// multiplyAdd adds the product of the two values on the stack to a local.
func (f *function) multiplyAdd(total int) {
	f.vec(vMul)
	f.get(total)
	f.vec(vAdd)
	f.set(total)
}

func combine(sums int, widths []int, adding bool) *function {
	f := newFunction(takesFrame)
	outs, columnsEnd, end, at := []int{f.frame(0), f.frame(7)}, f.frame(4), f.bytesOf(5), f.local(typeI32)
	block := func(width int, load, store opcode) {
		totals, weights, columns := f.vectors(sums*width), []int{f.frame(1), f.frame(8)}, f.frame(3)
		for i := 0; adding && i < len(totals); i++ {
			f.plus(outs[i/width], at)
			f.memory(load, 16*(i%width))
			f.set(totals[i])
		}
		f.while(columns, columnsEnd, sliceSize, func() {
			var factors, values []int
			for _, weight := range weights[:sums] {
				f.get(weight)
				f.memory(vLoadSplat, 0)
				factors = append(factors, f.keep(typeV128))
				f.advance(weight, 8)
			}
			f.field(columns, 0)
			f.get(at)
			f.op(opI32Add)
			address := f.keep(typeI32)
			for i := range width {
				f.get(address)
				f.memory(load, 16*i)
				values = append(values, f.keep(typeV128))
			}
			for i, total := range totals {
				f.get(values[i%width])
				f.get(factors[i/width])
				f.multiplyAdd(total)
			}
		})
		for i, total := range totals {
			f.plus(outs[i/width], at)
			f.get(total)
			f.memory(store, 16*(i%width))
		}
	}
	for _, width := range widths {
		f.while(at, end, 16*width, func() { block(width, vLoad, vStore) })
	}
	f.ifBelow(at, end, func() { block(1, vLoadZero, vStoreLane) })
	return f
}

func dots() *function {
	f := newFunction(takesFrame)
	out, left, leftEnd, rightEnd, end := f.frame(0), f.frame(1), f.frame(2), f.frame(4), f.bytesOf(5)
	stride := f.bytesOf(6)
	for _, shape := range []struct {
		height int
		widths []int
	}{{2, []int{4, 2, 1}}, {1, []int{6, 4, 3, 2, 1}}} {
		f.while(left, leftEnd, sliceSize*shape.height, func() {
			lefts, right := f.addresses(left, shape.height), f.frame(3)
			for _, width := range shape.widths {
				f.while(right, rightEnd, sliceSize*width, func() {
					for i, total := range dotBlock(f, lefts, f.addresses(right, width), end) {
						if f.get(out); i >= width {
							f.get(stride)
							f.op(opI32Add)
						}
						f.storeTotal(total, 8*(i%width))
					}
					f.advance(out, 8*width)
				})
			}
			if shape.height == 2 {
				f.plus(out, stride)
				f.set(out)
			}
		})
	}
	return f
}

// dotBlock returns locals whose lanes add up to each left column's product with each right one.
func dotBlock(f *function, lefts, rights []int, end int) []int {
	totals := f.vectors(len(lefts) * len(rights))
	f.i32(0)
	at := f.keep(typeI32)
	step := func(load opcode) {
		var values []int
		for _, column := range slices.Concat(lefts, rights) {
			f.plus(column, at)
			f.memory(load, 0)
			values = append(values, f.keep(typeV128))
		}
		for i, total := range totals {
			f.get(values[i/len(rights)])
			f.get(values[len(lefts)+i%len(rights)])
			f.multiplyAdd(total)
		}
	}
	f.while(at, end, 16, func() { step(vLoad) })
	f.ifBelow(at, end, func() { step(vLoadZero) })
	return totals
}

// gather reads its weights from Left, the rows' numbers from Right up to RightEnd, and x from SecondLeft.
func gather(width int) *function {
	f := newFunction(takesFrame)
	out, weights, rows, end, x := f.frame(0), f.frame(1), f.frame(3), f.frame(4), f.frame(8)
	// add takes the row that is so many places ahead.
	add := func(ahead int, load opcode, totals []int) {
		f.get(weights)
		f.memory(vLoadSplat, 8*ahead)
		weight := f.keep(typeV128)
		f.field(rows, 4*ahead)
		f.i32(8 * width)
		f.op(opI32Mul)
		f.get(x)
		f.op(opI32Add)
		address := f.keep(typeI32)
		for i, total := range totals {
			f.get(address)
			f.memory(load, 16*i)
			f.get(weight)
			f.multiplyAdd(total)
		}
	}
	if width > 1 {
		totals := f.vectors(width / 2)
		f.while(rows, end, 4, func() {
			add(0, vLoad, totals)
			f.advance(weights, 8)
		})
		for i, total := range totals {
			f.get(out)
			f.get(total)
			f.memory(vStore, 16*i)
		}
		return f
	}
	totals := f.vectors(4) // so that no addition waits for the one before
	for _, count := range []int{len(totals), 1} {
		f.while(rows, end, 4*count, func() {
			for ahead := range count {
				add(ahead, vLoadZero, totals[ahead:ahead+1])
			}
			f.advance(weights, 8*count)
		})
	}
	f.get(out)
	f.get(totals[0])
	for _, total := range totals[1:] {
		f.get(total)
		f.vec(vAdd)
	}
	f.memory(vStoreLane, 0)
	return f
}
