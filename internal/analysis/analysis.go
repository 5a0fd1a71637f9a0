// Package analysis holds the calls other than a whole fit: those that
// look at one of its stages, simulate from its model, or work on its result.
package analysis

import (
	"slices"

	"genbayes/internal/fault"
	"genbayes/internal/problem"
	"genbayes/internal/spec"
)

// Call is what every analysis is given, besides its own arguments.
type Call struct {
	problem.Input
	problem.Resources
	// Draws holds a result's draws, for the calls that take one: by parameter as the summary lists them, then chain, then draw.
	Draws []float64
}

// posteriorDraws returns at most so many of the call's draws, evenly spaced, as points in working coordinates.
func (c Call) posteriorDraws(d problem.Dataset, most int) ([][]float64, error) {
	count := len(d.Model.Params)
	total := len(c.Draws) / count
	if total < 2 || total*count != len(c.Draws) {
		return nil, fault.New(fault.Job, "The result's draws don't belong to its job's model.")
	}
	points, declared := make([][]float64, min(most, total)), make([]float64, count)
	order := d.Listed()
	for k := range points {
		for row, j := range order {
			declared[j] = c.Draws[row*total+k*total/len(points)]
		}
		var err error
		if points[k], err = d.Model.FromDeclared(declared); err != nil {
			return nil, err
		}
	}
	return points, nil
}

// PriorArgs are the arguments of Prior.
type PriorArgs struct{ Draws *int }

// Prior draws each parameter and report from the prior.
func Prior(c Call, args PriorArgs) (map[string]spec.Numbers, error) {
	count := 1000
	if args.Draws != nil {
		count = *args.Draws
	}
	d, err := problem.LoadModel(c.Input)
	if err != nil {
		return nil, err
	}
	if count < 1 {
		return nil, fault.New(fault.Job, "draws must be at least 1.")
	}
	if err := problem.CheckDrawLimit(d.Model, float64(count)); err != nil {
		return nil, err
	}
	points := problem.PriorDraws(d.Model, count, problem.SeedOf(c.Job).Stream("prior", 0))
	if points == nil {
		return nil, fault.New(fault.Simulation, "The prior can't be drawn from, because it is flat or a parameter's domain holds almost none of its mass.")
	}
	return problem.NamedColumns(slices.Concat(d.Model.Params, d.Model.Reports), problem.Tabulate(c.Compiler, d.Model, points).Columns()), nil
}
