package lang

import (
	"slices"

	"genbayes/internal/fault"
)

func (p *parser) expr() Expr {
	e := p.chain(p.additive, "<", "<=", ">", ">=", "==", "!=")
	if t := p.peek(0); t.text == "=" && p.depth > 0 {
		t.Fail(fault.Syntax, "to compare, write ==.")
	}
	return e
}

func (p *parser) additive() Expr { return p.chain(p.product, "+", "-") }
func (p *parser) product() Expr  { return p.chain(p.unary, "*", "/") }

func (p *parser) chain(operand func() Expr, operators ...string) Expr {
	first := operand()
	if !slices.Contains(operators, p.peek(0).text) {
		return first
	}
	chain := &Chain{Pos: first.At(), Operands: []Expr{first}}
	for slices.Contains(operators, p.peek(0).text) {
		chain.Operators = append(chain.Operators, p.take().text)
		chain.Operands = append(chain.Operands, operand())
	}
	return chain
}

// unary is on every path by which expressions nest, so it counts the depth.
func (p *parser) unary() Expr {
	at := p.peek(0).Pos
	if p.depth++; p.depth > MaxNesting {
		at.Fail(fault.Limit, "expressions are nested more than %d deep. Name the parts with let.", MaxNesting)
	}
	defer func() { p.depth-- }()
	if p.accept("-") {
		return &Negate{at, p.unary()}
	}
	if p.accept("+") {
		return p.unary()
	}
	base := p.primary()
	if p.accept("^") {
		return &Chain{at, []Expr{base, p.unary()}, []string{"^"}}
	}
	return base
}

func (p *parser) primary() Expr {
	switch t := p.peek(0); {
	case t.kind == number:
		return &Number{p.take().Pos, t.value}
	case p.accept("("):
		inner := p.expr()
		p.expect(")", "or an operator")
		return inner
	case t.kind != word:
		t.Fail(fault.Syntax, "expected a number or a name, but found %s.", t)
	case p.peek(1).text == "(" && t.text == "sum":
		return p.sum()
	case p.peek(1).text == "(":
		return p.call("a function")
	}
	t := p.take()
	name := &Name{Pos: t.Pos, Name: t.name}
	if p.accept("[") {
		name.Indices = p.list("]")
	}
	return name
}

func (p *parser) sum() Expr {
	sum := &Sum{Pos: p.take().Pos}
	p.take()
	for p.atNamedSet() {
		sum.Sets = append(sum.Sets, p.set())
		p.expect(",", "and what to add up")
	}
	if sum.Sets == nil {
		sum.Fail(fault.Syntax, "a sum names its index first, as in sum(j in 1:d, x[j]).")
	}
	sum.Body = p.expr()
	p.expect(")", "to end the sum")
	return sum
}
