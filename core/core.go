// Package core fits genbayes jobs from a Go program.
//
// It is pure Go, and runs on the portable evaluator: the SIMD kernels need WebAssembly.
// A job's data are given as Text, Bytes or Table. It reads no files, URLs or workbooks.
package core

import (
	"context"

	"genbayes/internal/fault"
	"genbayes/internal/fit"
	"genbayes/internal/spec"
)

// A job and its parts. A zero value means the default. docs/job.md describes every key.
type (
	Job          = spec.Job
	Model        = spec.Model
	Data         = spec.Data
	Loss         = spec.Loss
	LearningRate = spec.LearningRate
	Sampler      = spec.Sampler
	// Params holds values by scalar name, such as "a[1]".
	Params = spec.Params
)

// What the calls return.
type (
	SummaryRow  = spec.SummaryRow
	Calibration = spec.Calibration
	Evaluation  = spec.Evaluation
	Minimum     = spec.Minimum
	Warning     = fault.Warning
	// Error is every failure but a cancelled context. Its Code never changes.
	Error = fault.Error
)

// Result is a fit.
type Result struct {
	spec.Result
	// Draws maps each name of the summary to its chains.
	Draws map[string][][]float64 `json:"draws"`
}

// ParseJob reads a job's JSON strictly.
func ParseJob(text []byte) (Job, error) { return fit.Parse(text) }

// Fit calibrates the learning rate and samples the posterior, on up to GOMAXPROCS goroutines.
// The draws don't depend on how many there are.
func Fit(ctx context.Context, job Job) (*Result, error) {
	reported, reply, err := call[spec.Result](ctx, "fit", job, nil)
	if err != nil {
		return nil, err
	}
	result := &Result{Result: reported, Draws: map[string][][]float64{}}
	data := &result.Job.Data
	data.Text, data.Bytes, data.Table = job.Data.Text, job.Data.Bytes, job.Data.Table
	fillLists(result.Calibration.Minimisers, reply.Minimisers)
	chains, draws := result.Job.Sampler.Chains, reply.Draws.Values()
	length := len(draws) / (len(result.Summary) * chains)
	for _, row := range result.Summary {
		for range chains {
			result.Draws[row.Name] = append(result.Draws[row.Name], draws[:length:length])
			draws = draws[length:]
		}
	}
	return result, nil
}

// Evaluate returns the loss and its gradient at params.
func Evaluate(ctx context.Context, job Job, params Params) (Evaluation, error) {
	return ask[Evaluation](ctx, "evaluate", job, arguments{"params": params})
}

// Minimise returns the parameters with the lowest loss.
func Minimise(ctx context.Context, job Job) (Minimum, error) {
	return ask[Minimum](ctx, "minimise", job, nil)
}

// Calibrate returns the learning rate that Fit would use.
func Calibrate(ctx context.Context, job Job) (Calibration, error) {
	calibration, reply, err := call[Calibration](ctx, "calibrate", job, nil)
	fillLists(calibration.Minimisers, reply.Minimisers)
	return calibration, err
}

// Simulate draws rows from the model at params, and returns them by column.
// The job needs data only for covariates, or to set the model's sizes.
func Simulate(ctx context.Context, job Job, params Params, rows int) (map[string][]float64, error) {
	return ask[map[string][]float64](ctx, "simulate", job, arguments{"params": params, "rows": rows})
}
