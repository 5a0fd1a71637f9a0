package loss

import (
	"math"

	"genbayes/internal/estimate"
	"genbayes/internal/graph"
	"genbayes/internal/loss/countsum"
	"genbayes/internal/model"
	"genbayes/internal/target"
)

// comPoissonForm reports whether a logp model of one count has the Conway-Maxwell-Poisson
// form, logRate × x − nu × lgamma(x + 1) plus terms that are free of x, and returns the two factors.
func comPoissonForm(m *model.Model) (logRate, nu graph.Node, ok bool) {
	if m.LogP == graph.None || hasConstant(m) || len(m.Data) != 1 {
		return logRate, nu, false
	}
	g, x := m.Graph, m.Data[0]
	if d := x.Domain; d.Lo != 0 || d.Step != 1 || d.Finite() {
		return logRate, nu, false
	}
	statistics := []graph.Node{x.Node, g.Input(graph.Data)}
	logP := g.Substitute([]graph.Node{m.LogP}, []graph.Node{g.Apply(graph.Lgamma, g.Shift(x.Node, 1))}, statistics[1:])
	degrees := map[graph.Node]int{statistics[0]: 1, statistics[1]: 1}
	for _, n := range g.Order(logP, nil) {
		for _, arg := range g.Args(n) {
			switch g.Op(n) {
			case graph.Sum, graph.Hold:
				degrees[n] = max(degrees[n], degrees[arg])
			case graph.Mul:
				degrees[n] += degrees[arg]
			default:
				degrees[n] += 2 * degrees[arg] // not linear, unless it is free of the statistics
			}
		}
		if degrees[n] > 1 {
			return logRate, nu, false
		}
	}
	factors := g.Gradient(logP[0], statistics)
	return factors[0], g.Neg(factors[1]), factors[1] != graph.Zero
}

// comPoisson is the likelihood of a model of that form, or with a power its β-divergence. Its cost doesn't grow with the counts.
type comPoisson struct {
	arguments
	power                 float64
	weights, inForce      []float64
	counts, logFactorials []float64
	// mass and powered are each context's sums of the unnormalised density, and of the probabilities to 1 + power.
	mass, powered     []countsum.Sum
	ofMass, ofPowered countsum.Filler
	integrals         []float64
}

func newComPoisson(s Setup, logRate, nu graph.Node, power float64) *comPoisson {
	l := &comPoisson{arguments: newArguments(s, logRate, nu), power: power, weights: s.Table.Weights, inForce: s.Table.Weights, counts: s.Table.Columns[0]}
	for _, count := range l.counts {
		l.logFactorials = append(l.logFactorials, graph.Compute(graph.Lgamma, 0, count+1, 0, 0))
	}
	constant := countsum.NewComPoisson(s.Compiler)
	l.mass, l.ofMass.At = make([]countsum.Sum, l.contexts()), constant.At
	if power > 0 {
		l.powered, l.integrals = make([]countsum.Sum, l.contexts()), make([]float64, l.contexts())
		l.ofPowered.At = func(logRate, nu float64) countsum.Sum { return constant.Powers(logRate, nu, 1+power) }
	}
	return l
}

func (l *comPoisson) Weights() []float64 { return l.weights }

func (l *comPoisson) Sides() float64 { return 1 }

func (l *comPoisson) Cost() (eval, reweight float64) {
	eval, _ = l.sums[0].Cost()
	return 2*eval + sumCost*float64(len(l.mass)+len(l.powered)) + 20*float64(len(l.weights)), 0
}

func (l *comPoisson) Reweight(weights []float64) {
	if l.inForce = weights; weights == nil {
		l.inForce = l.weights
	}
}

// compute fills the contexts' sums, and reports whether they all converge.
func (l *comPoisson) compute(theta []float64) bool {
	l.evaluate(theta)
	if !l.ofMass.Fill(l.mass, l.values[0], l.values[1]) || !l.ofPowered.Fill(l.powered, l.values[0], l.values[1]) {
		return false
	}
	for c := range l.integrals {
		l.integrals[c] = math.Exp(l.powered[c].Log)
	}
	return true
}

func (l *comPoisson) logP(i int) float64 {
	c := l.contextOf[i]
	return l.values[0][c]*l.counts[i] - l.values[1][c]*l.logFactorials[i] - l.mass[c].Log
}

func (l *comPoisson) logProbabilities(theta, out []float64) {
	l.compute(theta)
	for i := range out {
		out[i] = l.logP(i)
	}
}

// row returns a row's term, and its derivative in the row's log probability.
func (l *comPoisson) row(i int) (term, slope float64) {
	if l.power == 0 {
		return -l.logP(i), -1
	}
	fit := math.Exp(l.power * l.logP(i))
	return l.integrals[l.contextOf[i]] - (1+1/l.power)*fit, -(1 + l.power) * fit
}

func (l *comPoisson) Rows(theta []float64, first int, out []float64) {
	converged := l.compute(theta)
	for i := range out {
		if out[i], _ = l.row(first + i); !converged {
			out[i] = math.Inf(1)
		}
	}
}

func (l *comPoisson) Eval(theta, grad []float64) (total float64) {
	if !l.compute(theta) {
		return math.Inf(1)
	}
	for i, w := range l.inForce {
		c := l.contextOf[i]
		term, slope := l.row(i)
		total += w * term
		l.slopes[0][c] += w * slope * (l.counts[i] - l.mass[c].InLogRate)
		l.slopes[1][c] -= w * slope * (l.logFactorials[i] + l.mass[c].InShape)
		if l.power > 0 {
			l.slopes[0][c] += w * l.integrals[c] * l.powered[c].InLogRate
			l.slopes[1][c] += w * l.integrals[c] * l.powered[c].InShape
		}
	}
	clear(grad)
	l.addGradient(theta, grad)
	return total
}

// expand goes by the plain sum over the states, which can be written out.
func (l *comPoisson) expand(s Setup, byRow bool, near [][]float64) ([]estimate.Term, error) {
	var plain target.Loss
	var err error
	if l.power == 0 {
		plain, err = newSummedLikelihood(s)
	} else {
		plain, err = newSummedBeta(s)
	}
	if err != nil {
		return nil, errTooLongToUnroll()
	}
	expanded, err := Expand(s, plain, byRow, near)
	return expanded.Terms, err
}
