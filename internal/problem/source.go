package problem

import (
	"genbayes/internal/fault"
	"genbayes/internal/formula"
	"genbayes/internal/model"
	"genbayes/internal/spec"
	"genbayes/internal/table"
)

// Input is a job as it was written, and its table's bytes, which are nil if it has none.
type Input struct {
	Job  spec.Job
	Data []byte
}

// Recipe implements tasks.Context. Every worker has the input already.
func (Input) Recipe() any { return struct{}{} }

// Table reads the input's file.
func (in Input) Table() (*table.Table, error) {
	if in.Data == nil {
		return nil, errNoData()
	}
	return table.Read(in.Data, table.OptionsOf(in.Job.Data))
}

func errNoData() error {
	return fault.New(fault.Job, "The job has no data. Give one of data.text, data.bytes, data.table and data.url.")
}

// Source is a job's model and table, both read but not yet joined. Table is nil where the job has none.
type Source struct {
	Text    string
	Outline *model.Outline
	// Formula is what Text was translated from, or nil.
	Formula *formula.Translation
	Table   *table.Table
	Binding table.Binding
}

// Open reads an input.
func Open(in Input) (s Source, err error) {
	if in.Job.Model.Formula != "" {
		return openFormula(in)
	}
	s.Binding = table.BindingOf(in.Job.Data)
	if s.Text, err = modelText(in.Job.Model); err != nil {
		return s, err
	}
	if s.Outline, err = model.Declare(s.Text, in.Job.Model.Constants); err != nil {
		return s, err
	}
	if in.Data != nil {
		s.Table, err = in.Table()
	}
	return s, err
}

func modelText(m spec.Model) (string, error) {
	switch {
	case m.Name != "":
		return model.BuiltinSource(m.Name)
	case m.Path != "":
		return "", fault.New(fault.Job, "Only the command line reads model.path. Give the model's text as model.source.")
	case m.Source == "":
		return "", fault.New(fault.Job, `The job has no model. Give a formula, a built-in's name, or {"source": …}.`)
	}
	return m.Source, nil
}

func openFormula(in Input) (s Source, _ error) {
	m, d := in.Job.Model, in.Job.Data
	if len(d.Columns) > 0 || len(d.Transform) > 0 || d.Intercept {
		return s, fault.New(fault.Job, "A formula names its own columns, transforms and intercept. Remove data.columns, data.transform and data.intercept.")
	}
	t, err := in.Table()
	if err != nil {
		return s, err
	}
	translation, err := formula.Translate(formula.Request{
		Formula: m.Formula, Family: m.Family, Dispersion: m.Dispersion, Priors: m.Priors, Cluster: d.Cluster, Time: d.Time, Frequency: d.Frequency,
	}, t)
	if err != nil {
		return s, err
	}
	s = Source{Text: translation.Source, Formula: &translation, Table: translation.Table, Binding: table.BindingOf(d)}
	s.Binding.Impute = false // a row with no response says nothing of a regression
	s.Outline, err = model.Declare(s.Text, m.Constants)
	return s, err
}
