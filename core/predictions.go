package core

import (
	"context"
	"reflect"
	"slices"

	"genbayes/internal/fault"
	"genbayes/internal/spec"
)

// What the calls of this file return.
type (
	Interval       = spec.Interval
	Prediction     = spec.Prediction
	Effect         = spec.Effect
	Comparison     = spec.Comparison
	NodeCentrality = spec.Centrality
)

// PredictOptions are those of docs/checks.md. Kind is "mean", the default, or "response".
type PredictOptions struct{ Kind string }

// Predict gives a prediction for each row of data, in order. With nil data it predicts the rows that were fitted.
func Predict(ctx context.Context, result *Result, data *Data, options PredictOptions) ([]Prediction, error) {
	args := arguments{"kind": options.Kind}
	if data != nil {
		rows, err := withContentAsBytes(Job{Data: *data})
		if err != nil {
			return nil, err
		}
		args["data"] = rows.Data
	}
	return askAbout[[]Prediction](ctx, "predict", result, args)
}

// withContentAsBytes readies a job to travel among a call's arguments.
func withContentAsBytes(job Job) (Job, error) {
	content, err := takeData(&job)
	job.Data.Bytes = content
	return job, err
}

// Effects gives the expected response along each predictor, at so many values of a numeric one. With points at 0 it takes 50.
func Effects(ctx context.Context, result *Result, points int) ([]Effect, error) {
	return askAbout[[]Effect](ctx, "effects", result, arguments{"points": orDefault(points)})
}

// Compare scores jobs by cross-validation, on the same rows and folds. With folds at 0 it takes 10.
func Compare(ctx context.Context, jobs []Job, folds int) (_ []Comparison, err error) {
	if len(jobs) == 0 || slices.ContainsFunc(jobs, func(job Job) bool { return reflect.ValueOf(job.Data).IsZero() }) {
		return nil, fault.New(fault.Job, "Compare takes a list of jobs, each with its data.")
	}
	others := make([]Job, len(jobs)-1)
	for j, job := range jobs[1:] {
		if others[j], err = withContentAsBytes(job); err != nil {
			return nil, err
		}
	}
	return ask[[]Comparison](ctx, "compare", jobs[0], arguments{"others": others, "folds": orDefault(folds)})
}

// CentralityOptions are those of docs/checks.md. Communities maps each node to its own, and may be nil.
type CentralityOptions struct {
	Communities map[string]string
	Network     string
}

// Centrality says how closely each node of a result's network is tied to the others.
func Centrality(ctx context.Context, result *Result, options CentralityOptions) ([]NodeCentrality, error) {
	return askAbout[[]NodeCentrality](ctx, "centrality", result, arguments{"communities": options.Communities, "network": options.Network})
}
