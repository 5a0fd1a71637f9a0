package calibrate

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"genbayes/internal/domain"
	"genbayes/internal/fault"
	"genbayes/internal/linalg"
	"genbayes/internal/minimise"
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
	miss := linalg.Dot(theta, row[1:]) - row[0]
	linalg.AddScaled(grad, weight*miss, row[1:])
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
func newProblem(loss *rowLoss, n int, d domain.Domain, priorSD float64) *Problem {
	p := &Problem{Loss: loss, Bounds: slices.Repeat([]domain.Domain{d}, n), Seed: 1, Start: slices.Repeat([]float64{minimise.Neutral(d)}, n)}
	p.LogPrior = func(theta, grad []float64) float64 {
		for j := range grad {
			grad[j] = -theta[j] / (priorSD * priorSD)
		}
		return -linalg.Dot(theta, theta) / (2 * priorSD * priorSD)
	}
	for j := range n {
		p.Names = append(p.Names, fmt.Sprintf("t[%d]", j+1))
	}
	p.Minimum = minimise.Minimise(loss.Eval, p.Start, p.Bounds, minimise.Options{})
	return p
}

// variances returns each column's variance, with n as the divisor.
func variances(rows [][]float64) []float64 {
	n, covariance := len(rows[0]), sampleCovariance(rows)
	out := make([]float64, n)
	for j := range out {
		out[j] = covariance[j*n+j] * float64(len(rows)-1) / float64(len(rows))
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
