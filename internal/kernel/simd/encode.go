// Package simd writes WebAssembly modules that compute a graph with 128-bit vectors.
// It uses standard SIMD only, so every browser gives the same bits.
package simd

import (
	"encoding/binary"
	"strconv"
)

// Plain instructions.
const (
	opLoop     = 0x03
	opIf       = 0x04
	opEnd      = 0x0b
	opBrIf     = 0x0d
	opCall     = 0x10
	opLocalGet = 0x20
	opLocalSet = 0x21
	opI32Load  = 0x28
	opF64Store = 0x39
	opI32Const = 0x41
	opI32LtU   = 0x49
	opI32GeU   = 0x4f
	opI32Add   = 0x6a
	opI32Sub   = 0x6b
	opI32Mul   = 0x6c
	opF64Add   = 0xa0

	typeI32   = 0x7f
	typeV128  = 0x7b
	typeEmpty = 0x40
)

// opcode is a vector instruction, which follows the prefix 0xfd.
type opcode uint8

const (
	vLoad      opcode = 0x00
	vLoadSplat opcode = 0x0a
	vStore     opcode = 0x0b
	vConst     opcode = 0x0c
	vLane      opcode = 0x21
	vEq        opcode = 0x47
	vNe        opcode = 0x48
	vLt        opcode = 0x49
	vLe        opcode = 0x4b
	vAnd       opcode = 0x4e
	vAndNot    opcode = 0x4f
	vOr        opcode = 0x50
	vXor       opcode = 0x51
	vSelect    opcode = 0x52
	vStoreLane opcode = 0x5b
	vLoadZero  opcode = 0x5d
	vFloor     opcode = 0x75
	vNearest   opcode = 0x94
	vShl       opcode = 0xcb
	vShr       opcode = 0xcd
	vIntAdd    opcode = 0xce
	vIntSub    opcode = 0xd1
	vAbs       opcode = 0xec
	vNeg       opcode = 0xed
	vSqrt      opcode = 0xef
	vAdd       opcode = 0xf0
	vSub       opcode = 0xf1
	vMul       opcode = 0xf2
	vDiv       opcode = 0xf3
	vMin       opcode = 0xf4
	vMax       opcode = 0xf5
	vPmin      opcode = 0xf6 // keeps its first argument if either is NaN
	vPmax      opcode = 0xf7
)

// sliceSize is the size of a slice header in Go's WebAssembly. Kernels read
// [][]float64 as it is, and a header starts with the address of its numbers.
const sliceSize = 24

// The types of function, by their index in a module.
const (
	takesFrame = iota // (i32) → ()
	takesPair         // (v128, v128) → v128
)

// function is the code of one function as it is written.
type function struct {
	signature byte
	locals    []byte // the type of each, parameters first
	code      []byte
}

func newFunction(signature byte) *function {
	if signature == takesPair {
		return &function{signature: signature, locals: []byte{typeV128, typeV128}}
	}
	return &function{signature: signature, locals: []byte{typeI32}}
}

func (f *function) local(kind byte) int {
	f.locals = append(f.locals, kind)
	return len(f.locals) - 1
}

func (f *function) op(bytes ...byte) { f.code = append(f.code, bytes...) }
func (f *function) number(n int)     { f.code = binary.AppendUvarint(f.code, uint64(n)) }

func (f *function) with(op byte, n int) {
	f.code = binary.AppendUvarint(append(f.code, op), uint64(n))
}

func (f *function) get(local int) { f.with(opLocalGet, local) }
func (f *function) set(local int) { f.with(opLocalSet, local) }
func (f *function) vec(op opcode) { f.with(0xfd, int(op)) }

// keep pops a value into a new local.
func (f *function) keep(kind byte) int {
	local := f.local(kind)
	f.set(local)
	return local
}

func (f *function) i32(n int) {
	for f.op(opI32Const); n < -64 || n > 63; n >>= 7 {
		f.op(byte(n) | 0x80)
	}
	f.op(byte(n) & 0x7f)
}

