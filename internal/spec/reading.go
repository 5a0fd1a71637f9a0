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
	// Distinct counts the different values, up to 10,000. Values lists them where they are as few as a rating scale's.
	Distinct int      `json:"distinct"`
	Values   []string `json:"values,omitempty"`
	// Range holds the least and the greatest number.
	Range []float64 `json:"range,omitempty"`
	// Ordered says that the job or the file gives the values an order, and Labels that the column names or numbers the rows.
	Ordered bool `json:"ordered,omitzero"`
	Labels  bool `json:"labels,omitzero"`
}
