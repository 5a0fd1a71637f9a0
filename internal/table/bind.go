package table

import (
	"fmt"
	"maps"
	"math"
	"slices"

	"genbayes/internal/domain"
	"genbayes/internal/fault"
	"genbayes/internal/spec"
)

// Variable is a model's `data` or `given` statement.
type Variable struct {
	Name   string
	Given  bool
	Domain domain.Domain
	Vector bool
	// Size is 1 for a scalar, and 0 where the columns set it.
	Size int
	// SizeName is the name of such a size. Variables that share one must agree.
	SizeName string
}

// Binding is what the job says about columns and variables.
type Binding struct {
	Columns   map[string][]string
	Frequency string
	Transform map[string][]string
	Intercept bool
	// Absent names the model's variables that are not being bound, as the data are
	// not when they are simulated. Their columns are never taken for another variable.
	Absent []string
}

// BindingOf returns what a job says about columns and variables.
func BindingOf(d spec.Data) Binding {
	return Binding{Columns: d.Columns, Frequency: d.Frequency, Transform: d.Transform, Intercept: d.Intercept}
}

// Frame is a table as a model sees it: distinct rows, with weights.
type Frame struct {
	// Values is variable → coordinate → distinct row.
	Values [][][]float64
	// Labels is variable → coordinate.
	Labels [][]string
	// Weights says how often each distinct row occurs. All are positive.
	Weights []float64
	// Lines and RowOf give each used row of the file its line, and its distinct row.
	Lines, RowOf []int32
	// Columns is the mapping that was used. Put back in the job, it gives the same frame.
	Columns  map[string][]string
	Report   spec.DataReport
	Warnings []fault.Warning
}

// maxFrequency keeps sums of frequencies exact.
const maxFrequency = 1e12

// binder holds the state of one Bind. Its table is a shallow copy that collects the notes and warnings.
type binder struct {
	Table
	Binding
	variables []Variable
	// chosen holds each variable's columns.
	chosen    [][]*column
	frequency *column
	// rows are the table's rows that are used, and weights their frequencies.
	rows    []int32
	weights []float64
}

// Bind gives each variable its columns, as numbers in the variable's domain.
func Bind(t *Table, variables []Variable, binding Binding) (_ *Frame, err error) {
	defer fault.Catch(&err)
	b := &binder{Table: *t, Binding: binding, variables: variables}
	b.reading.Notes, b.warnings = slices.Clone(t.reading.Notes), slices.Clone(t.warnings)
	b.checkKeys()
	b.chooseColumns()
	b.chooseRows()

	coordinates := make([][]coordinate, len(variables))
	for v := range variables {
		coordinates[v] = b.coordinates(v)
	}
	b.checkSizes(coordinates)
	values, labels := make([][][]float64, len(variables)), make([][]string, len(variables))
	for v, variable := range variables {
		b.prepare(variable, coordinates[v])
		for _, x := range coordinates[v] {
			values[v], labels[v] = append(values[v], x.values), append(labels[v], x.label)
		}
	}
	b.checkDomains(coordinates)
	b.warnOfConstants(coordinates)

	f := Merge(values, b.weights)
	for i, row := range b.rows {
		f.Lines[i] = t.lines[row]
	}
	f.Labels, f.Warnings, f.Columns = labels, b.warnings, map[string][]string{}
	f.Report.Reading, f.Report.Variables = b.reading, map[string][]string{}
	for v, variable := range variables {
		f.Report.Variables[variable.Name] = labels[v]
		f.Columns[variable.Name] = namesOf(b.chosen[v])
	}
	return f, nil
}

func namesOf(columns []*column) []string {
	names := make([]string, len(columns))
	for i, c := range columns {
		names[i] = c.name
	}
	return names
}

func (b *binder) checkKeys() {
	known := slices.Clone(b.Absent)
	for _, variable := range b.variables {
		known = append(known, variable.Name)
	}
	// Covariates bound alone may come with a job that also names the data.
	partial := !slices.ContainsFunc(b.variables, func(v Variable) bool { return !v.Given })
	check := func(key string, byVariable map[string][]string) {
		for _, name := range slices.Sorted(maps.Keys(byVariable)) {
			if !partial && !slices.Contains(known, name) {
				panic(fault.New(fault.Columns, "data.%s names the variable %s, but the model has only %s.%s", key, quote(name), fault.List(known, 8), fault.Hint(name, known)))
			}
		}
	}
	check("columns", b.Columns)
	check("transform", b.Transform)
	for _, variable := range b.variables {
		for _, step := range b.Transform[variable.Name] {
			if !slices.Contains(transformNames, step) {
				panic(fault.New(fault.Job, "%s is not a transform. They are %s.%s", quote(step), fault.List(transformNames, 8), fault.Hint(step, transformNames)))
			}
		}
	}
	if b.Intercept && b.interceptVariable() < 0 {
		panic(fault.New(fault.Columns, "data.intercept needs a vector of covariates, such as `given z[p]`, and the model has none."))
	}
}

