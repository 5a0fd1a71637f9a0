package table

import (
	"bytes"
	"slices"
)

// mostWideNotes is more lines than the remarks below a table run to. So many are rows.
const mostWideNotes = 20

// noteLeads are the words that start a remark below a table.
var noteLeads = []string{"note", "notes", "source", "sources", "footnote", "abbreviations", "nb", "quelle", "anmerkung", "fuente", "nota"}

// mayBeWideNote reports whether a record reads as a remark that runs over several columns, as one does that holds
// the delimiter. It is one only if no row of data follows it.
func (t *Table) mayBeWideNote(r *record, afterGap, inNotes bool) bool {
	start := slices.IndexFunc(r.fields, func(f field) bool { return len(f.text) > 0 })
	first := r.at(start).text
	// A full row that starts with one word is data, whatever follows.
	setApart := afterGap || inNotes || start > 0 || len(r.at(len(t.columns)-1).text) == 0 || bytes.ContainsAny(first, " :*")
	if len(t.lines) == 0 || !setApart && !bytes.Contains(first, []byte(".")) || r.at(start).kind() != kindText {
		return false
	}
	lead := first[:max(bytes.IndexAny(first, ":."), 0)]
	if slices.ContainsFunc(noteLeads, func(word string) bool { return bytes.EqualFold(lead, []byte(word)) }) {
		return true
	}
	// Otherwise it has words where the table has numbers, and no value where the table has them.
	misplaced, hasValues := r.extent() > len(t.columns) || inNotes, false
	for j, c := range t.columns {
		if c.numbers <= c.texts && !c.logical() {
			continue
		}
		f := r.at(j)
		if f.kind().value() || isSpreadsheetError(f.text) || isLetteredMissing(f.text) || decoratedNumber(f.text) {
			return false
		}
		misplaced, hasValues = misplaced || f.kind() == kindText && c.texts == 0, true
	}
	return misplaced && hasValues && setApart
}

// isFootnote reports whether the record is a lone piece of text, and not a row with values missing.
func (t *Table) isFootnote(r *record, needed int, afterGap bool) bool {
	if len(t.lines) == 0 || !afterGap && len(r.fields) >= needed && (needed == 1 || r.extent() > 1) {
		return false
	}
	if r.at(0).kind() != kindText || decoratedNumber(r.fields[0].text) || isSpreadsheetError(r.fields[0].text) {
		return false
	}
	if len(r.fields) < needed {
		return r.count(kind.value) == 0
	}
	return r.extent() == 1 && t.columns[0].texts == 0 && (afterGap || len(bytes.Fields(r.fields[0].text)) > 1 && !holdsNumber(*r))
}
