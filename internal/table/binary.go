package table

import (
	"math"
	"slices"

	"genbayes/internal/domain"
	"genbayes/internal/fault"
)

func isTwoValued(d domain.Domain) bool { return d == domain.Binary || d == domain.Spin }

// namesTwoStates reports whether a column's text stands for 0 and 1 by its order, and not as yes and no.
func (b *binder) namesTwoStates(c *column) bool {
	switch {
	case b.Levels[c.name] != nil, c.declared:
		return true
	case c.levels != nil:
		return !c.logical()
	}
	// Yes beside another word than no is more likely a slip than a name.
	if !c.categorical() || c.date || c.numbers > 0 || b.mostlyDecorated(c) {
		return false
	}
	firsts, _ := b.distinct(c)
	return len(firsts) == 2 && !slices.ContainsFunc(firsts, func(i int) bool {
		word := b.show(c.cells[b.rows[i]])
		return truth(word) >= 0 && len(word) > 1
	})
}

// twoStates reads a column's first category as 0, and its second as 1.
func (b *binder) twoStates(c *column) coordinate {
	if b.Levels[c.name] == nil && len(c.levels) == 2 { // the second is 1 even where the first doesn't occur
		b.Levels = withLevels(b.Levels, c.name, c.levels)
	}
	x := b.scores(c, 0)
	if len(x.levels) != 2 {
		panic(fault.New(fault.Domain, "Column %s must have two categories, but it has %d: %s.", quote(c.name), len(x.levels), quotedList(x.levels)))
	}
	b.note("In column %s, %s was read as no and %s as yes.", quote(c.name), quote(x.levels[0]), quote(x.levels[1]))
	x.levels, x.coded = nil, true
	return x
}

func withLevels(levels map[string][]string, name string, added []string) map[string][]string {
	all := map[string][]string{name: added}
	for other, theirs := range levels {
		all[other] = theirs
	}
	return all
}

// recodeTwoValued writes the usual codings of two answers (0/1, 1/2 and -1/1) in a binary or spin variable's own.
func (b *binder) recodeTwoValued(variable Variable, coordinates []coordinate) {
	if !isTwoValued(variable.Domain) {
		return
	}
	holds := func(value float64) bool {
		return slices.ContainsFunc(coordinates, func(x coordinate) bool { return !x.coded && slices.Contains(x.values, value) })
	}
	no := variable.Domain.Lo
	hasZero, hasMinus := holds(0), holds(-1)
	// Beside -1, a 0 is a mistake or a third answer.
	other := -1 - no
	recodeOther := holds(other) && !(hasZero && hasMinus)
	oneTwo := func(x coordinate) bool { return !x.coded && only(x.values, 1, 2) }
	allOneTwo := holds(2) && !slices.ContainsFunc(coordinates, func(x coordinate) bool { return !x.coded && !oneTwo(x) })
	var shifted []*column
	for _, x := range coordinates {
		switch {
		case x.coded:
			replace(x.values, 0, no)
		case oneTwo(x) && (allOneTwo || !constant(x.values)):
			replace(x.values, 1, no)
			replace(x.values, 2, 1)
			shifted = append(shifted, x.column)
			b.coding.levels[x.label] = []string{"1", "2"}
		case recodeOther:
			replace(x.values, other, no)
		}
	}
	if shifted != nil {
		b.note("In %s, 1 was read as %g and 2 as 1.", quotedNames(shifted), no)
	}
	if recodeOther && variable.Domain == domain.Spin {
		b.note("In %s, 0 was read as the spin -1.", variable.Name)
	} else if recodeOther {
		b.note("In %s, -1 was read as 0.", variable.Name)
	}
}

// only reports whether every value is a or b, gaps apart.
func only(values []float64, a, b float64) bool {
	return !slices.ContainsFunc(values, func(v float64) bool { return v != a && v != b && !math.IsNaN(v) })
}

func replace(values []float64, from, to float64) {
	for i, v := range values {
		if v == from {
			values[i] = to
		}
	}
}
