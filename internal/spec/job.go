// Package spec holds the job and the results as Go values, and decodes jobs strictly.
// The types mirror js/src/job.ts and js/src/result.ts. A zero value means "not set".
package spec

import (
	"encoding/json"
	"reflect"
)

// Version is the newest version of the job and the result.
const Version = 1

// Job says everything about a fit.
type Job struct {
	Version      int          `json:"version,omitzero"`
	Model        Model        `json:"model,omitzero"`
	Data         Data         `json:"data,omitzero"`
	Loss         Loss         `json:"loss,omitzero"`
	LearningRate LearningRate `json:"learningRate,omitzero"`
	Sampler      Sampler      `json:"sampler,omitzero"`
	// Seed is a pointer because 0 is a seed like any other.
	Seed *int64 `json:"seed,omitzero"`
}

// Model has exactly one of Name, Source, Path and Formula.
type Model struct {
	Name   string `json:"name,omitzero"`
	Source string `json:"source,omitzero"`
	// Path is read only by the command line.
	Path string `json:"path,omitzero"`
	// Constants overrides the model's const values.
	Constants map[string]float64 `json:"constants,omitempty"`

	// Formula is a regression, as R writes it. The rest is for formulas alone.
	Formula string `json:"formula,omitzero"`
	Family  string `json:"family,omitzero"`
	// Dispersion is a one-sided formula for the log of the family's sigma, shape or nu.
	Dispersion string `json:"dispersion,omitzero"`
	// Priors maps a parameter's name, or "slopes", to a prior in the model language.
	Priors map[string]string `json:"priors,omitempty"`
}

// MarshalJSON writes a built-in with no constants as its bare name.
func (m Model) MarshalJSON() ([]byte, error) {
	if m.Name != "" && len(m.Constants) == 0 && reflect.DeepEqual(m, Model{Name: m.Name, Constants: m.Constants}) {
		return json.Marshal(m.Name)
	}
	type fields Model
	return json.Marshal(fields(m))
}

// Loss chooses the loss and its settings.
type Loss struct {
	Kind        string  `json:"kind,omitzero"`
	Weight      string  `json:"weight,omitzero"`
	LengthScale float64 `json:"lengthScale,omitzero"`
	Exponent    float64 `json:"exponent,omitzero"`
	Rank        int     `json:"rank,omitzero"`
	Power       float64 `json:"power,omitzero"`
	Simulations int     `json:"simulations,omitzero"`
}

// LearningRate is a fixed Value, or a Method that chooses one.
type LearningRate struct {
	Value      float64  `json:"-"`
	Method     string   `json:"method,omitzero"`
	Replicates int      `json:"replicates,omitzero"`
	Minimisers []Params `json:"minimisers,omitempty"`
}

// MarshalJSON writes a fixed rate as a bare number.
func (r LearningRate) MarshalJSON() ([]byte, error) {
	if r.Value != 0 {
		return json.Marshal(r.Value)
	}
	type fields LearningRate
	return json.Marshal(fields(r))
}

// Sampler chooses the sampler and its settings.
type Sampler struct {
	Kind   string `json:"kind,omitzero"`
	Chains int    `json:"chains,omitzero"`
	// Warmup is a pointer because a job may ask for none.
	Warmup       *int    `json:"warmup,omitzero"`
	Draws        int     `json:"draws,omitzero"`
	Metric       string  `json:"metric,omitzero"`
	TargetAccept float64 `json:"targetAccept,omitzero"`
	Spacing      float64 `json:"spacing,omitzero"`
	Subsample    int     `json:"subsample,omitzero"`
	Skeleton     int     `json:"skeleton,omitzero"`
	Blocks       int     `json:"blocks,omitzero"`
}

// Metrics lists the words that sampler.metric accepts.
var Metrics = []string{"auto", "diagonal", "dense", "low-rank"}
