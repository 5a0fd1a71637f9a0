package job

import (
	"encoding/json"
	"maps"
	"math"
	"slices"

	"genbayes/internal/fault"
	"genbayes/internal/loss"
	"genbayes/internal/model"
	"genbayes/internal/spec"
)

// request is a call's arguments.
type request struct {
	args  []byte
	draws []float64
}

// read decodes the arguments into a struct that has fields for those it wants.
func (r request) read(into any) {
	if len(r.args) == 0 {
		return
	}
	if err := json.Unmarshal(r.args, into); err != nil {
		panic(fault.New(fault.Job, "The call's arguments can't be read: %v.", err))
	}
}

// Call runs one of the engine's calls, named as in the JavaScript API. args is a JSON object of its
// other arguments, and draws holds the parameters' draws for the calls that take a result.
func (s *Session) Call(method string, args []byte, draws []float64) (reply Reply, err error) {
	defer fault.Catch(&err)
	r := request{args, draws}
	var answer any
	switch method {
	case "fit":
		result, draws := s.fit()
		answer, reply.Draws, reply.Minimisers = result, draws, takeNumbers(result.Calibration.Minimisers)
	case "evaluate":
		answer = s.evaluateCall(r)
	case "minimise":
		answer = s.minimiseCall()
	case "calibrate":
		report := s.calibrate().report
		answer, reply.Minimisers = report, takeNumbers(report.Minimisers)
	case "prior":
		answer = s.priorCall(r)
	case "simulate":
		answer = s.simulateCall(r)
	case "predictive":
		answer = s.predictiveCall(r)
	case "influence":
		answer = s.influenceCall(r)
	case "rowInfluence":
		answer = s.rowInfluenceCall(r)
	case "study":
		answer = s.studyCall(r)
	case "inspect":
		answer = s.inspectCall()
	case "readTable":
		answer = s.readTable().Preview()
	case "models":
		answer = model.Builtins()
	default:
		return reply, fault.New(fault.Job, "The engine has no call %q.", method)
	}
	reply.JSON, err = json.Marshal(answer)
	return reply, err
}

// takeNumbers empties the lists, and returns their numbers in the order that JSON has them.
func takeNumbers(lists map[string]spec.Numbers) (all []float64) {
	for _, name := range slices.Sorted(maps.Keys(lists)) {
		all, lists[name] = append(all, lists[name]...), nil
	}
	return all
}

// named keys values by the names of scalars.
func named(scalars []model.Scalar, values []float64) spec.Params {
	params := make(spec.Params, len(scalars))
	for i, scalar := range scalars {
		params[scalar.Name] = values[i]
	}
	return params
}

// ordered returns a value for each of a model's parameters. Values for its reports are passed over.
func ordered(m *model.Model, params spec.Params) []float64 {
	left := maps.Clone(params)
	theta := make([]float64, len(m.Params))
	var missing []string
	for i, p := range m.Params {
		value, found := left[p.Name]
		if delete(left, p.Name); !found {
			missing = append(missing, p.Name)
		} else if !(value >= p.Domain.Lo && value <= p.Domain.Hi) || math.IsInf(value, 0) {
			panic(fault.New(fault.Job, "The value %g for %s is outside its domain, which runs from %g to %g.", value, p.Name, p.Domain.Lo, p.Domain.Hi))
		}
		theta[i] = value
	}
	for _, report := range m.Reports {
		delete(left, report.Name)
	}
	for _, name := range slices.Sorted(maps.Keys(left)) {
		panic(fault.New(fault.Job, "The model has no parameter %q.%s", name, fault.Hint(name, model.Names(m.Params))))
	}
	if missing != nil {
		panic(fault.New(fault.Job, "No value was given for %s.", fault.List(missing, 5)))
	}
	return theta
}

func (s *Session) evaluateCall(r request) spec.Evaluation {
	var args struct{ Params spec.Params }
	r.read(&args)
	theta := ordered(s.needModel(), args.Params)
	if check(loss.Check(s.model, &s.job.Loss)); loss.IsSimulated(s.model, s.job.Loss) {
		return s.evaluateSimulated(theta)
	}
	grad := make([]float64, len(theta))
	evaluation := spec.Evaluation{Loss: spec.Number(s.needLoss().Eval(theta, grad))}
	evaluation.Gradient = named(s.model.Params, grad)
	return evaluation
}

func (s *Session) priorCall(r request) map[string]spec.Numbers {
	args := struct{ Draws int }{1000}
	r.read(&args)
	if s.model = s.modelWithOrWithoutData(nil); args.Draws < 1 {
		panic(fault.New(fault.Job, "draws must be at least 1."))
	}
	m, rng := s.model, s.random("prior", 0)
	checkDrawLimit(float64(args.Draws), len(m.Params)+len(m.Reports))
	columns, theta := s.newDrawColumns(args.Draws), make([]float64, len(m.Params))
	for i := range args.Draws {
		if !m.DrawPrior(rng, theta) {
			panic(fault.New(fault.Simulation, "The prior can't be drawn from, because a parameter's domain holds almost none of its prior's mass."))
		}
		s.record(columns, i, theta)
	}
	draws := map[string]spec.Numbers{}
	for i, scalar := range slices.Concat(m.Params, m.Reports) {
		draws[scalar.Name] = columns[i]
	}
	return draws
}
