// Package table reads users' files into typed columns, and binds the columns to a model's variables.
//
// A file that can be read in two ways is never read silently in one of them:
// the choice is reported, or the reader stops and says which option settles it.
package table

import (
	"bytes"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"genbayes/internal/fault"
	"genbayes/internal/spec"
)

// The limits of a table. They keep it within the memory of one WebAssembly instance.
const (
	MaxBytes   = 512 << 20
	MaxRows    = 10_000_000
	MaxColumns = 20_000
	MaxCells   = 50_000_000
	// MaxLevels is the most values that a text covariate may take.
	MaxLevels = 500
)

const previewRows = 10

// Options settle what Read would otherwise work out from the file.
type Options struct {
	Delimiter, Decimal, Encoding string
	Header                       *bool
	// Levels and MissingCodes are as in spec.Data.
	Levels       map[string][]any
	MissingCodes []any
}

// OptionsOf returns what a job says about reading its file.
func OptionsOf(d spec.Data) Options {
	return Options{Delimiter: d.Delimiter, Decimal: d.Decimal, Encoding: d.Encoding, Header: d.Header, Levels: d.Levels, MissingCodes: d.MissingCodes}
}

// Table is a file's columns. Nothing changes it once it is read.
type Table struct {
	columns []*column
	// lines holds each row's line in the file, or its number in JSON.
	lines []int32
	// words holds the bytes of every text cell.
	words   []byte
	decimal byte // as the options fix it, or 0
	// naLevels holds the declared levels, such as "NA", that would otherwise be read as missing.
	naLevels []string
	reading  spec.Reading
	warnings []fault.Warning
}

// Read reads delimited text, JSON records, columns or rows, or packed columns.
func Read(data []byte, o Options) (_ *Table, err error) {
	defer fault.Catch(&err)
	if len(data) > MaxBytes {
		return nil, fault.New(fault.Limit, "The data file has %d MB, and the limit is %d MB.", len(data)>>20, MaxBytes>>20)
	}
	t := &Table{reading: spec.Reading{Notes: []string{}}, naLevels: levelsLikeMissing(o.Levels)}
	switch o.Decimal {
	case "":
	case ".", ",":
		t.decimal = o.Decimal[0]
	default:
		return nil, fault.New(fault.Job, `data.decimal must be "." or ",", not %q.`, o.Decimal)
	}
	if bytes.HasPrefix(data, []byte(packedMagic)) {
		t.readPacked(data)
	} else {
		t.readText(t.decode(data, o.Encoding), o)
	}
	if len(t.lines) == 0 {
		return nil, fault.New(fault.Data, "The table has no rows of data.")
	}
	t.tidyColumns()
	t.blankUndeclared(o.Levels)
	t.blankMissingWords(o.MissingCodes)
	t.blankPlaceholders()
	t.settleDecimals()
	t.blankMissingNumbers(o.MissingCodes)
	t.declareLevels(o.Levels)
	t.findDates()
	t.reading.Rows = len(t.lines)
	return t, nil
}

func (t *Table) readText(text []byte, o Options) {
	if start, end := unfenced(text); o.Delimiter == "" && looksLikeJSON(text[start:end]) {
		t.readJSON(&jsonScanner{text: text[:end], at: start}, o)
	} else {
		t.readDelimited(text, o)
	}
}

// Preview says how the file was read, and shows its first rows.
func (t *Table) Preview() spec.TablePreview {
	preview := spec.TablePreview{Reading: t.reading}
	preview.Notes = append([]string{}, t.reading.Notes...)
	for _, warning := range t.warnings {
		preview.Notes = append(preview.Notes, warning.Message)
	}
	for _, c := range t.columns {
		preview.Columns = append(preview.Columns, t.profile(c))
		if c.problem != nil {
			preview.Notes = append(preview.Notes, c.problem.Message)
		}
	}
	for row := range min(len(t.lines), previewRows) {
		shown := make([]string, len(t.columns))
		for j, c := range t.columns {
			shown[j] = t.show(c.cells[row])
		}
		preview.Head = append(preview.Head, shown)
	}
	return preview
}

// show writes a cell as it was understood. A missing one is empty.
func (t *Table) show(c cell) string {
	switch {
	case c.isNumber():
		return formatNumber(c.number())
	case c.isText():
		return string(c.text(t.words))
	}
	return ""
}

func formatNumber(x float64) string {
	if x > -1e15 && x < 1e15 && x == float64(int64(x)) {
		return strconv.FormatInt(int64(x), 10)
	}
	return strconv.FormatFloat(x, 'g', -1, 64)
}

// note adds a note, once: several variables may read one column.
func (t *Table) note(format string, args ...any) {
	if text := fmt.Sprintf(format, args...); !slices.Contains(t.reading.Notes, text) {
		t.reading.Notes = append(t.reading.Notes, text)
	}
}

func (t *Table) warn(code, format string, args ...any) {
	if warning := fault.Warn(code, format, args...); !slices.Contains(t.warnings, warning) {
		t.warnings = append(t.warnings, warning)
	}
}

// unit is what users call a place in this file.
func (t *Table) unit() string {
	if t.reading.Format == "json" {
		return "row"
	}
	return "line"
}

// errorAt returns an error that starts with its place. c may be nil.
func (t *Table) errorAt(code string, line int, c *column, format string, args ...any) *fault.Error {
	err := &fault.Error{Code: code, Source: "data", Line: line}
	place := fmt.Sprintf("%s %d", capital(t.unit()), line)
	if c != nil {
		err.Column = c.position
		place += ", column " + quote(c.name)
	}
	err.Message = place + ": " + fmt.Sprintf(format, args...)
	return err
}

// lineList counts lines, and remembers the first few.
type lineList struct {
	count int
	first []string
}

func (l *lineList) add(line int) {
	if l.count++; l.count <= 5 {
		l.first = append(l.first, strconv.Itoa(line))
	}
}

// in writes the list as "line 7" or "lines 7 and 24".
func (l lineList) in(t *Table) string {
	items := l.first
	if more := l.count - len(items); more > 0 {
		items = append(items[:len(items):len(items)], fmt.Sprintf("%d more", more))
	}
	if l.count == 1 {
		return t.unit() + " " + items[0]
	}
	return t.unit() + "s " + fault.List(items, len(items))
}

func counted(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}

func capital(word string) string { return strings.ToUpper(word[:1]) + word[1:] }

// quote quotes users' text for a message, and shortens it if it is long.
func quote(text string) string {
	const most = 60
	if len(text) > most {
		text = strings.ToValidUTF8(text[:most], "") + "…"
	}
	return strconv.Quote(text)
}

func quotedNames(columns []*column) string { return quotedList(namesOf(columns)) }
