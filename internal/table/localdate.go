package table

import (
	"bytes"
	"fmt"
	"slices"
	"unicode"
)

var monthNames = []string{"january", "february", "march", "april", "may", "june", "july", "august", "september", "october", "november", "december"}

// localToISO rewrites 31/01/2024, 31.1.2024 or 31 Jan 2024, or the same with the month first. A time may follow.
func localToISO(text []byte, dayFirst bool) (iso []byte, ok bool) {
	var parts [3][]byte
	for k := range parts {
		text = bytes.TrimLeft(text, "/.-, ")
		end := bytes.IndexFunc(text, func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) })
		if end < 0 {
			end = len(text)
		}
		parts[k], text = text[:end], text[end:]
	}
	day, month, year := parts[0], parts[1], parts[2]
	if !dayFirst {
		day, month = month, day
	}
	if len(year) != 4 || len(day) > 2 {
		return nil, false
	}
	number := digits(month)
	if len(month) > 2 {
		number = 1 + slices.IndexFunc(monthNames, func(name string) bool { return bytes.HasPrefix([]byte(name), bytes.ToLower(month)) })
	}
	iso = fmt.Appendf(nil, "%s-%02d-%02d%s", year, number, digits(day), text)
	_, ok = ParseDate(iso)
	return iso, ok
}

// allLocalDates reports whether every text of the column is a date in that order.
func (t *Table) allLocalDates(c *column, dayFirst bool) bool {
	return !slices.ContainsFunc(c.cells, func(x cell) bool {
		if !x.isText() {
			return false
		}
		_, ok := localToISO(x.text(t.words), dayFirst)
		return !ok
	})
}

// rewriteLocalDates makes a column's dates ISO, if they can be read in only one order.
func (t *Table) rewriteLocalDates(c *column) {
	dayFirst, monthFirst := t.allLocalDates(c, true), t.allLocalDates(c, false)
	if dayFirst == monthFirst {
		c.unclearDates = dayFirst
		return
	}
	for i, x := range c.cells {
		if x.isText() {
			iso, _ := localToISO(x.text(t.words), dayFirst)
			c.cells[i] = t.store(iso)
		}
	}
	c.date = true
	first := "month"
	if dayFirst {
		first = "day"
	}
	t.note("The dates in %s were read with the %s first.", quote(c.name), first)
}
