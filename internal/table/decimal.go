package table

import (
	"fmt"
	"slices"
	"strings"

	"genbayes/internal/fault"
)

// settleDecimals decides what numbers such as 1,234 mean: by the options, the
// rest of their column, the rest of the table, and last by the delimiter.
func (t *Table) settleDecimals() {
	var points, commas bool
	for _, c := range t.columns {
		if !c.categorical() {
			points = points || c.firstOf[pointForm] > 0
			commas = commas || c.firstOf[commaForm] > 0
		}
	}
	var grouped []*column
	used := map[byte]bool{'.': points, ',': commas}
	for _, c := range t.columns {
		if point, comma := c.firstOf[pointForm], c.firstOf[commaForm]; point > 0 && comma > 0 && !c.categorical() {
			c.problem = t.errorAt(fault.Data, int(t.lines[max(point, comma)-1]), c,
				"the column has both a decimal point (%s %d) and a decimal comma (%[1]s %[3]d). Use one of them throughout.", t.unit(), t.lines[point-1], t.lines[comma-1])
		}
		if c.firstOf[maybePoint] == 0 && c.firstOf[maybeComma] == 0 {
			continue
		}
		decimal := t.decimalOf(c, points, commas)
		if decimal == 0 {
			if !c.categorical() {
				t.refuseUndecided(c)
			}
			c.decide('.')
			continue
		}
		used[decimal] = true
		if c.decide(decimal) {
			grouped = append(grouped, c)
		}
	}
	if grouped != nil {
		t.note("The numbers in %s were read as having a separator between thousands. If it is a decimal mark, set data.decimal.", quotedNames(grouped))
	}
	t.reading.Decimal = "."
	if t.decimal == ',' || used[','] && !used['.'] {
		t.reading.Decimal = ","
	} else if used[','] {
		t.note("Some columns have decimal points, and others decimal commas.")
	}
}

// decimalOf returns the column's decimal mark, or 0 if nothing shows it.
func (t *Table) decimalOf(c *column, points, commas bool) byte {
	delimiter := t.reading.Delimiter
	switch {
	case t.decimal != 0:
		return t.decimal
	case c.firstOf[pointForm] > 0:
		return '.'
	case c.firstOf[commaForm] > 0:
		return ','
	case points && commas, commas && delimiter == ",":
		return 0
	case points, delimiter == ",":
		return '.'
	case commas, delimiter == ";" && c.firstOf[maybePoint] == 0:
		return ','
	case delimiter != ";" && c.firstOf[maybeComma] == 0:
		return '.'
	}
	return 0
}

func (t *Table) refuseUndecided(c *column) {
	row := slices.IndexFunc(c.cells, func(x cell) bool { return x&tagMask == undecidedTag })
	digits, mark := c.cells[row].undecided()
	decimal := fmt.Sprintf("%.3f", float64(digits)/1000)
	c.problem = t.errorAt(fault.Data, int(t.lines[row]), c,
		`%s may have a decimal mark or a separator between thousands, and nothing in the file shows which. Set data.decimal to %q if it is a fraction, or to %q if it is %d.`,
		quote(strings.Replace(decimal, ".", string(mark), 1)), string(mark), string('.'+','-mark), digits)
}

// decide turns the undecided cells into numbers, and reports whether any mark parted thousands.
func (c *column) decide(decimal byte) (grouped bool) {
	for i, x := range c.cells {
		if x&tagMask != undecidedTag {
			continue
		}
		if digits, mark := x.undecided(); mark == decimal {
			c.cells[i] = numberCell(float64(digits) / 1000)
		} else {
			c.cells[i], grouped = numberCell(float64(digits)), true
		}
	}
	return grouped
}
