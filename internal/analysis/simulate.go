package analysis

import (
	"encoding/json"
	"slices"

	"genbayes/internal/fault"
	"genbayes/internal/predict"
	"genbayes/internal/problem"
	"genbayes/internal/spec"
)

// SimulateArgs are the arguments of Simulate.
type SimulateArgs struct {
	Params spec.Params
	Rows   *int
	Sizes  map[string]int
}

// Simulate answers with an object of columns, written by hand so that they keep the model's order.
func Simulate(c Call, args SimulateArgs) (json.RawMessage, error) {
	if args.Rows != nil && *args.Rows < 1 {
		return nil, fault.New(fault.Job, "rows must be at least 1.")
	}
	source, err := problem.Open(c.Input)
	if err != nil {
		return nil, err
	}
	d, err := newDesign(source, args)
	if err != nil {
		return nil, err
	}
	c.Pool.Report.At("simulate", 0)
	data, err := predict.NewSimulator(c.Compiler, d.Model).Draw(problem.SeedOf(c.Job).Stream("simulate", 0), d.theta, d.given, d.rows)
	if err != nil {
		return nil, err
	}
	text, taken, columns := []byte{}, map[string]bool{}, slices.Concat(data, d.given)
	for j, x := range slices.Concat(d.Model.Data, d.Model.Given) {
		name := x.Label
		for taken[name] {
			name += "'"
		}
		taken[name] = true
		key, _ := json.Marshal(name)                        // a string always marshals
		values, _ := spec.Numbers(columns[j]).MarshalJSON() // and so do Numbers
		text = append(append(append(append(text, ','), key...), ':'), values...)
	}
	text[0] = '{'
	c.Pool.Report.At("simulate", 1)
	return append(text, '}'), nil
}
