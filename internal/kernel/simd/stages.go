package simd

import "math"

// A processor overlaps rows only as far as its queue of waiting instructions reaches, so a row with a long chain of
// dependent ones leaves it idle. Such a loop is cut into stages with short chains. Each runs over a block of rows
// before the next, and hands its values on through scratch memory. The results are the same, bit for bit.
const (
	blockBytes  = 512 // of each column
	mostCarried = 48
	// ScratchSize is how many numbers of scratch memory a loop may use.
	ScratchSize = mostCarried * blockBytes / 8
)

// A rough model of a processor, in cycles and instructions.
const (
	queueLength    = 110
	perCycle       = 3.5
	cyclesPerStage = 1.5
	cyclesPerCarry = 0.7
	longestChain   = 1000
)

func latency(op opcode) int {
	switch op {
	case readInput:
		return 0
	case vAdd, vSub, vMul, vMin, vMax, vFloor, vNearest:
		return 3
	case vDiv:
		return 13
	case vSqrt:
		return 18
	case callHelper:
		return longestChain
	}
	return 2
}

// computed reports whether a value is worked out for each row, and not just loaded.
func (p *program) computed(v value) bool {
	return v != absent && p.code[v].varies && p.code[v].op != readInput
}

// heights returns, for each value, the cycles from its start to the end of the
// row, and the least height of what uses it. The height of an unused value is 0.
func (p *program) heights(outputs []value) (heights, lowestUse []int) {
	heights, lowestUse = make([]int, len(p.code)), make([]int, len(p.code))
	for v := range lowestUse {
		lowestUse[v] = math.MaxInt32
	}
	use := func(v value, height int) {
		if p.computed(v) {
			heights[v], lowestUse[v] = max(heights[v], height+latency(p.code[v].op)), min(lowestUse[v], height)
		}
	}
	for _, v := range outputs {
		use(v, 0)
	}
	for v := len(p.code) - 1; v >= 0; v-- {
		for _, arg := range p.code[v].args {
			if heights[v] > 0 {
				use(arg, heights[v])
			}
		}
	}
	return heights, lowestUse
}

// cheapestCuts returns the heights at which stages end, from the first stage's down to the last one's, which is 0.
func cheapestCuts(heights, lowestUse []int) (cuts []int) {
	top := 0
	for _, height := range heights {
		top = max(top, height)
	}
	if top == 0 || top >= longestChain {
		return []int{0}
	}
	// Both are differences at first: of the instructions up to a height, and of the values that a cut there carries.
	work, carried := make([]int, top+1), make([]int, top+1)
	for v, height := range heights {
		if height > 0 {
			work[height]++
			carried[lowestUse[v]]++
			carried[height]--
		}
	}
	cycles, below := make([]float64, top+1), make([]int, top+1)
	for high := 1; high <= top; high++ {
		work[high], carried[high] = work[high]+work[high-1], carried[high]+carried[high-1]
		cycles[high] = math.Inf(1)
		for low := range high {
			count := float64(work[high] - work[low])
			waiting := min(count, queueLength) / queueLength * float64(high-low)
			total := cycles[low] + math.Sqrt(waiting*waiting+count*count/(perCycle*perCycle)) + cyclesPerStage + cyclesPerCarry*float64(carried[high])
			if total < cycles[high] {
				cycles[high], below[high] = total, low
			}
		}
	}
	for height := top; height > 0; height = below[height] {
		cuts = append(cuts, below[height])
	}
	return cuts
}

// staged is a loop's program, with its instructions in order of stage.
type staged struct {
	*program
	// starts has where each stage begins, and then the program's end. What doesn't vary by row comes before the first.
	starts []value
	// outputs lists the loop's own, which the last stage gives, and then the carried values.
	// A later stage reads carried value k as input number firstCarried + k.
	outputs []value
}

const firstCarried = 1 << 30

// inStages cuts a program where that should make it quicker.
func (p *program) inStages(outputs []value) staged {
	heights, lowestUse := p.heights(outputs)
	if s := p.cut(outputs, heights, cheapestCuts(heights, lowestUse)); len(s.outputs)-len(outputs) <= mostCarried {
		return s
	}
	return p.cut(outputs, heights, []int{0})
}

func (p *program) cut(outputs []value, heights, cuts []int) staged {
	s := staged{program: &program{}, outputs: make([]value, len(outputs))}
	copies, places := make([]value, len(p.code)), map[value]uint64{}
	for v := range copies {
		copies[v] = absent
	}
	// reach returns a value's copy, which it loads if the stage under way doesn't have it yet.
	reach := func(v value) value {
		switch {
		case v == absent:
			return absent
		case !p.code[v].varies || copies[v] >= s.starts[len(s.starts)-1]:
		case p.code[v].op == readInput:
			copies[v] = s.input(int(p.code[v].immediate), true)
		default:
			if _, found := places[v]; !found {
				places[v], s.outputs = uint64(len(places)), append(s.outputs, copies[v])
			}
			copies[v] = s.input(int(firstCarried+places[v]), true)
		}
		return copies[v]
	}
	copyIf := func(wanted func(v int) bool) {
		for v, in := range p.code {
			if wanted(v) {
				copies[v] = s.push(in.op, in.immediate, reach(in.args[0]), reach(in.args[1]), reach(in.args[2]))
				s.code[copies[v]].varies = in.varies
			}
		}
	}
	copyIf(func(v int) bool { return !p.code[v].varies })
	high := math.MaxInt32
	for _, low := range cuts {
		s.starts = append(s.starts, value(len(s.code)))
		copyIf(func(v int) bool {
			// The last stage keeps its loads in place, ahead of any store to the same column.
			return low < heights[v] && heights[v] <= high || low == 0 && p.code[v].varies && p.code[v].op == readInput
		})
		high = low
	}
	for i, v := range outputs {
		reached := reach(v) // it may move s.outputs
		s.outputs[i] = reached
	}
	s.starts = append(s.starts, value(len(s.code)))
	return s
}
