package fit

import (
	"genbayes/internal/fault"
	"genbayes/internal/problem"
	"genbayes/internal/spec"
	"genbayes/internal/tasks"
)

// runImputed fits a table that has gaps.
func runImputed(_ problem.Resources, _ spec.Job, _ problem.Dataset, _ Stage) (Fit, error) {
	return Fit{}, fault.New(fault.Job, `The engine can't yet fit rows with gaps. Set data.missing to "omit".`)
}

// Handlers returns those of this package's own tasks.
func Handlers(problem.Input, problem.Resources) []tasks.Handler { return nil }
