// Package lang turns the text of a model into a syntax tree, with positioned errors.
package lang

import (
	"fmt"

	"genbayes/internal/fault"
)

// Pos is a place in a text. Lines and columns count from 1, and columns count characters.
type Pos struct {
	Source       string
	Line, Column int
}

// At returns the place itself, which makes every node that embeds it an Expr.
func (p Pos) At() Pos { return p }

// Fail panics with an error at this place, for fault.Catch to return.
func (p Pos) Fail(code, format string, args ...any) {
	message := fmt.Sprintf("Line %d, column %d of the %s: %s", p.Line, p.Column, p.Source, fmt.Sprintf(format, args...))
	panic(&fault.Error{Code: code, Message: message, Source: p.Source, Line: p.Line, Column: p.Column})
}

// Expr is one of the expression types below.
type Expr interface{ At() Pos }

type (
	// Number is a literal.
	Number struct {
		Pos
		Value float64
	}
	// Name is a variable, with its indices if it has any.
	Name struct {
		Pos
		Name    string
		Indices []Expr
	}
	// Call is a function, a family or a domain, with its arguments.
	Call struct {
		Pos
		Name string
		Args []Expr
	}
	// Negate is unary minus.
	Negate struct {
		Pos
		Operand Expr
	}
	// Chain is a run of operators of one precedence. It is flat so that a long sum isn't a deep tree.
	Chain struct {
		Pos
		Operands  []Expr
		Operators []string
	}
	// Sum adds Body over every combination of the sets' members.
	Sum struct {
		Pos
		Sets []Set
		Body Expr
	}
)

// SetKind says how a Set's arguments are read.
type SetKind int

// The kinds of set.
const (
	Single SetKind = iota // one expression: a size in a declaration, an index in draw and ~
	Range                 // from:to
	Pairs                 // pairs(d)
	Grid                  // grid(rows, columns)
)

// Set is a set of indices, and the names that run over it.
type Set struct {
	Pos
	Kind  SetKind
	Names []string
	Args  []Expr
}

// Statement is one statement. Its position is that of its name.
type Statement struct {
	Pos
	// Keyword is the statement's first word, or "~" for `y ~ family(…)`.
	Keyword string
	// Name is the variable's, or the kind of a loss.
	Name string
	// As is the name in results, or "".
	As string
	// Normalised marks `normalised logp`.
	Normalised bool
	// A parameter's Offset and Multiplier are nil where they are left out.
	Offset, Multiplier Expr

	Sets   []Set
	Domain *Call
	Family *Call
	Value  Expr
}

// The limits on a model's text.
const (
	MaxLength  = 200_000 // bytes
	MaxNesting = 100
)
