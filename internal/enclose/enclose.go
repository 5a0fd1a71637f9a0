// Package enclose bounds expressions over a region. It turns a graph into the graph of its
// bounds, so that they run on the same kernels as everything else.
//
// Each node gets a first-order Taylor model and an interval, and each tightens the other.
// Intervals alone forget that two expressions move together; Taylor models alone forget
// that a function levels off. Rounding is not directed, so callers leave a little slack.
package enclose

import (
	"slices"

	"genbayes/internal/graph"
)

type node = graph.Node

// Range is an interval. An end is infinite or NaN where no bound is known.
type Range struct{ Lo, Hi node }

// Model says that a value is Centre + Σ Slopes[k] × symbol k + something in Rest, and is in Range.
type Model struct {
	Centre node
	// Slopes is nil where the value is the same all over the region.
	Slopes      []node
	Rest, Range Range
}

func (m Model) fixed() bool { return m.Slopes == nil }

// Limit gives a range that is known for a node, beyond what its parts show.
type Limit struct {
	Node  node
	Range func(e *Encloser) Range
}

// Encloser builds models over one region, which is a set of values of some symbols.
type Encloser struct {
	g             *graph.Graph
	ball, symbols int
	models        graph.Map[Model]
	limits        graph.Map[func(*Encloser) Range]
}

// New returns an Encloser for a region in which the first ball symbols lie in
// the unit ball, and each of box more lies between −1 and 1.
func New(g *graph.Graph, ball, box int, limits ...Limit) *Encloser {
	e := &Encloser{g: g, ball: ball, symbols: ball + box}
	for _, limit := range limits {
		_, rest := g.Factor(limit.Node)
		if rest == limit.Node {
			e.limits.Set(rest, limit.Range)
		}
	}
	return e
}

// Vary makes an input centre + Σ slopes[k] × symbol k. Slopes left off the end are 0.
// Inputs that are never mentioned are fixed.
func (e *Encloser) Vary(input, centre node, slopes []node) {
	m := Model{Centre: centre, Slopes: make([]node, e.symbols)}
	copy(m.Slopes, slopes)
	m.Range = e.linearRange(m)
	e.models.Set(input, m)
}

// Between lets an input take any value in a range. It follows a box symbol, unless that is −1.
func (e *Encloser) Between(input node, r Range, symbol int) {
	g := e.g
	m := Model{Centre: e.hold(g.Scale(0.5, g.Add(r.Lo, r.Hi))), Slopes: make([]node, e.symbols), Range: r}
	if radius := e.hold(g.Scale(0.5, g.Sub(r.Hi, r.Lo))); symbol >= 0 {
		m.Slopes[e.ball+symbol] = radius
	} else {
		m.Rest = Range{g.Neg(radius), radius}
	}
	e.models.Set(input, m)
}

// Alias makes an input stand for an expression in other inputs.
func (e *Encloser) Alias(input, expression node) { e.models.Set(input, e.Of(expression)) }

// Of returns the model of a node.
func (e *Encloser) Of(root node) Model {
	for _, n := range e.g.Order([]node{root}, e.models.Has) {
		if !e.models.Has(n) {
			e.models.Set(n, e.build(n))
		}
	}
	return e.models.At(root)
}

func (e *Encloser) build(n node) Model {
	g := e.g
	args, centres := make([]Model, len(g.Args(n))), make([]node, len(g.Args(n)))
	for i, arg := range g.Args(n) {
		args[i] = e.models.At(arg)
		centres[i] = args[i].Centre
	}
	centre := n
	if len(args) > 0 {
		centre = e.hold(g.Like(g, n, centres))
	}
	if !slices.ContainsFunc(args, func(m Model) bool { return !m.fixed() }) {
		return Model{Centre: centre, Range: Range{centre, centre}}
	}
	var m Model
	switch op := g.Op(n); {
	case op == graph.Hold:
		return args[0]
	case op == graph.Sum:
		m = e.sum(n, args)
	case op == graph.Mul && g.Args(n)[0] == g.Args(n)[1]:
		m = e.curve(n, args[0], centre)
	case op == graph.Mul:
		m = e.product(args[0], args[1])
	case op == graph.Guard:
		m = e.guard(args[0], args[1])
	case op == graph.Pow && !g.IsConst(g.Args(n)[1]):
		return e.Of(g.Exp(g.Mul(g.Args(n)[1], g.Log(g.Args(n)[0]))))
	case op == graph.If:
		m = e.choose(e.nonzero(args[0].Range), args[1], args[2], centre)
	case op == graph.Min || op == graph.Max:
		m = e.extreme(op, args[0], args[1], centre)
	case op == graph.Less || op == graph.LessEqual || op == graph.Equal || op == graph.Floor:
		m = e.step(n, args, centre)
	default:
		m = e.curve(n, args[0], centre)
	}
	if op := g.Op(n); op != graph.If && op != graph.Min && op != graph.Max {
		m.Centre = centre
	}
	for k, slope := range m.Slopes {
		m.Slopes[k] = e.hold(slope)
	}
	m.Rest = Range{e.hold(m.Rest.Lo), e.hold(m.Rest.Hi)}
	m.Range = e.intersect(m.Range, e.linearRange(m))
	if limit, found := e.limits.Get(n); found {
		m.Range = e.intersect(limit(e), m.Range)
	}
	return m
}

// hold stops sums from absorbing one another, which would make the graph grow quadratically.
func (e *Encloser) hold(n node) node { return e.g.Apply(graph.Hold, n) }

