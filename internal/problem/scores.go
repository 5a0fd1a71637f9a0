package problem

import (
	"iter"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"genbayes/internal/kernel"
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

// Scores goes through a loss's rows a block at a time, by central differences.
func Scores(loss target.Loss, steps minimise.Differences, theta []float64) iter.Seq[Block] {
	return func(yield func(Block) bool) {
		weights := loss.Weights()
		size := min(len(weights), max(BlockNumbers/len(theta), 16))
		scores, lower, moved := kernel.NewColumns(len(theta), size), make([]float64, size), slices.Clone(theta)
		for first := 0; first < len(weights); first += size {
			count := min(size, len(weights)-first)
			for j := range scores {
				scores[j] = scores[j][:count]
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

// DifferenceSD returns the sd, over samples, of the difference between the loss at two points.
func (p *Problem) DifferenceSD(from, to []float64) float64 {
	weights := p.Loss.Weights()
	before, differences := make([]float64, len(weights)), make([]float64, len(weights))
	p.Loss.Rows(from, 0, before)
	p.Loss.Rows(to, 0, differences)
	floats.Sub(differences, before)
	return p.Loss.Sides() * math.Sqrt(p.Observations()*stat.PopVariance(differences, weights))
}
