package job

import (
	"genbayes/internal/loss"
	"genbayes/internal/model"
	"genbayes/internal/spec"
)

// inspectCall says what a job means, without compiling or running it.
func (s *Session) inspectCall() spec.Inspection {
	m := s.modelWithOrWithoutData(nil)
	check(loss.Check(m, &s.job.Loss))
	found := spec.Inspection{
		Constants: s.outline.Constants, Parameters: model.Names(m.Params),
		Losses: loss.Fitting(m), Samplers: []string{"auto"}, LearningRates: s.learningRates(m),
	}
	for _, v := range s.outline.Variables {
		variable := spec.Variable{Name: v.Name, Role: "data", Domain: v.Domain.String()}
		if v.Given {
			variable.Role = "given"
		}
		if v.Size > 0 {
			variable.Size = &v.Size
		}
		found.Variables = append(found.Variables, variable)
	}
	for _, kind := range samplers() {
		if kind.needs(m, s.job.Loss) == "" {
			found.Samplers = append(found.Samplers, kind.name)
		}
	}
	if s.frame != nil {
		found.Data, found.Columns, found.Warnings = &s.frame.Report, s.frame.Columns, s.frame.Warnings
	}
	return found
}
