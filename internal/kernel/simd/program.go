package simd

import "math"

// value is the result of one instruction of a program.
type value int32

const absent value = -1

// Instructions that aren't WebAssembly's own. No vector opcode that we use has these numbers.
const (
	readInput  opcode = 0x01 // input number `immediate`, which the caller of write pushes
	callHelper opcode = 0x02 // function number `immediate`
)

type instruction struct {
	op        opcode
	varies    bool // from one row to the next
	args      [3]value
	immediate uint64
}

// program is straight-line vector code. Each instruction's arguments come before it.
type program struct {
	module    *module
	code      []instruction
	constants map[uint64]value
	inline    int // how many more elementary functions are written out in place, not called
}

func (p *program) push(op opcode, immediate uint64, a, b, c value) value {
	in := instruction{op: op, args: [3]value{a, b, c}, immediate: immediate}
	for _, arg := range in.args {
		in.varies = in.varies || arg != absent && p.code[arg].varies
	}
	p.code = append(p.code, in)
	return value(len(p.code) - 1)
}

func (p *program) input(number int, varies bool) value {
	v := p.push(readInput, uint64(number), absent, absent, absent)
	p.code[v].varies = varies
	return v
}

func (p *program) bits(bits uint64) value {
	v, found := p.constants[bits]
	if !found {
		if p.constants == nil {
			p.constants = map[uint64]value{}
		}
		v = p.push(vConst, bits, absent, absent, absent)
		p.constants[bits] = v
	}
	return v
}

func (p *program) num(x float64) value                { return p.bits(math.Float64bits(x)) }
func (p *program) unary(op opcode, a value) value     { return p.push(op, 0, a, absent, absent) }
func (p *program) binary(op opcode, a, b value) value { return p.push(op, 0, a, b, absent) }
func (p *program) add(a, b value) value               { return p.binary(vAdd, a, b) }
func (p *program) sub(a, b value) value               { return p.binary(vSub, a, b) }
func (p *program) mul(a, b value) value               { return p.binary(vMul, a, b) }
func (p *program) div(a, b value) value               { return p.binary(vDiv, a, b) }
func (p *program) plus(a value, x float64) value      { return p.add(a, p.num(x)) }
func (p *program) times(a value, x float64) value     { return p.mul(a, p.num(x)) }
func (p *program) below(a value, x float64) value     { return p.binary(vLt, a, p.num(x)) }
func (p *program) equals(a value, x float64) value    { return p.binary(vEq, a, p.num(x)) }
func (p *program) choose(mask, a, b value) value      { return p.push(vSelect, 0, a, b, mask) }

func (p *program) shift(op opcode, a value, by uint64) value {
	return p.push(op, by, a, absent, absent)
}

// clamp keeps a within [lo, hi], and leaves NaN as it is.
func (p *program) clamp(a value, lo, hi float64) value {
	return p.binary(vPmin, p.binary(vPmax, a, p.num(lo)), p.num(hi))
}

// polynomial uses Estrin's scheme, whose chains of dependent instructions are short.
func (p *program) polynomial(x value, coefficients []float64) value {
	terms := make([]value, len(coefficients))
	for i, c := range coefficients {
		terms[i] = p.num(c)
	}
	for {
		paired := terms[:0]
		for i := 0; i < len(terms); i += 2 {
			if i+1 < len(terms) {
				paired = append(paired, p.add(terms[i], p.mul(terms[i+1], x)))
			} else {
				paired = append(paired, terms[i])
			}
		}
		if terms = paired; len(terms) == 1 {
			return terms[0]
		}
		x = p.mul(x, x)
	}
}

// writer turns a program into a function's code, and reuses the locals of values that are dead.
type writer struct {
	p       *program
	f       *function
	local   []int32
	lastUse []value // absent if a value is never used
	outputs [][]int // for each value, the outputs that it is
	free    []int32
}

func newWriter(p *program, f *function, outputs []value) *writer {
	w := &writer{p: p, f: f, local: make([]int32, len(p.code)), lastUse: make([]value, len(p.code)), outputs: make([][]int, len(p.code))}
	for v := range w.lastUse {
		w.lastUse[v] = absent
	}
	for i, v := range outputs {
		w.outputs[v], w.lastUse[v] = append(w.outputs[v], i), v
	}
	for v := value(len(p.code) - 1); v >= 0; v-- {
		if w.lastUse[v] == absent {
			continue
		}
		for _, arg := range p.code[v].args {
			if arg == absent {
				continue
			}
			w.lastUse[arg] = max(w.lastUse[arg], v)
			if p.code[v].varies && !p.code[arg].varies {
				w.lastUse[arg] = math.MaxInt32 // every turn of the loop needs it
			}
		}
	}
	return w
}

// write emits the whole program. read pushes an input, and done is called as soon as an output is in a local.
func (w *writer) write(read func(input int), done func(output, local int)) {
	w.writePart(0, value(len(w.p.code)), read, done)
}

func (w *writer) writePart(from, to value, read func(input int), done func(output, local int)) {
	f := w.f
	for v := from; v < to; v++ {
		in := &w.p.code[v]
		if w.lastUse[v] == absent {
			continue
		}
		for k, arg := range in.args {
			if arg == absent {
				break
			}
			f.get(int(w.local[arg]))
			if repeated := k > 0 && arg == in.args[0] || k > 1 && arg == in.args[1]; !repeated && w.lastUse[arg] == v {
				w.free = append(w.free, w.local[arg])
			}
		}
		switch in.op {
		case readInput:
			read(int(in.immediate))
		case callHelper:
			f.with(opCall, int(in.immediate))
		case vConst:
			f.constant(in.immediate, in.immediate)
		case vShl, vShr:
			f.i32(int(in.immediate))
			f.vec(in.op)
		default:
			f.vec(in.op)
		}
		if last := len(w.free) - 1; last >= 0 {
			w.local[v], w.free = w.free[last], w.free[:last]
		} else {
			w.local[v] = int32(f.local(typeV128))
		}
		f.set(int(w.local[v]))
		for _, output := range w.outputs[v] {
			done(output, int(w.local[v]))
		}
		if w.lastUse[v] == v {
			w.free = append(w.free, w.local[v])
		}
	}
}
