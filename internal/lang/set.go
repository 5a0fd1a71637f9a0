package lang

import "genbayes/internal/fault"

// atNamedSet reports whether `j in` or `(j, k) in` comes next.
func (p *parser) atNamedSet() bool {
	return p.peek(0).kind == word && p.peek(1).text == "in" ||
		p.peek(0).text == "(" && p.peek(1).kind == word && p.peek(2).text == ","
}

func (p *parser) set() Set {
	set := Set{Pos: p.peek(0).Pos}
	if p.atNamedSet() {
		paired := p.accept("(")
		set.Names = []string{p.take().name}
		if paired {
			p.take()
			set.Names = append(set.Names, p.word("a second index").name)
			p.expect(")", "after the two indices")
		}
		p.expect("in", "after the indices")
	}
	width := 1
	if name := p.peek(0); (name.text == "pairs" || name.text == "grid") && p.peek(1).text == "(" {
		set.Kind, set.Args, width = Pairs, p.call("a set").Args, 2
		if name.text == "grid" {
			set.Kind = Grid
		}
		if set.Kind == Pairs && len(set.Args) != 1 || set.Kind == Grid && len(set.Args) != 2 {
			name.Fail(fault.Syntax, "write pairs(size) or grid(rows, columns).")
		}
	} else if set.Args = []Expr{p.expr()}; p.accept(":") {
		set.Kind, set.Args = Range, append(set.Args, p.expr())
	}
	if set.Names != nil && len(set.Names) != width {
		set.Fail(fault.Syntax, "a range takes one index, as in `j in 1:d`; pairs and grid take two, as in `(j, k) in pairs(d)`.")
	}
	return set
}
