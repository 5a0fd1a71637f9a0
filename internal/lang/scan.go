package lang

import (
	"strconv"
	"strings"
	"unicode"

	"genbayes/internal/fault"
)

type tokenKind int

const (
	endOfText tokenKind = iota
	endOfLine
	word
	number
	quoted
	symbol
)

type token struct {
	Pos
	kind  tokenKind
	text  string
	value float64
	// name is the text without its backticks or quotes. Keywords are matched on text, so a name in backticks is never one.
	name string
}

func (t token) String() string {
	switch t.kind {
	case endOfText:
		return "the end of the text"
	case endOfLine:
		return "the end of the line"
	case quoted:
		return t.text
	}
	return strconv.Quote(t.text)
}

// What people type from other languages or paste from papers.
var mistakenSymbols = map[string]string{
	"**": "Write powers with ^.", "//": "Comments start with #.",
	"&": "Multiply comparisons to join them with \"and\".", "|": "Use max(a, b) for \"or\", and abs(x) for |x|.",
	";": "End a statement with a new line.", "{": "Statements stand one to a line, without blocks.",
	"−": "Write - for minus.", "–": "Write - for minus.", "×": "Write * to multiply.", "·": "Write * to multiply.",
	"²": "Write ^2.", "≤": "Write <=.", "≥": "Write >=.", "!": "Write lgamma(x + 1) for the log of x factorial.",
}

type scanner struct {
	text   []rune
	next   int
	pos    Pos
	tokens []token
	open   []token // brackets not yet closed
}

func scan(source, text string) []token {
	if len(text) > MaxLength {
		panic(fault.New(fault.Limit, "The %s is %d bytes long, and the limit is %d. Use sum(…) and indexed names in place of repeated text.", source, len(text), MaxLength))
	}
	text = strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(strings.TrimPrefix(text, "\ufeff"))
	s := scanner{text: []rune(text), pos: Pos{source, 1, 1}}
	for s.next < len(s.text) {
		s.step()
	}
	if len(s.open) > 0 {
		s.open[0].Fail(fault.Syntax, "this %s is never closed.", s.open[0])
	}
	return append(s.tokens, token{Pos: s.pos, kind: endOfText})
}

func (s *scanner) peek(ahead int) rune {
	if s.next+ahead < len(s.text) {
		return s.text[s.next+ahead]
	}
	return 0
}

// span returns the first offset, at or after from, whose character doesn't match.
func (s *scanner) span(from int, matches func(rune) bool) int {
	for s.next+from < len(s.text) && matches(s.peek(from)) {
		from++
	}
	return from
}

func (s *scanner) take(kind tokenKind, length int) token {
	t := token{Pos: s.pos, kind: kind, text: string(s.text[s.next : s.next+length])}
	t.name = t.text
	s.next += length
	s.pos.Column += length
	return t
}

func isDigit(r rune) bool    { return r >= '0' && r <= '9' }
func isWordPart(r rune) bool { return r == '_' || unicode.IsLetter(r) || isDigit(r) }

func (s *scanner) step() {
	switch r := s.peek(0); {
	case r == '\n':
		if t := s.take(endOfLine, 1); s.statementMayEnd() {
			s.tokens = append(s.tokens, t)
		}
		s.pos.Line, s.pos.Column = s.pos.Line+1, 1
	case r == '#':
		s.take(symbol, s.span(0, func(r rune) bool { return r != '\n' }))
	case unicode.IsSpace(r):
		s.take(symbol, 1)
	case isDigit(r) || r == '.' && isDigit(s.peek(1)):
		s.number()
	case r == '`':
		s.enclosed(word)
	case r == '"':
		s.enclosed(quoted)
	case isWordPart(r):
		s.tokens = append(s.tokens, s.take(word, s.span(0, isWordPart)))
	default:
		s.symbol()
	}
}

func (s *scanner) statementMayEnd() bool {
	if len(s.open) > 0 || len(s.tokens) == 0 {
		return false
	}
	last := s.tokens[len(s.tokens)-1]
	return last.kind == word || last.kind == number || last.kind == quoted || last.text == ")" || last.text == "]"
}

func (s *scanner) number() {
	length := s.span(0, func(r rune) bool { return isDigit(r) || r == '.' })
	if e := s.peek(length); e == 'e' || e == 'E' {
		digits := length + 1
		if sign := s.peek(digits); sign == '+' || sign == '-' {
			digits++
		}
		if isDigit(s.peek(digits)) {
			length = s.span(digits, isDigit)
		}
	}
	t := s.take(number, length)
	var err error
	if t.value, err = strconv.ParseFloat(t.text, 64); err != nil {
		t.Fail(fault.Syntax, "%s is not a number that can be used.", t)
	}
	s.tokens = append(s.tokens, t)
}

func (s *scanner) symbol() {
	length := 1
	switch pair := string([]rune{s.peek(0), s.peek(1)}); pair {
	case "<=", ">=", "==", "!=", "**", "//":
		length = 2
	}
	t := s.take(symbol, length)
	if advice, mistaken := mistakenSymbols[t.text]; mistaken {
		t.Fail(fault.Syntax, "%s is not part of the language. %s", t, advice)
	}
	switch {
	case t.text == "(" || t.text == "[":
		s.open = append(s.open, t)
	case t.text == ")" || t.text == "]":
		if len(s.open) == 0 {
			t.Fail(fault.Syntax, "this %s closes nothing.", t)
		}
		opener := s.open[len(s.open)-1]
		if (opener.text == "(") != (t.text == ")") {
			t.Fail(fault.Syntax, "this %s doesn't match the %s at line %d, column %d.", t, opener, opener.Line, opener.Column)
		}
		s.open = s.open[:len(s.open)-1]
	case length == 1 && !strings.Contains("+-*/^<>=~:,", t.text):
		t.Fail(fault.Syntax, "%s is not part of the language.", t)
	}
	s.tokens = append(s.tokens, t)
}
