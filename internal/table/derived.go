package table

import (
	"math"
	"slices"

	"genbayes/internal/fault"
)

// Derived is a column that is worked out from others, with a value for each row of the table and NaN for a gap.
type Derived struct {
	Name   string
	Values []float64
	// Levels, if there are any, makes it a category. Its Values are then indices into them, from 0.
	Levels []string
}

// With returns a table that has more columns, and lacks the rows that omit marks. Rows keep their lines.
func (t *Table) With(derived []Derived, omit []bool) *Table {
	with := *t
	with.columns, with.words = slices.Clone(t.columns), slices.Clip(t.words)
	for _, d := range derived {
		with.columns = append(with.columns, with.derive(d))
	}
	if !slices.Contains(omit, true) {
		return &with
	}
	with.lines = unmarked(t.lines, omit)
	for j, c := range with.columns {
		shorter := *c
		shorter.cells = unmarked(c.cells, omit)
		shorter.recount(with.words)
		with.columns[j] = &shorter
	}
	return &with
}

func (t *Table) derive(d Derived) *column {
	c := &column{name: d.Name, position: len(t.columns) + 1, cells: make([]cell, len(d.Values)), levels: d.Levels, declared: d.Levels != nil}
	stored := make([]cell, len(d.Levels))
	for k, level := range d.Levels {
		stored[k] = t.store([]byte(level))
	}
	for i, x := range d.Values {
		switch {
		case math.IsNaN(x):
			c.cells[i] = missingCell
		case d.Levels != nil:
			c.cells[i] = stored[int(x)]
		default:
			c.cells[i] = numberCell(x)
		}
	}
	c.recount(t.words)
	return c
}

func unmarked[T any](items []T, marked []bool) []T {
	kept := make([]T, 0, len(items))
	for i, item := range items {
		if !marked[i] {
			kept = append(kept, item)
		}
	}
	return kept
}

// Whole shows every column on every row, gaps and all.
func (t *Table) Whole() *View {
	v := &View{binder: newBinder(t, nil, Binding{}), columns: t.columns}
	v.binder.rows, v.binder.weights = make([]int32, len(t.lines)), slices.Repeat([]float64{1}, len(t.lines))
	for i := range v.binder.rows {
		v.binder.rows[i] = int32(i)
	}
	return v
}

// Rows gives each of the view's rows its index in the table.
func (v *View) Rows() []int32 { return slices.Clone(v.binder.rows) }

// Place names a row of the view as users know it, such as "line 7".
func (v *View) Place(row int) string {
	var lines lineList
	lines.add(v.binder.line(row))
	return lines.in(&v.binder.Table)
}

// NamesTwoStates reports whether a binary variable would read a column's two categories as 0 and 1, in their order.
func (v *View) NamesTwoStates(name string) bool { return v.binder.namesTwoStates(v.column(name)) }

// Lookup describes the column that a name matches, as in data.columns.
func (t *Table) Lookup(name string) (_ Info, err error) {
	defer fault.Catch(&err)
	return t.describeColumn(t.find(t.indexColumns(), name, "The model")), nil
}
