package table

import (
	"strings"

	"golang.org/x/text/unicode/norm"

	"genbayes/internal/fault"
)

// indicators turns a text covariate into a column of 0s and 1s for each category.
// With no order given, they are in the order of their character codes.
func (b *binder) indicators(c *column, keepFirst bool, before int) []coordinate {
	if c.levels == nil && b.Levels[c.name] == nil && b.mostlyDecorated(c) {
		b.plainNumbers(c) // fails, and says where
	}
	levels, codes := b.categories(c, strings.Compare)
	if len(levels) > MaxLevels {
		panic(fault.New(fault.Limit, "The text column %s has more than %d different values, which is the limit for a covariate. Leave it out of data.columns.", quote(c.name), MaxLevels))
	}
	checkSize(len(b.rows), before+len(levels))
	b.coding.levels[c.name] = levels
	b.warnOfSpellings(c, levels)
	b.warnOfLoners(c, levels, codes)
	skipped := 0
	if keepFirst {
		b.note("The text column %s became %s, one for each of its values.", quote(c.name), counted(len(levels), "indicator"))
	} else {
		b.note("The text column %s became %s, with %s as the baseline.", quote(c.name), counted(len(levels)-1, "indicator"), quote(levels[0]))
		skipped = 1
	}
	var indicators []coordinate
	for _, level := range levels[skipped:] {
		indicators = append(indicators, coordinate{label: c.name + "=" + level, column: c, values: make([]float64, len(b.rows)), coded: true})
	}
	for i, code := range codes {
		if j := int(code) - skipped; j >= 0 {
			indicators[j].values[i] = 1
		}
	}
	return indicators
}

// warnOfSpellings points to categories that may not be meant as such.
func (b *binder) warnOfSpellings(c *column, levels []string) {
	if c.unclearDates {
		b.warn("unclear-dates", "Column %s was read as categories, since nothing shows whether %s has the day or the month first. Write dates as 2024-01-31.", quote(c.name), quote(levels[0]))
	}
	seen := map[string]string{}
	for _, level := range levels {
		plain := strings.TrimRight(fold(norm.NFKC.String(level)), ".,;")
		if other, ok := seen[plain]; ok {
			b.warn("similar-categories", "Column %s has both %s and %s, which were kept as two categories. If they are one, spell them alike.", quote(c.name), quote(other), quote(level))
			return
		}
		seen[plain] = level
	}
}

// warnOfLoners points to categories of one observation, which in a table of any size are often slips.
func (b *binder) warnOfLoners(c *column, levels []string, codes []int32) {
	const fewestRows = 20
	totals := make([]float64, len(levels))
	for i, code := range codes {
		totals[code] += b.weights[i]
	}
	var loners []string
	for code, level := range levels {
		if totals[code] == 1 {
			loners = append(loners, quote(level))
		}
	}
	if loners != nil && len(codes) >= fewestRows && b.Levels[c.name] == nil {
		b.warn("rare-category", "Column %s has only one row of %s. Check the spelling, or merge rare categories.", quote(c.name), fault.List(loners, 5))
	}
}

// mostlyDecorated reports whether a text column is really numbers, such as prices or percentages.
func (t *Table) mostlyDecorated(c *column) bool {
	numeric, total := 0, 0
	for _, value := range c.cells[:min(len(c.cells), sampleRows)] {
		if value == missingCell {
			continue
		}
		if total++; value.isNumber() || decoratedNumber(value.text(t.words)) {
			numeric++
		}
	}
	return numeric*10 > total*8
}
