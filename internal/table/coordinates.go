package table

import (
	"fmt"
	"math"
	"slices"

	"genbayes/internal/fault"
)

// A coordinate is one number of a variable, in every used row.
type coordinate struct {
	label  string
	column *column // nil for the intercept
	values []float64
	// coded marks 0s and 1s that stand for something else: yes and no, a category, the intercept.
	coded bool
	// levels names the values of a category or an ordinal.
	levels []string
	// gaps counts the values that are missing, and so NaN.
	gaps int
}

// coordinates turns a variable's columns into numbers.
func (b *binder) coordinates(v int) []coordinate {
	variable, columns := b.variables[v], b.chosen[v]
	var all []coordinate
	if isCategory(variable.Domain) || isOrdinal(variable.Domain) {
		for _, c := range columns {
			all = append(all, b.numbered(variable, c))
		}
		return all
	}
	if v == b.interceptVariable() {
		all = append(all, coordinate{label: "intercept", values: slices.Repeat([]float64{1}, len(b.rows)), coded: true})
	}
	plain := make([]coordinate, len(columns))
	hasIntercept := all != nil
	for j, c := range columns {
		if b.needsIndicators(variable, c) {
			continue
		}
		plain[j] = b.measured(variable, c)
		if variable.Given && b.earlier == nil && len(b.rows) > 1 && plain[j].values[0] != 0 && constant(plain[j].values) {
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
		if b.earlier != nil {
			keepFirst = b.earlier.keepsFirst[c.name]
		}
		b.coding.keepsFirst[c.name] = keepFirst
		all = append(all, b.indicators(c, keepFirst, len(all))...)
		hasIntercept = true
	}
	return all
}

func (b *binder) needsIndicators(variable Variable, c *column) bool {
	switch {
	case !variable.Given:
		return false
	case b.earlier != nil:
		_, had := b.earlier.keepsFirst[c.name]
		return had
	}
	return c.categorical() && !c.date || b.Levels[c.name] != nil
}

// measured reads a column as one number in each row.
func (b *binder) measured(variable Variable, c *column) coordinate {
	if isTwoValued(variable.Domain) && b.namesTwoStates(c) {
		return b.twoStates(c)
	}
	if c.date && variable.Domain.Discrete() {
		panic(fault.New(fault.Data, "Column %s holds dates, but the model's %s must be %s.", quote(c.name), variable.Name, describe(variable.Domain)))
	}
	return b.numbers(c)
}

// numbers reads a column of measurements, and says what was made of it.
func (b *binder) numbers(c *column) coordinate {
	x := b.plainNumbers(c)
	switch {
	case c.date:
		b.note("The dates in %s were read as days since 1970-01-01.", quote(c.name))
	case c.codes != nil && !c.declared && !x.coded:
		b.note("Column %s has value labels, and was read by their codes.", quote(c.name))
	}
	if !c.date {
		b.warnOfMissingCodes(x)
	}
	return x
}

// plainNumbers reads a column of numbers, of dates, or of yes and no.
func (b *binder) plainNumbers(c *column) coordinate {
	byCode := c.codes != nil && !c.logical()
	x := coordinate{label: c.name, column: c, values: make([]float64, len(b.rows)), coded: c.trues+c.falses > 0 && !byCode}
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
		if value == missingCell {
			x.values[i] = math.NaN()
			x.gaps++
			continue
		}
		text := value.text(b.words)
		switch days, isDate := ParseDate(text); {
		case byCode:
			x.values[i] = c.codes[string(text)]
		case c.date && isDate:
			x.values[i] = days
		case wordsAllowed && wordKind(text) == kindTrue:
			x.values[i] = 1
		case wordsAllowed && wordKind(text) == kindFalse:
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
		} else if c.date {
			expected = "a date such as 2024-01-31"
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
	return "Correct it, or write NA if it is missing, or list it in data.missingCodes."
}
