package table

import (
	"bytes"
	"encoding/json"

	"genbayes/internal/fault"
)

// jsonScanner walks JSON without building it, which encoding/json can't do
// without allocating for each value. It also accepts Python's NaN and Infinity.
type jsonScanner struct {
	text []byte
	at   int
}

// peek returns the next byte that is not white space, or 0 at the end.
func (s *jsonScanner) peek() byte {
	for ; s.at < len(s.text); s.at++ {
		if b := s.text[s.at]; b > ' ' {
			return b
		}
	}
	return 0
}

func (s *jsonScanner) fail(expected string) {
	before := s.text[:min(s.at, len(s.text))]
	line, column := bytes.Count(before, []byte("\n"))+1, len(before)-bytes.LastIndexByte(before, '\n')
	err := fault.New(fault.Data, "The data are not a table in JSON: line %d, column %d should have %s.", line, column, expected)
	err.Source, err.Line, err.Column = "data", line, column
	panic(err)
}

func (s *jsonScanner) expect(b byte) {
	if s.peek() != b {
		s.fail(quote(string(b)))
	}
	s.at++
}

// more moves to element i of the array or object that has been opened, or past its end.
func (s *jsonScanner) more(i int, closer byte) bool {
	if s.peek() == closer {
		s.at++
		return false
	}
	if i > 0 {
		if s.peek() != ',' {
			s.fail(`"," or ` + quote(string(closer)))
		}
		s.at++
	}
	return true
}

func (s *jsonScanner) key() []byte {
	name := s.string()
	s.expect(':')
	return name
}

func (s *jsonScanner) string() []byte {
	s.expect('"')
	start, escaped := s.at, false
	for ; s.at < len(s.text) && s.text[s.at] != '"'; s.at++ {
		if s.text[s.at] == '\\' {
			escaped = true
			s.at++
		}
	}
	if s.at >= len(s.text) {
		s.fail("a closing quote")
	}
	s.at++
	if !escaped {
		return s.text[start : s.at-1]
	}
	var plain string
	if json.Unmarshal(s.text[start-1:s.at], &plain) != nil {
		s.at = start - 1
		s.fail("a string with valid escapes")
	}
	return []byte(plain)
}

// value reads one cell. An array or an object is kept as its text.
func (s *jsonScanner) value() field {
	first := s.peek()
	start := s.at
	switch first {
	case '"':
		text := trim(s.string())
		return field{text: text, quoted: len(text) > 0}
	case '[', '{':
		s.skipNested()
		return field{text: s.text[start:s.at], quoted: true}
	}
	for s.at < len(s.text) && s.text[s.at] > ' ' && s.text[s.at] != ',' && s.text[s.at] != ']' && s.text[s.at] != '}' {
		s.at++
	}
	token := s.text[start:s.at]
	switch string(token) {
	case "null":
		return field{}
	case "true", "false", "NaN", "Infinity":
	default:
		if first != '-' && first-'0' > 9 {
			s.at = start
			s.fail("a value")
		}
	}
	return field{text: token, exact: true}
}

func (s *jsonScanner) skipNested() {
	for depth := 0; ; {
		switch s.peek() {
		case 0:
			s.fail("a closing bracket")
		case '"':
			s.string()
			continue
		case '[', '{':
			depth++
		case ']', '}':
			depth--
		}
		s.at++
		if depth == 0 {
			return
		}
	}
}

// firstInside returns the first byte inside the array or object that comes next.
func (s jsonScanner) firstInside() byte {
	s.peek()
	s.at++
	return s.peek()
}
