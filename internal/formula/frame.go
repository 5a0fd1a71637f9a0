package formula

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"genbayes/internal/fault"
	"genbayes/internal/table"
)

// frame is a formula's view of a table, as R's model frame is. Its vectors have a value for
// every row of the table, and NaN for a gap.
type frame struct {
	request Request
	table   *table.Table
	whole   *table.View
	size    int
	// columns holds the table's columns that have been read, and the derived ones.
	columns map[string]*value
	// rows are those that are fitted.
	rows        []int
	frequencies []float64
	// previous is each row's predecessor in time, or -1. unlagged marks the rows that a lag leaves out.
	previous []int
	unlagged []bool
	// scalings holds the constants of each scale(), so that new rows get the same.
	scalings map[string][2]float64

	names    namer
	warnings []fault.Warning
	notes    []string
	dropped  []string
}

// input is a column that the model's text declares.
type input struct {
	table.Info
	values []float64
	levels []string
	// derive works out a derived column for another table. It is nil for the table's own.
	derive func(*frame) *value
	// fitted numbers the levels that the fitted rows have, from 1, as the text's category does.
	fitted []int
	// groups names the groups of a varying intercept. factor holds the levels of numbers that factor() makes a category.
	groups []string
	factor []level
	// size is what the text calls the number of groups.
	size string
}

func newFrame(request Request, t *table.Table) *frame {
	f := &frame{request: request, table: t, whole: t.Whole(), columns: map[string]*value{}, scalings: map[string][2]float64{}, names: newNamer()}
	f.size = len(f.whole.Rows())
	for _, info := range t.Columns() {
		f.names.reserve(info.Name)
	}
	return f
}

// must passes an error on to Translate.
func must[T any](result T, err error) T {
	if err != nil {
		panic(fault.From(err))
	}
	return result
}

func (f *frame) warn(code, format string, args ...any) {
	f.warnings = append(f.warnings, fault.Warn(code, format, args...))
}

func (f *frame) note(format string, args ...any) {
	f.notes = append(f.notes, fmt.Sprintf(format, args...))
}

// keyColumn returns the column that a key of the job names.
func (f *frame) keyColumn(name string) *value {
	must(f.table.Complete(nil, f.request.binding())) // reports a wrong name by its key
	return f.read(must(f.table.Lookup(name)))
}

func (f *frame) frequency(row int) float64 {
	if f.frequencies == nil {
		return 1
	}
	if math.IsNaN(f.frequencies[row]) {
		return 0
	}
	return f.frequencies[row]
}

func (f *frame) requireColumn(n *node) table.Info {
	info, err := f.table.Lookup(n.text)
	if err == nil {
		return info
	}
	var names []string
	for _, info := range f.table.Columns() {
		names = append(names, RName(info.Name))
		if strings.HasPrefix(info.Name, n.text) && !strings.ContainsFunc(info.Name[len(n.text):][:min(1, len(info.Name)-len(n.text))], isNamePart) {
			n.fail(fault.Columns, "the table has no column %q. For %q, write %s.", n.text, info.Name, RName(info.Name))
		}
	}
	if nearest := fault.Nearest(RName(n.text), names); nearest != "" {
		n.fail(fault.Columns, "the table has no column %q. Did you mean %s?", n.text, nearest)
	}
	n.fail(fault.Columns, "the table has no column %q. It has %s.", n.text, fault.List(names, 2*mostNamed))
	return info
}

// read returns a column of the table.
func (f *frame) read(info table.Info) *value {
	if v := f.columns[info.Name]; v != nil {
		return v
	}
	in := &input{Info: info}
	if info.Kind != table.Category {
		in.values = must(f.whole.Numbers(info.Name))
	}
	if info.Kind == table.Category || info.Kind == table.Logical {
		var codes []int32
		var err error
		in.levels, codes, err = f.whole.Categories(info.Name)
		must(codes, err)
		if info.Kind == table.Category {
			in.values = make([]float64, len(codes))
			for i, code := range codes {
				in.values[i] = float64(code)
				if code < 0 {
					in.values[i] = math.NaN()
				}
			}
		}
	}
	f.columns[info.Name] = in.value()
	return f.columns[info.Name]
}

func (in *input) value() *value {
	v := &value{numbers: in.values, inputs: []*input{in}, column: in, degree: 1}
	v.write = func() expression { return atom(identifier(in.Name)) }
	for k, label := range in.levels {
		v.levels = append(v.levels, level{label, float64(k)})
	}
	if in.Kind == table.Logical {
		v.logical, v.levels = true, nil
		for _, label := range in.levels {
			// R reads T and true as logical, and yes and no as a category.
			if len(in.levels) == 2 && !slices.Contains([]string{"t", "true", "f", "false", "0", "1"}, strings.ToLower(label)) {
				v.levels = []level{{in.levels[0], 0}, {in.levels[1], 1}}
			}
		}
	}
	return v
}

// derive makes a column of what the language can't compute from one row.
func (f *frame) derive(name string, recipe func(*frame) *value) *value {
	name = strings.Join(strings.Fields(strings.ReplaceAll(name, "`", "")), " ")
	for slices.ContainsFunc(f.table.Columns(), func(c table.Info) bool { return c.Name == name }) {
		name += "'"
	}
	if f.columns[name] == nil {
		in := inputOf(name, recipe(f))
		in.derive = recipe
		f.columns[name] = in.value()
		f.names.reserve(name)
	}
	return f.columns[name]
}

// inputOf stores a value as a column, with a category's levels numbered from 0.
func inputOf(name string, v *value) *input {
	in := &input{Info: table.Info{Name: name}, values: v.numbers}
	if !v.categorical() {
		return in
	}
	in.Kind, in.Ordered, in.values = table.Category, true, make([]float64, len(v.numbers))
	index := map[float64]float64{}
	for k, l := range v.allLevels() {
		in.levels, index[l.code] = append(in.levels, l.label), float64(k)
	}
	for i, x := range v.numbers {
		in.values[i] = math.NaN()
		if !math.IsNaN(x) {
			in.values[i] = index[x]
		}
	}
	return in
}

// withDerived returns the table with the derived columns among the inputs.
func (f *frame) withDerived(inputs []*input, omit []bool) *table.Table {
	var derived []table.Derived
	for _, in := range inputs {
		if in.derive != nil {
			derived = append(derived, table.Derived{Name: in.Name, Values: in.values, Levels: in.levels})
		}
	}
	return f.table.With(derived, omit)
}
