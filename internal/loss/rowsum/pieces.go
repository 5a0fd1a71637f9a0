package rowsum

import "genbayes/internal/graph"

// Piece is one compiled part of a Sum, as a term over a table of its own: of features, with equal rows merged.
type Piece struct {
	Table
	Term graph.Node
}

// Pieces writes the sum's parts back into g, which it was compiled from. With the weights in force, they add up to the sum.
func (s *Sum) Pieces(g *graph.Graph) []Piece {
	var pieces []Piece
	for _, p := range s.merged {
		pieces = append(pieces, s.piece(g, p, append([]float64(nil), p.cellWeights...)))
	}
	for _, p := range s.plain {
		pieces = append(pieces, s.piece(g, p, s.inForce))
	}
	return pieces
}

func (s *Sum) piece(g *graph.Graph, p *part, weights []float64) Piece {
	piece, shapes := Piece{Table: Table{Weights: weights}}, p.template.shapes
	column := func(values []float64) graph.Node {
		piece.Inputs, piece.Columns = append(piece.Inputs, g.Input(graph.Data)), append(piece.Columns, values)
		return piece.Inputs[len(piece.Inputs)-1]
	}
	var copies graph.Map[graph.Node]
	for i, values := range p.features {
		copies.Set(shapes.features[i], column(values))
	}
	for i, k := range p.uniforms {
		copies.Set(shapes.uniforms[i], s.coefficientNodes[k])
	}
	for i, m := range p.linears {
		products := make([]graph.Node, len(m.features))
		for j, k := range m.coefficients {
			products[j] = g.Mul(s.coefficientNodes[k], column(m.features[j]))
		}
		for _, lookup := range m.lookups {
			products = append(products, s.chosen(g, lookup, column))
		}
		copies.Set(shapes.linears[i], g.Apply(graph.Hold, g.Add(products...)))
	}
	for _, n := range shapes.g.Order([]graph.Node{p.template.root}, copies.Has) {
		var args []graph.Node
		for _, arg := range shapes.g.Args(n) {
			args = append(args, copies.At(arg))
		}
		copies.Set(n, g.Like(shapes.g, n, args))
	}
	piece.Term = copies.At(p.template.root)
	return piece
}
