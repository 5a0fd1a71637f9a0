package problem

import (
	"maps"
	"slices"

	"genbayes/internal/fault"
	"genbayes/internal/graph"
	"genbayes/internal/kernel"
	"genbayes/internal/model"
	"genbayes/internal/spec"
)

// Inside the engine a point is a slice of working coordinates. Users see declared values, by name.

// Named keys values by the names of scalars.
func Named(scalars []model.Scalar, values []float64) spec.Params {
	params := make(spec.Params, len(scalars))
	for i, scalar := range scalars {
		params[scalar.Name] = values[i]
	}
	return params
}

// Declared returns a point as users see it.
func Declared(m *model.Model, theta []float64) spec.Params {
	return Named(m.Params, m.ToDeclared(theta))
}

// Working is the inverse of Declared. Values for the model's reports are passed over.
func Working(m *model.Model, params spec.Params) ([]float64, error) {
	unknown := maps.Clone(params)
	declared := make([]float64, len(m.Params))
	var missing []string
	for i, p := range m.Params {
		value, found := params[p.Name]
		if !found {
			missing = append(missing, p.Name)
		}
		declared[i] = value
		delete(unknown, p.Name)
	}
	for _, report := range m.Reports {
		delete(unknown, report.Name)
	}
	if len(unknown) > 0 {
		name := slices.Sorted(maps.Keys(unknown))[0]
		return nil, fault.New(fault.Job, "The model has no parameter %q.%s", name, fault.Hint(name, model.Names(m.Params)))
	}
	if missing != nil {
		return nil, fault.New(fault.Job, "No value was given for %s.", fault.List(missing, 5))
	}
	return m.FromDeclared(declared)
}

// Jacobian returns the derivatives of the declared values in the working coordinates, a row for each value.
func Jacobian(m *model.Model, theta []float64) []float64 {
	g, inputs := m.Graph, model.Nodes(m.Params)
	var entries []graph.Node
	for _, p := range m.Params {
		entries = append(entries, g.Gradient(p.Declared, inputs)...)
	}
	return g.Evaluate(entries, inputs, theta)
}

// Compile returns a function that computes expressions in a model's parameters. Its next call overwrites its result.
func Compile(c *kernel.Compiler, m *model.Model, outputs []graph.Node) func(theta []float64) []float64 {
	inputs := model.Nodes(m.Params)
	if len(outputs) <= len(inputs) && slices.Equal(outputs, inputs[:len(outputs)]) {
		return func(theta []float64) []float64 { return theta[:len(outputs)] }
	}
	tape := c.PortableTape(m.Graph, kernel.Stage{Inputs: inputs, Outputs: outputs})
	return func(theta []float64) []float64 {
		copy(tape.In(0), theta)
		return tape.Run(0)
	}
}

// MaxDrawnNumbers limits draws × (parameters + reports).
const MaxDrawnNumbers = 40_000_000

// CheckDrawLimit refuses more draws of a model than a result may hold.
func CheckDrawLimit(m *model.Model, draws float64) error {
	if scalars := len(m.Params) + len(m.Reports); draws*float64(scalars) > MaxDrawnNumbers {
		return fault.New(fault.Limit, "%.0f draws of %d parameters and reports are past the limit of %d numbers. Ask for fewer chains or draws.", draws, scalars, MaxDrawnNumbers)
	}
	return nil
}

// NamedColumns keys the first columns by the names of scalars.
func NamedColumns(scalars []model.Scalar, columns [][]float64) map[string]spec.Numbers {
	named := make(map[string]spec.Numbers, len(scalars))
	for j, scalar := range scalars {
		named[scalar.Name] = columns[j]
	}
	return named
}
