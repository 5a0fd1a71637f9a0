package analysis

import (
	"cmp"
	"encoding/json"
	"slices"

	"genbayes/internal/calibrate"
	"genbayes/internal/fault"
	"genbayes/internal/fit"
	"genbayes/internal/model"
	"genbayes/internal/problem"
	"genbayes/internal/spec"
)

// MaxDatasets limits a simulation study.
const MaxDatasets = 100_000

type studyArgs struct {
	SimulateArgs
	Datasets  *int
	Methods   []json.RawMessage
	Generator json.RawMessage
}

// experiment is a study, ready to draw its data sets.
type experiment struct {
	call Call
	// design is the generator's, which is the job's own model unless generated is set.
	design
	generated bool
	// fitted is the job's own model, at the generator's sizes.
	own      problem.Source
	fitted   *model.Model
	datasets int
	methods  []spec.LearningRate
	// kept is nil unless the table has clusters or times.
	kept *keptRows
}

func newExperiment(c Call, text json.RawMessage) (e experiment, err error) {
	var args studyArgs
	if err := json.Unmarshal(text, &args); err != nil {
		return e, fault.New(fault.Job, "The call's arguments can't be read: %v.", err)
	}
	e = experiment{call: c, datasets: *cmp.Or(args.Datasets, new(200)), generated: len(args.Generator) > 0 && string(args.Generator) != "null"}
	switch {
	case e.datasets < 1 || args.Rows != nil && *args.Rows < 1:
		return e, fault.New(fault.Job, "datasets and rows must be at least 1.")
	case e.datasets > MaxDatasets:
		return e, fault.New(fault.Limit, "A study may have %d data sets.", MaxDatasets)
	}
	if e.own, err = problem.Open(c.Input); err != nil {
		return e, err
	}
	generator := e.own
	if e.generated {
		if generator, err = openGenerator(c.Input, args.Generator, e.own.Outline); err != nil {
			return e, err
		}
	}
	if e.design, err = newDesign(generator, args.SimulateArgs); err != nil {
		return e, err
	}
	if e.kept, err = e.keepRows(); err != nil {
		return e, err
	}
	if e.kept != nil {
		columns := e.Rows().Columns
		e.given = e.kept.covariates(columns[len(columns)-len(e.Model.Given):], e.rows)
	}
	if e.fitted, err = e.own.Outline.BuildOn(problem.Columns(e.Frame)); err != nil {
		return e, err
	}
	e.methods, err = chooseMethods(c.Job, e.fitted, args.Methods)
	return e, err
}

// parseKey reads a value as a job's key of that name is read.
func parseKey(key string, value []byte) (spec.Job, error) {
	return fit.Parse(slices.Concat([]byte(`{"`+key+`":`), value, []byte("}")))
}

func openGenerator(in problem.Input, text json.RawMessage, own *model.Outline) (generator problem.Source, _ error) {
	job, err := parseKey("model", text)
	if err != nil {
		return generator, err
	}
	in.Job.Model = job.Model
	if generator, err = problem.Open(in); err != nil {
		return generator, err
	}
	variables := generator.Outline.Variables
	if !slices.EqualFunc(variables, own.Variables, func(a, b model.Variable) bool { return a.Name == b.Name && a.Given == b.Given }) {
		return generator, fault.New(fault.Job, "The generator must declare the same data and covariates as the job's model, by the same names and in the same order.")
	}
	for i, v := range variables {
		from, to := v.Domain, own.Variables[i].Domain
		if from.Lo < to.Lo || from.Hi > to.Hi || to.Discrete() && from.Step != to.Step {
			return generator, fault.New(fault.Job, "The generator's %s is %s, which the job's model can't take, because there it is %s.", v.Name, from, to)
		}
	}
	return generator, nil
}

// chooseMethods reads the methods to compare. By default they are a rate of 1 and all that suit the loss.
func chooseMethods(job spec.Job, m *model.Model, asked []json.RawMessage) (methods []spec.LearningRate, _ error) {
	own := job.LearningRate
	job.LearningRate = spec.LearningRate{Value: 1}
	resolved, err := fit.Resolve(job, m)
	if err != nil {
		return nil, err
	}
	if asked == nil {
		asked = append(asked, []byte("1"))
		for _, name := range calibrate.Fitting(m, resolved.Loss.Name) {
			asked = append(asked, []byte(`"`+name+`"`))
		}
	}
	if len(asked) == 0 {
		return nil, fault.New(fault.Job, "methods must name at least one learning-rate method or number.")
	}
	for _, text := range asked {
		if text[0] == '"' {
			text = slices.Concat([]byte(`{"method":`), text, []byte("}"))
		}
		parsed, err := parseKey("learningRate", text)
		if err != nil {
			return nil, err
		}
		rate := parsed.LearningRate
		if rate.Method == own.Method {
			rate.Replicates = cmp.Or(rate.Replicates, own.Replicates)
		}
		method, err := calibrate.Resolve(m, resolved.Loss.Name, rate)
		if err != nil {
			return nil, err
		}
		methods = append(methods, method.Options)
	}
	return methods, nil
}
