// Package job runs a job from its text to its result. It alone knows the whole way.
package job

import "genbayes/internal/kernel"

// Progress says how far one phase of a call has come.
type Progress struct {
	Phase    string  `json:"phase"`
	Fraction float64 `json:"fraction"`
	Trace    *Trace  `json:"trace,omitempty"`
}

// Trace holds one chain's newest draws of the first few parameters.
type Trace struct {
	Chain  int                  `json:"chain"`
	Values map[string][]float64 `json:"values"`
	Labels map[string]string    `json:"labels"`
}

// Host is what a session needs from the program around it. Every field may be nil.
type Host struct {
	// Machine runs SIMD kernels. Without one, the portable evaluator runs.
	Machine kernel.Machine
	// Progress is called often, so the host should thin what it shows. Inside
	// Session.Task, Fraction is that task's own, and the host averages over the tasks.
	Progress func(Progress)
	// Spread has each task run by Session.Task, on this session or on others opened
	// on the same job, and returns the outputs in order, or the first task's error.
	// Every task gets the same shared bytes. Without Spread, tasks run here in turn.
	Spread func(phase string, shared []byte, tasks int) ([][]byte, error)
}

// Reply is a call's answer: JSON, and the bulk numbers that are kept out of it.
type Reply struct {
	JSON []byte
	// Draws is laid out by summary row, then chain, then draw.
	Draws []float64
	// Minimisers has the calibration's, whose lists in the JSON are empty. It is laid out in their order.
	Minimisers []float64
}