func (e *Encloser) slope(m Model, k int) node {
	if m.fixed() {
		return graph.Zero
	}
	return m.Slopes[k]
}

func (e *Encloser) linearRange(m Model) Range {
	g := e.g
	var squares, sizes []node
	for k, slope := range m.Slopes {
		if k < e.ball {
			squares = append(squares, g.Square(slope))
		} else {
			sizes = append(sizes, g.Apply(graph.Abs, slope))
		}
	}
	reach := e.hold(g.Add(append(sizes, g.Apply(graph.Sqrt, g.Add(squares...)))...))
	return Range{e.hold(g.Sub(g.Add(m.Centre, m.Rest.Lo), reach)), e.hold(g.Add(m.Centre, m.Rest.Hi, reach))}
}

func (e *Encloser) sum(n node, args []Model) Model {
	g, scales := e.g, e.g.Scales(n)
	combine := func(offset float64, part func(m Model, rising bool) node) node {
		terms := []graph.Term{{Scale: offset, Node: graph.One}}
		for i, arg := range args {
			terms = append(terms, graph.Term{Scale: scales[i], Node: part(arg, scales[i] > 0)})
		}
		return g.Sum(terms...)
	}
	both := func(offset float64, of func(Model) Range) Range {
		return Range{
			combine(offset, func(m Model, rising bool) node { return of(m).end(!rising) }),
			combine(offset, func(m Model, rising bool) node { return of(m).end(rising) }),
		}
	}
	m := Model{Slopes: make([]node, e.symbols),
		Rest: both(0, func(m Model) Range { return m.Rest }), Range: both(g.Value(n), func(m Model) Range { return m.Range })}
	for k := range m.Slopes {
		m.Slopes[k] = combine(0, func(m Model, _ bool) node { return e.slope(m, k) })
	}
	return m
}

func (e *Encloser) product(a, b Model) Model {
	g := e.g
	m := Model{Slopes: make([]node, e.symbols), Range: e.Times(a.Range, b.Range)}
	for k := range m.Slopes {
		m.Slopes[k] = g.Add(g.Mul(a.Centre, e.slope(b, k)), g.Mul(b.Centre, e.slope(a, k)))
	}
	for _, r := range []Range{e.Times(point(a.Centre), b.Rest), e.Times(point(b.Centre), a.Rest), e.Times(e.deviation(a), e.deviation(b))} {
		m.Rest = Range{g.Add(m.Rest.Lo, r.Lo), g.Add(m.Rest.Hi, r.Hi)}
	}
	return m
}

// guard is a product that is 0 wherever a is 0 all over the region.
func (e *Encloser) guard(a, b Model) Model {
	m, possible := e.product(a, b), e.nonzero(a.Range).Hi
	keep := func(n node) node { return e.g.Apply(graph.If, possible, n, graph.Zero) }
	for k, slope := range m.Slopes {
		m.Slopes[k] = keep(slope)
	}
	m.Rest, m.Range = Range{keep(m.Rest.Lo), keep(m.Rest.Hi)}, Range{keep(m.Range.Lo), keep(m.Range.Hi)}
	return m
}

// choose models a branch, given whether its test holds everywhere (test.Lo) and anywhere (test.Hi).
func (e *Encloser) choose(test Range, yes, no Model, centre node) Model {
	g := e.g
	pick := func(always, never, sometimes node) node {
		if test.Lo == test.Hi {
			return g.Apply(graph.If, test.Lo, always, never)
		}
		return g.Apply(graph.If, test.Lo, always, g.Apply(graph.If, test.Hi, sometimes, never))
	}
	either := Range{e.min(yes.Range.Lo, no.Range.Lo), e.max(yes.Range.Hi, no.Range.Hi)}
	m := Model{
		Centre: pick(yes.Centre, no.Centre, centre), // the test itself may be undefined at the centre
		Slopes: make([]node, e.symbols),
		Rest:   Range{pick(yes.Rest.Lo, no.Rest.Lo, g.Sub(either.Lo, centre)), pick(yes.Rest.Hi, no.Rest.Hi, g.Sub(either.Hi, centre))},
		Range:  Range{pick(yes.Range.Lo, no.Range.Lo, either.Lo), pick(yes.Range.Hi, no.Range.Hi, either.Hi)},
	}
	for k := range m.Slopes {
		m.Slopes[k] = pick(e.slope(yes, k), e.slope(no, k), graph.Zero)
	}
	return m
}

func (e *Encloser) extreme(op graph.Op, a, b Model, centre node) Model {
	if op == graph.Max {
		m := e.choose(e.compare(graph.LessEqual, b.Range, a.Range), a, b, centre)
		m.Range = Range{e.max(a.Range.Lo, b.Range.Lo), e.max(a.Range.Hi, b.Range.Hi)}
		return m
	}
	m := e.choose(e.compare(graph.LessEqual, a.Range, b.Range), a, b, centre)
	m.Range = Range{e.min(a.Range.Lo, b.Range.Lo), e.min(a.Range.Hi, b.Range.Hi)}
	return m
}

// step models a function that is flat between jumps.
func (e *Encloser) step(n node, args []Model, centre node) Model {
	g, a := e.g, args[0].Range
	m := Model{Centre: centre, Slopes: make([]node, e.symbols)}
	if op := g.Op(n); op == graph.Floor {
		m.Range = Range{g.Apply(op, a.Lo), g.Apply(op, a.Hi)}
	} else {
		m.Range = e.compare(op, a, args[1].Range)
	}
	m.Rest = e.deviation(m)
	return m
}
