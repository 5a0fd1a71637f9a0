package target

// Loss is a sum over the distinct rows of a table, each with a weight. Its
// parameters are as the model declares them.
type Loss interface {
	// Eval is a Func.
	Eval(theta, grad []float64) float64
	// Weights says how often each distinct row occurs in the original data.
	Weights() []float64
	// Reweight puts other weights in force, such as a bootstrap resample's. nil restores the original ones.
	Reweight(weights []float64)
	// Rows writes the terms of rows first, first+1, … to out, each for a weight of 1.
	Rows(theta []float64, first int, out []float64)
	// Sides is 2 where a row enters a double sum on both sides, and otherwise 1.
	// It scales a row's gradient to that row's effect on the whole gradient.
	Sides() float64
}
