package kernel

import "genbayes/internal/graph"

// step is one node of the portable evaluator. Its arguments and result are numbers of registers or slots.
type step struct {
	op     graph.Op
	value  float64
	args   []int32
	scales []float64
	result int32
}

func newStep(g *graph.Graph, n graph.Node, places *graph.Map[int32]) step {
	s := step{op: g.Op(n), value: g.Value(n), scales: g.Scales(n), result: places.At(n), args: make([]int32, len(g.Args(n)))}
	for i, arg := range g.Args(n) {
		s.args[i] = places.At(arg)
	}
	return s
}

// compute runs a step on single numbers.
func (s *step) compute(slots []float64) {
	switch value, args := s.value, s.args; s.op {
	case graph.Const:
		slots[s.result] = value
	case graph.Sum:
		for i, arg := range args {
			value += s.scales[i] * slots[arg]
		}
		slots[s.result] = value
	case graph.Mul:
		slots[s.result] = slots[args[0]] * slots[args[1]]
	default:
		last := len(args) - 1
		slots[s.result] = graph.Compute(s.op, value, slots[args[0]], slots[args[min(1, last)]], slots[args[last]])
	}
}

// computeBlock runs a step on the first rows of registers.
func (s *step) computeBlock(registers [][]float64, rows int) {
	out := registers[s.result][:rows]
	switch s.op {
	case graph.Const, graph.Sum:
		for i := range out {
			out[i] = s.value
		}
		for k, arg := range s.args {
			scale := s.scales[k]
			for i, x := range registers[arg][:rows] {
				out[i] += scale * x
			}
		}
	case graph.Mul:
		b := registers[s.args[1]][:rows]
		for i, a := range registers[s.args[0]][:rows] {
			out[i] = a * b[i]
		}
	default:
		last := len(s.args) - 1
		b, c := registers[s.args[min(1, last)]][:rows], registers[s.args[last]][:rows]
		for i, a := range registers[s.args[0]][:rows] {
			out[i] = graph.Compute(s.op, s.value, a, b[i], c[i])
		}
	}
}

// blockLoop runs a loop one operation at a time over blocks of rows, so that choosing the operation costs little.
type blockLoop struct {
	block          int
	registers      [][]float64 // the columns, the uniforms, then one for each step
	fixed, varying []step
	stores, sums   []int32
}

func newBlockLoop(spec LoopSpec) *blockLoop {
	g := spec.Graph
	inputs, order := spec.Plan()
	var places graph.Map[int32]
	varies := make([]bool, len(spec.Columns)+len(spec.Uniforms), len(spec.Columns)+len(spec.Uniforms)+len(order))
	for _, list := range [][]graph.Node{spec.Columns, spec.Uniforms} {
		for _, n := range list {
			if i, found := inputs.Get(n); found {
				places.Set(n, int32(i))
				varies[i] = i < len(spec.Columns)
			}
		}
	}
	l := &blockLoop{block: max(4, min(64, 1<<19/(cap(varies)+1)))}
	for _, n := range order {
		places.Set(n, int32(len(varies)))
		s, byRow := newStep(g, n, &places), false
		for _, arg := range s.args {
			byRow = byRow || varies[arg]
		}
		if varies = append(varies, byRow); byRow {
			l.varying = append(l.varying, s)
		} else {
			l.fixed = append(l.fixed, s)
		}
	}
	l.registers = NewColumns(len(varies), l.block)
	for _, n := range spec.Stores {
		l.stores = append(l.stores, places.At(n))
	}
	for _, n := range spec.Sums {
		l.sums = append(l.sums, places.At(n))
	}
	return l
}

func (l *blockLoop) run(rows int, columns [][]float64, uniforms []float64, stores [][]float64, sums []float64) {
	spread := func(register []float64, value float64) {
		for i := range register[:min(rows, l.block)] {
			register[i] = value
		}
	}
	clear(sums)
	if rows == 0 {
		return
	}
	for i, value := range uniforms {
		spread(l.registers[len(columns)+i], value)
	}
	for i := range l.fixed {
		s := &l.fixed[i]
		s.computeBlock(l.registers, 1)
		spread(l.registers[s.result], l.registers[s.result][0])
	}
	for first := 0; first < rows; first += l.block {
		count := min(l.block, rows-first)
		Window(l.registers, columns, first, count)
		for i := range l.varying {
			l.varying[i].computeBlock(l.registers, count)
		}
		for i, register := range l.sums {
			total := 0.0
			for _, x := range l.registers[register][:count] {
				total += x
			}
			sums[i] += total
		}
		for i, register := range l.stores {
			copy(stores[i][first:first+count], l.registers[register])
		}
	}
}
