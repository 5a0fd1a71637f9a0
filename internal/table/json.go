package table

import (
	"bytes"
	"slices"

	"genbayes/internal/fault"
)

// looksLikeJSON tells JSON from a header such as "[mm],[kg]".
func looksLikeJSON(text []byte) bool {
	s := jsonScanner{text: text}
	switch s.peek() {
	case '{':
		return s.firstInside() == '"' || s.firstInside() == '}'
	case '[':
		s.at++
		s.peek()
		return slices.ContainsFunc([]string{"[", "]", "{", `"`, "-", "null", "true", "false", "NaN"}, func(start string) bool {
			return bytes.HasPrefix(text[s.at:], []byte(start))
		}) || s.peek()-'0' <= 9
	}
	return false
}

// unfenced finds the text inside a Markdown code fence, and below any comments.
func unfenced(text []byte) (start, end int) {
	s := jsonScanner{text: text}
	for s.peek() == '`' || s.peek() == '#' || s.peek() == '/' {
		for s.at < len(text) && text[s.at] != '\n' {
			s.at++
		}
	}
	return s.at, max(s.at, len(bytes.TrimRight(text, "` \r\n")))
}

func (t *Table) readJSON(s *jsonScanner, o Options) {
	t.reading.Format, t.reading.Header = "json", true
	if s.peek() == '[' {
		t.readJSONArray(s, o)
	} else {
		t.readJSONObject(s, o)
	}
	if s.peek() != 0 {
		s.fail("nothing more")
	}
}

func (t *Table) readJSONArray(s *jsonScanner, o Options) {
	switch s.firstInside() {
	case '{':
		s.expect('[')
		byName := map[string]*column{}
		for i := 0; s.more(i, ']'); i++ {
			t.readJSONRecord(s, byName)
		}
	case '[':
		s.expect('[')
		start := s.at
		open := func() source {
			s.at = start
			return &jsonRows{scanner: s}
		}
		t.readRecords(open, o.Header, bytes.Count(s.text, []byte("[")), len(s.text))
		if len(t.lines) == 0 {
			s.at = len(s.text)
		}
	default:
		t.reading.Header = false
		t.readJSONColumn(s, "", nil)
		t.numberRows()
	}
}

// jsonRows is the source of an array of arrays, which is laid out as freely as a spreadsheet.
type jsonRows struct {
	scanner *jsonScanner
	row     int
}

func (rows *jsonRows) next(r *record) bool {
	s := rows.scanner
	if !s.more(rows.row, ']') {
		return false
	}
	rows.row++
	r.line, r.fields = rows.row, r.fields[:0]
	s.expect('[')
	for j := 0; s.more(j, ']'); j++ {
		if j == MaxColumns {
			panic(tooManyColumns())
		}
		r.fields = append(r.fields, s.value())
	}
	return true
}

// readJSONRecord reads one row. A key that it lacks is a missing value, as R's jsonlite writes them.
func (t *Table) readJSONRecord(s *jsonScanner, byName map[string]*column) {
	row := len(t.lines)
	t.lines = append(t.lines, int32(row+1))
	s.expect('{')
	for j := 0; s.more(j, '}'); j++ {
		name := s.key()
		var c *column
		if j < len(t.columns) && t.columns[j].name == string(name) {
			c = t.columns[j]
		} else if c = byName[string(name)]; c == nil {
			checkSize(row+1, len(t.columns)+1)
			c = t.addColumn(string(name), row+1)
			c.cells = append(c.cells, slices.Repeat([]cell{missingCell}, row)...)
			byName[c.name] = c
		}
		if len(c.cells) > row {
			panic(t.errorAt(fault.Data, row+1, c, "the record has this key twice."))
		}
		t.push(c, s.value())
	}
	checkSize(row+1, len(t.columns))
	for _, c := range t.columns {
		if len(c.cells) == row {
			c.cells = append(c.cells, missingCell)
		}
	}
}

