package stein

import (
	"genbayes/internal/kernel"
)

// Up to this many rows, the general path keeps the kernel's matrix: 72 MB.
const mostKeptRows = 3000

// generalLoss applies the kernel to the scores at each evaluation.
type generalLoss struct {
	weighted
	pairs  *pairs
	scores *scores

	matrix, slopes [][]float64
	fixed          *applied // what is free of the parameters, for the weights in force
	products       []float64
}

func (l *generalLoss) Cost() (eval, reweight float64) {
	rows, d := float64(len(l.inForce)), len(l.Scores)
	if rows > mostKeptRows {
		return l.scores.cost() + l.pairs.cost(2*d), 0
	}
	return l.scores.cost() + 5*rows*rows*float64(d), l.pairs.cost(0)
}

func (l *generalLoss) Reweight(weights []float64) {
	if weights != nil || l.resampled {
		l.fixed = nil
	}
	l.setWeights(weights)
}

// applyTo sums over the rows in force, with these scores, for some rows of the table.
func (l *generalLoss) applyTo(scores [][]float64, first, count int) *applied {
	s, lists := l.pairs.source(l.inForce, scores), make([][][]float64, len(scores))
	for c := range lists {
		lists[c] = s.columns[c : c+1]
	}
	return l.pairs.apply(s, lists, first, count)
}

// smooth returns Σ weight × k(x, y) × score(y) over y, by coordinate and then row x, and makes sure of fixed.
func (l *generalLoss) smooth(scores [][]float64) []float64 {
	rows := len(l.inForce)
	if l.slopes == nil {
		l.slopes, l.products = kernel.NewColumns(len(scores), rows), make([]float64, len(scores)*rows)
	}
	if rows > mostKeptRows {
		l.fixed = l.applyTo(scores, 0, rows)
		for c, k := range l.fixed.k {
			copy(l.products[c*rows:], k[0])
		}
		return l.products
	}
	if l.matrix == nil {
		l.matrix = l.pairs.matrix()
	}
	if l.fixed == nil {
		l.fixed = l.applyTo(nil, 0, rows)
	}
	weigh(l.slopes, scores, l.inForce)
	l.Compiler.Dots(l.products, l.slopes, l.matrix)
	return l.products
}

func (l *generalLoss) Eval(theta, grad []float64) (value float64) {
	scores := l.scores.at(theta)
	smoothed := l.smooth(scores)
	for i, w := range l.inForce {
		value += w * l.fixed.constant[i]
	}
	for c, score := range scores {
		own, cross, slopes := smoothed[c*len(score):], l.fixed.withX[c], l.slopes[c]
		for i, w := range l.inForce {
			value += w * score[i] * (own[i] + 2*cross[i])
			slopes[i] = 2 * w * (own[i] + cross[i]) / l.n
		}
	}
	if grad != nil {
		l.scores.pullBack(theta, l.slopes, grad)
	}
	return value / l.n
}

func (l *generalLoss) Rows(theta []float64, first int, out []float64) {
	scores := l.scores.at(theta)
	a := l.applyTo(scores, first, len(out))
	copy(out, a.constant)
	for c, score := range scores {
		addCoordinate(out, score[first:], a.k[c][0], a.withX[c], a.withY[c][0])
	}
	divide(out, l.n)
}

// addCoordinate adds one coordinate's part of each row's term.
func addCoordinate(out, score, k, withX, withY []float64) {
	for i := range out {
		out[i] += score[i]*(k[i]+withX[i]) + withY[i]
	}
}

func divide(values []float64, by float64) {
	for i := range values {
		values[i] /= by
	}
}

// weigh multiplies each column by the weights. A row of weight 0 gives 0 whatever it holds.
func weigh(out, columns [][]float64, weights []float64) {
	for c, column := range columns {
		own := out[c]
		for i, w := range weights {
			if own[i] = 0; w != 0 {
				own[i] = w * column[i]
			}
		}
	}
}

// rowScratch is three columns to work in.
type rowScratch [][]float64

func newRowScratch(rows int) rowScratch { return kernel.NewColumns(3, rows) }

// combine sets each column to the weighted sum of one list of columns, from that list's first row on.
func (s rowScratch) combine(c *kernel.Compiler, weights []float64, firsts []int, lists ...[][]float64) {
	for k, list := range lists {
		c.Combine(s[k], kernel.Window(nil, list, firsts[k], len(s[k])), weights)
	}
}