func (f *function) constant(low, high uint64) {
	f.vec(vConst)
	f.code = binary.LittleEndian.AppendUint64(binary.LittleEndian.AppendUint64(f.code, low), high)
}

// memory writes a vector load or store at the address on the stack plus offset.
func (f *function) memory(op opcode, offset int) {
	f.vec(op)
	f.with(3, offset) // aligned to 2³ bytes
	if op == vStoreLane {
		f.op(0)
	}
}

// field pushes the 32-bit word at a local's address plus offset.
func (f *function) field(address, offset int) {
	f.get(address)
	f.op(opI32Load)
	f.with(2, offset)
}

// frame loads word number i of the function's frame into a new local.
func (f *function) frame(i int) int {
	f.field(0, 4*i)
	return f.keep(typeI32)
}

// plus pushes the sum of two locals.
func (f *function) plus(a, b int) {
	f.get(a)
	f.get(b)
	f.op(opI32Add)
}

func (f *function) advance(local, by int) {
	f.get(local)
	f.i32(by)
	f.op(opI32Add)
	f.set(local)
}

// while repeats body, and adds step to the local at, while a whole step is left before the local end.
func (f *function) while(at, end, step int, body func()) {
	room := func(comparison byte) {
		f.get(end)
		f.get(at)
		f.op(opI32Sub)
		f.i32(step)
		f.op(comparison)
	}
	room(opI32GeU)
	f.op(opIf, typeEmpty, opLoop, typeEmpty)
	body()
	f.advance(at, step)
	room(opI32GeU)
	f.op(opBrIf, 0, opEnd, opEnd)
}

// ifBelow runs body once if the local at is below the local end.
func (f *function) ifBelow(at, end int, body func()) {
	f.get(at)
	f.get(end)
	f.op(opI32LtU, opIf, typeEmpty)
	body()
	f.op(opEnd)
}

// storeTotal writes the sum of a local's two lanes to the address on the stack plus offset.
func (f *function) storeTotal(local, offset int) {
	for lane := range byte(2) {
		f.get(local)
		f.vec(vLane)
		f.op(lane)
	}
	f.op(opF64Add, opF64Store)
	f.with(3, offset)
}

// module collects functions. Those in exports are named "0", "1", … in that order.
type module struct {
	functions []*function
	exports   []int
	helpers   map[helper]int
}

func (m *module) add(f *function) int {
	m.functions = append(m.functions, f)
	return len(m.functions) - 1
}

func (m *module) export(f *function) { m.exports = append(m.exports, m.add(f)) }

func (m *module) bytes() []byte {
	out := []byte("\x00asm\x01\x00\x00\x00")
	section := func(id byte, count int, write func(s *function, i int)) {
		var s function
		s.number(count)
		for i := range count {
			write(&s, i)
		}
		out = append(binary.AppendUvarint(append(out, id), uint64(len(s.code))), s.code...)
	}
	signatures := [][]byte{takesFrame: {0x60, 1, typeI32, 0}, takesPair: {0x60, 2, typeV128, typeV128, 1, typeV128}}
	section(1, len(signatures), func(s *function, i int) { s.op(signatures[i]...) })
	section(2, 1, func(s *function, _ int) { s.op([]byte("\x03env\x06memory\x02\x00\x00")...) })
	section(3, len(m.functions), func(s *function, i int) { s.op(m.functions[i].signature) })
	section(7, len(m.exports), func(s *function, i int) {
		name := strconv.Itoa(i)
		s.number(len(name))
		s.op([]byte(name)...)
		s.with(0, m.exports[i])
	})
	section(10, len(m.functions), func(s *function, i int) {
		f := m.functions[i]
		locals := f.locals[1+f.signature:]
		var head function
		head.number(len(locals))
		for _, kind := range locals {
			head.op(1, kind)
		}
		s.number(len(head.code) + len(f.code) + 1)
		s.op(head.code...)
		s.op(f.code...)
		s.op(opEnd)
	})
	return out
}
