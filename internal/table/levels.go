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

// declareLevels makes the columns of data.levels categories in that order.
func (t *Table) declareLevels(levels map[string][]any) {
	if len(levels) == 0 {
		return
	}
	index := t.indexColumns()
	for _, name := range slices.Sorted(maps.Keys(levels)) {
		var names []string
		seen := map[string]bool{}
		for _, value := range levels[name] {
			level := written(value)
			if seen[level] {
				panic(fault.New(fault.Job, "data.levels has %s twice for column %s.", quote(level), quote(name)))
			}
			names, seen[level] = append(names, level), true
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
