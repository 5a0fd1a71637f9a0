package graph

import "math"

// Gradient returns the derivative of root in each of the inputs.
func (g *Graph) Gradient(root Node, inputs []Node) []Node {
	return g.Pullback([]Node{root}, []Node{One}, inputs)
}

// Pullback returns, for each input, the sum over i of seeds[i] × the derivative of roots[i] in it.
func (g *Graph) Pullback(roots, seeds, inputs []Node) []Node {
	return g.pullback(roots, seeds, inputs, false)
}

// CompactGradient is Gradient for code that will only be run. An adjoint is added up once
// for all its uses, where Gradient opens it in each so that terms can cancel.
func (g *Graph) CompactGradient(root Node, inputs []Node) []Node {
	return g.pullback([]Node{root}, []Node{One}, inputs, true)
}

func (g *Graph) pullback(roots, seeds, inputs []Node, compact bool) []Node {
	// An adjoint is a linked list of terms. One that came through a branch may be 0 where
	// the branch isn't taken and its value is undefined, so its products are guarded.
	type link struct {
		Term
		previous int32
	}
	type adjoint struct {
		last    int32
		guarded bool
	}
	links := []link{{}}
	var adjoints Map[adjoint] // of the nodes that depend on the inputs
	kinds := Deps(0)
	for _, n := range inputs {
		adjoints.Set(n, adjoint{})
		kinds |= g.Deps(n)
	}
	order := g.Order(roots, func(n Node) bool { return g.Deps(n)&kinds == 0 || g.Op(n) == Input })
	for _, n := range order {
		for _, arg := range g.Args(n) {
			if adjoints.Has(arg) {
				adjoints.Set(n, adjoint{})
				break
			}
		}
	}
	add := func(n Node, t Term, guarded bool) {
		if old, active := adjoints.Get(n); active && t.Node != Zero {
			links = append(grown(links), link{t, old.last})
			adjoints.Set(n, adjoint{int32(len(links) - 1), old.guarded || guarded})
		}
	}
	var terms []Term
	total := func(a adjoint) Node {
		terms = terms[:0]
		for i := a.last; i != 0; i = links[i].previous {
			terms = append(terms, links[i].Term)
		}
		return g.Sum(terms...)
	}
	for i, root := range roots {
		add(root, Term{1, seeds[i]}, false)
	}
	for i := len(order) - 1; i >= 0; i-- {
		n := order[i]
		a := adjoints.At(n)
		if a.last == 0 {
			continue
		}
		seed, op := total(a), g.Op(n)
		if compact && len(g.Args(seed)) > 1 {
			seed = g.Apply(Hold, seed)
		}
		for k, arg := range g.Args(n) {
			switch {
			case !adjoints.Has(arg):
			case op == Sum:
				add(arg, Term{g.Scales(n)[k], seed}, a.guarded)
			case op == Hold:
				add(arg, Term{1, seed}, a.guarded)
			case op == If || op == Min || op == Max:
				add(arg, Term{1, g.route(n, k, seed)}, true)
			case a.guarded:
				add(arg, Term{1, g.Apply(Guard, seed, g.partial(n, k))}, true)
			default:
				add(arg, Term{1, g.Mul(seed, g.partial(n, k))}, op == Guard && k == 1)
			}
		}
	}
	results := make([]Node, len(inputs))
	for i, n := range inputs {
		results[i] = total(adjoints.At(n))
	}
	return results
}

// route passes seed to argument k of a branching node where that argument is the one chosen.
func (g *Graph) route(n Node, k int, seed Node) Node {
	args := g.Args(n)
	var first Node // true where the first of the two choices is taken
	switch g.Op(n) {
	case Min:
		first = g.Apply(LessEqual, args[0], args[1])
	case Max:
		first = g.Apply(LessEqual, args[1], args[0])
	default:
		if first, k = args[0], k-1; k < 0 {
			return Zero
		}
	}
	if k == 0 {
		return g.Apply(If, first, seed, Zero)
	}
	return g.Apply(If, first, Zero, seed)
}

// partial returns the derivative of node n in its argument k.
func (g *Graph) partial(n Node, k int) Node {
	args := g.Args(n)
	a := args[0]
	switch g.Op(n) {
	case Mul, Guard:
		return args[1-k]
	case Recip:
		return g.Neg(g.Square(n))
	case Sqrt:
		return g.Scale(0.5, g.Apply(Recip, n))
	case Abs:
		return g.Sub(g.Apply(Less, Zero, a), g.Apply(Less, a, Zero))
	case Exp:
		return n
	case Expm1:
		return g.Exp(a)
	case Log:
		return g.Apply(Recip, a)
	case Log1p:
		return g.Apply(Recip, g.Shift(a, 1))
	case Tanh:
		return g.Sub(One, g.Square(n))
	case Sin:
		return g.Apply(Cos, a)
	case Cos:
		return g.Neg(g.Apply(Sin, a))
	case Lgamma:
		return g.apply(Polygamma, 0, a)
	case Polygamma:
		return g.apply(Polygamma, g.Value(n)+1, a)
	case InvLogit:
		return g.Mul(n, g.Apply(InvLogit, g.Neg(a)))
	case Log1pExp:
		return g.Apply(InvLogit, a)
	case Phi:
		return g.Scale(1/math.Sqrt(2*math.Pi), g.Exp(g.Scale(-0.5, g.Square(a))))
	case Pow:
		if k == 0 {
			return g.Apply(Guard, args[1], g.Apply(Pow, a, g.Shift(args[1], -1)))
		}
		return g.Apply(Guard, n, g.Log(a))
	}
	return Zero // Floor and the comparisons
}
