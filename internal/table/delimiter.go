package table

import (
	"bytes"
	"slices"
	"strings"

	"genbayes/internal/fault"
)

// delimiters are in order of preference: the later ones also occur inside values.
const delimiters = "\t;|, "

func (t *Table) readDelimited(text []byte, o Options) {
	t.reading.Format = "delimited"
	if len(trim(text)) == 0 {
		panic(fault.New(fault.Data, "The data file is empty."))
	}
	declared, rest := excelSeparator(text)
	var delimiter byte
	switch {
	case len(o.Delimiter) == 1 && strings.Contains(delimiters, o.Delimiter):
		delimiter = o.Delimiter[0]
	case o.Delimiter != "":
		panic(fault.New(fault.Job, `data.delimiter must be ",", ";", "|", a tab or a space, not %q.`, o.Delimiter))
	case declared != noDelimiter:
		delimiter = declared
	default:
		delimiter = t.detectDelimiter(rest)
	}
	if delimiter != noDelimiter {
		t.reading.Delimiter = string(delimiter)
	}
	lines := max(bytes.Count(rest, []byte("\n")), bytes.Count(rest, []byte("\r"))) + 1
	t.readRecords(func() source { return newScanner(rest, delimiter) }, o.Header, lines, len(rest))
}

// excelSeparator reads a first line such as "sep=;". The rest keeps that line's end, and so its line numbers.
func excelSeparator(text []byte) (byte, []byte) {
	if len(text) > 5 && bytes.EqualFold(text[:4], []byte("sep=")) && (text[5] == '\n' || text[5] == '\r') && text[4] > 0 && text[4] < 0x80 {
		return text[4], text[5:]
	}
	return noDelimiter, text
}

// detectDelimiter picks the delimiter that gives the most even rows and the most values.
func (t *Table) detectDelimiter(text []byte) byte {
	var best sample
	delimiter, bestScore := byte(noDelimiter), 0.0
	for _, candidate := range []byte(delimiters) {
		if bytes.IndexByte(text, candidate) < 0 {
			continue
		}
		s := takeSample(newScanner(text, candidate))
		if score := s.score(); score > bestScore {
			best, delimiter, bestScore = s, candidate, score
		}
	}
	if delimiter == ',' || delimiter == ' ' {
		whole := takeSample(newScanner(text, noDelimiter))
		if t.isOneColumn(whole, best, delimiter) {
			t.note("Each line was read as one number. If %q parts columns, set data.delimiter.", string(delimiter))
			return noDelimiter
		}
	}
	return delimiter
}

// score is 0 unless most rows are split. It grows with even rows, cells that are values, and a header that fits.
func (s sample) score() float64 {
	if s.width < 2 {
		return 0
	}
	even, values, cells := 0, 0, 1
	for _, r := range s.tail() {
		if len(r.fields) == s.width {
			even++
		}
		values += r.count(kind.value)
		cells += r.count(func(k kind) bool { return k > kindMissing })
	}
	score := float64(even)/float64(len(s.tail())) + float64(values)/max(float64(cells-1), 1)
	if first := s.firstData(); first > 0 && len(s.rows[first-1].fields) == s.width {
		score += 0.5
	}
	return score
}

// isOneColumn reports whether the commas or spaces that would split the lines are inside numbers, as in 0,95 and 1 234.
func (t *Table) isOneColumn(whole, split sample, delimiter byte) bool {
	numbers := 0
	for _, r := range whole.tail() {
		if k := r.at(0).kind(); k == kindNumber || k == kindMissing {
			numbers++
		}
	}
	if numbers*10 < len(whole.tail())*8 {
		return false
	}
	if t.decimal == ',' && delimiter == ',' {
		return true
	}
	first := whole.firstData()
	if first < 0 || len(whole.rows) != len(split.rows) {
		return false
	}
	body := split.rows[first:]
	// No program writes the integer -0, and few write 05.
	negativeZero := slices.ContainsFunc(body, func(r record) bool { return string(r.at(0).text) == "-0" })
	padded := slices.ContainsFunc(body, func(r record) bool { return len(r.at(1).text) > 1 && r.at(1).text[0] == '0' && r.at(1).text[1] != '.' })
	ragged := slices.ContainsFunc(body, func(r record) bool { return len(r.fields) != split.width })
	names := 0
	for i := first - 1; i >= 0 && names == 0; i-- {
		if r := split.rows[i]; r.count(kind.value) == 0 && r.count(func(k kind) bool { return k == kindText }) > 0 || i == 0 {
			names = r.extent()
		}
	}
	switch {
	case negativeZero:
		return true
	case names == split.width, names > 1 && delimiter == ',':
		return false
	case names > 0:
		return !countsUp(body, 1)
	case !padded && !ragged && delimiter == ',' && split.width == 2:
		t.note(`The commas were read as parting two columns. If they are decimal commas, set data.decimal to ",".`)
	}
	return padded || ragged
}

// countsUp reports whether the rows' first fields count from the given number.
func countsUp(rows []record, from float64) bool {
	for i, r := range rows {
		if x, shape := parseNumber(r.at(0).text); shape != neutral || x != from+float64(i) {
			return false
		}
	}
	return len(rows) > 2
}
