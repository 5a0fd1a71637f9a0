package table

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"genbayes/internal/domain"
	"genbayes/internal/fault"
)

// chooseColumns gives every variable its columns: those that the job names,
// then by name, by domain and by count, where that leaves only one reading.
func (b *binder) chooseColumns() {
	b.chosen = make([][]*column, len(b.variables))
	free := b.takeNamedColumns()
	var open []int
	for v, variable := range b.variables {
		if _, named := b.Columns[variable.Name]; !named {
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
	var labels, empty []*column
	for _, c := range free {
		if c.labels {
			labels = append(labels, c)
		} else if c.missing() == len(c.cells) {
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
	openEnded := slices.ContainsFunc(b.variables, func(v Variable) bool { return v.Size == 0 && b.Columns[v.Name] == nil })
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
	var taken []*column
	if b.Frequency != "" {
		b.frequency = b.find(index, b.Frequency, "data.frequency")
		taken = append(taken, b.frequency)
	}
	for v, variable := range b.variables {
		own := map[*column]bool{}
		for _, name := range b.Columns[variable.Name] {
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
	for _, name := range append(slices.Sorted(maps.Keys(b.Columns)), b.Absent...) {
		if slices.ContainsFunc(b.variables, func(v Variable) bool { return v.Name == name }) {
			continue
		}
		for _, columnName := range b.Columns[name] {
			taken = append(taken, index[fold(columnName)]...)
		}
		if b.Columns[name] == nil {
			taken = append(append(taken, index[fold(name)]...), numbered(name, b.columns)...)
		}
	}
	return without(b.columns, taken)
}

// fold makes names equal that differ only in case or spacing.
func fold(name string) string { return strings.ToLower(strings.Join(strings.Fields(name), " ")) }

func (b *binder) indexColumns() map[string][]*column {
	index := make(map[string][]*column, len(b.columns))
	for _, c := range b.columns {
		index[fold(c.name)] = append(index[fold(c.name)], c)
	}
	return index
}

func (b *binder) find(index map[string][]*column, name, key string) *column {
	matches := index[fold(name)]
	if exact := slices.IndexFunc(matches, func(c *column) bool { return c.name == name }); exact >= 0 {
		return matches[exact]
	}
	switch len(matches) {
	case 0:
		panic(fault.New(fault.Columns, "%s names the column %s, but the table has %s.%s", key, quote(name), quotedNames(b.columns), fault.Hint(name, namesOf(b.columns))))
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

// byName finds the column that has a scalar's name, or a vector's numbered columns.
func (b *binder) byName(v int, free []*column) []*column {
	variable := b.variables[v]
	if variable.Vector {
		if found := numbered(variable.Name, free); variable.Size == 0 || len(found) == b.wanted(v) {
			return found
		}
	}
	if variable.Size != 1 {
		return nil
	}
	var found []*column
	for _, c := range free {
		if c.labels && len(free) > 1 && c.name != variable.Name {
			continue
		}
		if c.name == variable.Name {
			return []*column{c}
		}
		if strings.EqualFold(c.name, variable.Name) {
			found = append(found, c)
		}
	}
	if len(found) != 1 {
		return nil
	}
	return found
}

// numbered finds columns such as x1, x2, … or x[1], x[2], …, in the order of their numbers, if none is skipped.
func numbered(name string, columns []*column) []*column {
	byNumber := map[int]*column{}
	for _, c := range columns {
		rest, ok := strings.CutPrefix(strings.ToLower(c.name), strings.ToLower(name))
		number, err := strconv.Atoi(strings.Trim(rest, "[]_. "))
		if !ok || err != nil {
			continue
		}
		if byNumber[number] != nil {
			return nil
		}
		byNumber[number] = c
	}
	var found []*column
	numbers := slices.Sorted(maps.Keys(byNumber))
	for i, number := range numbers {
		if numbers[0] != 0 && numbers[0] != 1 || number != numbers[0]+i {
			return nil
		}
		found = append(found, byNumber[number])
	}
	return found
}

// byDomain finds a response among covariates, where only its columns could hold its values.
func (b *binder) byDomain(v int, free []*column) []*column {
	variable := b.variables[v]
	if variable.Given || variable.Size == 0 {
		return nil
	}
	within := variable.Domain
	if len(b.Transform[variable.Name]) > 0 || !within.Discrete() {
		within = domain.Real
	}
	found := slices.DeleteFunc(slices.Clone(free), func(c *column) bool { return !b.mostlyIn(c, within) })
	if len(found) != variable.Size {
		return nil
	}
	b.note("The model's %s was read from %s: nothing else in the table could be it.", variable.Name, quotedNames(found))
	return found
}

// mostlyIn allows for mistakes, so that a response with a bad value is reported, and not passed over for a covariate.
func (b *binder) mostlyIn(c *column, d domain.Domain) bool {
	if !b.holdsValues(c) {
		return false
	}
	inside, varies, last := c.texts, c.texts > 0, missingCell
	for _, x := range c.cells {
		if !x.isNumber() {
			continue
		}
		if d.Contains(x.number()) || d == domain.Spin && x.number() == 0 {
			inside++
		}
		varies, last = varies || last != missingCell && x != last, x
	}
	return varies && 2*inside > c.numbers+c.texts
}

// holdsValues reports whether a column is meant as numbers or as yes and no, whatever mistakes it has.
func (b *binder) holdsValues(c *column) bool {
	return !c.categorical() || c.trues > 0 && c.falses > 0 || b.mostlyDecorated(c)
}

// isCategories reports whether a text column could be a covariate: not names of rows, not remarks, and not all one value.
func (b *binder) isCategories(c *column) bool {
	seen, total := map[string]bool{}, 0
	for _, x := range c.cells[:min(len(c.cells), 4*MaxLevels)] {
		if x.isText() {
			seen[string(x.text(b.words))] = true
			total++
		}
	}
	if b.frequency == nil && total > 4 && 10*len(seen) > 9*total || len(seen) > MaxLevels || 2*c.missing() > len(c.cells) {
		return false
	}
	return len(seen) > 1 || c.numbers > 0 || slices.ContainsFunc(c.cells, func(x cell) bool { return x.isText() && !seen[string(x.text(b.words))] })
}

// byCount gives the last variable every column that it could use, if it takes that many.
func (b *binder) byCount(v int, free []*column) []*column {
	variable := b.variables[v]
	usable := slices.DeleteFunc(slices.Clone(free), func(c *column) bool {
		return !b.holdsValues(c) && (!variable.Given || !b.isCategories(c))
	})
	switch {
	case len(usable) == 0 && v == b.interceptVariable():
		return []*column{}
	case len(usable) == 0 && len(free) > 0 && !variable.Given:
		return free[:1] // reading it says what is wrong with it
	case len(usable) == 0:
		panic(fault.New(fault.Columns, "No column is left for the model's %s. The table has %s.", variable.Name, quotedNames(b.columns)))
	case variable.Size == 0 || len(usable) == b.wanted(v):
		return usable
	case len(usable) > b.wanted(v):
		panic(b.ambiguous([]int{v}, usable))
	}
	return usable // indicators may make up the size, which is checked later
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
