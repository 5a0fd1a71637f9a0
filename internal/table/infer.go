package table

import (
	"maps"
	"slices"
	"strconv"
	"strings"

	"genbayes/internal/domain"
	"genbayes/internal/fault"
)

// byName finds the column that has a scalar's name, or a vector's numbered columns.
func (b *binder) byName(v int, free []*column) []*column {
	variable := b.variables[v]
	if variable.Vector {
		if found := numbered(variable.Name, without(free, b.rowColumns())); variable.Size == 0 || len(found) == b.wanted(v) {
			return found
		}
	}
	if variable.Size != 1 {
		return nil
	}
	var found []*column
	for _, c := range free {
		if c.labels && len(free) > 1 && c.name != tidy(variable.Name) {
			continue
		}
		if c.name == tidy(variable.Name) {
			return []*column{c}
		}
		if fold(c.name) == fold(variable.Name) {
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
	if variable.Given && !isCategory(variable.Domain) || variable.Size == 0 {
		return nil
	}
	within := variable.Domain
	if len(b.Transform[variable.Name]) > 0 || !within.Discrete() {
		within = domain.Real
	}
	found := slices.DeleteFunc(slices.Clone(free), func(c *column) bool {
		if isCategory(within) {
			return b.holdsValues(c) && c.levels == nil || !b.isCategories(c)
		}
		return !b.mostlyIn(c, within)
	})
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
	if c.levels != nil {
		return c.logical()
	}
	return !c.categorical() || c.trues > 0 && c.falses > 0 || b.mostlyDecorated(c)
}

// isCategories reports whether a text column could be a covariate: not names of rows, not remarks, and not all one value.
func (b *binder) isCategories(c *column) bool {
	if c.levels != nil {
		return true
	}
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
	usable := b.usable(variable, free)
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

// usable returns the columns that a variable could take without being told to.
func (b *binder) usable(variable Variable, free []*column) []*column {
	var items map[*column]bool
	if isOrdinal(variable.Domain) {
		items = b.sharingWords(free)
	}
	return slices.DeleteFunc(slices.Clone(free), func(c *column) bool {
		switch {
		case b.holdsValues(c), items[c]:
			return false
		case variable.Given, isCategory(variable.Domain):
			return !b.isCategories(c)
		case isOrdinal(variable.Domain):
			return c.levels == nil
		case isTwoValued(variable.Domain):
			return len(c.levels) != 2
		}
		return c.codes == nil || c.declared || !variable.Vector
	})
}

// sharingWords finds the text columns that share a word with another, as the items of a questionnaire do.
func (b *binder) sharingWords(columns []*column) map[*column]bool {
	sharing, firstWith := map[*column]bool{}, map[string]*column{}
	for _, c := range columns {
		if b.holdsValues(c) || c.date || !b.isCategories(c) {
			continue
		}
		for _, x := range c.cells[:min(len(c.cells), sampleRows)] {
			word := b.show(x)
			if other := firstWith[word]; other == nil {
				firstWith[word] = c
			} else if other != c && x.isText() {
				sharing[c], sharing[other] = true, true
			}
		}
	}
	return sharing
}
