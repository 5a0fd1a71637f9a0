package predict

import (
	"math"
	"math/rand/v2"
	"slices"

	"genbayes/internal/fault"
	"genbayes/internal/graph"
	"genbayes/internal/kernel"
	"genbayes/internal/model"
)

// redraws is how often a row that falls outside the declared domain is drawn again.
const redraws = 60

// direct draws from a simulator, or from ~ statements one after another.
type direct struct {
	model *model.Model
	// steps draw the noise, or the data, into columns that are laid out as data, covariates and noise.
	steps []directStep
	// draws turns a simulator's noise into data.
	draws *formula
}

type directStep struct {
	model.Scalar
	column    int
	arguments *formula
}

func newDirect(s *Simulator) *direct {
	m := s.model
	d := &direct{model: m}
	in := s.inputs(append(m.Row(), model.Nodes(m.Noise)...), model.Nodes(m.Params))
	add := func(x model.Scalar, column int) {
		d.steps = append(d.steps, directStep{x, column, in.compile(x.Distribution.Args)})
	}
	if m.LogP != graph.None && m.Stated != nil {
		for _, j := range m.Stated {
			add(m.Data[j], j)
		}
		return d
	}
	for k, noise := range m.Noise {
		add(noise, len(m.Data)+len(m.Given)+k)
	}
	d.draws = in.compile(m.Draws)
	return d
}

// draw fills data. outside reports that it failed because rows kept falling outside the domain.
func (d *direct) draw(rng *rand.Rand, theta []float64, given, data [][]float64) (outside bool, err error) {
	m, rows := d.model, len(data[0])
	pending := make([]int, rows)
	for i := range pending {
		pending[i] = i
	}
	// The pending rows are drawn side by side, at the top of these columns.
	columns, arguments := kernel.NewColumns(len(m.Data)+len(m.Given)+len(m.Noise), rows), kernel.NewColumns(d.mostArguments(), rows)
	for round := 0; len(pending) > 0; round++ {
		for k, column := range given {
			for i, row := range pending {
				columns[len(data)+k][i] = column[row]
			}
		}
		for _, step := range d.steps {
			if err := step.draw(rng, theta, len(pending), columns, arguments); err != nil {
				return false, err
			}
		}
		if d.draws != nil {
			d.draws.run(len(pending), columns, theta, columns[:len(data)], nil)
		}
		left := pending[:0]
		for i, row := range pending {
			for j := range data {
				value, x := columns[j][i], &m.Data[j]
				if data[j][row] = value; x.Domain.Contains(value) {
					continue
				}
				// A domain truncates a family, but a simulator that leaves it is wrong.
				if round == redraws || d.draws != nil {
					return true, fault.New(fault.Simulation, "At these parameters the model drew %g for %s, which is outside its domain, %s.", value, x.Name, x.Domain)
				}
				left = append(left, row)
				break
			}
		}
		pending = left
	}
	return false, nil
}

func (d *direct) mostArguments() (most int) {
	for _, step := range d.steps {
		most = max(most, len(step.Distribution.Args))
	}
	return most
}

func (s directStep) draw(rng *rand.Rand, theta []float64, rows int, columns, arguments [][]float64) error {
	s.arguments.run(rows, columns, theta, arguments, nil)
	values := make([]float64, len(s.Distribution.Args))
	for i := range rows {
		for k := range values {
			values[k] = arguments[k][i]
		}
		x := s.Distribution.Draw(rng, values)
		if math.IsNaN(x) || s.Distribution.Name == "uniform" && !slices.IsSorted(values) {
			return fault.New(fault.Simulation, "At these parameters %s can't be drawn: its %s distribution has the arguments %g for %s.",
				s.Name, s.Distribution.Name, values, fault.List(s.Distribution.Arguments, 3))
		}
		columns[s.column][i] = x
	}
	return nil
}
