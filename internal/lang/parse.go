package lang

import (
	"slices"

	"genbayes/internal/fault"
)

var keywords = []string{"data", "given", "const", "param", "let", "logp", "noise", "draw", "report"}

// Parse reads a model.
func Parse(text string) (statements []Statement, err error) {
	defer fault.Catch(&err)
	p := parser{tokens: scan("model", text)}
	for p.peek(0).kind != endOfText {
		statements = append(statements, p.statement())
		p.endOfStatement()
	}
	return statements, nil
}

// ParseExpr reads one expression. Errors name source as the text that they are in.
func ParseExpr(source, text string) (expr Expr, err error) {
	defer fault.Catch(&err)
	p := parser{tokens: scan(source, text)}
	expr = p.expr()
	p.endOfStatement()
	if t := p.peek(0); t.kind != endOfText {
		t.Fail(fault.Syntax, "one expression was expected, but there is more.")
	}
	return expr, nil
}

type parser struct {
	tokens []token
	next   int
	depth  int
}

func (p *parser) peek(ahead int) token { return p.tokens[min(p.next+ahead, len(p.tokens)-1)] }

func (p *parser) take() token {
	t := p.peek(0)
	p.next++
	return t
}

func (p *parser) accept(text string) bool {
	if p.peek(0).text != text {
		return false
	}
	p.next++
	return true
}

func (p *parser) expect(text, purpose string) {
	if !p.accept(text) {
		p.peek(0).Fail(fault.Syntax, "expected %q %s, but found %s.", text, purpose, p.peek(0))
	}
}

func (p *parser) word(what string) token {
	t := p.take()
	if t.kind != word {
		t.Fail(fault.Syntax, "expected %s, but found %s.", what, t)
	}
	return t
}

func (p *parser) endOfStatement() {
	switch t := p.take(); {
	case t.kind == word || t.kind == number || t.text == "(":
		t.Fail(fault.Syntax, "expected an operator or the end of the line, but found %s. To multiply, write *.", t)
	case t.kind == symbol || t.kind == quoted:
		t.Fail(fault.Syntax, "expected the end of the line, but found %s.", t)
	}
}

func (p *parser) statement() Statement {
	first := p.peek(0)
	if first.kind == symbol && p.next > 0 {
		first.Fail(fault.Syntax, "a statement can't start with %s. To go on from the line above, put the operator at the end of that line.", first)
	}
	s := Statement{Keyword: "~"}
	if first.text == "loss" && p.peek(1).kind == word {
		return p.loss()
	}
	if after := p.peek(1); first.text == "logp" {
		s.Keyword = "logp"
	} else if first.text == "normalised" && after.text == "logp" {
		p.take()
		s.Keyword, s.Normalised = "logp", true
	} else if after.text != "~" && after.text != "[" {
		if s.Keyword = p.word("a statement").text; !slices.Contains(keywords, s.Keyword) {
			advice := fault.Hint(s.Keyword, append([]string{"loss", "normalised"}, keywords...))
			if s.Keyword == "loss" || s.Keyword == "normalised" {
				advice = " Write, for example, `loss auto` or `normalised logp = …`."
			}
			if after.text == "=" && fault.Nearest(s.Keyword, keywords) != "logp" {
				advice = " To name an expression, write `let " + s.Keyword + " = …`."
			}
			first.Fail(fault.Syntax, "a statement can't start with %s.%s", first, advice)
		}
	}
	name := p.word("a name")
	s.Pos, s.Name = name.Pos, name.name
	if s.Keyword != "logp" && s.Keyword != "const" && p.accept("[") {
		s.Sets = append(s.Sets, p.set())
		for p.accept(",") {
			s.Sets = append(s.Sets, p.set())
		}
		p.expect("]", "after the indices")
	}
	if s.Keyword == "param" || s.Keyword == "report" {
		p.resultName(&s)
	}
	p.statementBody(&s)
	return s
}

// loss reads `loss pseudo-likelihood`.
func (p *parser) loss() Statement {
	p.take()
	kind := p.take()
	s := Statement{Pos: kind.Pos, Keyword: "loss", Name: kind.name}
	for p.accept("-") {
		s.Name += "-" + p.word("the rest of the loss's name").name
	}
	return s
}

// resultName reads `as "name"`, if it comes next.
func (p *parser) resultName(s *Statement) {
	if s.As != "" || !p.accept("as") {
		return
	}
	t := p.take()
	if t.kind != quoted {
		t.Fail(fault.Syntax, "expected a name in double quotes after as, but found %s.", t)
	}
	s.As = t.name
}

// clauses reads what may stand between a parameter's domain and its prior.
func (p *parser) clauses(s *Statement) {
	for {
		p.resultName(s)
		switch {
		case s.Offset == nil && p.accept("offset"):
			s.Offset = p.expr()
		case s.Multiplier == nil && p.accept("multiplier"):
			s.Multiplier = p.expr()
		default:
			return
		}
	}
}

func (p *parser) statementBody(s *Statement) {
	switch s.Keyword {
	case "data":
		p.expect(":", "and a domain, such as `: count` or `: real`")
		s.Domain = p.call("a domain")
	case "given", "param":
		if p.accept(":") {
			s.Domain = p.call("a domain")
		}
		if s.Keyword == "param" {
			p.clauses(s)
			p.expect("~", "and a prior, such as `~ normal(0, 1)`")
			s.Family = p.call("a prior")
		}
	case "noise", "~":
		p.expect("~", "and a distribution")
		s.Family = p.call("a distribution")
	default:
		p.expect("=", "after "+s.Name)
		s.Value = p.expr()
	}
}

func (p *parser) call(what string) *Call {
	name := p.word(what)
	call := &Call{Pos: name.Pos, Name: name.name}
	if p.accept("(") && !p.accept(")") {
		call.Args = p.list(")")
	}
	return call
}

func (p *parser) list(closer string) []Expr {
	items := []Expr{p.expr()}
	for p.accept(",") {
		items = append(items, p.expr())
	}
	p.expect(closer, "or a comma")
	return items
}
