package spec

import (
	"encoding/json"
	"math"
	"strconv"

	"genbayes/internal/fault"
)

// Data has at most one of Text, Bytes, Table, URL and Path, and says how to read it.
type Data struct {
	Text  string `json:"text,omitzero"`
	Bytes []byte `json:"bytes,omitzero"`
	// Table is the JSON of an object of columns or an array of rows.
	Table json.RawMessage `json:"table,omitzero"`
	// URL is read only by the JavaScript API, and Path only by the command line.
	URL  string `json:"url,omitzero"`
	Path string `json:"path,omitzero"`

	// Columns maps each variable to its column names.
	Columns map[string][]string `json:"columns,omitempty"`
	// Frequency names a column that says how many times each row occurred.
	Frequency string `json:"frequency,omitzero"`
	// Transform maps a variable to its steps, in order.
	Transform map[string][]string `json:"transform,omitempty"`
	// Intercept puts a column of ones before the first vector of covariates.
	Intercept bool  `json:"intercept,omitzero"`
	Sheet     Sheet `json:"sheet,omitzero"`

	// Levels maps a column to its categories in order. They and MissingCodes are strings, float64s or bools.
	Levels       map[string][]any `json:"levels,omitempty"`
	MissingCodes []any            `json:"missingCodes,omitempty"`
	// Missing says what becomes of a row with a gap: one of MissingPolicies, or empty for "omit".
	Missing string `json:"missing,omitzero"`
	// Cluster names a column whose equal values mark rows that may depend on each other, and Time one that orders the rows.
	Cluster string `json:"cluster,omitzero"`
	Time    string `json:"time,omitzero"`

	Delimiter string `json:"delimiter,omitzero"`
	Decimal   string `json:"decimal,omitzero"`
	Encoding  string `json:"encoding,omitzero"`
	Header    *bool  `json:"header,omitzero"`
}

// Sheet picks a workbook's sheet by name, or by number from 1.
type Sheet struct {
	Name   string
	Number int
}

// MarshalJSON writes the name or the number.
func (s Sheet) MarshalJSON() ([]byte, error) {
	if s.Number != 0 {
		return []byte(strconv.Itoa(s.Number)), nil
	}
	return json.Marshal(s.Name)
}

// The words that the keys of data accept.
var (
	Transforms = []string{"log", "sqrt", "standardise", "normal-scores"}
	Delimiters = []string{",", ";", "\t", "|", " "}
	Decimals   = []string{".", ","}
	Encodings  = []string{"utf-8", "utf-16le", "utf-16be", "windows-1252"}

	MissingPolicies = []string{"omit", "impute"}
)

func decodeData(v value) (d Data) {
	given := 0
	v.read(keys{
		"text":  func(v value) { d.Text = v.text(); given++ },
		"bytes": func(v value) { v.into(&d.Bytes, v.isString(), "a file's bytes in base64"); given++ },
		"table": func(v value) {
			v.into(&d.Table, v.isObject() || v.isArray(), "an object of columns or a list of rows")
			given++
		},
		"url":  func(v value) { d.URL = v.nonEmpty(); given++ },
		"path": func(v value) { d.Path = v.nonEmpty(); given++ },
		"columns": func(v value) {
			d.Columns = mapOf(v, func(v value) []string { return listOf(v, value.text) })
		},
		"frequency": func(v value) { d.Frequency = v.nonEmpty() },
		"transform": func(v value) {
			step := func(v value) string { return v.oneOf(Transforms) }
			d.Transform = mapOf(v, func(v value) []string { return listOf(v, step) })
		},
		"levels": func(v value) {
			d.Levels = mapOf(v, func(v value) []any { return listOf(v, decodeCell) })
		},
		"missingCodes": func(v value) { d.MissingCodes = listOf(v, decodeCell) },
		"missing":      func(v value) { d.Missing = v.oneOf(MissingPolicies) },
		"cluster":      func(v value) { d.Cluster = v.nonEmpty() },
		"time":         func(v value) { d.Time = v.nonEmpty() },
		"intercept":    func(v value) { d.Intercept = v.flag() },
		"sheet":        func(v value) { d.Sheet = decodeSheet(v) },
		"delimiter":    func(v value) { d.Delimiter = v.oneOf(Delimiters) },
		"decimal":      func(v value) { d.Decimal = v.oneOf(Decimals) },
		"encoding":     func(v value) { d.Encoding = v.oneOf(Encodings) },
		"header":       func(v value) { d.Header = new(v.flag()) },
	})
	if given > 1 {
		panic(fault.New(fault.Job, `data takes only one of "text", "bytes", "table", "url" and "path".`))
	}
	return d
}

// decodeCell reads a value that a table's cell could hold.
func decodeCell(v value) (cell any) {
	v.into(&cell, !v.isObject() && !v.isArray() && v.raw[0] != 'n', "a number, text in quotes, true or false")
	return cell
}

func decodeSheet(v value) Sheet {
	if v.isString() {
		return Sheet{Name: v.nonEmpty()}
	}
	return Sheet{Number: v.whole(1, math.MaxInt32)}
}
