package model

import (
	"maps"
	"math"
	"slices"

	"genbayes/internal/fault"
	"genbayes/internal/graph"
	"genbayes/internal/lang"
)

func (s *scope) expr(e lang.Expr) graph.Node {
	s.spend(e.At(), 1)
	switch e := e.(type) {
	case *lang.Number:
		return s.g.Const(e.Value)
	case *lang.Name:
		return s.name(e)
	case *lang.Negate:
		return s.g.Neg(s.expr(e.Operand))
	case *lang.Chain:
		return s.chain(e)
	case *lang.Sum:
		return s.g.Add(s.addends(e.Sets, e.Body, nil)...)
	default:
		return s.call(e.(*lang.Call))
	}
}

// addends evaluates each set anew, so that an inner one may depend on an outer index.
func (s *scope) addends(sets []lang.Set, body lang.Expr, terms []graph.Node) []graph.Node {
	if len(sets) == 0 {
		return append(terms, s.expr(body))
	}
	s.over(s.set(sets[0]), func(_, _ int) { terms = s.addends(sets[1:], body, terms) })
	return terms
}

func (s *scope) chain(chain *lang.Chain) graph.Node {
	g := s.g
	a := s.expr(chain.Operands[0])
	if first := chain.Operators[0]; first == "+" || first == "-" {
		terms := []graph.Term{{Scale: 1, Node: a}}
		for i, operator := range chain.Operators {
			if terms = append(terms, graph.Term{Scale: 1, Node: s.expr(chain.Operands[i+1])}); operator == "-" {
				terms[i+1].Scale = -1
			}
		}
		return g.Sum(terms...)
	}
	for i, operator := range chain.Operators {
		b := s.expr(chain.Operands[i+1])
		switch operator {
		case "*":
			a = g.Mul(a, b)
		case "/":
			a = g.Div(a, b)
		case "^":
			a = g.Apply(graph.Pow, a, b)
		default:
			if i > 0 {
				chain.Fail(fault.Model, "comparisons can't be chained. Multiply them: (a < b) * (b < c).")
			}
			a = compare(g, operator, a, b)
		}
	}
	return a
}

func compare(g *graph.Graph, operator string, a, b graph.Node) graph.Node {
	switch operator {
	case "<":
		return g.Apply(graph.Less, a, b)
	case ">":
		return g.Apply(graph.Less, b, a)
	case "<=":
		return g.Apply(graph.LessEqual, a, b)
	case ">=":
		return g.Apply(graph.LessEqual, b, a)
	case "==":
		return g.Apply(graph.Equal, a, b)
	}
	return g.Sub(graph.One, g.Apply(graph.Equal, a, b))
}

// functions gives each function's operation. Those with Const have their own case in call.
var functions = map[string]graph.Op{
	"exp": graph.Exp, "log": graph.Log, "log1p": graph.Log1p, "expm1": graph.Expm1, "sqrt": graph.Sqrt, "abs": graph.Abs,
	"tanh": graph.Tanh, "sin": graph.Sin, "cos": graph.Cos, "lgamma": graph.Lgamma, "inv_logit": graph.InvLogit,
	"log1p_exp": graph.Log1pExp, "Phi": graph.Phi, "min": graph.Min, "max": graph.Max,
	"logit": graph.Const, "log_sum_exp": graph.Const, "if": graph.Const, "dot": graph.Const, "sum": graph.Const,
	"log10": graph.Const, "log_mix": graph.Const, "centre": graph.Const, "spread": graph.Const, "top": graph.Const,
}

