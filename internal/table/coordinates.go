package table

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"genbayes/internal/fault"
)

// A coordinate is one number of a variable, in every used row.
type coordinate struct {
	label  string
	column *column // nil for the intercept
	values []float64
	// coded marks 0s and 1s that stand for something else: yes and no, a category, the intercept.
	coded bool
}

// coordinates turns a variable's columns into numbers.
func (b *binder) coordinates(v int) []coordinate {
	variable, columns := b.variables[v], b.chosen[v]
	var all []coordinate
	if v == b.interceptVariable() {
		all = append(all, coordinate{label: "intercept", values: slices.Repeat([]float64{1}, len(b.rows)), coded: true})
	}
	plain := make([]coordinate, len(columns))
	hasIntercept := all != nil
	for j, c := range columns {
		if variable.Given && c.categorical() {
			continue
		}
		plain[j] = b.numbers(c)
		if variable.Given && len(b.rows) > 1 && plain[j].values[0] != 0 && constant(plain[j].values) {
			if all != nil {
				b.warn("constant-column", "Column %s is constant, so its effect can't be told from the intercept's. Leave out one of the two.", quote(c.name))
			}
			hasIntercept = true
		}
	}
	for j, c := range columns {
		if plain[j].values != nil {
			all = append(all, plain[j])
			continue
		}
		// As in R, the first category stands in for an intercept that is not there.
		keepFirst := !hasIntercept && variable.Size == 0
		all = append(all, b.indicators(c, keepFirst, len(all))...)
		hasIntercept = true
	}
	return all
}

// numbers reads a column of numbers, or of yes and no.
func (b *binder) numbers(c *column) coordinate {
	x := coordinate{label: c.name, column: c, values: make([]float64, len(b.rows)), coded: c.trues+c.falses > 0}
	// Among other numbers than 0 and 1, "no" is a mistake.
	wordsAllowed := x.coded && !slices.ContainsFunc(c.cells, func(v cell) bool { return v.isNumber() && v.number() != 0 && v.number() != 1 })
	first := -1
	var others lineList
	for i, row := range b.rows {
		value := c.cells[row]
		if value.isNumber() {
			if number := value.number(); number != 0 { // -0 becomes 0
				x.values[i] = number
			}
			continue
		}
		switch k := wordKind(value.text(b.words)); {
		case wordsAllowed && k == kindTrue:
			x.values[i] = 1
		case wordsAllowed && k == kindFalse:
		case first < 0:
			first = i
		default:
			others.add(b.line(i))
		}
	}
	if first >= 0 {
		expected := "a number"
		if wordsAllowed {
			expected = "yes or no"
		}
		text := c.cells[b.rows[first]].text(b.words)
		panic(b.errorAt(fault.Data, b.line(first), c, "%s is not %s. %s%s", quote(string(text)), expected, b.adviceFor(text), b.moreRows(others)))
	}
	return x
}

func (b *binder) adviceFor(text []byte) string {
	if _, shape := parseNumber(text); shape != notNumber {
		return fmt.Sprintf("data.decimal says that the decimal mark is %q.", string(b.decimal))
	}
	if decoratedNumber(text) {
		return "Write it as a plain number, such as -1234.5."
	}
	return "Correct it, or write NA if it is missing."
}

// indicators turns a text covariate into a column of 0s and 1s for each category, in alphabetical order.
func (b *binder) indicators(c *column, keepFirst bool, before int) []coordinate {
	if b.mostlyDecorated(c) {
		b.numbers(c) // fails, and says where
	}
	codes, index := make([]int32, len(b.rows)), map[string]int32{}
	for i, row := range b.rows {
		var text []byte
		if value := c.cells[row]; value.isText() {
			text = value.text(b.words)
		} else {
			text = []byte(b.show(value))
		}
		code, known := index[string(text)]
		if !known {
			if code = int32(len(index)); code == MaxLevels {
				panic(fault.New(fault.Limit, "The text column %s has more than %d different values, which is the limit for a covariate. Leave it out of data.columns.", quote(c.name), MaxLevels))
			}
			index[string(text)] = code
		}
		codes[i] = code
	}
	levels := slices.Sorted(maps.Keys(index))
	checkSize(len(b.rows), before+len(levels))
	b.warnOfSpellings(c, levels)
	b.warnOfLoners(c, levels, index, codes)
	if keepFirst {
		b.note("The text column %s became %s, one for each of its values.", quote(c.name), counted(len(levels), "indicator"))
	} else {
		b.note("The text column %s became %s, with %s as the baseline.", quote(c.name), counted(len(levels)-1, "indicator"), quote(levels[0]))
		levels = levels[1:]
	}
	indicators, byCode := make([]coordinate, len(levels)), make([][]float64, len(index))
	for j, level := range levels {
		indicators[j] = coordinate{label: c.name + "=" + level, column: c, values: make([]float64, len(b.rows)), coded: true}
		byCode[index[level]] = indicators[j].values
	}
	for i, code := range codes {
		if values := byCode[code]; values != nil {
			values[i] = 1
		}
	}
	return indicators
}

func (b *binder) warnOfSpellings(c *column, levels []string) {
	seen := map[string]string{}
	for _, level := range levels {
		if other, ok := seen[strings.ToLower(level)]; ok {
			b.warn("similar-categories", "Column %s has both %s and %s, which were kept as two categories. If they are one, spell them alike.", quote(c.name), quote(other), quote(level))
			return
		}
		seen[strings.ToLower(level)] = level
	}
}

// warnOfLoners points to categories of one observation, which in a table of any size are often slips.
func (b *binder) warnOfLoners(c *column, levels []string, index map[string]int32, codes []int32) {
	const fewestRows = 20
	totals := make([]float64, len(levels))
	for i, code := range codes {
		totals[code] += b.weights[i]
	}
	var loners []string
	for _, level := range levels {
		if totals[index[level]] == 1 {
			loners = append(loners, quote(level))
		}
	}
	if loners != nil && len(codes) >= fewestRows {
		b.warn("rare-category", "Column %s has only one row of %s. Check the spelling, or merge rare categories.", quote(c.name), fault.List(loners, 5))
	}
}

// mostlyDecorated reports whether a text column is really numbers, such as prices or percentages.
func (b *binder) mostlyDecorated(c *column) bool {
	numeric, total := 0, 0
	for _, value := range c.cells[:min(len(c.cells), sampleRows)] {
		if value == missingCell {
			continue
		}
		if total++; value.isNumber() || decoratedNumber(value.text(b.words)) {
			numeric++
		}
	}
	return numeric*10 > total*8
}
