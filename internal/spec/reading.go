package spec

// Reading says how a file was read.
type Reading struct {
	// Format is "delimited" or "json". The JavaScript API adds "xlsx", "xls", "ods", "sav", "dta" and "parquet".
	Format    string   `json:"format"`
	Encoding  string   `json:"encoding,omitzero"`
	Delimiter string   `json:"delimiter,omitzero"`
	Decimal   string   `json:"decimal,omitzero"`
	Header    bool     `json:"header"`
	Sheet     string   `json:"sheet,omitzero"`
	Sheets    []string `json:"sheets,omitempty"`
	// Rows counts the data rows in the file.
	Rows int `json:"rows"`
	// Notes says what was skipped or converted, in sentences.
	Notes List[string] `json:"notes"`
}

// DataReport says how a file was read and given to the model.
type DataReport struct {
	Reading
	// Observations counts the rows used, frequencies included.
	Observations Number `json:"observations"`
	// Variables maps each variable to its coordinates' names, indicator columns included.
	Variables map[string][]string `json:"variables"`
}

// TablePreview shows a file as it was understood.
type TablePreview struct {
	Reading
	Columns List[ColumnPreview] `json:"columns"`
	Head    List[[]string]      `json:"head"`
}

// ColumnPreview describes one column. Type is "number", "integer", "logical", "date" or "text".
type ColumnPreview struct {
	Name    string `json:"name"`
	Type    string `json:"type"`
	Missing int    `json:"missing"`
}
