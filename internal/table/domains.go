package table

import (
	"fmt"
	"math"
	"slices"

	"genbayes/internal/domain"
	"genbayes/internal/fault"
)

// checkDomains reports the first value that is outside its domain, and counts the other rows with one.
func (b *binder) checkDomains(coordinates [][]coordinate) {
	var (
		bad      []bool
		first    = len(b.rows)
		where    coordinate
		variable Variable
	)
	for v, candidate := range b.variables {
		for _, x := range coordinates[v] {
			for i, value := range x.values {
				if candidate.Domain.Contains(value) || math.IsNaN(value) {
					continue
				}
				if bad == nil {
					bad = make([]bool, len(b.rows))
				}
				bad[i] = true
				if i < first {
					first, where, variable = i, x, candidate
				}
			}
		}
	}
	if bad == nil {
		return
	}
	var others lineList
	for i := first + 1; i < len(bad); i++ {
		if bad[i] {
			others.add(b.line(i))
		}
	}
	value := formatNumber(where.values[first])
	if len(b.Transform[variable.Name]) > 0 {
		value += " (after data.transform)"
	}
	panic(b.errorAt(fault.Domain, b.line(first), where.column, "%s is not %s, as the model's %s must be.%s%s", value, describe(variable.Domain), variable.Name, b.moreRows(others), codeAdvice(where.values[first])))
}

func describe(d domain.Domain) string {
	switch d {
	case domain.Real:
		return "a finite number"
	case domain.Positive:
		return "a positive number"
	case domain.Count:
		return "a count (0, 1, 2, …)"
	case domain.Integer:
		return "a whole number"
	case domain.Binary:
		return "binary (0 or 1, no or yes)"
	case domain.Spin:
		return "a spin (-1 or 1; or 0 or 1 throughout)"
	}
	if d.Discrete() {
		return fmt.Sprintf("a whole number from %g to %g", d.Lo, d.Hi)
	}
	return fmt.Sprintf("strictly between %g and %g", d.Lo, d.Hi)
}

func (b *binder) warnOfConstants(coordinates [][]coordinate) {
	var constants []*column
	total := 0
	for v, variable := range b.variables {
		for _, x := range coordinates[v] {
			if variable.Given {
				break
			}
			total++
			if constant(x.values) {
				constants = append(constants, x.column)
			}
		}
	}
	switch {
	case total < 2 || len(constants) == 0 || b.earlier != nil:
	case len(b.rows) == 1 && b.weights[0] == 1:
		b.warn("one-row", "The table has one row, so its %d columns were read as one observation. If they are %[1]d observations, put them in one column.", total)
	case len(constants) == 1:
		b.warn("constant-column", "Column %s is constant, so the data say nothing about how it goes with the others. Leave it out of data.columns.", quotedNames(constants))
	default:
		b.warn("constant-column", "Columns %s are constant, so the data say nothing about how they go with the others. Leave them out of data.columns.", quotedNames(constants))
	}
}

// line returns the line of the i-th used row.
func (b *binder) line(i int) int { return int(b.lines[b.rows[i]]) }

func (b *binder) moreRows(others lineList) string {
	switch others.count {
	case 0:
		return ""
	case 1:
		return fmt.Sprintf(" 1 more row is bad: %s.", others.in(&b.Table))
	}
	return fmt.Sprintf(" %d more rows are bad: %s.", others.count, others.in(&b.Table))
}

// require stops at the first value that fails the test, and counts the others.
func (b *binder) require(x coordinate, test func(float64) bool, complaint string) {
	fails := func(v float64) bool { return !test(v) && !math.IsNaN(v) }
	first := slices.IndexFunc(x.values, fails)
	if first < 0 {
		return
	}
	var others lineList
	for i := first + 1; i < len(x.values); i++ {
		if fails(x.values[i]) {
			others.add(b.line(i))
		}
	}
	panic(b.errorAt(fault.Domain, b.line(first), x.column, "%s %s.%s", formatNumber(x.values[first]), complaint, b.moreRows(others)))
}
