// Package stein computes kernel Stein discrepancies: (1/n) Σ u(x, y) over every two rows.
//
// Only the scores depend on the parameters. Where they have a basis, one pass over the pairs
// reduces the loss to a quadratic form; otherwise each evaluation applies the kernel to them.
// A kernel of finite rank makes either way linear in the rows.
package stein

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"genbayes/internal/graph"
	"genbayes/internal/kernel"
	"genbayes/internal/loss/rowsum"
	"genbayes/internal/target"
)

// Problem is a discrepancy to compile.
type Problem struct {
	Compiler *kernel.Compiler
	Graph    *graph.Graph
	Params   []graph.Node
	Table    rowsum.Table
	// Scores holds each coordinate's weighted score: the factor of the kernel in the Stein operator.
	Scores []graph.Node
	Kernel Kernel
	// Covariates are compared by an inverse multiquadric kernel of their own.
	Covariates []graph.Node
	// Rank is that of the kernel's approximation, or 0 for the kernel itself.
	Rank int
}

// New compiles a discrepancy.
func New(p Problem) target.Loss {
	common := weighted{Problem: p, n: floats.Sum(p.Table.Weights), inForce: p.Table.Weights}
	b := newBasis(p)
	switch {
	case p.Rank > 0:
		return newFiniteRank(common, b)
	case b != nil:
		return &reducedLoss{weighted: common, pairs: newPairs(p), reduced: newReduced(p, b)}
	}
	return &generalLoss{weighted: common, pairs: newPairs(p), scores: newScores(p)}
}

// weighted is what every form of the loss has.
type weighted struct {
	Problem
	inForce   []float64
	n         float64
	resampled bool
}

func (w *weighted) Weights() []float64 { return w.Table.Weights }
func (w *weighted) Sides() float64     { return 2 }

func (w *weighted) setWeights(weights []float64) {
	if w.inForce, w.resampled = weights, weights != nil; weights == nil {
		w.inForce = w.Table.Weights
	}
	w.n = floats.Sum(w.inForce)
}

// Pairwise is a loss that is the sum over every two rows of their weights times one term, over n.
type Pairwise interface {
	// PairTerm returns the term. The first row is the table's inputs, and the second is others.
	PairTerm() (term graph.Node, table rowsum.Table, others []graph.Node)
}

// secondRow returns nodes as they are for another row, and that row's inputs.
func (w *weighted) secondRow(nodes []graph.Node) (copies, inputs []graph.Node) {
	inputs = w.Graph.Inputs(graph.Data, len(w.Table.Inputs))
	return w.Graph.Substitute(nodes, w.Table.Inputs, inputs), inputs
}

func (w *weighted) PairTerm() (graph.Node, rowsum.Table, []graph.Node) {
	g, d := w.Graph, len(w.Scores)
	x := slices.Concat(w.Scores, w.Kernel.features(), w.Covariates)
	y, others := w.secondRow(x)
	parts := w.pair(x[d:], y[d:], graph.One)
	terms := []graph.Node{parts.constant}
	for c := range d {
		terms = append(terms, g.Mul(x[c], g.Add(g.Mul(y[c], parts.k), parts.withX[c])), g.Mul(y[c], parts.withY[c]))
	}
	if n := parts.atLeastOne; n != graph.Zero {
		terms = g.Substitute(terms, []graph.Node{n}, []graph.Node{g.Apply(graph.Max, n, graph.One)})
	}
	return g.Add(terms...), w.Table, others
}

// Reducible is a loss that may have a closed form in the parameters alone.
type Reducible interface {
	// Reduced returns the loss on the original data as such an expression, or None.
	Reduced() graph.Node
}

// expression writes the form in force, over n, as a node.
func (r *reduced) expression(g *graph.Graph, n float64) graph.Node {
	phi, outer := r.basis.coefficients, []graph.Node{g.Const(r.c / n)}
	for t, row := range r.q {
		terms := []graph.Term{{Scale: 2 * r.b[t] / n, Node: graph.One}}
		for s, entry := range row {
			terms = append(terms, graph.Term{Scale: entry / n, Node: phi[s]})
		}
		outer = append(outer, g.Mul(phi[t], g.Sum(terms...)))
	}
	return g.Add(outer...)
}
