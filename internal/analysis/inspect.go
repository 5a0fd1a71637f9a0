package analysis

import (
	"slices"

	"genbayes/internal/calibrate"
	"genbayes/internal/fault"
	"genbayes/internal/fit"
	"genbayes/internal/loss"
	"genbayes/internal/model"
	"genbayes/internal/problem"
	"genbayes/internal/sample"
	"genbayes/internal/spec"
)

// Inspect says what a job means, without compiling its loss or running it.
func Inspect(c Call, _ struct{}) (spec.Inspection, error) {
	d, err := problem.LoadModel(c.Input)
	if err != nil {
		return spec.Inspection{}, err
	}
	m := d.Model
	resolved, refusal := fit.Resolve(c.Job, m)
	if resolved.Reach == fit.Unresolved {
		return spec.Inspection{}, refusal
	}
	found := spec.Inspection{
		Source: d.Text, Variables: describeVariables(d.Outline), Constants: d.Outline.Constants,
		Losses:        offeredLosses(m),
		LearningRates: calibrate.Fitting(m, resolved.Loss.Name),
		Samplers:      slices.Insert(sample.Fitting(resolved.SamplerRequest(m)), 0, sample.Auto.Name),
		Warnings:      resolved.Warnings(),
	}
	for _, j := range d.Listed() {
		found.Parameters = append(found.Parameters, m.Params[j].Name)
	}
	if d.Formula != nil {
		found.Family = d.Formula.Family
	}
	if d.Frame != nil {
		found.Data, found.Columns, found.Warnings = &d.Frame.Report, d.Frame.Columns, slices.Concat(d.Frame.Warnings, found.Warnings)
		found.Warnings = append(found.Warnings, fit.CheckPriorScale(d, problem.SeedOf(c.Job))...)
	}
	// A method or a sampler that a fit would refuse is no error here, since the lists say what to choose instead.
	if refusal != nil {
		found.Warnings = append(found.Warnings, fault.Warn("fit-refused", "%s", refusal))
	}
	return found, nil
}

// offeredLosses lists the model's default, the other losses that fit it, and the rules.
func offeredLosses(m *model.Model) []string {
	names := loss.Fitting(m)
	if byDefault, err := loss.Resolve(m, spec.Loss{}); err == nil {
		names = slices.Insert(slices.DeleteFunc(names, func(name string) bool { return name == byDefault.Name }), 0, byDefault.Name)
	}
	return append(names, spec.Names(loss.Rules(), nil)...)
}

func describeVariables(outline *model.Outline) (variables []spec.Variable) {
	for _, v := range outline.Variables {
		variable := spec.Variable{Name: v.Name, Role: "data", Domain: v.Domain.String()}
		if v.Given {
			variable.Role = "given"
		}
		if v.Size > 0 {
			variable.Size = &v.Size
		}
		variables = append(variables, variable)
	}
	return variables
}

// ReadTable shows the call's file as it is understood.
func ReadTable(c Call, _ struct{}) (spec.TablePreview, error) {
	t, err := c.Table()
	if err != nil {
		return spec.TablePreview{}, err
	}
	return t.Preview(), nil
}
