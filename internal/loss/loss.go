// Package loss builds the losses that stand in for the negative log likelihood, one to a file.
package loss

import (
	"genbayes/internal/graph"
	"genbayes/internal/kernel"
	"genbayes/internal/loss/rowsum"
	"genbayes/internal/model"
	"genbayes/internal/spec"
	"genbayes/internal/target"
)

// Setup is what a loss is built from.
type Setup struct {
	Model *model.Model
	// Table holds the distinct rows, for the inputs Model.Row. A row of weight 0 can be
	// asked for its term, and has no say in defaults that come from the data.
	Table    rowsum.Table
	Options  spec.Loss
	Compiler *kernel.Compiler
	Seed     uint64
}

// NewSum compiles the sum over the rows of the sum of terms. See rowsum.New.
func NewSum(s Setup, terms ...graph.Node) *rowsum.Sum {
	return rowsum.New(s.Compiler, s.Model.Graph, model.Nodes(s.Model.Params), s.Table, terms)
}

// Tiled is a loss that starts with a costly pass, which other workers can share. Left alone, it makes the pass itself.
type Tiled interface {
	// Tiles returns how many tiles the pass has, which may be 0, and roughly the operations of them all.
	Tiles() (count int, cost float64)
	Tile(index int) []float64
	// Total is the sum of the tiles in order, or nil before the pass.
	Total() []float64
	SetTotal(total []float64)
}

// Cost roughly counts the operations of one of a loss's gradients.
func Cost(l target.Loss) float64 {
	if costed, ok := l.(interface{ Cost() (float64, float64) }); ok {
		eval, _ := costed.Cost()
		return eval
	}
	return 1000 * float64(len(l.Weights()))
}