func (s *scope) call(call *lang.Call) graph.Node {
	g := s.g
	op, known := functions[call.Name]
	switch {
	case known:
	case s.names[call.Name] != nil:
		call.Fail(fault.Model, "%s is not a function. Indices go in square brackets, and a product needs *.", call.Name)
	case slices.Contains(familyNames(), call.Name):
		call.Fail(fault.Model, "%s is a distribution, which goes after ~, as in `x ~ %s(…)`.", call.Name, call.Name)
	default:
		call.Fail(fault.Model, "there is no function %q.%s", call.Name, fault.Hint(call.Name, slices.Collect(maps.Keys(functions))))
	}
	switch call.Name {
	case "if":
		needArguments(call, "test", "value if true", "value if false")
		test := s.expr(call.Args[0])
		// A branch that is never taken may hold an index that doesn't exist.
		if test == graph.Zero {
			return s.expr(call.Args[2])
		} else if g.IsConst(test) {
			return s.expr(call.Args[1])
		}
		return g.Apply(graph.If, test, s.expr(call.Args[1]), s.expr(call.Args[2]))
	case "centre", "spread", "top":
		return g.Const(s.ofColumn(call))
	case "log_mix":
		needArguments(call, "probability", "first log density", "second log density")
		args := each(call.Args, s.expr)
		return LogSumExp(g, g.Add(g.Log(args[0]), args[1]), g.Add(g.Apply(graph.Log1p, g.Neg(args[0])), args[2]))
	case "dot":
		return s.dot(call)
	case "min", "max":
		return s.fold(call, func(a, b graph.Node) graph.Node { return g.Apply(op, a, b) })
	case "log_sum_exp":
		return s.fold(call, func(a, b graph.Node) graph.Node { return LogSumExp(g, a, b) })
	}
	needArguments(call, "x")
	x := s.expr(call.Args[0])
	if call.Name == "log10" && g.IsConst(x) {
		return g.Const(math.Log10(g.Value(x)))
	}
	if call.Name == "log10" {
		return g.Scale(1/math.Ln10, g.Log(x))
	}
	if call.Name == "logit" {
		return g.Sub(g.Log(x), g.Apply(graph.Log1p, g.Neg(x)))
	}
	return g.Apply(op, x)
}

// LogSumExp returns log(eᵃ + eᵇ). Either may be −∞, and its derivatives are right where they are equal.
func LogSumExp(g *graph.Graph, a, b graph.Node) graph.Node {
	aLeads := g.Apply(graph.LessEqual, b, a)
	high, low := g.Apply(graph.If, aLeads, a, b), g.Apply(graph.If, aLeads, b, a)
	return g.Add(high, g.Apply(graph.Log1pExp, g.Sub(low, high)))
}

func needArguments(call *lang.Call, names ...string) {
	if len(call.Args) != len(names) {
		call.Fail(fault.Model, "%s takes %d %s (%s), not %d.", call.Name, len(names), plural(len(names), "argument", "arguments"), fault.List(names, len(names)), len(call.Args))
	}
}

// vector evaluates an argument that may be the name of a whole array.
func (s *scope) vector(e lang.Expr) []graph.Node {
	name := plainName(e)
	a := s.names[name]
	if a == nil && name == "top" {
		a = s.top
	}
	if a != nil && a.sets != nil && !slices.ContainsFunc(s.indices, func(i index) bool { return i.name == name }) {
		s.spend(e.At(), float64(len(a.nodes)))
		return a.nodes
	}
	return []graph.Node{s.expr(e)}
}

func (s *scope) fold(call *lang.Call, join func(a, b graph.Node) graph.Node) graph.Node {
	nodes := slices.Concat(each(call.Args, s.vector)...)
	if len(nodes) == 0 {
		call.Fail(fault.Model, "%s needs at least one value.", call.Name)
	}
	result := nodes[0]
	for _, n := range nodes[1:] {
		result = join(result, n)
	}
	return result
}

func (s *scope) dot(call *lang.Call) graph.Node {
	needArguments(call, "u", "v")
	u, v := s.vector(call.Args[0]), s.vector(call.Args[1])
	if len(u) != len(v) {
		for _, e := range call.Args {
			if a := s.names[plainName(e)]; a != nil && len(a.sets) == 1 && len(a.nodes) < max(len(u), len(v)) {
				s.tooSmall = index{a.sets[0].sizeName, max(len(u), len(v))}
			}
		}
		call.Fail(fault.Model, "dot needs two vectors of one length, and these have %d and %d elements.", len(u), len(v))
	}
	products := make([]graph.Node, len(u))
	for i := range products {
		products[i] = s.g.Mul(u[i], v[i])
	}
	return s.g.Add(products...)
}

// Weights evaluates an expression in the data once for each coordinate, which it may call j.
func (m *Model) Weights(text string) (weights []graph.Node, err error) {
	defer fault.Catch(&err)
	e, err := lang.ParseExpr("weight", text)
	if err != nil {
		return nil, err
	}
	s := m.scope
	s.work, s.indices = 0, nil
	s.over(indexSet{names: []string{"j"}, from: 1, size: len(m.Data)}, func(j, _ int) {
		s.element, s.elements = j-1, len(m.Data)
		weights = append(weights, s.expr(e))
	})
	if used := m.Graph.InputsUnder(graph.Param, weights...); used != nil {
		name := m.Params[slices.Index(Nodes(m.Params), used[0])].Name
		e.At().Fail(fault.Loss, "the weight uses the parameter %s. It may use only the data, covariates, constants and j, or the loss would reward shrinking it.", name)
	}
	return weights, nil
}
