// Package problem joins a model, a table and a loss into something that can be evaluated.
package problem

import (
	"slices"

	"genbayes/internal/fault"
	"genbayes/internal/graph"
	"genbayes/internal/loss/rowsum"
	"genbayes/internal/model"
	"genbayes/internal/table"
)

// Dataset is a model that has been built for a table. Frame is nil where the job has none.
type Dataset struct {
	Source
	Frame *table.Frame
	Model *model.Model
}

// Load returns an input's dataset.
func Load(in Input) (Dataset, error) {
	s, err := Open(in)
	if err != nil {
		return Dataset{}, err
	}
	return s.Bind()
}

// LoadModel is Load for the calls that can do without a table.
func LoadModel(in Input) (Dataset, error) {
	s, err := Open(in)
	if err != nil {
		return Dataset{}, err
	}
	if s.Table != nil {
		return s.Bind()
	}
	m, err := s.Outline.BuildWithout(nil, nil)
	return Dataset{Source: s, Model: m}, err
}

// Bind gives the model's variables their columns, and builds the model.
func (s Source) Bind() (Dataset, error) {
	if s.Table == nil {
		return Dataset{}, errNoData()
	}
	frame, err := table.Bind(s.Table, Variables(s.Outline.Variables), s.Binding)
	if err != nil {
		return Dataset{}, err
	}
	if s.Formula != nil {
		frame.Report.Notes, frame.Warnings = append(frame.Report.Notes, s.Formula.Notes...), append(frame.Warnings, s.Formula.Warnings...)
	}
	return s.Build(frame)
}

// Columns describes a frame to the model.
func Columns(frame *table.Frame) model.Columns {
	return model.Columns{Labels: frame.Labels, Levels: frame.Levels, Values: frame.Values, Weights: frame.Weights}
}

// Build makes the model for rows that are in memory.
func (s Source) Build(frame *table.Frame) (Dataset, error) {
	m, err := s.Outline.BuildOn(Columns(frame))
	if err != nil {
		return Dataset{}, err
	}
	d := Dataset{s, frame, m}
	row, err := m.CheckRows(d.Rows().Columns)
	if err != nil {
		return Dataset{}, d.onLine(row, err)
	}
	return d, nil
}

// onLine says in an error which line of the table a distinct row first stands on.
func (d Dataset) onLine(row int, err error) error {
	first := slices.Index(d.Frame.RowOf, int32(row))
	if first < 0 {
		return err
	}
	cause := fault.From(err)
	placed := fault.New(cause.Code, "Line %d of the table doesn't suit the model. %s", d.Frame.Lines[first], cause.Message)
	placed.Source, placed.Line = "data", int(d.Frame.Lines[first])
	return placed
}

// Variables describes a model's variables to the table.
func Variables(variables []model.Variable) []table.Variable {
	described := make([]table.Variable, len(variables))
	for i, v := range variables {
		described[i] = table.Variable{Name: v.Name, Given: v.Given, Domain: v.Domain, Vector: v.Vector, Size: v.Size, SizeName: v.SizeName}
	}
	return described
}

// Listed returns the indices of the model's parameters in the order in which results list them.
func (d Dataset) Listed() []int {
	if d.Formula != nil {
		return d.Formula.Order(model.Names(d.Model.Params))
	}
	order := make([]int, len(d.Model.Params))
	for j := range order {
		order[j] = j
	}
	return order
}

// usedParameters marks those that a row's density or simulator depends on.
func (d Dataset) usedParameters() []bool {
	m, roots := d.Model, d.Model.Draws
	if m.LogP != graph.None {
		roots = []graph.Node{m.LogP}
	}
	var inRow graph.Map[bool]
	for _, input := range m.Graph.InputsUnder(graph.Param, roots...) {
		inRow.Set(input, true)
	}
	used := make([]bool, len(m.Params))
	for j, p := range m.Params {
		used[j] = inRow.At(p.Node)
	}
	return used
}

// Hierarchical reports whether the model has hyperparameters, which reach the data only through the priors of other parameters.
func (d Dataset) Hierarchical() bool {
	var arguments, unused []graph.Node
	for j, used := range d.usedParameters() {
		if p := d.Model.Params[j]; used {
			arguments = append(arguments, p.Distribution.Args...)
		} else {
			unused = append(unused, p.Node)
		}
	}
	return unused != nil && slices.ContainsFunc(d.Model.Graph.InputsUnder(graph.Param, arguments...), func(input graph.Node) bool { return slices.Contains(unused, input) })
}

// Rows returns the distinct rows, with the columns in the order of the model's Row.
func (d Dataset) Rows() rowsum.Table {
	var data, given [][]float64
	for i, v := range d.Outline.Variables {
		if v.Given {
			given = append(given, d.Frame.Values[i]...)
		} else {
			data = append(data, d.Frame.Values[i]...)
		}
	}
	return rowsum.Table{Inputs: d.Model.Row(), Columns: slices.Concat(data, given), Weights: d.Frame.Weights}
}

// ByVariable groups columns that are in the order of the model's Row as a frame holds them.
func (d Dataset) ByVariable(columns [][]float64) [][][]float64 {
	data, given := columns[:len(d.Model.Data)], columns[len(d.Model.Data):]
	values := make([][][]float64, len(d.Outline.Variables))
	for i, v := range d.Outline.Variables {
		if size := len(d.Frame.Labels[i]); v.Given {
			values[i], given = given[:size], given[size:]
		} else {
			values[i], data = data[:size], data[size:]
		}
	}
	return values
}

// FrameOf makes a frame like the dataset's own from simulated rows, given as a column for each coordinate.
func (d Dataset) FrameOf(data, given [][]float64) *table.Frame {
	frame := table.Merge(d.ByVariable(slices.Concat(data, given)), nil)
	frame.Labels, frame.Levels = d.Frame.Labels, d.Frame.Levels
	return frame
}
