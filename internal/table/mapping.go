package table

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"genbayes/internal/fault"
)

// chooseColumns gives every variable its columns: those that the job names,
// then by name, by domain and by count, where that leaves only one reading.
func (b *binder) chooseColumns() {
	b.chosen = make([][]*column, len(b.variables))
	free := b.takeNamedColumns()
	var open []int
	for v, variable := range b.variables {
		if _, named := b.Binding.Columns[variable.Name]; !named {
			open = append(open, v)
		}
	}
	if open == nil {
		return
	}
	assign := func(choose func(v int) []*column) {
		open = slices.DeleteFunc(open, func(v int) bool {
			b.chosen[v] = choose(v)
			free = without(free, b.chosen[v])
			return b.chosen[v] != nil
		})
	}
	assign(func(v int) []*column { return b.byName(v, free) })
	free = without(free, b.rowColumns())
	var labels, empty []*column
	for _, c := range free {
		if c.labels {
			labels = append(labels, c)
		} else if c.missing() == len(c.cells) && c.problem == nil {
			empty = append(empty, c)
		}
	}
	free = without(without(free, labels), empty)
	if labels != nil {
		b.note("Taken for row labels, and not used: %s.", quotedNames(labels))
	}
	if len(open) == 2 && b.variables[open[0]].Given != b.variables[open[1]].Given {
		assign(func(v int) []*column { return b.byDomain(v, free) })
	}
	if len(open) > 1 {
		panic(b.ambiguous(open, free))
	}
	openEnded := slices.ContainsFunc(b.variables, func(v Variable) bool { return v.Size == 0 && b.Binding.Columns[v.Name] == nil })
	assign(func(v int) []*column { return b.byCount(v, free) })
	b.reportUnused(append(free, empty...), openEnded)
}

func without(columns, taken []*column) []*column {
	gone := make(map[*column]bool, len(taken))
	for _, c := range taken {
		gone[c] = true
	}
	return slices.DeleteFunc(slices.Clone(columns), func(c *column) bool { return gone[c] })
}

// takeNamedColumns finds the columns that the job names, and returns the others.
func (b *binder) takeNamedColumns() []*column {
	index := b.indexColumns()
	b.findRowColumns(index)
	taken := []*column{b.frequency}
	for v, variable := range b.variables {
		own := map[*column]bool{}
		for _, name := range b.Binding.Columns[variable.Name] {
			c := b.find(index, name, "data.columns")
			if own[c] || c == b.frequency {
				panic(fault.New(fault.Columns, "The job names column %s twice.", quote(c.name)))
			}
			own[c] = true
			b.chosen[v] = append(b.chosen[v], c)
		}
		taken = append(taken, b.chosen[v]...)
	}
	// The columns of variables that are not being bound need not exist.
	for _, name := range append(slices.Sorted(maps.Keys(b.Binding.Columns)), b.Absent...) {
		if slices.ContainsFunc(b.variables, func(v Variable) bool { return v.Name == name }) {
			continue
		}
		for _, columnName := range b.Binding.Columns[name] {
			taken = append(taken, index[fold(columnName)]...)
		}
		if b.Binding.Columns[name] == nil {
			taken = append(append(taken, index[fold(name)]...), numbered(name, b.columns)...)
		}
	}
	return without(b.columns, taken)
}

// fold makes names equal that differ only in case or spacing.
func fold(name string) string { return strings.ToLower(tidy(name)) }

func (t *Table) indexColumns() map[string][]*column {
	index := make(map[string][]*column, len(t.columns))
	for _, c := range t.columns {
		index[fold(c.name)] = append(index[fold(c.name)], c)
	}
	return index
}

func (t *Table) find(index map[string][]*column, name, key string) *column {
	matches := index[fold(name)]
	if exact := slices.IndexFunc(matches, func(c *column) bool { return c.name == tidy(name) }); exact >= 0 {
		return matches[exact]
	}
	switch len(matches) {
	case 0:
		panic(fault.New(fault.Columns, "%s names the column %s, but the table has %s.%s", key, quote(name), quotedNames(t.columns), fault.Hint(name, namesOf(t.columns))))
	case 1:
		return matches[0]
	}
	panic(fault.New(fault.Columns, "%s names the column %s, which could be any of %s. Spell it exactly.", key, quote(name), quotedNames(matches)))
}

// wanted is how many columns a variable takes, or 0 if any number will do.
func (b *binder) wanted(v int) int {
	size := b.variables[v].Size
	if size > 0 && v == b.interceptVariable() {
		size--
	}
	return size
}

// ambiguous says what to write in the job.
func (b *binder) ambiguous(open []int, free []*column) *fault.Error {
	if len(free) < len(open) {
		var names []string
		for _, v := range open {
			names = append(names, b.variables[v].Name)
		}
		return fault.New(fault.Columns, "The model needs columns for %s, but the table has only %s.", fault.List(names, 8), quotedNames(b.columns))
	}
	open = slices.Clone(open)
	slices.SortStableFunc(open, func(u, v int) int { return min(b.wanted(v), 1) - min(b.wanted(u), 1) })
	var needs, example []string
	rest := free
	for _, v := range open {
		variable, take := b.variables[v], b.wanted(v)
		need := counted(take, "column")
		if take == 0 {
			need, take = "any number", len(rest)
		}
		take = min(take, len(rest))
		var names []string
		for _, c := range rest[:min(take, 4)] {
			names = append(names, quote(c.name))
		}
		if take > 4 {
			names = append(names, "…")
		}
		rest = rest[take:]
		needs = append(needs, variable.Name+" takes "+need)
		example = append(example, fmt.Sprintf("%q: [%s]", variable.Name, strings.Join(names, ", ")))
	}
	message := fmt.Sprintf(`The model's %s, and the table has %s. Say which to use in the job's data, such as "columns": {%s}.`,
		fault.List(needs, 8), quotedNames(free), strings.Join(example, ", "))
	if last := free[len(free)-1]; len(rest) == 1 && b.frequency == nil && last.typeName() == "integer" {
		message += fmt.Sprintf(` If %s says how often each row occurred, write "frequency": %[1]s.`, quote(last.name))
	}
	return fault.New(fault.Columns, "%s", message)
}

// reportUnused warns of columns that the user may have expected to be used, and notes the others.
func (b *binder) reportUnused(unused []*column, openEnded bool) {
	if len(unused) == 0 {
		return
	}
	frequency := slices.IndexFunc(unused, func(c *column) bool {
		return slices.Contains([]string{"n", "count", "counts", "freq", "frequency", "weight", "weights"}, fold(c.name)) && c.typeName() == "integer"
	})
	switch {
	case frequency >= 0 && b.frequency == nil:
		b.warn("unused-columns", "Not used: %s. If %s says how often each row occurred, name it as data.frequency.", quotedNames(unused), quote(unused[frequency].name))
	case openEnded:
		b.warn("unused-columns", "Not used: %s. To choose the columns yourself, set data.columns.", quotedNames(unused))
	default:
		b.note("Not used: %s.", quotedNames(unused))
	}
}
