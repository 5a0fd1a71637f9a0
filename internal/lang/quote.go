package lang

import (
	"strings"

	"genbayes/internal/fault"
)

// enclosed reads a name in backticks or in double quotes. A backslash escapes the mark and itself, and \n is a line break.
func (s *scanner) enclosed(kind tokenKind) {
	mark, length := s.peek(0), 1
	var name strings.Builder
	for ; s.peek(length) != mark; length++ {
		r, next := s.peek(length), s.peek(length+1)
		switch {
		case r == '\n' || s.next+length >= len(s.text):
			s.pos.Fail(fault.Syntax, "this %c is never closed.", mark)
		case r == '\\' && (next == mark || next == '\\'):
			r, length = next, length+1
		case r == '\\' && next == 'n':
			r, length = '\n', length+1
		}
		name.WriteRune(r)
	}
	t := s.take(kind, length+1)
	t.name = name.String()
	if t.name == "" {
		t.Fail(fault.Syntax, "a name can't be empty.")
	}
	s.tokens = append(s.tokens, t)
}

func enclose(name, mark string) string {
	return mark + strings.NewReplacer(`\`, `\\`, mark, `\`+mark, "\n", `\n`).Replace(name) + mark
}

// InBackticks writes any name so that it can stand in a model.
func InBackticks(name string) string { return enclose(name, "`") }

// InQuotes writes any name so that it can follow `as`.
func InQuotes(name string) string { return enclose(name, `"`) }
