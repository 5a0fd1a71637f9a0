package rowsum

import "genbayes/internal/graph"

const (
	// callWork is what a part costs in calls between Go and its kernels, in the units of part.rowWork.
	callWork = 2500
	// Past this much work, a tape takes too long to build and to optimise.
	mostUnrolledWork = 30_000
)

// Short reports whether the rows would take less time on a tape than the calls to their loops do. A loop takes two rows at once, and a tape one.
func (s *Sum) Short() bool {
	onTape, inLoops := 0, 0
	for _, p := range s.partsInForce() {
		rows, work := len(p.weights), p.rowWork()
		onTape += rows * work
		inLoops += (rows+1)/2*work + callWork
	}
	return onTape <= min(inLoops, mostUnrolledWork)
}

// Unroll writes the sum in g, row by row and under the weights in force, as a function of params.
func (s *Sum) Unroll(g *graph.Graph, params []graph.Node) graph.Node {
	coefficients := g.Import(s.graph, s.coefficientNodes, s.params, params)
	for k, n := range coefficients {
		coefficients[k] = g.Apply(graph.Hold, n)
	}
	var terms []graph.Term
	for _, p := range s.partsInForce() {
		for row, weight := range p.weights {
			terms = append(terms, graph.Term{Scale: weight, Node: p.termAt(g, row, coefficients)})
		}
	}
	return g.Sum(terms...)
}

// termAt writes one row's term in g.
func (p *part) termAt(g *graph.Graph, row int, coefficients []graph.Node) graph.Node {
	shapes := p.template.shapes
	var slots, values []graph.Node
	for i, column := range p.features {
		slots, values = append(slots, shapes.features[i]), append(values, g.Const(column[row]))
	}
	for i, k := range p.uniforms {
		slots, values = append(slots, shapes.uniforms[i]), append(values, coefficients[k])
	}
	for i, m := range p.linears {
		var terms []graph.Term
		for j, k := range m.coefficients {
			terms = append(terms, graph.Term{Scale: m.features[j][row], Node: coefficients[k]})
		}
		for _, lookup := range m.lookups {
			terms = append(terms, graph.Term{Scale: 1, Node: coefficients[lookup[row]]})
		}
		slots, values = append(slots, shapes.linears[i]), append(values, g.Apply(graph.Hold, g.Sum(terms...)))
	}
	return g.Import(shapes.g, []graph.Node{p.template.root}, slots, values)[0]
}
