package analysis

import (
	"encoding/json"
	"maps"
	"slices"

	"genbayes/internal/fault"
	"genbayes/internal/model"
	"genbayes/internal/problem"
	"genbayes/internal/spec"
	"genbayes/internal/table"
)

// cases are the rows of a table that predictions are wanted for.
type cases struct {
	lines []int32
	// distinctOf gives each row its place in given, or -1 if it has a gap.
	distinctOf []int32
	// given has a column for each of the model's covariates, and count rows.
	given [][]float64
	count int
}

// mergeCases keeps one of each set of rows that have the same covariates.
func mergeCases(lines, rowOf []int32, given [][]float64, rows int) cases {
	merged := table.Merge([][][]float64{given}, slices.Repeat([]float64{1}, rows))
	found := cases{lines: lines, distinctOf: slices.Clone(rowOf), given: merged.Values[0], count: len(merged.Weights)}
	for i, row := range rowOf {
		if row >= 0 {
			found.distinctOf[i] = merged.RowOf[row]
		}
	}
	return found
}

func (r response) fittedCases() cases {
	return mergeCases(r.Frame.Lines, r.Frame.RowOf, r.Rows().Columns[len(r.Model.Data):], len(r.Frame.Weights))
}

// readData reads an argument that is written as a job's data, and returns its content apart.
func readData(text json.RawMessage) (spec.Data, []byte, error) {
	job, err := parseKey("data", text)
	return job.Data, contentOf(job.Data), err
}

func contentOf(d spec.Data) []byte {
	if content := slices.Concat([]byte(d.Text), d.Bytes, d.Table); len(content) > 0 {
		return content
	}
	return nil
}

// readNewTable reads new rows with the fitted job's missing codes, and its order of the times, unless they have their own.
func readNewTable(fitted spec.Data, text json.RawMessage) (*table.Table, error) {
	data, content, err := readData(text)
	if err != nil {
		return nil, err
	}
	if content == nil {
		return nil, fault.New(fault.Job, "The new data are empty. Give one of text, bytes, table and url, as in a job's data.")
	}
	if data.MissingCodes == nil {
		data.MissingCodes = fitted.MissingCodes
	}
	t, err := table.Read(content, table.OptionsOf(data))
	if err != nil || fitted.Levels[fitted.Time] == nil || data.Levels != nil {
		return t, err
	}
	if _, absent := t.Lookup(fitted.Time); absent != nil {
		return t, nil
	}
	data.Levels = map[string][]any{fitted.Time: fitted.Levels[fitted.Time]}
	return table.Read(content, table.OptionsOf(data))
}

// casesOf reads another table as the fitted one was read. A group that wasn't fitted gets a number above the others'.
func (r response) casesOf(t *table.Table, needsTrials bool) (_ cases, err error) {
	lines := t.Whole().Lines()
	if r.Formula != nil {
		if t, err = r.Formula.ForNewRows(t); err != nil {
			return cases{}, err
		}
	}
	var needed []model.Variable
	var absent []string
	for _, v := range r.Outline.Variables {
		isTrials := r.Formula != nil && slices.Contains(r.Formula.Response.Trials, v.Name)
		if !v.Given || isTrials && !needsTrials {
			absent = append(absent, v.Name)
			continue
		}
		if err := requireColumns(t, r.Frame.Columns[v.Name], isTrials); err != nil {
			return cases{}, err
		}
		needed = append(needed, v)
	}
	if needed == nil {
		return mergeCases(lines, make([]int32, len(lines)), r.givenFrom(nil, absent, 1), 1), nil
	}
	binding, variables := r.Frame.ForNewRows(absent...), problem.Variables(needed)
	if binding.Levels, err = r.withNewGroups(binding.Levels, t); err != nil {
		return cases{}, err
	}
	frame, err := table.Bind(t, variables, binding)
	if err != nil {
		return cases{}, err
	}
	rowOf := slices.Repeat([]int32{-1}, len(lines))
	for i, row := range placesOf(frame.Lines, lines) {
		rowOf[row] = frame.RowOf[i]
	}
	return mergeCases(lines, rowOf, r.givenFrom(frame.Values, absent, len(frame.Weights)), len(frame.Weights)), nil
}

func requireColumns(t *table.Table, names []string, isTrials bool) error {
	var known []string
	for _, column := range t.Columns() {
		known = append(known, column.Name)
	}
	for _, name := range names {
		_, err := t.Lookup(name)
		switch {
		case err != nil && isTrials:
			return fault.New(fault.Columns, "A new response needs its number of trials. Give the new data a column %q.", name)
		case err != nil:
			return fault.New(fault.Columns, "The new data have no column %q, which the model uses. They have %s.%s", name, fault.List(known, 8), fault.Hint(name, known))
		}
	}
	return nil
}

// givenFrom lays out the covariates that were bound as the model's. The absent ones are not used, and are set to 1.
func (r response) givenFrom(bound [][][]float64, absent []string, rows int) (given [][]float64) {
	for _, v := range r.Outline.Variables {
		switch {
		case !v.Given:
		case slices.Contains(absent, v.Name):
			given = append(given, slices.Repeat([]float64{1}, rows))
		default:
			given, bound = append(given, bound[0]...), bound[1:]
		}
	}
	return given
}

// withNewGroups lists a table's own groups after those that were fitted.
func (r response) withNewGroups(fitted map[string][]string, t *table.Table) (map[string][]string, error) {
	levels := maps.Clone(fitted)
	for _, g := range r.groupings() {
		labels, _, err := t.Whole().Categories(g.column)
		if err != nil {
			return nil, err
		}
		known := map[string]bool{}
		for _, label := range g.levels {
			known[label] = true
		}
		all := slices.Concat(g.levels, slices.DeleteFunc(labels, func(label string) bool { return known[label] }))
		info, err := t.Lookup(g.column)
		if err != nil {
			return nil, err
		}
		levels[info.Name] = all
	}
	return levels, nil
}

// placesOf finds some lines among all of a table's. Both lists are in the file's order.
func placesOf(some, all []int32) []int {
	places, at := make([]int, len(some)), 0
	for i, line := range some {
		for all[at] != line {
			at++
		}
		places[i] = at
		at++
	}
	return places
}

// lineFrequencies says how often each of the frame's lines occurred.
func lineFrequencies(d problem.Dataset) []float64 {
	if d.Binding.Frequency == "" {
		return slices.Repeat([]float64{1}, len(d.Frame.Lines))
	}
	return d.Frame.Unused.Weights()
}
