package stein

import (
	"gonum.org/v1/gonum/floats"

	"genbayes/internal/graph"
)

// reducedLoss is the loss for scores that have a basis. Its memory is linear in the rows.
type reducedLoss struct {
	weighted
	pairs    *pairs
	reduced  *reduced
	original form
	current  bool     // whether reduced holds the form for the weights in force
	byRow    *applied // for the weights in force
}

func (l *reducedLoss) Quadratic() bool { return l.Graph.Degree(l.reduced.basis.coefficients...) <= 1 }

func (l *reducedLoss) Cost() (eval, reweight float64) {
	size := float64(l.reduced.size())
	return 2000 + 3*size*size + 100*size, l.pairs.cost(len(l.reduced.columns)) / 5 // a resample lacks a third of the rows
}

func (l *reducedLoss) Tiles() (int, float64) {
	return triangleTiles(len(l.pairs.source(l.Weights(), nil).weights)), l.pairs.cost(len(l.reduced.columns)) / 2
}

func (l *reducedLoss) Tile(index int) []float64 {
	return l.pairs.triangle(l.reduced.basis, l.pairs.source(l.Weights(), l.reduced.columns), index)
}

func (l *reducedLoss) Total() []float64         { return l.original }
func (l *reducedLoss) SetTotal(total []float64) { l.original = total }

func (l *reducedLoss) Reweight(weights []float64) {
	if weights != nil || l.resampled {
		l.current, l.byRow = false, nil
	}
	l.setWeights(weights)
}

func (l *reducedLoss) pass() form {
	s, f := l.pairs.source(l.inForce, l.reduced.columns), newForm(l.reduced.size())
	for tile := range triangleTiles(len(s.weights)) {
		floats.Add(f, l.pairs.triangle(l.reduced.basis, s, tile))
	}
	return f
}

func (l *reducedLoss) update() {
	switch {
	case l.current:
	case l.resampled:
		l.reduced.use(l.pass())
	default:
		if l.original == nil {
			l.original = l.pass()
		}
		l.reduced.use(l.original)
	}
	l.current = true
}

func (l *reducedLoss) Eval(theta, grad []float64) float64 {
	l.update()
	return l.reduced.eval(theta, grad, l.n)
}

func (l *reducedLoss) Reduced() graph.Node {
	l.update()
	return l.reduced.expression(l.Graph, l.n)
}

func (l *reducedLoss) Rows(theta []float64, first int, out []float64) {
	r := l.reduced
	if a := l.byRow; a == nil || first < a.first || first+len(out) > a.first+len(a.constant) {
		s, lists := l.pairs.source(l.inForce, r.columns), make([][][]float64, len(r.entries))
		for c := range lists {
			lists[c] = r.columnsOf(c, s.columns)
		}
		l.byRow = l.pairs.apply(s, lists, first, len(out))
	}
	phi, a := r.coefficients.Forward(theta), l.byRow
	offset, scratch := first-a.first, newRowScratch(len(out))
	copy(out, a.constant[offset:])
	for c, entries := range r.entries {
		weights := make([]float64, len(entries))
		for k, e := range entries {
			weights[k] = phi[e.coefficient]
		}
		scratch.combine(l.Compiler, weights, []int{first, offset, offset}, r.columnsOf(c, r.columns), a.k[c], a.withY[c])
		addCoordinate(out, scratch[0], scratch[1], a.withX[c][offset:], scratch[2])
	}
	divide(out, l.n)
}
