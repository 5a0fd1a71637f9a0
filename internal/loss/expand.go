package loss

import (
	"slices"

	"genbayes/internal/estimate"
	"genbayes/internal/fault"
	"genbayes/internal/graph"
	"genbayes/internal/loss/rowsum"
	"genbayes/internal/loss/stein"
	"genbayes/internal/model"
	"genbayes/internal/target"
)

// The most states of a sum that are written out in a graph.
const mostUnrolled = 1024

func errTooLongToUnroll() error {
	return fault.New(fault.Limit, "Zig-zag can bound a sum over at most %d states, and this loss needs more.", mostUnrolled)
}

// Expand writes an exact loss as plain graphs of its rows, which zig-zag can bound. Sums over
// endless states are written out for well past what any of the nearby parameters need.
// With byRow the table keeps its rows, so that they can be subsampled.
func Expand(s Setup, built target.Loss, byRow bool, near [][]float64) (expanded *estimate.Loss, err error) {
	defer fault.Catch(&err)
	expanded = &estimate.Loss{Graph: s.Model.Graph, Params: model.Nodes(s.Model.Params)}
	switch l := built.(type) {
	case interface {
		expand(s Setup, byRow bool, near [][]float64) ([]estimate.Term, error)
	}:
		expanded.Terms, err = l.expand(s, byRow, near)
	case *rowsum.Sum:
		expanded.Terms = expandSum(s, l, byRow)
	case stein.Pairwise:
		expanded.Terms = []estimate.Term{expandPairs(s, l, byRow)}
	default:
		err = fault.New(fault.Sampler, "Zig-zag can't bound the %s loss in this form.", s.Options.Kind)
	}
	return expanded, err
}

// OnlyPairwise reports whether a loss is a sum over pairs of rows that has no shorter form.
func OnlyPairwise(built target.Loss) bool {
	_, pairwise := built.(stein.Pairwise)
	reducible, ok := built.(stein.Reducible)
	return pairwise && (!ok || reducible.Reduced() == graph.None)
}

// expandPairs gives each row a partner at random, which makes a batch of rows an unbiased estimate of the double sum.
func expandPairs(s Setup, l stein.Pairwise, byRow bool) estimate.Term {
	g := s.Model.Graph
	if reducible, ok := l.(stein.Reducible); ok && !byRow {
		return estimate.NewTerm(g, rowsum.Table{Weights: []float64{1}}, reducible.Reduced())
	}
	value, table, others := l.PairTerm()
	term := estimate.NewTerm(g, table, value)
	term.Partners = rowsum.Table{Inputs: others, Columns: table.Columns, Weights: table.Weights}
	return term
}

func expandSum(s Setup, l *rowsum.Sum, byRow bool) (terms []estimate.Term) {
	g := s.Model.Graph
	if byRow {
		return []estimate.Term{estimate.NewTerm(g, l.Table, graph.NewSeparator(g).Rewrite(g.Add(l.Terms...)))}
	}
	for _, piece := range l.Pieces(g) {
		terms = append(terms, estimate.NewTerm(g, piece.Table, piece.Term))
	}
	return terms
}

func (l *Normalised) expand(s Setup, byRow bool, near [][]float64) ([]estimate.Term, error) {
	terms := expandSum(s, l.Observed, byRow)
	for _, n := range l.Normalisers {
		logTotal, err := n.unroll(near)
		if err != nil {
			return nil, err
		}
		terms = append(terms, estimate.NewTerm(s.Model.Graph, s.Table, logTotal))
	}
	return terms, nil
}

// unroll returns the logarithm of the sum as one expression.
func (n *Normaliser) unroll(near [][]float64) (graph.Node, error) {
	m, number := n.setup.Model, 0
	for _, theta := range near {
		if at := n.converge(theta); at != nil {
			number = max(number, slices.Index(n.levels, at))
		}
	}
	g, logs := m.Graph, []graph.Node{n.Term}
	for _, j := range n.Free {
		x := m.Data[j]
		lo, hi := n.Range(j, number)
		if x.Domain.Hi > hi {
			hi += shortestRange
		}
		if float64(len(logs))*((hi-lo)/x.Domain.Step+1) > mostUnrolled {
			return graph.None, errTooLongToUnroll()
		}
		var next []graph.Node
		for state := lo; state <= hi; state += x.Domain.Step {
			next = append(next, g.Substitute(logs, []graph.Node{x.Node}, []graph.Node{g.Const(state)})...)
		}
		logs = next
	}
	// Measuring from the largest term at a typical point keeps the exponentials in range. It cancels, whatever it is.
	shift := g.Substitute([]graph.Node{largest(g, logs)}, model.Nodes(m.Params), constants(g, near[0]))[0]
	for i, term := range logs {
		logs[i] = g.Exp(g.Sub(term, shift))
	}
	return g.Add(shift, g.Log(g.Add(logs...))), nil
}

func largest(g *graph.Graph, logs []graph.Node) graph.Node {
	total := logs[0]
	for _, term := range logs[1:] {
		total = g.Apply(graph.Max, total, term)
	}
	return total
}

func constants(g *graph.Graph, values []float64) []graph.Node {
	nodes := make([]graph.Node, len(values))
	for i, value := range values {
		nodes[i] = g.Const(value)
	}
	return nodes
}
