package table

import (
	"bytes"
	"slices"

	"genbayes/internal/fault"
)

// readRecords finds the table among a file's records, and reads it. The file's lines and bytes bound its size.
func (t *Table) readRecords(open func() source, header *bool, lines, size int) {
	s := takeSample(open())
	if len(s.rows) == 0 {
		return
	}
	l := t.findLayout(s, header)
	if l.start >= len(s.rows) {
		return
	}
	names := t.columnNames(s, l)
	rows := min(lines, size/len(names)+1, MaxRows, MaxCells/len(names))
	t.lines = make([]int32, 0, rows)
	needed := s.extent()
	for j, name := range names {
		t.addColumn(name, rows)
		if name != "" {
			needed = max(needed, j+1)
		}
	}
	t.readBody(open(), s.rows[l.start].line, needed)
	t.dropTotals()
}

func (t *Table) columnNames(s sample, l layout) []string {
	names := make([]string, s.width)
	above := l.start
	if t.reading.Header = l.header != nil; t.reading.Header {
		if l.shifted {
			l.header.fields = slices.Insert(l.header.fields, 0, field{})
		}
		for j := range names {
			names[j] = string(l.header.at(j).text)
		}
		above = slices.IndexFunc(s.rows, func(r record) bool { return r.line >= l.header.line })
	} else {
		t.note("There is no header, so the first row is data. If it holds the columns' names, set data.header to true.")
	}
	var titles lineList
	for _, r := range s.rows[:above] {
		titles.add(r.line)
	}
	if titles.count > 0 {
		t.note("Text above the table was skipped: %s.", titles.in(t))
	}
	return names
}

// readBody reads the rows from the given line on. Each must have the needed number of fields.
func (t *Table) readBody(from source, firstLine, needed int) {
	var (
		r                                     record
		blanks, pending, comments, hiddenRows lineList
		footer                                lineList
		footerError                           *fault.Error
		// wideNotes are held back until it is known whether data follow.
		wideNotes []record
	)
	for from.next(&r) {
		switch {
		case r.comment:
			if r.line > firstLine && len(r.fields) >= needed && r.count(kind.value) > 0 {
				hiddenRows.add(r.line)
			} else {
				comments.add(r.line)
			}
		case r.line < firstLine || isRuler(&r):
		case r.blank():
			pending.add(r.line)
		case t.isFootnote(&r, needed, pending.count+footer.count > 0):
			if footer.add(r.line); footerError == nil {
				footerError = t.errorAt(fault.Data, r.line, nil, "the text %s is in the middle of the table. Delete it, or start it with #.", quote(string(r.fields[0].text)))
			}
		case len(wideNotes) < mostWideNotes && t.mayBeWideNote(&r, pending.count+footer.count > 0, wideNotes != nil):
			wideNotes = append(wideNotes, record{line: r.line, fields: slices.Clone(r.fields)})
		case footerError != nil:
			panic(footerError)
		default:
			for i := range wideNotes {
				t.addRow(&wideNotes[i], needed)
			}
			wideNotes = nil
			if pending.count > 0 {
				blanks.first = append(blanks.first, pending.first[:min(len(pending.first), 5-len(blanks.first))]...)
				blanks.count += pending.count
				pending = lineList{}
			}
			t.addRow(&r, needed)
		}
	}
	for _, note := range wideNotes {
		footer.add(note.line)
	}
	if comments.count > 0 {
		t.note("Comments were skipped: %s.", comments.in(t))
	}
	if blanks.count > 0 && needed == 1 { // this is how a spreadsheet saves a gap in a lone column
		t.warn("missing-values", "Left out %s, which may stand for missing values: %s.", counted(blanks.count, "empty row"), blanks.in(t))
	} else if blanks.count > 0 {
		t.note("Empty rows were skipped: %s.", blanks.in(t))
	}
	if footer.count > 0 {
		t.note("Text below the table was skipped: %s.", footer.in(t))
	}
	if hiddenRows.count > 0 {
		t.warn("skipped-rows", "Rows that start with # were taken for comments, and left out: %s. If they are data, put their first value in quotes.", hiddenRows.in(t))
	}
}

func (t *Table) addRow(r *record, needed int) {
	if len(r.fields) < needed || r.extent() > len(t.columns) {
		panic(t.unevenRow(r, needed))
	}
	checkSize(len(t.lines)+1, len(t.columns))
	t.lines = append(t.lines, int32(r.line))
	for j, c := range t.columns {
		t.push(c, r.at(j))
	}
}

func (t *Table) unevenRow(r *record, needed int) *fault.Error {
	if len(r.fields) < needed {
		return t.errorAt(fault.Data, r.line, nil, "the row has %s, but the table has %s. Mark a missing value with NA.", counted(len(r.fields), "value"), counted(needed, "column"))
	}
	return t.errorAt(fault.Data, r.line, nil, "the row has %s, but the table has %s. Put quotes around a value that holds the delimiter.", counted(r.extent(), "value"), counted(len(t.columns), "column"))
}

// dropTotals leaves out a last row that a spreadsheet labels as the total.
func (t *Table) dropTotals() {
	last := len(t.lines) - 1
	if last < 2 {
		return
	}
	labelled := slices.ContainsFunc(t.columns, func(c *column) bool {
		if !c.cells[last].isText() {
			return false
		}
		label := c.cells[last].text(t.words)
		word := string(bytes.ToLower(bytes.TrimRight(label, ":")))
		return slices.Contains([]string{"total", "totals", "grand total", "sum", "summe", "gesamt"}, word) &&
			!slices.ContainsFunc(c.cells[:last], func(x cell) bool { return x.isText() && bytes.Equal(x.text(t.words), label) })
	})
	if !labelled {
		return
	}
	t.warn("skipped-rows", "%s %d is labelled as a total, so it was left out.", capital(t.unit()), t.lines[last])
	t.lines = t.lines[:last]
	for _, c := range t.columns {
		c.pop(t.words)
	}
}

// pop removes the last cell.
func (c *column) pop(words []byte) {
	for shape, first := range c.firstOf {
		if first == len(c.cells) {
			c.firstOf[shape] = 0
		}
	}
	c.cells = c.cells[:len(c.cells)-1]
	c.recount(words)
}
