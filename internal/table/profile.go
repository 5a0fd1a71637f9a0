package table

import (
	"math"
	"slices"

	"genbayes/internal/spec"
)

// mostCounted is where the count of a column's different values stops, which keeps a preview of a large table quick.
const mostCounted = 10_000

// profile describes a column well enough to suggest its part in a model.
func (t *Table) profile(c *column) spec.ColumnPreview {
	found := spec.ColumnPreview{Name: c.name, Type: c.typeName(), Missing: c.missing(), Labels: c.labels, Ordered: c.levels != nil}
	least, greatest := math.Inf(1), math.Inf(-1)
	numbers, words := map[float64]bool{}, map[string]bool{}
	var values []string
	for _, x := range c.cells {
		if x.isNumber() && !math.IsInf(x.number(), 0) {
			least, greatest = min(least, x.number()), max(greatest, x.number())
		}
		switch {
		case found.Distinct == mostCounted:
			continue
		case x.isNumber() && !numbers[x.number()]:
			numbers[x.number()] = true
		case x.isText() && !words[string(x.text(t.words))]:
			words[string(x.text(t.words))] = true
		default:
			continue
		}
		found.Distinct++
		if found.Distinct <= manyScores {
			values = append(values, t.show(x))
		}
	}
	if least <= greatest {
		found.Range = []float64{least, greatest}
	}
	if found.Distinct <= manyScores {
		found.Values = values
	}
	if c.levels != nil {
		slices.SortStableFunc(found.Values, func(x, y string) int { return slices.Index(c.levels, x) - slices.Index(c.levels, y) })
	}
	return found
}
