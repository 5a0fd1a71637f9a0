package rowsum

import (
	"genbayes/internal/graph"
	"genbayes/internal/kernel"
	"genbayes/internal/target"
)

const (
	// callWork is what a part costs in calls between Go and its kernels, in the units of part.rowWork.
	callWork = 1500
	// Past this much work, a tape takes too long to build and to optimise.
	mostUnrolledWork = 30_000
)

// Unrolled returns the sum, under the weights now in force, as one tape with the rows written into it. A few rows take less
// time that way than the calls to their loops do. It returns nil for more, since a loop takes two rows at once and a tape one.
func (s *Sum) Unrolled() target.Func {
	parts, onTape, inLoops := s.partsInForce(), 0, 0
	for _, p := range parts {
		rows, work := len(p.weights), p.rowWork()
		onTape += rows * work
		inLoops += (rows+1)/2*work + callWork
	}
	if onTape > min(inLoops, mostUnrolledWork) {
		return nil
	}
	g := graph.New()
	params := g.Inputs(graph.Param, len(s.params))
	coefficients := g.Import(s.graph, s.coefficientNodes, s.params, params)
	for k, n := range coefficients {
		coefficients[k] = g.Apply(graph.Hold, n)
	}
	var terms []graph.Term
	for _, p := range parts {
		for row, weight := range p.weights {
			terms = append(terms, graph.Term{Scale: weight, Node: p.termAt(g, row, coefficients)})
		}
	}
	total := g.Sum(terms...)
	tape := s.compiler.Tape(g, kernel.Stage{Inputs: params, Outputs: append(g.Gradient(total, params), total)})
	at := tape.In(0)
	return func(theta, grad []float64) float64 {
		copy(at, theta)
		out := tape.Run(0)
		copy(grad, out)
		return out[len(at)]
	}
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
