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

// meanSimulations is how many draws stand for a simulator's mean. Its error is then under 1% of the response's sd.
const meanSimulations = 1 << 14

// A Mean computes the expected response of a model with one coordinate of data.
type Mean struct {
	// Cost is roughly the work of one row at one draw, where a closed form's is 1.
	Cost float64
	// At returns the expectation by row and then by draw. given has a column for each of the model's covariates.
	At func(rng *rand.Rand, draws, given [][]float64, rows int) ([][]float64, error)
}

// Mean uses the family's closed form, or else a sum or an integral over the density, or else simulation.
func (s *Simulator) Mean() Mean {
	m := s.model
	if m.Stated != nil && m.Truncated == nil {
		if mean := familyMean(m.Graph, m.Data[0].Distribution); mean != graph.None {
			return s.MeanOf(mean)
		}
	}
	if m.LogP != graph.None {
		return Mean{Cost: 100, At: s.tabulatedMeans}
	}
	return Mean{Cost: 1000, At: s.simulatedMeans()}
}

// MeanOf is for an expectation that is an expression in the parameters and the covariates.
func (s *Simulator) MeanOf(expression graph.Node) Mean {
	f := s.inputs(model.Nodes(s.model.Given), model.Nodes(s.model.Params)).compile([]graph.Node{expression})
	return Mean{Cost: 1, At: func(_ *rand.Rand, draws, given [][]float64, rows int) ([][]float64, error) {
		means, values := kernel.NewColumns(rows, len(draws)), kernel.NewColumns(1, rows)
		for k, theta := range draws {
			f.run(rows, given, theta, values, nil)
			for i, value := range values[0] {
				means[i][k] = value
			}
		}
		return means, nil
	}}
}

// familyMean returns None where there is no closed form. A symmetric family's centre stands for its mean, which a Cauchy lacks.
func familyMean(g *graph.Graph, d model.Distribution) graph.Node {
	a := d.Args
	switch d.Name {
	case "lognormal":
		return g.Exp(g.Add(a[0], g.Scale(0.5, g.Square(a[1]))))
	case "exponential":
		return g.Div(graph.One, a[0])
	case "gamma":
		return g.Div(a[0], a[1])
	case "beta":
		return g.Div(a[0], g.Add(a[0], a[1]))
	case "uniform":
		return g.Scale(0.5, g.Add(a[0], a[1]))
	case "binomial":
		return g.Mul(a[0], a[1])
	case "chi_square", "poisson", "bernoulli", "neg_binomial_2":
		return a[0]
	}
	if centre := slices.Index(d.Arguments, "mu"); centre >= 0 {
		return a[centre]
	}
	return graph.None
}

func (s *Simulator) tabulatedMeans(_ *rand.Rand, draws, given [][]float64, rows int) ([][]float64, error) {
	l, means, covariates := s.tabulator(), kernel.NewColumns(rows, len(draws)), make([]float64, len(given))
	for i := range rows {
		for c, column := range given {
			covariates[c] = column[i]
		}
		for k, theta := range draws {
			if err := l.tabulate(theta, covariates, looseTolerance); err != nil {
				return nil, err
			}
			means[i][k] = l.mean()
		}
	}
	return means, nil
}

// mean returns that of the density that was last tabulated.
func (l *line) mean() float64 {
	sum, below := 0.0, 0.0
	for i, total := range l.totals {
		if total > below {
			sum += (total - below) * l.value(l.centreOfMass(i))
		}
		below = total
	}
	return sum / below
}

// centreOfMass returns the mean of a cell's exponential or geometric density, on the knots' scale.
func (l *line) centreOfMass(i int) float64 {
	if i == len(l.knots)-1 || math.IsInf(l.logs[i+1], -1) {
		return l.knots[i]
	}
	width, rise := l.knots[i+1]-l.knots[i], l.logs[i+1]-l.logs[i]
	if !l.domain.Discrete() {
		return l.knots[i] + width*exponentialCentre(rise)
	}
	if width == 1 {
		return l.knots[i]
	}
	// Rounding down takes off the mean place within one step.
	return l.knots[i] + width*exponentialCentre(rise) - exponentialCentre(rise/width)
}

// exponentialCentre is the mean of the density on (0, 1) whose logarithm rises by that much.
func exponentialCentre(rise float64) float64 {
	const cancelling = 1e-4 // below this the two terms cancel, and the series is exact to rounding
	if math.Abs(rise) < cancelling {
		return 0.5 + rise/12
	}
	return -1/math.Expm1(-rise) - 1/rise
}

// simulatedMeans gives every draw of the parameters the same noise, so that the noise adds nothing to the interval.
func (s *Simulator) simulatedMeans() func(*rand.Rand, [][]float64, [][]float64, int) ([][]float64, error) {
	m, d := s.model, newDirect(s)
	total := s.inputs(append(m.Row(), model.Nodes(m.Noise)...), model.Nodes(m.Params)).compile(nil, m.Draws[0])
	return func(rng *rand.Rand, draws, given [][]float64, rows int) (_ [][]float64, err error) {
		defer fault.Catch(&err)
		means := kernel.NewColumns(rows, len(draws))
		columns, arguments := kernel.NewColumns(len(m.Row())+len(m.Noise), meanSimulations), kernel.NewColumns(d.mostArguments(), meanSimulations)
		for i := range rows {
			for c, column := range given {
				columns[len(m.Data)+c] = slices.Repeat(column[i:i+1], meanSimulations)
			}
			for _, step := range d.steps {
				if err := step.draw(rng, draws[0], meanSimulations, columns, arguments); err != nil {
					return nil, err
				}
			}
			for k, theta := range draws {
				total.run(meanSimulations, columns, theta, nil, means[i][k:k+1])
				means[i][k] /= meanSimulations
			}
		}
		return means, nil
	}
}

// Chances returns the probability of each state of a finite response, as an expression in the parameters and the covariates.
func Chances(m *model.Model) []graph.Node {
	g, x := m.Graph, m.Data[0]
	logs := make([]graph.Node, x.Domain.States())
	for k := range logs {
		logs[k] = g.Substitute([]graph.Node{m.LogP}, []graph.Node{x.Node}, []graph.Node{g.Const(x.Domain.Lo + float64(k)*x.Domain.Step)})[0]
	}
	chances := make([]graph.Node, len(logs))
	for k, own := range logs {
		if m.Stated != nil {
			chances[k] = g.Exp(own)
			continue
		}
		var odds []graph.Node
		for _, other := range logs {
			odds = append(odds, g.Exp(g.Sub(other, own)))
		}
		chances[k] = g.Div(graph.One, g.Add(odds...))
	}
	return chances
}
