package table

import (
	"bytes"
	"slices"

	"genbayes/internal/fault"
)

// uncalculated is what the workbook readers put for a formula with no saved value.
const uncalculated = "#UNCALCULATED!"

// spreadsheetError returns the length of the error value that text starts with, such as #DIV/0! or #ZAHL!, or 0.
func spreadsheetError(text []byte) int {
	if len(text) < 2 || text[0] != '#' {
		return 0
	}
	rest := bytes.TrimLeft(text[1:], "ABCDEFGHIJKLMNOPQRSTUVWXYZ/0¡¿")
	if length := len(text) - len(rest); length > 2 && len(rest) > 0 && (rest[0] == '!' || rest[0] == '?') {
		return length + 1
	}
	return 0
}

func isSpreadsheetError(text []byte) bool {
	return len(text) > 0 && spreadsheetError(text) == len(text)
}

// isLetteredMissing reports whether text is one of Stata's missing values .a to .z, or of SAS's .A to .Z.
func isLetteredMissing(text []byte) bool {
	return len(text) == 2 && text[0] == '.' && (text[1]|0x20)-'a' < 26
}

// blankPlaceholders makes gaps of what programs write where they have no value. A column with
// a formula that was never calculated can't be used, since the values exist and are not missing.
func (t *Table) blankPlaceholders() {
	for _, c := range t.columns {
		if c.texts == 0 || c.levels != nil {
			continue
		}
		// Among other words, ".c" may be a category.
		lettered := !slices.ContainsFunc(c.cells, func(x cell) bool {
			return x.isText() && !isLetteredMissing(x.text(t.words)) && wordKind(x.text(t.words)) == kindText && !isSpreadsheetError(x.text(t.words))
		})
		changed := false
		for i, x := range c.cells {
			if !x.isText() {
				continue
			}
			switch text := x.text(t.words); {
			case string(text) == uncalculated:
				if c.problem == nil {
					c.problem = t.errorAt(fault.Data, int(t.lines[i]), c,
						"its formulas were never calculated, so any zeros in the file are placeholders. Open the workbook in a spreadsheet program, recalculate it, and save it again.")
				}
			case isSpreadsheetError(text):
				if c.errors.count == 0 {
					c.firstError = string(text)
				}
				c.errors.add(int(t.lines[i]))
			case !lettered || !isLetteredMissing(text):
				continue
			}
			c.cells[i], changed = missingCell, true
		}
		if changed {
			c.recount(t.words)
		}
	}
}
