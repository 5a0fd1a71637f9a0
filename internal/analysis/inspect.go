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

// Inspect says what a job means, without compiling or running it.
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
		Variables: describeVariables(d.Outline), Constants: d.Outline.Constants, Parameters: model.Names(m.Params),
		Losses:        loss.Fitting(m),
		LearningRates: calibrate.Fitting(m, resolved.Loss.Name),
		Samplers:      slices.Insert(sample.Fitting(resolved.SamplerRequest(m)), 0, sample.Auto.Name),
		Warnings:      resolved.Warnings(),
	}
	if d.Frame != nil {
		found.Data, found.Columns, found.Warnings = &d.Frame.Report, d.Frame.Columns, slices.Concat(d.Frame.Warnings, found.Warnings)
	}
	// A method or a sampler that a fit would refuse is no error here, since the lists say what to choose instead.
	if refusal != nil {
		found.Warnings = append(found.Warnings, fault.Warn("fit-refused", "%s", refusal))
	}
	return found, nil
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
