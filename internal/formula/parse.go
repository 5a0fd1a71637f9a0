package formula

import (
	"slices"

	"genbayes/internal/fault"
)

// maxTokens bounds the depth of every recursion over a formula.
const maxTokens = 10_000

// node is a piece of R's syntax: a name, a number or a string, or else an
// operator, a bracket or a call with its operands.
type node struct {
	token
	call     bool
	operands []*node
	// argument is the name that a call gave this operand, as in poly(x, degree = 2).
	argument string
}

func (n *node) isName() bool           { return n.kind == nameToken && !n.call }
func (n *node) calls(name string) bool { return n.call && n.text == name }

// start returns the place of the node's first character.
func (n *node) start() place {
	if n.kind == symbolToken && len(n.operands) == 2 {
		return n.operands[0].start()
	}
	return n.place
}

func (n *node) unbracketed() *node {
	for n.is("(") {
		n = n.operands[0]
	}
	return n
}

// names lists the names in the node, other than those of functions.
func (n *node) names() (names []string) {
	if n.isName() {
		return []string{n.text}
	}
	for _, operand := range n.operands {
		names = append(names, operand.names()...)
	}
	return names
}

// R's precedence, from the loosest.
var (
	binaryPrecedence = map[string]int{
		"|": 1, "||": 1, "&": 2, "<": 4, "<=": 4, ">": 4, ">=": 4, "==": 4, "!=": 4,
		"+": 5, "-": 5, "*": 6, "/": 6, "%in%": 7, ":": 8, "^": 10,
	}
	unaryPrecedence = map[string]int{"!": 3, "+": 9, "-": 9}
)

type parser struct{ tokens []token }

// parse returns the two sides of a formula. The left may be nil.
func parse(source, formula string) (left, right *node) {
	p := parser{scan(source, formula)}
	first := p.tokens[0]
	if len(p.tokens) > maxTokens {
		first.fail(fault.Limit, "a formula may have %d names and symbols. Write . for all the other columns.", maxTokens)
	}
	if !slices.ContainsFunc(p.tokens, func(t token) bool { return t.is("~") }) {
		example := "y ~ x"
		if source == dispersionSource {
			example = "~ x"
		}
		first.fail(fault.Syntax, "a formula needs a ~, as in %s.", example)
	}
	if !first.is("~") {
		left = p.expression(0)
	}
	p.expect("~")
	right = p.expression(0)
	if p.tokens[0].kind != endToken {
		p.unexpected("+ or the end of the formula")
	}
	return left, right
}

func (p *parser) take() token {
	t := p.tokens[0]
	if t.kind != endToken {
		p.tokens = p.tokens[1:]
	}
	return t
}

func (p *parser) expect(symbol string) {
	if !p.tokens[0].is(symbol) {
		p.unexpected(symbol)
	}
	p.take()
}

func (p *parser) unexpected(wanted string) {
	t, hint := p.tokens[0], ""
	switch {
	case t.kind == nameToken || t.kind == numberToken:
		hint = " Write a name with spaces between backticks, as in `body mass`."
	case t.is(","):
		hint = " Join terms with +."
	case t.is("="):
		hint = " To compare, write ==."
	}
	t.fail(fault.Syntax, "expected %s, but found %s.%s", wanted, t, hint)
}

// expression reads operators that bind more tightly than above.
func (p *parser) expression(above int) *node {
	left := p.operand()
	for p.tokens[0].kind == symbolToken && binaryPrecedence[p.tokens[0].text] > above {
		operator := p.take()
		precedence := binaryPrecedence[operator.text]
		if operator.is("^") { // the one that groups from the right
			precedence--
		}
		left = &node{token: operator, operands: []*node{left, p.expression(precedence)}}
	}
	return left
}

func (p *parser) operand() *node {
	n := &node{token: p.take()}
	switch {
	case n.is("("):
		n.operands = []*node{p.expression(0)}
		p.expect(")")
	case n.kind == symbolToken && unaryPrecedence[n.text] > 0:
		n.operands = []*node{p.expression(unaryPrecedence[n.text])}
	case n.kind == symbolToken || n.kind == endToken:
		n.fail(fault.Syntax, "expected a column's name, but found %s.", n.token)
	case n.kind == nameToken && p.tokens[0].is("("):
		n.call = true
		for n.operands == nil || p.tokens[0].is(",") {
			p.take()
			n.operands = append(n.operands, p.argument())
		}
		p.expect(")")
	}
	return n
}

func (p *parser) argument() *node {
	name := ""
	if p.tokens[0].kind == nameToken && p.tokens[1].is("=") {
		name = p.take().text
		p.take()
	}
	n := p.expression(0)
	n.argument = name
	return n
}
