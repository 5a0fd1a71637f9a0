package table

import (
	"bytes"
	"slices"

	"genbayes/internal/fault"
)

// layout says where a file's table starts, and what its columns are called.
type layout struct {
	// header is nil where the columns have no names.
	header *record
	// shifted means that the header has no field for a first column of row labels, as R's write.table leaves it.
	shifted bool
	// start is the index in the sample of the first row of data.
	start int
}

func (t *Table) findLayout(s sample, header *bool) layout {
	first := s.firstData()
	if header != nil && !*header {
		full := slices.IndexFunc(s.rows, func(r record) bool { return r.extent() >= s.extent() || r.count(kind.value) > 0 })
		return layout{start: max(full, 0)}
	}
	if len(s.rows) == 1 && s.rows[0].count(func(k kind) bool { return k == kindNumber }) == 0 {
		return layout{header: &s.rows[0], start: 1} // with no rows to go by, "y" is a name and not a yes
	}
	if first < 0 { // nothing but text
		first = max(slices.IndexFunc(s.rows, s.namesAll), 0) + 1
	}
	if at := s.bestHeader(first); at >= 0 {
		return t.layoutBelow(s, at, first)
	}
	start := s.startOfData(first)
	if start > 0 {
		above := &s.rows[start-1]
		switch {
		case len(above.fields) == s.extent()-1 && s.labelsRows(start):
			if !s.rows[start].at(0).quoted {
				t.warn("header", "The header has one name fewer than the rows have values, so the first column was taken for row labels. Check that the names are over the right columns.")
			}
			return layout{header: above, shifted: true, start: start}
		case above.filled() > 1 && len(above.fields) == s.width:
			return layout{header: above, start: start}
		case above.filled() > 1:
			uneven := slices.IndexFunc(s.rows[start:], func(r record) bool { return len(r.fields) != len(above.fields) })
			row := s.rows[start+max(uneven, 0)]
			panic(t.errorAt(fault.Data, row.line, nil,
				"the row has %s, but the header on %s %d has %s. Put quotes around names and numbers that hold the delimiter, or set data.header to false if that is no header.",
				counted(len(row.fields), "value"), t.unit(), above.line, counted(above.extent(), "name")))
		}
	}
	// NumPy writes its header as a comment.
	if comment, ok := s.comments[start]; ok && comment.extent() == s.extent() && comment.count(kind.value) < comment.filled() && !bytes.HasPrefix(comment.fields[0].text, []byte("``")) {
		return layout{header: &comment, start: start}
	}
	if start < len(s.rows) && (header != nil || t.numbersAreNames(s, start)) {
		return layout{header: &s.rows[start], start: start + 1}
	}
	return layout{start: start}
}

// startOfData steps back from the first clean row over rows that are data too, though short or missing.
func (s sample) startOfData(first int) int {
	for first > 0 {
		above := s.rows[first-1]
		if k := above.at(0).kind(); k != kindNumber && above.count(func(k kind) bool { return k > kindMissing }) > 0 {
			break
		}
		first--
	}
	return first
}

// namesAll reports whether the record could name every column that holds anything. Row labels need no name.
func (s sample) namesAll(r record) bool {
	seen := 0
	for j, h := range s.usual {
		if h.kind == kindEmpty {
			continue
		}
		if seen++; j >= len(r.fields) || len(r.fields[j].text) == 0 && seen > 1 {
			return false
		}
	}
	fits := r.extent() <= s.width
	return fits && r.count(func(k kind) bool { return k > kindNumber }) > 0
}

// bestHeader picks the header from the rows above the data, or returns -1. Of
// the unbroken block nearest the data, it takes the first that looks most like names.
func (s sample) bestHeader(first int) int {
	best, bestFlaws := -1, 0
	for i := min(first, len(s.rows)) - 1; i >= 0; i-- {
		r := s.rows[i]
		if best >= 0 && bestFlaws < flawValues && (s.rows[i+1].line > r.line+1 || r.filled() == 0) {
			break
		}
		if !s.namesAll(r) {
			continue
		}
		if flaws := s.headerFlaws(r); best < 0 || flaws <= bestFlaws {
			best, bestFlaws = i, flaws
		}
	}
	return best
}

// What counts against a row as the header, from least to most.
const (
	flawTitle = 1 << iota
	flawRepeats
	flawValues
)

