package kernel

import (
	"unsafe"

	"genbayes/internal/graph"
	"genbayes/internal/kernel/simd"
)

// Stage is one part of a tape. Its outputs may use the inputs of earlier stages too.
type Stage struct{ Inputs, Outputs []graph.Node }

// Tape computes a graph on single numbers, in stages. A stage reuses what the earlier
// ones computed when they last ran, so a gradient doesn't repeat its value's work.
type Tape struct {
	slots     []float64
	stages    []tapeStage
	machine   Machine
	functions []Function
}

type tapeStage struct {
	in, out []float64
	steps   []step
	sources []int32 // the slot of each output
}

// Tape compiles a tape.
func (c *Compiler) Tape(g *graph.Graph, stages ...Stage) *Tape { return c.tape(g, stages, c.machine) }

// PortableTape compiles a tape that will run too seldom to repay loading a module.
func (c *Compiler) PortableTape(g *graph.Graph, stages ...Stage) *Tape { return c.tape(g, stages, nil) }

func (c *Compiler) tape(g *graph.Graph, stages []Stage, machine Machine) *Tape {
	var places graph.Map[int32]
	plans, firstInputs, size := make([]simd.TapeStage, len(stages)), make([]int, len(stages)), 0
	for i, stage := range stages {
		firstInputs[i] = size
		for _, n := range stage.Inputs {
			places.Set(n, int32(size))
			size++
		}
		order := g.Order(stage.Outputs, places.Has)
		for _, n := range order {
			if g.Op(n) == graph.Input {
				panic("kernel: a tape uses an input that it wasn't given")
			}
			places.Set(n, int32(size))
			size++
		}
		plans[i] = simd.TapeStage{Order: order, Outputs: stage.Outputs, FirstOutput: size}
		size += len(stage.Outputs)
	}
	t := &Tape{slots: make([]float64, size+1), stages: make([]tapeStage, len(stages)), machine: machine}
	if machine != nil {
		module, constants := simd.Tape(g, plans, &places, len(t.slots))
		t.functions, t.slots = c.load(module), append(t.slots, constants...)
	}
	for i, plan := range plans {
		s := &t.stages[i]
		s.in, s.out = t.slots[firstInputs[i]:][:len(stages[i].Inputs)], t.slots[plan.FirstOutput:][:len(plan.Outputs)]
		if machine != nil {
			continue
		}
		for _, n := range plan.Order {
			s.steps = append(s.steps, newStep(g, n, &places))
		}
		for _, n := range plan.Outputs {
			s.sources = append(s.sources, places.At(n))
		}
	}
	return t
}

// In returns where a stage reads its inputs, for the caller to fill.
func (t *Tape) In(stage int) []float64 { return t.stages[stage].in }

// Run computes a stage and returns its outputs, which the stage's next run overwrites.
func (t *Tape) Run(stage int) []float64 {
	s := &t.stages[stage]
	if t.machine != nil {
		t.machine.Call(t.functions[stage], unsafe.Pointer(&t.slots[0]))
		return s.out
	}
	for i := range s.steps {
		s.steps[i].compute(t.slots)
	}
	for i, source := range s.sources {
		s.out[i] = t.slots[source]
	}
	return s.out
}

// Map is a differentiable function from numbers to numbers.
type Map struct{ tape *Tape }

// Map compiles outputs as a function of inputs.
func (c *Compiler) Map(g *graph.Graph, inputs, outputs []graph.Node) Map {
	seeds := g.Inputs(graph.Param, len(outputs))
	return Map{c.Tape(g, Stage{inputs, outputs}, Stage{seeds, g.Pullback(outputs, seeds, inputs)})}
}

// Forward returns the outputs at x. The next call overwrites them.
func (m Map) Forward(x []float64) []float64 {
	copy(m.tape.In(0), x)
	return m.tape.Run(0)
}

// Seeds returns where the caller puts a gradient in the outputs before calling Backward.
func (m Map) Seeds() []float64 { return m.tape.In(1) }

// Backward returns the gradient in the inputs, at the last Forward. The next call overwrites it.
func (m Map) Backward() []float64 { return m.tape.Run(1) }
