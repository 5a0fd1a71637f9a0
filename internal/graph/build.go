package graph

import (
	"math"
	"slices"
)

// Term is a multiple of a node.
type Term struct {
	Scale float64
	Node  Node
}

// Sum returns the sum of terms. Inner sums are opened and equal nodes collected, so that terms cancel.
func (g *Graph) Sum(terms ...Term) Node {
	offset, flat := 0.0, g.terms[:0]
	for _, t := range terms {
		switch at := &g.nodes[t.Node]; {
		case t.Scale == 0:
		case at.op == Const:
			offset += t.Scale * at.value
		case at.op == Sum && !math.IsInf(t.Scale, 0):
			offset += t.Scale * at.value
			scales := g.Scales(t.Node)
			for i, arg := range g.Args(t.Node) {
				flat = append(flat, Term{t.Scale * scales[i], arg})
			}
		default:
			flat = append(flat, t)
		}
	}
	g.terms = flat
	for i := 1; i < len(flat); i++ {
		if flat[i].Node < flat[i-1].Node {
			slices.SortFunc(flat, func(a, b Term) int { return int(a.Node - b.Node) })
			break
		}
	}
	first := len(g.args)
	for i := 0; i < len(flat); {
		t := flat[i]
		for i++; i < len(flat) && flat[i].Node == t.Node; i++ {
			t.Scale += flat[i].Scale
		}
		if t.Scale != 0 {
			g.pushArg(t.Node, t.Scale)
		}
	}
	switch count := len(g.args) - first; {
	case count == 0:
		return g.Const(offset)
	case count == 1 && offset == 0 && g.scales[first] == 1:
		only := g.args[first]
		g.args, g.scales = g.args[:first], g.scales[:first]
		return only
	}
	return g.intern(Sum, offset, first)
}

// Add returns the sum of nodes.
func (g *Graph) Add(nodes ...Node) Node {
	var few [4]Term
	terms := few[:0]
	for _, n := range nodes {
		terms = append(terms, Term{1, n})
	}
	return g.Sum(terms...)
}

// Sub returns a − b.
func (g *Graph) Sub(a, b Node) Node { return g.Sum(Term{1, a}, Term{-1, b}) }

// Scale returns factor × a.
func (g *Graph) Scale(factor float64, a Node) Node {
	if factor == 1 {
		return a
	}
	return g.Sum(Term{factor, a})
}

// Neg returns −a.
func (g *Graph) Neg(a Node) Node { return g.Scale(-1, a) }

// Shift returns a + offset.
func (g *Graph) Shift(a Node, offset float64) Node { return g.Sum(Term{1, a}, Term{offset, One}) }

// Factor takes the constant factor out of a node: a = scale × rest.
func (g *Graph) Factor(a Node) (scale float64, rest Node) {
	switch at := &g.nodes[a]; {
	case at.op == Const:
		return at.value, One
	case at.op == Sum && at.count == 1 && at.value == 0:
		return g.scales[at.first], g.args[at.first]
	}
	return 1, a
}

// Mul returns the product of nodes, with constant factors moved outside.
func (g *Graph) Mul(nodes ...Node) Node {
	scale, product := 1.0, One
	for _, n := range nodes {
		if n == Zero {
			return Zero
		}
		factor, rest := g.Factor(n)
		scale *= factor
		if product == One {
			product = rest
		} else if rest != One {
			product = g.make(Mul, 0, min(product, rest), max(product, rest))
		}
	}
	return g.Scale(scale, product)
}

// Square returns a × a.
func (g *Graph) Square(a Node) Node { return g.Mul(a, a) }

// Div returns a / b, as a × (1 / b) unless both are constants.
func (g *Graph) Div(a, b Node) Node {
	if g.IsConst(a) && g.IsConst(b) {
		return g.Const(g.Value(a) / g.Value(b))
	}
	return g.Mul(a, g.Apply(Recip, b))
}

// Exp returns e to the power a.
func (g *Graph) Exp(a Node) Node { return g.Apply(Exp, a) }

// Log returns the natural logarithm of a.
func (g *Graph) Log(a Node) Node { return g.Apply(Log, a) }

