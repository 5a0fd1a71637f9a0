package problem

import (
	"iter"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"genbayes/internal/kernel"
	"genbayes/internal/loss/rowsum"
	"genbayes/internal/minimise"
	"genbayes/internal/target"
)

// BlockNumbers bounds the memory that the rows' scores take at once.
const BlockNumbers = 1 << 20

// Block holds the scores, the gradients of the rows' terms, for a run of distinct rows.
type Block struct {
	First   int
	Weights []float64
	// Scores has a column for each parameter. The reader may overwrite them.
	Scores [][]float64
}

// Scores goes through a loss's rows a block at a time. It takes them from the graph of a plain sum over rows, and otherwise by central differences.
func Scores(loss target.Loss, steps minimise.Differences, theta []float64) iter.Seq[Block] {
	return func(yield func(Block) bool) {
		weights := loss.Weights()
		size := min(len(weights), max(BlockNumbers/len(theta), 16))
		scores, lower, moved := kernel.NewColumns(len(theta), size), make([]float64, size), slices.Clone(theta)
		exact := func(int, [][]float64) {}
		sum, isSum := loss.(*rowsum.Sum)
		if isSum {
			exact = sum.Scores(theta)
		}
		for first := 0; first < len(weights); first += size {
			count := min(size, len(weights)-first)
			scores = kernel.Window(scores, scores, 0, count)
			exact(first, scores)
			for j := range scores {
				if isSum && math.Abs(floats.Sum(scores[j])) <= math.MaxFloat64 {
					continue
				}
				below, above := steps.Straddle(j, theta[j])
				moved[j] = below
				loss.Rows(moved, first, lower[:count])
				moved[j] = above
				loss.Rows(moved, first, scores[j])
				moved[j] = theta[j]
				for i, upper := range scores[j] {
					scores[j][i] = (upper - lower[i]) / (above - below)
				}
			}
			if !yield(Block{first, weights[first : first+count], scores}) {
				return
			}
		}
	}
}

// UnitScores is Scores for the problem's units, less each one's share of the gradient and times the loss's sides.
// Clusters and series come as one block.
func (p *Problem) UnitScores(steps minimise.Differences, theta, gradient []float64) iter.Seq[Block] {
	observations := p.Observations()
	rows := func(yield func(Block) bool) {
		for block := range Scores(p.Loss, steps, theta) {
			for j, column := range block.Scores {
				floats.AddConst(-gradient[j]/observations, column)
				floats.Scale(p.Loss.Sides(), column)
			}
			if !yield(block) {
				return
			}
		}
	}
	if p.Units.Dependence == Independent {
		return rows
	}
	return func(yield func(Block) bool) {
		totals := kernel.NewColumns(len(theta), int(p.Units.Count))
		for block := range rows {
			for _, m := range p.Units.Members {
				i := int(m.Distinct) - block.First
				for j := 0; i >= 0 && i < len(block.Weights) && j < len(totals); j++ {
					totals[j][m.Unit] += m.Frequency * block.Scores[j][i]
				}
			}
		}
		yield(Block{Weights: p.UnitWeights(), Scores: totals})
	}
}

// Terms returns each distinct row's term of the loss.
func (p *Problem) Terms(theta []float64) []float64 {
	terms := make([]float64, len(p.Loss.Weights()))
	p.Loss.Rows(theta, 0, terms)
	return terms
}

// Changes returns how far each distinct row moves the difference between the loss at two points, about their mean.
func (p *Problem) Changes(from, to []float64) []float64 {
	changes := p.Terms(to)
	floats.Sub(changes, p.Terms(from))
	floats.AddConst(-stat.Mean(changes, p.Loss.Weights()), changes)
	floats.Scale(p.Loss.Sides(), changes)
	return changes
}

// SumSD returns the sd, over samples, of the sum of a value of mean 0 for each distinct row.
func (p *Problem) SumSD(byRow []float64) float64 {
	totals := p.Units.Totals(byRow)
	if p.Units.Dependence == Serial {
		return math.Sqrt(p.Units.LongRun([][]float64{totals}, p.Compiler).Covariance.At(0, 0))
	}
	return math.Sqrt(floats.Dot(p.UnitWeights(), floats.MulTo(make([]float64, len(totals)), totals, totals)))
}
