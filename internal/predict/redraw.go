package predict

import (
	"math/rand/v2"

	"genbayes/internal/kernel"
	"genbayes/internal/model"
)

const (
	// A visit to a coordinate takes this many Metropolis steps. Their sizes fall by stepRatio, through stepSizes
	// values, from the column's own spread: given its neighbours, a value may be far more certain than that.
	stepsPerVisit, stepSizes, stepRatio = 8, 4, 4
	// leastDiscreteStep is the scale, in states, at which a step is nearly always to a neighbour.
	leastDiscreteStep = 0.5
)

// Redrawer redraws one coordinate of some rows, given the rest of each row.
type Redrawer struct{ chains *chains }

// NewRedrawer takes a model that has a density.
func NewRedrawer(c *kernel.Compiler, m *model.Model) Redrawer {
	return Redrawer{newChains(NewSimulator(c, m))}
}

// Redraw moves coordinate j of those rows by a Markov step that keeps its conditional distribution at theta.
// columns are in the order of the model's Row. spread is the coordinate's, and of its logarithm if it is positive.
func (r Redrawer) Redraw(rng *rand.Rand, theta []float64, columns [][]float64, j int, rows []int, spread float64) {
	run := *r.chains
	run.rng, run.columns = rng, kernel.NewColumns(len(columns)+2, len(rows))
	for k, column := range columns {
		for i, row := range rows {
			run.columns[k][i] = column[row]
		}
	}
	within, steps := run.model.Data[j].Domain, stepsPerVisit
	if twoStates(within) {
		steps = 1 // its step is an exact draw
	}
	uniforms := append(append(make([]float64, 0, len(theta)+1), theta...), 0)
	var scale float64
	for step := range steps {
		if step%stepSizes == 0 {
			scale = spread
		}
		uniforms[len(theta)] = max(scale, leastDiscreteStep*within.Step)
		run.randomise()
		run.updates[j].run(len(rows), run.columns, uniforms, run.columns[j:j+1], run.accepted)
		scale /= stepRatio
	}
	for i, row := range rows {
		columns[j][row] = run.columns[j][i]
	}
}
