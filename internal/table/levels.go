package table

import (
	"maps"
	"slices"
	"strconv"

	"golang.org/x/text/unicode/norm"

	"genbayes/internal/fault"
)

// written spells a job's level or missing code as a cell that holds it is shown.
func written(value any) string {
	switch value := value.(type) {
	case float64:
		return formatNumber(value)
	case bool:
		return strconv.FormatBool(value)
	case string:
		return norm.NFC.String(string(trim([]byte(value))))
	}
	panic(fault.New(fault.Job, "data.levels and data.missingCodes hold only numbers, text, true and false."))
}

// levelsLikeMissing returns the declared levels that are also words for a missing value.
func levelsLikeMissing(levels map[string][]any) (words []string) {
	for _, values := range levels {
		for _, value := range values {
			if level := written(value); wordKind([]byte(level)) == kindMissing {
				words = append(words, level)
			}
		}
	}
	return words
}

// blankUndeclared makes gaps of those words in the columns that don't declare them. Columns have no names until they are read.
func (t *Table) blankUndeclared(levels map[string][]any) {
	if t.naLevels == nil {
		return
	}
	index, declared := t.indexColumns(), map[*column][]string{}
	for _, name := range slices.Sorted(maps.Keys(levels)) {
		declared[t.find(index, name, "data.levels")] = levelsLikeMissing(map[string][]any{name: levels[name]})
	}
	for _, c := range t.columns {
		for i, x := range c.cells {
			if x.isText() && slices.Contains(t.naLevels, t.show(x)) && !slices.Contains(declared[c], t.show(x)) && !slices.Contains(c.levels, t.show(x)) {
				c.cells[i] = missingCell
			}
		}
		c.recount(t.words)
	}
}

// declareLevels makes the columns of data.levels categories in that order.
func (t *Table) declareLevels(levels map[string][]any) {
	if len(levels) == 0 {
		return
	}
	index := t.indexColumns()
	for _, name := range slices.Sorted(maps.Keys(levels)) {
		var names []string
		seen, spelt := map[string]bool{}, map[string]bool{}
		for _, value := range levels[name] {
			level := written(value)
			spelling, isText := value.(string)
			if !isText {
				spelling = level
			}
			if spelt[spelling] {
				panic(fault.New(fault.Job, "data.levels has %s twice for column %s.", quote(level), quote(name)))
			}
			// Cells are trimmed, so levels that differ only in their outer spaces are one.
			if !seen[level] {
				names = append(names, level)
			}
			seen[level], spelt[spelling] = true, true
		}
		if names == nil {
			panic(fault.New(fault.Job, "data.levels has no categories for column %s.", quote(name)))
		}
		t.declare(t.find(index, name, "data.levels"), names)
	}
}

// declare rewrites a column's cells as the given levels. A number matches a level that spells it
// in any way, and a value label matches its code.
func (t *Table) declare(c *column, levels []string) {
	index, stored := newLevelIndex(levels), make([]cell, len(levels))
	byNumber, codes := map[float64]int{}, map[string]float64{}
	for k, level := range levels {
		stored[k] = t.store([]byte(level))
		if x, shape := parseNumber([]byte(level)); shape != notNumber {
			byNumber[x], codes[level] = k, x
		} else if code, labelled := c.codes[level]; labelled {
			codes[level] = code
		}
	}
	find := func(x cell) (int, bool) {
		if x.isNumber() {
			if k, ok := byNumber[x.number()]; ok {
				return k, true
			}
		}
		name := t.show(x)
		k, ok := index.find(name)
		if code, labelled := c.codes[name]; !ok && labelled {
			k, ok = byNumber[code]
		}
		return k, ok
	}
	for i, x := range c.cells {
		if x == missingCell {
			continue
		}
		k, ok := find(x)
		if !ok {
			panic(t.errorAt(fault.Data, int(t.lines[i]), c, "%s is not among its data.levels, which are %s. Add it there, or to data.missingCodes.%s", quote(t.show(x)), quotedList(levels), fault.Hint(t.show(x), levels)))
		}
		c.cells[i] = stored[k]
	}
	if len(codes) < len(levels) {
		codes = nil
	}
	c.levels, c.codes, c.declared, c.labels = levels, codes, true, false
	c.recount(t.words)
}
