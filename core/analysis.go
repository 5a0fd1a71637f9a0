package core

import (
	"context"
	"slices"

	"genbayes/internal/fault"
	"genbayes/internal/model"
	"genbayes/internal/spec"
)

// What the calls of this file return.
type (
	PredictiveCheck = spec.PredictiveCheck
	PointInfluences = spec.Influence
	RowInfluences   = spec.RowInfluence
	StudyReport     = spec.Study
	Inspection      = spec.Inspection
	TablePreview    = spec.TablePreview
	BuiltinModel    = model.Builtin
)

// ask makes a call whose answer has no bulk numbers.
func ask[T any](ctx context.Context, method string, job Job, args any, draws ...float64) (T, error) {
	answer, _, err := call[T](ctx, method, job, args, draws...)
	return answer, err
}

// askAbout makes a call that takes a result.
func askAbout[T any](ctx context.Context, method string, result *Result, args arguments) (answer T, _ error) {
	if result == nil {
		return answer, fault.New(fault.Job, "This call takes the result of Fit.")
	}
	var draws []float64
	for _, row := range result.Summary {
		if !row.Derived {
			draws = append(draws, slices.Concat(result.Draws[row.Name]...)...)
		}
	}
	args["learningRate"] = result.LearningRate
	return ask[T](ctx, method, result.Job, args, draws...)
}

// orDefault leaves an argument of 0 to the engine's default.
func orDefault(count int) *int {
	if count == 0 {
		return nil
	}
	return &count
}

// Prior draws each parameter and report from the prior. With draws at 0 it takes 1,000.
func Prior(ctx context.Context, job Job, draws int) (map[string][]float64, error) {
	return ask[map[string][]float64](ctx, "prior", job, arguments{"draws": orDefault(draws)})
}

// Predictive sets a result's data beside replicates from its posterior. With replicates at 0 it takes from 50 to 200.
func Predictive(ctx context.Context, result *Result, replicates int) (PredictiveCheck, error) {
	return askAbout[PredictiveCheck](ctx, "predictive", result, arguments{"replicates": orDefault(replicates)})
}

// Influence says how a posterior moves when each point is added. A point lists its data and then its covariates.
func Influence(ctx context.Context, result *Result, points [][]float64) (PointInfluences, error) {
	return askAbout[PointInfluences](ctx, "influence", result, arguments{"points": points})
}

// RowInfluence says how far each of the table's rows moves a posterior.
func RowInfluence(ctx context.Context, result *Result) (RowInfluences, error) {
	return askAbout[RowInfluences](ctx, "rowInfluence", result, arguments{})
}

// StudyOptions are those of docs/calibration.md. A zero value means the default.
type StudyOptions struct {
	Datasets  int            `json:"datasets,omitzero"`
	Rows      int            `json:"rows,omitzero"`
	Sizes     map[string]int `json:"sizes,omitzero"`
	Methods   []LearningRate `json:"methods,omitzero"`
	Generator Model          `json:"generator,omitzero"`
}

// Study simulates data sets at params, fits each by each method, and reports how often the intervals hold the truth.
func Study(ctx context.Context, job Job, params Params, options StudyOptions) (StudyReport, error) {
	return ask[StudyReport](ctx, "study", job, struct {
		StudyOptions
		Params Params `json:"params"`
	}{options, params})
}

// Inspect says what a job means, and which methods fit it, without running it.
func Inspect(ctx context.Context, job Job) (Inspection, error) {
	return ask[Inspection](ctx, "inspect", job, nil)
}

// ReadTable shows a table as it is understood.
func ReadTable(ctx context.Context, data Data) (TablePreview, error) {
	return ask[TablePreview](ctx, "readTable", Job{Data: data}, nil)
}

// Models lists the built-in models.
func Models() []BuiltinModel { return model.Builtins() }
