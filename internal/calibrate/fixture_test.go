package calibrate

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"genbayes/internal/domain"
	"genbayes/internal/fault"
	"genbayes/internal/geometry"
	"genbayes/internal/graph"
	"genbayes/internal/kernel"
	"genbayes/internal/minimise"
	"genbayes/internal/model"
	"genbayes/internal/problem"
	"genbayes/internal/spec"
	"genbayes/internal/target"
)

// term returns one row's term, and adds weight × its gradient to grad.
type term func(theta, row, grad []float64, weight float64) float64

type rowLoss struct {
	term              term
	rows              [][]float64
	original, weights []float64
	sides             float64
}

func newRowLoss(term term, rows [][]float64) *rowLoss {
	ones := slices.Repeat([]float64{1}, len(rows))
	return &rowLoss{term, rows, ones, ones, 1}
}

func (l *rowLoss) Eval(theta, grad []float64) (sum float64) {
	if grad == nil {
		grad = make([]float64, len(theta))
	}
	clear(grad)
	for i, row := range l.rows {
		sum += l.weights[i] * l.term(theta, row, grad, l.weights[i])
	}
	return sum
}

func (l *rowLoss) Rows(theta []float64, first int, out []float64) {
	grad := make([]float64, len(theta))
	for i := range out {
		out[i] = l.term(theta, l.rows[first+i], grad, 0)
	}
}

func (l *rowLoss) Reweight(weights []float64) {
	if l.weights = weights; weights == nil {
		l.weights = l.original
	}
}

func (l *rowLoss) Weights() []float64 { return l.original }
func (l *rowLoss) Sides() float64     { return l.sides }

// halfSquares has H = n I, and J = n times the rows' covariance.
func halfSquares(theta, row, grad []float64, weight float64) (sum float64) {
	for j, x := range row {
		sum += (theta[j] - x) * (theta[j] - x) / 2
		grad[j] += weight * (theta[j] - x)
	}
	return sum
}

// leastSquares regresses a row's first value on the rest.
func leastSquares(theta, row, grad []float64, weight float64) float64 {
	miss := floats.Dot(theta, row[1:]) - row[0]
	floats.AddScaled(grad, weight*miss, row[1:])
	return miss * miss / 2
}

// poissonDFD is the discrete Fisher divergence of a Poisson rate.
func poissonDFD(theta, row, grad []float64, weight float64) float64 {
	x, rate := row[0], theta[0]
	grad[0] += weight * (2*(x+1)/(rate*rate) - 2*x*x/(rate*rate*rate))
	return x*x/(rate*rate) - 2*(x+1)/rate
}

func normalRows(seed uint64, count int, mean float64, sds ...float64) [][]float64 {
	random := rand.New(rand.NewPCG(seed, 0))
	rows := make([][]float64, count)
	for i := range rows {
		for _, sd := range sds {
			rows[i] = append(rows[i], mean+sd*random.NormFloat64())
		}
	}
	return rows
}

// newProblem gives each of n parameters the domain d, and a normal prior around 0.
func newProblem(loss *rowLoss, n int, d domain.Domain, priorSD float64) evidence {
	p := &problem.Problem{Resources: problem.Alone(kernel.New(nil)), Loss: loss, Eval: loss.Eval, Bounds: slices.Repeat([]domain.Domain{d}, n), Seed: 1}
	p.Units.Count, p.Model = p.Observations(), &model.Model{Graph: graph.New(), LogP: graph.None}
	p.LogPrior = func(theta, grad []float64) float64 {
		for j := range grad {
			grad[j] = -theta[j] / (priorSD * priorSD)
		}
		return -floats.Dot(theta, theta) / (2 * priorSD * priorSD)
	}
	for j := range n {
		p.Labels = append(p.Labels, fmt.Sprintf("t[%d]", j+1))
	}
	g := geometry.Geometry{Starts: [][]float64{slices.Repeat([]float64{minimise.Neutral(d)}, n)}}
	if g.Minimum = minimise.Minimise(loss.Eval, g.Starts[0], p.Bounds, minimise.Options{}); g.Minimum.Hessian != nil {
		g.Variability = geometry.MeasureVariability(p, g.Minimum)
	}
	return assess(p, g, false)
}

func (e evidence) by(kind Kind, replicates int) (Outcome, error) {
	return Method{Kind: kind, Options: spec.LearningRate{Method: kind.Name, Replicates: replicates}}.Run(e.Problem, e.Geometry)
}

// variances returns each column's variance, with n as the divisor.
func variances(rows [][]float64) (out []float64) {
	table := mat.NewDense(len(rows), len(rows[0]), slices.Concat(rows...))
	for j := range rows[0] {
		out = append(out, stat.PopVariance(mat.Col(nil, j, table), nil))
	}
	return out
}

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s is %g, want %g ± %.2g", what, got, want, tolerance)
	}
}

func must(o Outcome, err error) Outcome {
	if err != nil {
		panic(err)
	}
	return o
}

func codes(warnings []fault.Warning) (list []string) {
	for _, warning := range warnings {
		list = append(list, warning.Code)
	}
	return list
}

// costly is a loss whose every resample seems to take seconds.
type costly struct{ target.Loss }

func (costly) Cost() (eval, reweight float64) { return 1e9, 0 }
