// Package calls is the engine as a worker sees it: a job that has been opened, the calls
// that can be made on it, and the tasks that other workers may share with it.
package calls

import (
	"encoding/json"
	"maps"
	"slices"

	"genbayes/internal/analysis"
	"genbayes/internal/fault"
	"genbayes/internal/fit"
	"genbayes/internal/model"
	"genbayes/internal/problem"
	"genbayes/internal/spec"
)

// Reply is a call's answer: JSON, and the bulk numbers that are kept out of it.
type Reply struct {
	JSON []byte
	// Draws has a column for each summary row, which goes by chain and then draw. It is nil but for a fit.
	Draws *problem.Tabulation
	// Minimisers has the calibration's, whose lists in the JSON are empty. It is laid out in their order.
	Minimisers []float64
}

// method takes its arguments as a JSON object.
type method func(c analysis.Call, args []byte) (Reply, error)

// methods are named as in the JavaScript API.
var methods = map[string]method{
	"fit":          fitMethod,
	"calibrate":    calibrateMethod,
	"evaluate":     inJSON(analysis.Evaluate),
	"minimise":     inJSON(analysis.Minimise),
	"prior":        inJSON(analysis.Prior),
	"simulate":     inJSON(analysis.Simulate),
	"predict":      inJSON(analysis.Predict),
	"effects":      inJSON(analysis.Effects),
	"compare":      inJSON(analysis.Compare),
	"centrality":   inJSON(analysis.Centrality),
	"predictive":   inJSON(analysis.Predictive),
	"influence":    inJSON(analysis.Influence),
	"rowInfluence": inJSON(analysis.RowInfluence),
	"study":        inJSON(analysis.Study),
	"inspect":      inJSON(analysis.Inspect),
	"readTable":    inJSON(analysis.ReadTable),
	"models":       inJSON(func(analysis.Call, struct{}) ([]model.Builtin, error) { return model.Builtins(), nil }),
}

// inJSON makes a method of a function whose arguments and answer are small enough for JSON.
func inJSON[Args, Answer any](call func(analysis.Call, Args) (Answer, error)) method {
	return func(c analysis.Call, text []byte) (Reply, error) {
		var args Args
		if err := json.Unmarshal(text, &args); err != nil && len(text) > 0 {
			return Reply{}, fault.New(fault.Job, "The call's arguments can't be read: %v.", err)
		}
		answer, err := call(c, args)
		if err != nil {
			return Reply{}, err
		}
		return Reply{}.with(answer)
	}
}

func (r Reply) with(answer any) (_ Reply, err error) {
	r.JSON, err = json.Marshal(answer)
	return r, err
}

func fitMethod(c analysis.Call, _ []byte) (Reply, error) {
	f, err := c.Fit(fit.Finished)
	if err != nil {
		return Reply{}, err
	}
	result, reply := f.Result.Result, Reply{Draws: f.Result.Draws}
	result.Calibration.Minimisers, reply.Minimisers = splitLists(result.Calibration.Minimisers)
	return reply.with(result)
}

func calibrateMethod(c analysis.Call, _ []byte) (reply Reply, _ error) {
	f, err := c.Fit(fit.Calibrated)
	if err != nil {
		return reply, err
	}
	report := f.CalibrationReport()
	report.Minimisers, reply.Minimisers = splitLists(report.Minimisers)
	return reply.with(report)
}

// splitLists returns the lists emptied, and their numbers in the order that JSON has them.
func splitLists(lists map[string]spec.Numbers) (emptied map[string]spec.Numbers, numbers []float64) {
	emptied = map[string]spec.Numbers{}
	for _, name := range slices.Sorted(maps.Keys(lists)) {
		emptied[name], numbers = nil, append(numbers, lists[name]...)
	}
	return emptied, numbers
}
