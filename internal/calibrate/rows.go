package calibrate

import (
	"slices"

	"genbayes/internal/linalg"
	"genbayes/internal/minimise"
	"genbayes/internal/target"
)

// blockNumbers bounds the memory that the rows' gradients take at once.
const blockNumbers = 1 << 20

// rowGradienter is a loss that differentiates its rows itself, setting out[j][i]
// to the derivative of the term of row first+i in parameter j.
type rowGradienter interface {
	RowGradients(theta []float64, first int, out [][]float64)
}

// eachBlock calls visit with the gradients of the rows' terms, as one column for
// each parameter, a block of rows at a time. Visit may overwrite them.
func eachBlock(loss target.Loss, steps minimise.Differences, theta []float64, visit func(weights []float64, columns [][]float64)) {
	weights := loss.Weights()
	size := min(len(weights), max(blockNumbers/len(theta), 16))
	columns := linalg.Rows(make([]float64, len(theta)*size), size)
	lower, moved := make([]float64, size), slices.Clone(theta)
	for first := 0; first < len(weights); first += size {
		count := min(size, len(weights)-first)
		for j := range columns {
			columns[j] = columns[j][:count]
		}
		if exact, ok := loss.(rowGradienter); ok {
			exact.RowGradients(theta, first, columns)
		} else {
			for j, column := range columns {
				below, above := steps.Straddle(j, theta[j])
				moved[j] = below
				loss.Rows(moved, first, lower[:count])
				moved[j] = above
				loss.Rows(moved, first, column)
				moved[j] = theta[j]
				for i := range column {
					column[i] = (column[i] - lower[i]) / (above - below)
				}
			}
		}
		visit(weights[first:first+count], columns)
	}
}
