package loss

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"genbayes/internal/estimate"
	"genbayes/internal/graph"
	"genbayes/internal/loss/cmpsum"
	"genbayes/internal/loss/rowsum"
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

// comPoisson is the likelihood of a model of that form, or with a power its β-divergence.
// Its cost doesn't grow with the counts. A context is a distinct value of the covariates.
type comPoisson struct {
	power            float64
	weights, inForce []float64
	counts           []float64
	logFactorials    []float64
	contextOf        []int32
	// factors compute logRate and nu in each context, and values and slopes hold them and the loss's derivatives in them.
	factors        [2]*rowsum.Sum
	values, slopes [2][]float64
	summer         *cmpsum.Summer
	// mass and powered are the sums of the unnormalised density, and of that to 1 + power.
	mass, powered []cmpsum.Sum
	integrals     []float64
	slope         []float64
}

func newComPoisson(s Setup, logRate, nu graph.Node, power float64) *comPoisson {
	m, counts := s.Model, s.Table.Columns[0]
	var cells rowsum.Cells
	l := &comPoisson{power: power, weights: s.Table.Weights, inForce: s.Table.Weights, counts: counts, summer: cmpsum.New(s.Compiler),
		contextOf: cells.Number(s.Table.Columns[1:], len(counts), len(counts)), slope: make([]float64, len(m.Params))}
	for _, count := range counts {
		l.logFactorials = append(l.logFactorials, graph.Compute(graph.Lgamma, 0, count+1, 0, 0))
	}
	contexts := cells.Count()
	s.Table = rowsum.Table{Inputs: model.Nodes(m.Given), Columns: cells.Columns, Weights: slices.Repeat([]float64{1}, contexts)}
	for k, factor := range []graph.Node{logRate, nu} {
		l.factors[k], l.values[k], l.slopes[k] = NewSum(s, factor), make([]float64, contexts), make([]float64, contexts)
	}
	l.mass = make([]cmpsum.Sum, contexts)
	if power > 0 {
		l.powered, l.integrals = make([]cmpsum.Sum, contexts), make([]float64, contexts)
	}
	return l
}

func (l *comPoisson) Weights() []float64 { return l.weights }

func (l *comPoisson) Sides() float64 { return 1 }

func (l *comPoisson) Cost() (eval, reweight float64) {
	eval, _ = l.factors[0].Cost()
	return 2*eval + 500*float64(len(l.mass)+len(l.powered)) + 20*float64(len(l.weights)), 0
}

func (l *comPoisson) Reweight(weights []float64) {
	if l.inForce = weights; weights == nil {
		l.inForce = l.weights
	}
}

// compute fills the contexts' sums, and reports whether they all converge.
func (l *comPoisson) compute(theta []float64) bool {
	for k, factor := range l.factors {
		factor.Rows(theta, 0, l.values[k])
	}
	if !l.summer.Sums(l.mass, l.values[0], l.values[1], 1) || !l.summer.Sums(l.powered, l.values[0], l.values[1], 1+l.power) {
		return false
	}
	for c := range l.integrals {
		l.integrals[c] = math.Exp(l.powered[c].Log - (1+l.power)*l.mass[c].Log)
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
	clear(l.slopes[0])
	clear(l.slopes[1])
	for i, w := range l.inForce {
		c := l.contextOf[i]
		term, slope := l.row(i)
		total += w * term
		l.pull(c, w*slope, l.counts[i], l.logFactorials[i])
		if l.power > 0 {
			l.pull(c, w*(1+l.power)*l.integrals[c], l.powered[c].Mean, l.powered[c].MeanLogFactorial)
		}
	}
	clear(grad)
	for k := 0; grad != nil && k < len(l.factors); k++ {
		l.factors[k].Reweight(l.slopes[k])
		l.factors[k].Eval(theta, l.slope)
		floats.Add(grad, l.slope)
	}
	return total
}

// pull adds a multiple of the score, which is the statistics less their means, to a context's slopes.
func (l *comPoisson) pull(context int32, multiple, count, logFactorial float64) {
	l.slopes[0][context] += multiple * (count - l.mass[context].Mean)
	l.slopes[1][context] -= multiple * (logFactorial - l.mass[context].MeanLogFactorial)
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
