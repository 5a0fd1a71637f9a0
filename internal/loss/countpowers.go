package loss

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"genbayes/internal/estimate"
	"genbayes/internal/graph"
	"genbayes/internal/loss/countsum"
	"genbayes/internal/loss/rowsum"
	"genbayes/internal/model"
)

// sumCost roughly counts the operations of one context's sum over the counts.
const sumCost = 3000

// arguments computes a count family's log rate and shape in each context, which is a distinct value of the covariates.
type arguments struct {
	contextOf []int32
	// sums has nil for an argument that no parameter moves.
	sums [2]*rowsum.Sum
	// slopes are for the caller to fill with a loss's derivatives in the values.
	values, slopes [2][]float64
	slope          []float64
}

func newArguments(s Setup, logRate, shape graph.Node) arguments {
	var cells rowsum.Cells
	rows := len(s.Table.Weights)
	a := arguments{contextOf: cells.Number(s.Table.Columns[1:], rows, rows), slope: make([]float64, len(s.Model.Params))}
	s.Table = rowsum.Table{Inputs: model.Nodes(s.Model.Given), Columns: cells.Columns, Weights: slices.Repeat([]float64{1}, cells.Count())}
	for k, n := range []graph.Node{logRate, shape} {
		a.sums[k], a.values[k], a.slopes[k] = NewSum(s, n), make([]float64, cells.Count()), make([]float64, cells.Count())
		if s.Model.Graph.Deps(n)&graph.Param == 0 {
			a.sums[k].Rows(a.slope, 0, a.values[k])
			a.sums[k] = nil
		}
	}
	return a
}

func (a *arguments) contexts() int { return len(a.values[0]) }

// evaluate fills the values, and clears the slopes.
func (a *arguments) evaluate(theta []float64) {
	for k, sum := range a.sums {
		if sum != nil {
			sum.Rows(theta, 0, a.values[k])
		}
		clear(a.slopes[k])
	}
}

// addGradient carries the slopes back to the parameters.
func (a *arguments) addGradient(theta, grad []float64) {
	for k, sum := range a.sums {
		if grad != nil && sum != nil {
			sum.Reweight(a.slopes[k])
			sum.Eval(theta, a.slope)
			floats.Add(grad, a.slope)
		}
	}
}

// countPowers is the β-divergence of a Poisson or a negative binomial. A row whose mean is far off costs no more than any other.
type countPowers struct {
	*rowsum.Sum // the part that depends on the data
	arguments
	// fill computes Σ p^(1+power) in each context, and leaves its derivatives in the slopes if they are wanted.
	fill      func(withSlopes bool) bool
	integrals []float64
	inForce   []float64 // by context
}

// newCountPowers returns nil for any other family.
func newCountPowers(s Setup) *countPowers {
	g, law, exponent := s.Model.Graph, s.Model.Data[0].Distribution, 1+s.Options.Power
	l := new(countPowers)
	switch law.Name {
	case "poisson":
		powers := countsum.NewPoissonPowers(countsum.NewComPoisson(s.Compiler), exponent)
		l.arguments = newArguments(s, g.Log(law.Args[0]), graph.Zero)
		l.fill = func(withSlopes bool) bool {
			if withSlopes {
				powers.Fill(l.integrals, l.slopes[0], l.values[0])
			} else {
				powers.Fill(l.integrals, nil, l.values[0])
			}
			return true
		}
	case "neg_binomial_2":
		l.arguments = newArguments(s, g.Log(law.Args[0]), law.Args[1])
		filler, logs := countsum.Filler{At: countsum.NewNegativeBinomial(s.Compiler, exponent).At}, make([]countsum.Sum, l.contexts())
		l.fill = func(bool) bool {
			finite := filler.Fill(logs, l.values[0], l.values[1])
			for c, at := range logs {
				sum := math.Exp(at.Log)
				l.integrals[c], l.slopes[0][c], l.slopes[1][c] = sum, sum*at.InLogRate, sum*at.InShape
			}
			return finite
		}
	default:
		return nil
	}
	l.Sum = NewSum(s, estimate.BetaFit(s.Model, s.Options.Power))
	l.integrals, l.inForce = make([]float64, l.contexts()), make([]float64, l.contexts())
	l.Reweight(nil)
	return l
}

// Quadratic hides the method of the embedded part.
func (l *countPowers) Quadratic() bool { return false }

func (l *countPowers) Cost() (eval, reweight float64) {
	eval, reweight = l.Sum.Cost()
	return 2*eval + sumCost*float64(l.contexts()), reweight + 8*float64(len(l.contextOf))
}

func (l *countPowers) Reweight(weights []float64) {
	if l.Sum.Reweight(weights); weights == nil {
		weights = l.Weights()
	}
	clear(l.inForce)
	for i, w := range weights {
		l.inForce[l.contextOf[i]] += w
	}
}

func (l *countPowers) Eval(theta, grad []float64) float64 {
	l.evaluate(theta)
	if !l.fill(grad != nil) {
		return math.NaN()
	}
	total := l.Sum.Eval(theta, grad) + floats.Dot(l.inForce, l.integrals)
	if grad != nil {
		floats.Mul(l.slopes[0], l.inForce)
		floats.Mul(l.slopes[1], l.inForce)
		l.addGradient(theta, grad)
	}
	return total
}

func (l *countPowers) Rows(theta []float64, first int, out []float64) {
	l.evaluate(theta)
	l.fill(false)
	l.Sum.Rows(theta, first, out)
	for i := range out {
		out[i] += l.integrals[l.contextOf[first+i]]
	}
}

// expand goes by the walk over the states, which can be written out.
func (l *countPowers) expand(s Setup, byRow bool, near [][]float64) ([]estimate.Term, error) {
	return newCountBeta(s).expand(s, byRow, near)
}