// Power returns a to a constant power.
func (g *Graph) Power(a Node, exponent float64) Node { return g.Apply(Pow, a, g.Const(exponent)) }

// Apply returns any operation but Const, Input and Sum of its arguments, simplified.
func (g *Graph) Apply(op Op, args ...Node) Node { return g.apply(op, 0, args...) }

func (g *Graph) apply(op Op, value float64, args ...Node) Node {
	var numbers [3]float64
	constant := true
	for i, arg := range args {
		numbers[i] = g.nodes[arg].value
		constant = constant && g.IsConst(arg)
	}
	if constant {
		return g.Const(Compute(op, value, numbers[0], numbers[1], numbers[2]))
	}
	if simpler := g.simplify(op, args); simpler != None {
		return simpler
	}
	return g.make(op, value, args...)
}

// simplify returns a cheaper or steadier form of an operation, or None.
func (g *Graph) simplify(op Op, args []Node) Node {
	a := args[0]
	switch op {
	case Hold:
		if g.Op(a) != Sum {
			return a
		}
	case Mul:
		return g.Mul(a, args[1])
	case Guard:
		if b := args[1]; g.IsConst(a) || g.IsConst(b) && math.Abs(g.Value(b)) <= math.MaxFloat64 {
			return g.Mul(a, b)
		}
	case Recip:
		if scale, rest := g.Factor(a); rest != a {
			return g.Scale(1/scale, g.Apply(Recip, rest))
		}
		if g.Op(a) == Recip {
			return g.Args(a)[0]
		}
	case Log:
		return g.simplifyLog(a)
	case Log1p:
		switch scale, rest := g.Factor(a); {
		case scale == -1 && g.Op(rest) == InvLogit:
			return g.Neg(g.Apply(Log1pExp, g.Args(rest)[0]))
		case scale == 1 && g.Op(rest) == Exp:
			return g.Apply(Log1pExp, g.Args(rest)[0])
		}
	case Pow:
		if g.IsConst(args[1]) {
			return g.simplifyPower(a, g.Value(args[1]))
		}
	case If:
		if a == Zero || args[1] == args[2] {
			return args[2]
		}
		if g.IsConst(a) {
			return args[1]
		}
	}
	return None
}

// simplifyLog undoes what would overflow or lose digits before the logarithm.
func (g *Graph) simplifyLog(a Node) Node {
	if scale, rest := g.Factor(a); rest != a && scale > 0 {
		return g.Shift(g.Log(rest), math.Log(scale))
	}
	switch args := g.Args(a); g.Op(a) {
	case Exp:
		return args[0]
	case Sqrt:
		return g.Scale(0.5, g.Log(args[0]))
	case InvLogit:
		return g.Neg(g.Apply(Log1pExp, g.Neg(args[0])))
	case Mul:
		for i, factor := range args {
			if g.Op(factor) == Exp && g.Op(args[1-i]) != Mul {
				return g.Add(g.Args(factor)[0], g.Log(args[1-i]))
			}
		}
	}
	return None
}

// simplifyPower multiplies out whole and half powers, which is exact for any base.
func (g *Graph) simplifyPower(base Node, exponent float64) Node {
	if 2*exponent != math.Floor(2*exponent) || math.Abs(exponent) > 1<<20 {
		return None
	}
	result := One
	if exponent != math.Floor(exponent) {
		result = g.Apply(Sqrt, base)
	}
	for n := int(math.Abs(exponent)); n > 0; n >>= 1 {
		if n&1 == 1 {
			result = g.Mul(result, base)
		}
		if n > 1 {
			base = g.Square(base)
		}
	}
	if exponent < 0 {
		return g.Apply(Recip, result)
	}
	return result
}

// Like returns the operation of node n of graph from, in g, on other arguments.
func (g *Graph) Like(from *Graph, n Node, args []Node) Node {
	switch op := from.Op(n); op {
	case Const:
		return g.Const(from.Value(n))
	case Sum:
		var few [8]Term
		terms := append(few[:0], Term{from.Value(n), One})
		for i, scale := range from.Scales(n) {
			terms = append(terms, Term{scale, args[i]})
		}
		return g.Sum(terms...)
	default:
		return g.apply(op, from.Value(n), args...)
	}
}