// interceptVariable returns the variable that gets the column of ones, or -1.
func (b *binder) interceptVariable() int {
	if !b.Intercept {
		return -1
	}
	return slices.IndexFunc(b.variables, func(v Variable) bool { return v.Given && v.Vector })
}

// chooseRows keeps the rows that have every used value, and a frequency above 0.
func (b *binder) chooseRows() {
	used := slices.Concat(b.chosen...)
	if b.frequency != nil {
		used = append(used, b.frequency)
	}
	incomplete := make([]bool, len(b.lines))
	var gappy []*column
	for _, c := range used {
		if c.problem != nil && !c.categorical() {
			panic(c.problem)
		}
		if c.missing() == len(c.cells) {
			panic(fault.New(fault.Data, "Column %s has no values.", quote(c.name)))
		}
		if c.missing() > 0 {
			gappy = append(gappy, c)
			for i, x := range c.cells {
				incomplete[i] = incomplete[i] || x == missingCell
			}
		}
	}
	var dropped lineList
	b.rows = make([]int32, 0, len(b.lines))
	for i, line := range b.lines {
		if incomplete[i] {
			dropped.add(int(line))
		} else {
			b.rows = append(b.rows, int32(i))
		}
	}
	if len(b.rows) == 0 {
		panic(fault.New(fault.Data, "Every row has a missing value in %s.", quotedNames(gappy)))
	}
	if dropped.count > 0 {
		b.warn("missing-values", "Left out %s of %d for a missing value in %s: %s.", counted(dropped.count, "row"), len(b.lines), quotedNames(gappy), dropped.in(&b.Table))
	}
	b.readFrequencies()
}

func (b *binder) readFrequencies() {
	if b.frequency == nil {
		b.weights = slices.Repeat([]float64{1}, len(b.rows))
		return
	}
	x := b.numbers(b.frequency)
	b.require(x, func(v float64) bool { return domain.Count.Contains(v) && v <= maxFrequency }, "is not a frequency (0, 1, 2, …)")
	kept := 0
	for i, weight := range x.values {
		if weight > 0 {
			b.rows[kept], x.values[kept] = b.rows[i], weight
			kept++
		}
	}
	if kept == 0 {
		panic(fault.New(fault.Data, "Every frequency in column %s is 0.", quote(b.frequency.name)))
	}
	b.rows, b.weights = b.rows[:kept], x.values[:kept]
}

func (b *binder) checkSizes(coordinates [][]coordinate) {
	setBy := map[string]int{}
	for v, variable := range b.variables {
		size := len(coordinates[v])
		labels := make([]string, size)
		for j, x := range coordinates[v] {
			labels[j] = quote(x.label)
		}
		switch first, shared := setBy[variable.SizeName]; {
		case size == 0:
			panic(fault.New(fault.Columns, "The variable %s has no columns. Name them in data.columns.", variable.Name))
		case variable.Size > 0 && size != variable.Size:
			panic(fault.New(fault.Columns, "The model's %s takes %s, but it was given %d: %s.", variable.Name, counted(variable.Size, "column"), size, fault.List(labels, 8)))
		case variable.Size > 0 || variable.SizeName == "":
		case !shared:
			setBy[variable.SizeName] = v
		case size != len(coordinates[first]):
			panic(fault.New(fault.Columns, "The variables %s and %s both have the size %s, but were given %d and %d columns.",
				b.variables[first].Name, variable.Name, variable.SizeName, len(coordinates[first]), size))
		}
	}
}

