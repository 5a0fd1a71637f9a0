package table

import (
	"maps"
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
	// Cluster and Time name columns that are carried beside the variables. No vector takes them unless told to.
	Cluster, Time string
	// Impute keeps the rows that have some of their data but not all, with NaN in the gaps.
	Impute bool
	// Levels fixes the categories of columns, by name. Any other value in such a column is an error.
	Levels map[string][]string
	// earlier is set by Frame.ForNewRows.
	earlier *coding
}

// BindingOf returns what a job says about columns and variables.
func BindingOf(d spec.Data) Binding {
	return Binding{Columns: d.Columns, Frequency: d.Frequency, Transform: d.Transform, Intercept: d.Intercept,
		Cluster: d.Cluster, Time: d.Time, Impute: d.Missing == "impute"}
}

// Frame is a table as a model sees it: distinct rows, with weights.
type Frame struct {
	// Values is variable → coordinate → distinct row.
	Values [][][]float64
	// Labels is variable → coordinate.
	Labels [][]string
	// Levels is variable → coordinate → the names of a category's values 1, 2, … or of an ordinal's 0, 1, ….
	// It is nil for other variables.
	Levels [][][]string
	// Weights says how often each distinct row occurs. All are positive.
	Weights []float64
	// Lines and RowOf give each used row of the file its line, and its distinct row.
	Lines, RowOf []int32
	// Cluster gives each used row its cluster, as an index into Clusters, and Time its time, with dates in days.
	// They are nil unless the binding names their columns.
	Cluster  []int32
	Clusters []string
	Time     []float64
	// Gaps counts the cells of used rows that are NaN, under Binding.Impute.
	Gaps int
	// Unused shows the table's other columns on the used rows. It is nil in a frame that Merge made.
	Unused *View
	// Columns is the mapping that was used. Put back in the job, it gives the same frame.
	Columns  map[string][]string
	Report   spec.DataReport
	Warnings []fault.Warning

	coding *coding
}

// coding is what a binding worked out from its rows, and must do alike to new ones.
type coding struct {
	binding Binding
	levels  map[string][]string
	// keepsFirst holds the text covariates whose first category has an indicator.
	keepsFirst map[string]bool
	// steps holds the transforms of each variable's columns.
	steps map[[2]string][]func(float64) float64
}

// ForNewRows returns the binding that reads another table as this frame's was read: by the same
// columns, categories and transforms. Absent names the variables that the new rows lack.
func (f *Frame) ForNewRows(absent ...string) Binding {
	was := f.coding.binding
	return Binding{Columns: f.Columns, Transform: was.Transform, Intercept: was.Intercept, Absent: absent, Levels: f.coding.levels, earlier: f.coding}
}

// binder holds the state of one Bind. Its table is a shallow copy that collects the notes and warnings.
type binder struct {
	Table
	Binding
	variables []Variable
	// chosen holds each variable's columns.
	chosen                   [][]*column
	frequency, cluster, time *column
	coding                   *coding
	// rows are the table's rows that are used, and weights their frequencies.
	rows    []int32
	weights []float64
}

func newBinder(t *Table, variables []Variable, binding Binding) *binder {
	b := &binder{Table: *t, Binding: binding, variables: variables}
	b.reading.Notes, b.warnings = slices.Clone(t.reading.Notes), slices.Clone(t.warnings)
	b.coding = &coding{binding: binding, levels: map[string][]string{}, keepsFirst: map[string]bool{}, steps: map[[2]string][]func(float64) float64{}}
	return b
}

// Bind gives each variable its columns, as numbers in the variable's domain.
func Bind(t *Table, variables []Variable, binding Binding) (_ *Frame, err error) {
	defer fault.Catch(&err)
	b := newBinder(t, variables, binding)
	b.checkKeys()
	b.chooseColumns()
	b.chooseRows()

	coordinates := make([][]coordinate, len(variables))
	for v := range variables {
		coordinates[v] = b.coordinates(v)
	}
	b.checkSizes(coordinates)
	values, labels := make([][][]float64, len(variables)), make([][]string, len(variables))
	levels, gaps := make([][][]string, len(variables)), 0
	for v, variable := range variables {
		b.applyTransforms(variable, coordinates[v])
		b.recodeTwoValued(variable, coordinates[v])
		for _, x := range coordinates[v] {
			if x.levels != nil {
				levels[v] = append(levels[v], x.levels)
			}
			gaps += x.gaps
			values[v], labels[v] = append(values[v], x.values), append(labels[v], x.label)
		}
	}
	b.checkDomains(coordinates)
	b.warnOfConstants(coordinates)

	f := Merge(values, b.weights)
	for i, row := range b.rows {
		f.Lines[i] = t.lines[row]
	}
	b.carry(f)
	f.Levels, f.Gaps, f.coding = levels, gaps, b.coding
	f.Unused = &View{binder: newBinder(t, nil, Binding{}), columns: without(t.columns, append(slices.Concat(b.chosen...), b.rowColumns()...))}
	f.Unused.binder.rows, f.Unused.binder.weights = b.rows, b.weights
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
	check("columns", b.Binding.Columns)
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
