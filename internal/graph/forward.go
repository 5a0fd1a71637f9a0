package graph

// Directional returns the derivatives of roots when each input moves at the rate of its tangent. Inputs may be any nodes.
// It works forwards, so a linear predictor's derivative stays one factor of all that follows it.
func (g *Graph) Directional(roots, inputs, tangents []Node) []Node {
	var rates Map[Node] // a node that is missing is still, and At gives Zero for it
	kinds := Deps(0)
	for i, n := range inputs {
		rates.Set(n, tangents[i])
		kinds |= g.Deps(n)
	}
	for _, n := range g.Order(roots, func(n Node) bool { return g.Deps(n)&kinds == 0 || rates.Has(n) }) {
		var terms []Term
		for k, arg := range g.Args(n) {
			switch rate, op := rates.At(arg), g.Op(n); {
			case rate == Zero:
			case op == Sum:
				terms = append(terms, Term{g.Scales(n)[k], rate})
			case op == Hold:
				terms = append(terms, Term{1, g.Apply(Hold, rate)})
			case op == If || op == Min || op == Max:
				terms = append(terms, Term{1, g.route(n, k, rate)})
			case op == Guard && k == 1:
				terms = append(terms, Term{1, g.Apply(Guard, g.Args(n)[0], rate)})
			default:
				terms = append(terms, Term{1, g.Mul(g.partial(n, k), rate)})
			}
		}
		rates.Set(n, g.Sum(terms...))
	}
	results := make([]Node, len(roots))
	for i, n := range roots {
		results[i] = rates.At(n)
	}
	return results
}