// prepare transforms a variable's measured coordinates, and recodes 0 and 1 as spins.
func (b *binder) prepare(variable Variable, coordinates []coordinate) {
	steps := b.Transform[variable.Name]
	for _, x := range coordinates {
		ownIntercept := variable.Given && x.values[0] == 1 && constant(x.values)
		if len(steps) == 0 || x.coded && variable.Given || ownIntercept {
			continue
		}
		b.require(x, func(v float64) bool { return !math.IsInf(v, 0) }, "is not a finite number")
		for _, step := range steps {
			b.transform(step, x)
		}
	}
	if variable.Domain != domain.Spin {
		return
	}
	// Beside -1, a 0 is a mistake or a third answer.
	holds := func(value float64) bool {
		return slices.ContainsFunc(coordinates, func(x coordinate) bool { return !x.coded && slices.Contains(x.values, value) })
	}
	recode := !holds(-1) && holds(0)
	if recode {
		b.note("In %s, 0 was read as the spin -1.", variable.Name)
	}
	for _, x := range coordinates {
		for i, v := range x.values {
			if v == 0 && (recode || x.coded) {
				x.values[i] = -1
			}
		}
	}
}

// checkDomains reports the first value that is outside its domain, and counts the other rows with one.
func (b *binder) checkDomains(coordinates [][]coordinate) {
	var (
		bad      []bool
		first    = len(b.rows)
		where    coordinate
		variable Variable
	)
	for v, candidate := range b.variables {
		for _, x := range coordinates[v] {
			for i, value := range x.values {
				if candidate.Domain.Contains(value) {
					continue
				}
				if bad == nil {
					bad = make([]bool, len(b.rows))
				}
				if bad[i] = true; i < first {
					first, where, variable = i, x, candidate
				}
			}
		}
	}
	if bad == nil {
		return
	}
	var others lineList
	for i := first + 1; i < len(bad); i++ {
		if bad[i] {
			others.add(b.line(i))
		}
	}
	value := formatNumber(where.values[first])
	if len(b.Transform[variable.Name]) > 0 {
		value += " (after data.transform)"
	}
	panic(b.errorAt(fault.Domain, b.line(first), where.column, "%s is not %s, as the model's %s must be.%s", value, describe(variable.Domain), variable.Name, b.moreRows(others)))
}

func describe(d domain.Domain) string {
	switch d {
	case domain.Real:
		return "a finite number"
	case domain.Positive:
		return "a positive number"
	case domain.Count:
		return "a count (0, 1, 2, …)"
	case domain.Integer:
		return "a whole number"
	case domain.Binary:
		return "binary (0 or 1, no or yes)"
	case domain.Spin:
		return "a spin (-1 or 1; or 0 or 1 throughout)"
	}
	if d.Discrete() {
		return fmt.Sprintf("a whole number from %g to %g", d.Lo, d.Hi)
	}
	return fmt.Sprintf("strictly between %g and %g", d.Lo, d.Hi)
}

func (b *binder) warnOfConstants(coordinates [][]coordinate) {
	var constants []*column
	total := 0
	for v, variable := range b.variables {
		for _, x := range coordinates[v] {
			if variable.Given {
				break
			}
			if total++; constant(x.values) {
				constants = append(constants, x.column)
			}
		}
	}
	switch {
	case total < 2 || len(constants) == 0:
	case len(constants) == 1:
		b.warn("constant-column", "Column %s is constant, so the data say nothing about how it goes with the others. Leave it out of data.columns.", quotedNames(constants))
	default:
		b.warn("constant-column", "Columns %s are constant, so the data say nothing about how they go with the others. Leave them out of data.columns.", quotedNames(constants))
	}
}

// line returns the line of the i-th used row.
func (b *binder) line(i int) int { return int(b.lines[b.rows[i]]) }

func (b *binder) moreRows(others lineList) string {
	switch others.count {
	case 0:
		return ""
	case 1:
		return fmt.Sprintf(" 1 more row is bad: %s.", others.in(&b.Table))
	}
	return fmt.Sprintf(" %d more rows are bad: %s.", others.count, others.in(&b.Table))
}

// require stops at the first value that fails the test, and counts the others.
func (b *binder) require(x coordinate, test func(float64) bool, complaint string) {
	first := slices.IndexFunc(x.values, func(v float64) bool { return !test(v) })
	if first < 0 {
		return
	}
	var others lineList
	for i := first + 1; i < len(x.values); i++ {
		if !test(x.values[i]) {
			others.add(b.line(i))
		}
	}
	panic(b.errorAt(fault.Domain, b.line(first), x.column, "%s %s.%s", formatNumber(x.values[first]), complaint, b.moreRows(others)))
}
