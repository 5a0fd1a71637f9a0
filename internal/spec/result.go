package spec

import "genbayes/internal/fault"

// Result is a fit without its draws, which travel apart from the JSON.
type Result struct {
	Version int `json:"version"`
	// Job has every default filled in, so that it runs again to the same draws.
	Job Job `json:"job"`
	// LearningRate is 1 under the sandwich adjustment.
	LearningRate Number              `json:"learningRate"`
	Calibration  Calibration         `json:"calibration"`
	Sampler      SamplerReport       `json:"sampler"`
	Summary      List[SummaryRow]    `json:"summary"`
	Warnings     List[fault.Warning] `json:"warnings"`
	Data         DataReport          `json:"data"`
	Networks     List[Network]       `json:"networks"`
	// SetAside lists the rows that a robust loss gave little weight.
	SetAside []WeightedRow `json:"setAside,omitzero"`
	// Kernel is "simd" or "portable".
	Kernel string `json:"kernel"`
}

// WeightedRow is a row of the file, and its say in the fit, from 0 to 1.
type WeightedRow struct {
	Line   int    `json:"line"`
	Weight Number `json:"weight"`
}

// SummaryRow describes one scalar's draws. A figure that doesn't exist is NaN.
type SummaryRow struct {
	Name string `json:"name"`
	// Label is the name with the user's column names for indices.
	Label string `json:"label"`
	// Derived is true for a report, and false for a parameter.
	Derived    bool   `json:"derived"`
	Mean       Number `json:"mean"`
	SD         Number `json:"sd"`
	MCSE       Number `json:"mcse"`
	Q025       Number `json:"q025"`
	Q50        Number `json:"q50"`
	Q975       Number `json:"q975"`
	ESSBulk    Number `json:"essBulk"`
	ESSTail    Number `json:"essTail"`
	Rhat       Number `json:"rhat"`
	SandwichSD Number `json:"sandwichSd,omitzero"`
	// Selection is nil unless the scalar is a parameter that may be exactly 0.
	*Selection
}

// Selection is the evidence that a sparse parameter isn't 0.
type Selection struct {
	// Inclusion is the posterior probability of that, and InclusionMCSE its Monte Carlo error.
	Inclusion     Number `json:"inclusion"`
	InclusionMCSE Number `json:"inclusionMcse"`
	// BayesFactor is the posterior odds over the prior odds. It is finite and above 0.
	BayesFactor Number `json:"bayesFactor"`
	// Evidence is "present", "absent" or "undecided".
	Evidence string `json:"evidence"`
}

// Calibration is a learning rate, and what its method found on the way.
type Calibration struct {
	LearningRate Number `json:"learningRate"`
	// Method is never "auto", and is "fixed" for a number.
	Method string `json:"method"`
	// Reason says why "auto" chose the method.
	Reason string `json:"reason,omitzero"`
	// StandardError is the learning rate's Monte Carlo error.
	StandardError Number `json:"standardError,omitzero"`
	Replicates    int    `json:"replicates,omitzero"`
	// Dropped counts the resamples whose loss had no minimum.
	Dropped   int    `json:"dropped,omitzero"`
	Minimiser Params `json:"minimiser,omitempty"`
	// Minimisers maps each name to the minimiser of each resample.
	Minimisers map[string]Numbers `json:"minimisers,omitempty"`
	SandwichSD Params             `json:"sandwichSd,omitempty"`
	Coverage   Number             `json:"coverage,omitzero"`
	Warnings   []fault.Warning    `json:"warnings,omitempty"`
}

// SamplerReport holds a sampler's own figures. A count that may be 0 is nil where it doesn't apply.
type SamplerReport struct {
	Kind            string    `json:"kind"`
	Gradients       int       `json:"gradients"`
	Divergences     *int      `json:"divergences,omitzero"`
	StepSize        Number    `json:"stepSize,omitzero"`
	Metric          string    `json:"metric,omitzero"`
	Acceptance      Number    `json:"acceptance,omitzero"`
	Proposals       int       `json:"proposals,omitzero"`
	BoundViolations *int      `json:"boundViolations,omitzero"`
	Skeleton        *Skeleton `json:"skeleton,omitzero"`
	// Divergent lists the draws that ended in a divergence, counted from 0 through one chain after another.
	Divergent []int `json:"divergent,omitempty"`
}

// Skeleton is a zig-zag path: the times of its turns, and each parameter at them.
type Skeleton struct {
	Time   Numbers            `json:"time"`
	Values map[string]Numbers `json:"values"`
}

// Network is a parameter, or a report, that is indexed by pairs of coordinates.
type Network struct {
	Name  string       `json:"name"`
	Nodes List[string] `json:"nodes"`
	Edges List[Edge]   `json:"edges"`
}

// Edge joins two of a network's nodes, counted from 0. Name is the summary's.
type Edge struct {
	Name string `json:"name"`
	From int    `json:"from"`
	To   int    `json:"to"`
}

// Evaluation is the loss and its gradient at one point.
type Evaluation struct {
	Loss     Number `json:"loss"`
	Gradient Params `json:"gradient"`
	// StandardError is the loss's Monte Carlo error, where it is simulated.
	StandardError Number `json:"standardError,omitzero"`
}

// Minimum is the lowest point that the minimiser found.
type Minimum struct {
	Params    Params `json:"params"`
	Loss      Number `json:"loss"`
	Converged bool   `json:"converged"`
}

// Inspection is what a job means, found without running it.
type Inspection struct {
	// Source is the model's text, which for a formula is its translation. Family is a formula's.
	Source     string         `json:"source"`
	Family     string         `json:"family,omitzero"`
	Variables  List[Variable] `json:"variables"`
	Constants  Params         `json:"constants"`
	Parameters List[string]   `json:"parameters"`
	// Losses has the default first. Samplers and LearningRates fit the job's loss.
	Losses        List[string]        `json:"losses"`
	Samplers      List[string]        `json:"samplers"`
	LearningRates List[string]        `json:"learningRates"`
	Data          *DataReport         `json:"data,omitzero"`
	Columns       map[string][]string `json:"columns,omitempty"`
	Warnings      List[fault.Warning] `json:"warnings"`
}

// Variable is a model's "data" or "given". Size is nil where the columns set it.
type Variable struct {
	Name   string `json:"name"`
	Role   string `json:"role"`
	Domain string `json:"domain"`
	Size   *int   `json:"size"`
}
