package table

import "bytes"

// noDelimiter reads each line as one field. Decoded text never holds it.
const noDelimiter = 0

// scanner splits delimited text into records. A space as the delimiter stands for any run of spaces and tabs.
//
// It stands in for encoding/csv, which makes a string of every record, knows
// neither runs of spaces nor lone carriage returns, and stops at a stray quote.
type scanner struct {
	text      []byte
	at, line  int
	delimiter byte
	// ends marks the bytes that end an unquoted field.
	ends [256]bool
}

func newScanner(text []byte, delimiter byte) *scanner {
	s := &scanner{text: text, line: 1, delimiter: delimiter}
	s.ends['\n'], s.ends['\r'], s.ends[delimiter] = true, true, true
	if delimiter == ' ' {
		s.ends['\t'] = true
	}
	return s
}

func (s *scanner) next(r *record) bool {
	if s.at >= len(s.text) {
		return false
	}
	r.line, r.fields = s.line, r.fields[:0]
	s.at = s.skipSpaces(s.at)
	if r.comment = startsComment(s.text[s.at:]); r.comment {
		s.at++
	}
	for {
		s.at = s.skipSpaces(s.at)
		if s.delimiter == ' ' && s.lineEndsAt(s.at) {
			break
		}
		if len(r.fields) <= MaxColumns {
			r.fields = append(r.fields, s.field(r.comment))
		} else {
			s.field(r.comment)
		}
		if s.lineEndsAt(s.at) {
			break
		}
		s.at++
	}
	s.endLine()
	return true
}

// startsComment tells a comment from a spreadsheet's error value, and from a column that is called "#".
func startsComment(text []byte) bool {
	if len(text) > 2 && string(text[:3]) == "```" {
		return true
	}
	if len(text) == 0 || text[0] != '#' || spreadsheetError(text) > 0 {
		return false
	}
	for _, rest := range []string{"N/A", ",", ";"} {
		if bytes.HasPrefix(text[1:], []byte(rest)) {
			return false
		}
	}
	return true
}

func (s *scanner) lineEndsAt(i int) bool {
	return i >= len(s.text) || s.text[i] == '\n' || s.text[i] == '\r'
}

func (s *scanner) endLine() {
	// A file converted twice ends its lines with \r\r\n.
	for _, end := range [...]string{"\n", "\r\n", "\r\r\n", "\r"} {
		if len(s.text)-s.at >= len(end) && string(s.text[s.at:s.at+len(end)]) == end {
			s.at += len(end)
			break
		}
	}
	s.line++
}

func (s *scanner) skipSpaces(i int) int {
	for i < len(s.text) && (s.text[i] == ' ' || s.text[i] == '\t' && s.delimiter != '\t') {
		i++
	}
	return i
}

func (s *scanner) field(oneLine bool) field {
	text, start := s.text, s.at
	if start < len(text) && text[start] == '"' {
		if f, ok := s.quotedField(oneLine); ok {
			return f
		}
	}
	end := start
	for end < len(text) && !s.ends[text[end]] {
		end++
	}
	s.at = end
	return field{text: trim(text[start:end])}
}

// quotedField fails unless the closing quote ends the field. A stray quote is
// then plain text, and can't swallow the rows that follow it.
func (s *scanner) quotedField(oneLine bool) (field, bool) {
	text, lines, doubled, escaped := s.text, 0, false, false
	for i := s.at + 1; i < len(text); i++ {
		switch b := text[i]; {
		case b == '\n' || b == '\r':
			if oneLine {
				return field{}, false
			}
			if b == '\r' || text[i-1] != '\r' {
				lines++
			}
		case b == '\\' && i+2 < len(text) && text[i+1] == '"' && !s.ends[text[i+2]] && text[i+2] != '"':
			escaped = true // as R's write.table does
			i++
		case b != '"':
		case i+1 < len(text) && text[i+1] == '"':
			doubled = true
			i++
		default:
			end := i + 1
			if s.delimiter != ' ' {
				end = s.skipSpaces(end)
			}
			if end < len(text) && !s.ends[text[end]] {
				return field{}, false
			}
			inside := text[s.at+1 : i]
			if doubled {
				inside = bytes.ReplaceAll(inside, []byte(`""`), []byte(`"`))
			}
			if escaped {
				inside = bytes.ReplaceAll(inside, []byte(`\"`), []byte(`"`))
			}
			s.at, s.line = end, s.line+lines
			return field{text: trim(inside), quoted: true}, true
		}
	}
	return field{}, false
}
