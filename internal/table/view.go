package table

import (
	"slices"

	"genbayes/internal/fault"
)

// Kind is what a column's values are.
type Kind int

// The kinds of column. One that is numbers with a few mistakes is a Number, and reading it says where they are.
const (
	Number Kind = iota
	Date
	Logical
	Category
)

// Info describes a column.
type Info struct {
	Name string
	Kind Kind
	// Ordered says that data.levels, or the file's value labels, give the categories' order.
	Ordered bool
	// RowLabels marks a column that names or numbers the rows.
	RowLabels bool
	// Missing counts the gaps in the whole table.
	Missing int
}

func (t *Table) describeColumn(c *column) Info {
	info := Info{Name: c.name, Ordered: c.levels != nil, RowLabels: c.labels, Missing: c.missing()}
	switch {
	case c.date:
		info.Kind = Date
	case c.levels != nil, c.categorical() && !t.mostlyDecorated(c):
		info.Kind = Category
	case c.logical() && !slices.ContainsFunc(c.cells, func(x cell) bool { return x.isNumber() && x.number() != 0 && x.number() != 1 }):
		info.Kind = Logical
	}
	return info
}

func (t *Table) describeColumns(columns []*column) []Info {
	infos := make([]Info, len(columns))
	for j, c := range columns {
		infos[j] = t.describeColumn(c)
	}
	return infos
}

// Columns describes the table's columns, in the file's order.
func (t *Table) Columns() []Info { return t.describeColumns(t.columns) }

// A View shows some columns on some rows. Names match as in data.columns.
type View struct {
	binder  *binder
	columns []*column
}

// Complete shows the named columns on the rows that Bind would use for them: those with no gap there or in the
// binding's frequency, cluster and time, and a frequency above 0. The binding's Levels apply too.
func (t *Table) Complete(names []string, binding Binding) (_ *View, err error) {
	defer fault.Catch(&err)
	v := &View{binder: newBinder(t, nil, binding)}
	index := t.indexColumns()
	v.binder.findRowColumns(index)
	for _, name := range names {
		if c := t.find(index, name, "The model"); !slices.Contains(v.columns, c) {
			v.columns = append(v.columns, c)
		}
	}
	v.binder.keepRows(nil, append(without(v.binder.rowColumns(), v.columns), v.columns...))
	return v, nil
}

// Columns describes the view's columns.
func (v *View) Columns() []Info { return v.binder.describeColumns(v.columns) }

// Lines gives each row its line in the file.
func (v *View) Lines() []int32 {
	lines := make([]int32, len(v.binder.rows))
	for i := range lines {
		lines[i] = int32(v.binder.line(i))
	}
	return lines
}

// Weights gives each row its frequency.
func (v *View) Weights() []float64 { return slices.Clone(v.binder.weights) }

// Numbers reads a column as numbers: dates as days since 1970-01-01, no and yes as 0 and 1, gaps as NaN.
func (v *View) Numbers(name string) (_ []float64, err error) {
	defer fault.Catch(&err)
	return v.binder.numbers(v.column(name)).values, nil
}

// Categories reads any column as categories: the levels that occur, in order, and each row's index
// among them from 0, or -1 for a gap. No comes before yes.
func (v *View) Categories(name string) (levels []string, codes []int32, err error) {
	defer fault.Catch(&err)
	c := v.column(name)
	levels, codes = v.binder.categories(c, nil)
	v.binder.warnOfSpellings(c, levels)
	return levels, codes, nil
}

// Warnings returns those of the file, of the choice of rows, and of the columns that have been read so far.
func (v *View) Warnings() []fault.Warning { return slices.Clone(v.binder.warnings) }

func (v *View) column(name string) *column {
	return v.binder.find(v.binder.indexColumns(), name, "The model")
}