func (s sample) headerFlaws(r record) int {
	flaws := 0
	if values, _ := s.tally(r); values > 0 {
		flaws |= flawValues
	}
	names := map[string]bool{}
	for _, f := range r.fields {
		if len(f.text) > 0 && names[string(f.text)] {
			flaws |= flawRepeats
		}
		names[string(f.text)] = true
	}
	title := r.at(0).text
	if bytes.Contains(title, []byte(": ")) || bytes.HasSuffix(title, []byte(":")) || r.filled() == 1 && (s.extent() > 1 || len(bytes.Fields(title)) > 2) {
		flaws |= flawTitle
	}
	if r.filled() == 1 && holdsNumber(r) {
		flaws |= flawTitle
	}
	return flaws
}

// layoutBelow takes a row as the header, and passes over rows of units or descriptions below it.
func (t *Table) layoutBelow(s sample, header, first int) layout {
	l := layout{header: &s.rows[header], start: header + 1}
	if values, _ := s.tally(*l.header); values > 0 {
		t.warn("header", "%s %d was read as the header, although some of its names are values. If it is data, set data.header to false.", capital(t.unit()), l.header.line)
	}
	var skipped lineList
	for ; l.start < first; l.start++ {
		r := s.rows[l.start]
		if values, others := s.tally(r); values > 0 || others == 0 || holdsNumber(r) {
			break
		}
		skipped.add(r.line)
	}
	if skipped.count > 0 {
		t.warn("skipped-rows", "Text between the header and the data was taken for units or descriptions, and left out: %s.", skipped.in(t))
	}
	return l
}

// holdsNumber reports whether any word of the record is a number, as in "about 3", or a spreadsheet's error in place of one.
func holdsNumber(r record) bool {
	return slices.ContainsFunc(r.fields, func(f field) bool {
		return slices.ContainsFunc(bytes.Fields(f.text), func(word []byte) bool {
			return word[0]-'0' <= 9 || word[0] == '#' && len(word) > 4 || decoratedNumber(word)
		})
	})
}

// labelsRows reports whether the first column could be row labels: 1, 2, 3, …, or all different and quoted or text.
func (s sample) labelsRows(start int) bool {
	if countsUp(s.rows[start:], 1) {
		return true
	}
	seen := map[string]bool{}
	for _, r := range s.rows[start:] {
		f := r.at(0)
		if seen[string(f.text)] || !f.quoted && f.kind() != kindText {
			return false
		}
		seen[string(f.text)] = true
	}
	return true
}

// numbersAreNames decides whether a first row of numbers is a header, such as pandas' 0, 1, 2 or a run of years.
func (t *Table) numbersAreNames(s sample, start int) bool {
	r, body := s.rows[start], s.rows[start+1:]
	var names []float64
	quoted, fractions, consecutive := true, false, true
	for j, h := range s.usual {
		f := r.at(j)
		if x, shape := parseNumber(f.text); shape != notNumber && h.kind.value() {
			consecutive = consecutive && shape == neutral && (names == nil || x == names[len(names)-1]+1)
			names = append(names, x)
			quoted = quoted && f.quoted && !h.quoted
			fractions = fractions || h.fractions || h.kind == kindTrue
		}
	}
	if names == nil || len(body) == 0 {
		return false
	}
	// Programs seldom give an array of rows a header of numbers, but a workbook's sheet may have one.
	rowsOfJSON := t.reading.Format == "json"
	cornerEmpty := len(r.at(0).text) == 0 && (countsUp(body, 0) || countsUp(body, 1) || s.usual[0].kind == kindText)
	switch {
	case quoted && consecutive, cornerEmpty && consecutive:
		return true
	case !consecutive, rowsOfJSON && names[0] != 0 && names[0] < 1900:
		return false
	case !rowsOfJSON && (names[0] == 0 && (fractions || len(names) > 3) || fractions && len(names) > 2):
		t.warn("header", "%s %d counts up from %g, so it was read as the header. If it is data, set data.header to false.", capital(t.unit()), r.line, names[0])
		return true
	case len(names) > 2 || len(names) == 2 && (names[0] >= 1900 || names[0] == 0 && s.exceeds(1)):
		t.warn("header", "%s %d was read as data, although it counts up from %g. If it is the header, set data.header to true.", capital(t.unit()), r.line, names[0])
	}
	return false
}

// exceeds reports whether any number in the sample is above x.
func (s sample) exceeds(x float64) bool {
	return slices.ContainsFunc(s.rows, func(r record) bool {
		return slices.ContainsFunc(r.fields, func(f field) bool {
			value, _ := parseNumber(f.text)
			return value > x
		})
	})
}