// readJSONObject reads columns, one record to a line, or a table that is wrapped in an object.
func (t *Table) readJSONObject(s *jsonScanner, o Options) {
	type member struct {
		name  string
		value jsonScanner
	}
	var members, tables []member
	start := s.at
	s.expect('{')
	for i := 0; s.more(i, '}'); i++ {
		if i == MaxColumns && members[0].name != "0" {
			panic(tooManyColumns())
		}
		checkSize(i+1, 1)
		m := member{name: string(s.key())}
		m.value = *s
		members = append(members, m)
		if s.peek() == '[' && (s.firstInside() == '[' || s.firstInside() == '{') {
			tables = append(tables, m)
		}
		s.value()
	}
	names := slices.IndexFunc(members, func(m member) bool { return m.name == "columns" })
	switch {
	case s.peek() == '{':
		byName := map[string]*column{}
		for s.at = start; s.peek() == '{'; {
			t.readJSONRecord(s, byName)
		}
	case len(tables) == 1 && tables[0].name == "data" && names >= 0 && tables[0].value.firstInside() == '[':
		t.readJSONSplit(&members[names].value, &tables[0].value)
	case len(tables) == 1:
		t.note("The table was read from the key %s.", quote(tables[0].name))
		t.readJSONArray(&tables[0].value, o)
	case len(members) > 0 && members[0].name == "0" && members[0].value.peek() != '[' && members[0].value.peek() != '{':
		s.at, t.reading.Header = start, false // a pandas Series
		t.readJSONColumn(s, "", nil)
		t.numberRows()
	case len(members) > 0 && members[0].name == "0" && hasNamedKeys(members[0].value):
		t.note("The keys 0, 1, … were read as numbering the rows.")
		byName := map[string]*column{}
		for _, m := range members {
			t.readJSONRecord(&m.value, byName)
		}
	default:
		var labels [][]byte
		for _, m := range members {
			labels = t.readJSONColumn(&m.value, m.name, labels)
		}
		t.numberRows()
	}
}

// hasNamedKeys reports whether the next value is an object whose first key is not a number.
func hasNamedKeys(s jsonScanner) bool {
	if s.peek() != '{' || s.firstInside() != '"' {
		return false
	}
	s.at++
	return field{text: s.key()}.kind() != kindNumber
}

// readJSONSplit reads pandas' "split" layout.
func (t *Table) readJSONSplit(names, data *jsonScanner) {
	names.expect('[')
	for j := 0; names.more(j, ']'); j++ {
		t.addColumn(string(names.value().text), 0)
	}
	data.expect('[')
	t.readBody(&jsonRows{scanner: data}, 1, len(t.columns))
}

// readJSONColumn reads an array, or an object keyed by row labels as pandas writes it.
// Those labels must be the same in every column; it returns them for the next.
func (t *Table) readJSONColumn(s *jsonScanner, name string, labels [][]byte) [][]byte {
	rows := 0
	if len(t.columns) > 0 {
		rows = len(t.columns[0].cells)
	}
	checkSize(rows, len(t.columns)+1)
	c := t.addColumn(name, rows)
	opener := s.peek()
	if opener != '[' && opener != '{' {
		s.fail("an array with the values of " + quote(name))
	}
	s.at++
	for i := 0; s.more(i, opener+2); i++ { // each closing bracket is two past its opening one
		checkSize(i+1, 1)
		if opener == '{' {
			if label := s.key(); i == len(labels) {
				labels = append(labels, label)
			} else if !bytes.Equal(label, labels[i]) {
				panic(t.errorAt(fault.Data, i+1, c, "the row is labelled %s here, and %s in an earlier column.", quote(string(label)), quote(string(labels[i]))))
			}
		}
		t.push(c, s.value())
	}
	if first := t.columns[0]; len(c.cells) != len(first.cells) {
		panic(fault.New(fault.Data, "Column %s has %s, but column %s has %d.", quote(name), counted(len(c.cells), "value"), quote(first.name), len(first.cells)))
	}
	return labels
}

func (t *Table) numberRows() {
	if len(t.columns) == 0 {
		return
	}
	t.lines = make([]int32, len(t.columns[0].cells))
	for i := range t.lines {
		t.lines[i] = int32(i + 1)
	}
}
