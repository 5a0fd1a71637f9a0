package estimate

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"genbayes/internal/graph"
	"genbayes/internal/kernel"
	"genbayes/internal/loss/rowsum"
	"genbayes/internal/model"
)

// The trapezoid rule's points, and how many normal sds they span on each side.
const (
	quadraturePoints = 192
	quadratureReach  = 5
)

// Quadrature is Fixed for a kernel score whose model has one random number and no covariates.
// All rows then share one even grid of draws, which is far smoother and cheaper than draws of their own.
type Quadrature struct {
	// Rounded says that the kernel's corner is rounded off, which is an error that no finer grid removes.
	Rounded bool
	// data and draws each hold a column of weights, then the coordinates.
	data, draws [][]float64
	weights     []float64
	// noise holds the grid, then the loss's slope in each coordinate of the draws.
	noise                             [][]float64
	simulate, pullBack, compare, rows *kernel.Loop
	drawer                            *Drawer
	point, sums                       []float64
}

// NewQuadrature returns nil for a model of any other sort.
func NewQuadrature(c *kernel.Compiler, m *model.Model, table rowsum.Table, k Kernel) *Quadrature {
	g, s, d := m.Graph, NewSimulator(m), len(m.Data)
	if len(m.Given) > 0 || len(s.Variables) != 1 || s.Variables[0].Quantile == nil || s.Jumps {
		return nil
	}
	q := &Quadrature{Rounded: k.Softness > 0, data: append([][]float64{table.Weights}, table.Columns...), weights: table.Weights, point: make([]float64, 1+d), sums: make([]float64, 1+d),
		draws: kernel.NewColumns(1+d, quadraturePoints), noise: kernel.NewColumns(1+d, quadraturePoints)}
	params := model.Nodes(m.Params)
	q.drawer = NewDrawer(c, g, params, nil, s.Variables, quadraturePoints)
	q.Stagger(0)

	columns, point := g.Inputs(graph.Data, 1+d), g.Inputs(graph.Param, 1+d)
	noise, value := append([]node{s.Variables[0].Node}, columns[1:]...), k.compare(g, point[1:], columns[1:]).value
	weighted := g.Mul(columns[0], value)
	q.simulate = c.Loop(kernel.LoopSpec{Graph: g, Columns: noise[:1], Uniforms: params, Stores: s.Draws})
	q.pullBack = c.Loop(kernel.LoopSpec{Graph: g, Columns: noise, Uniforms: params, Sums: g.Pullback(s.Draws, noise[1:], params)})
	q.compare = c.Loop(kernel.LoopSpec{Graph: g, Columns: columns, Uniforms: point, Sums: append([]node{weighted}, g.Gradient(weighted, point[1:])...)})
	q.rows = c.Loop(kernel.LoopSpec{Graph: g, Columns: columns, Uniforms: point, Stores: []node{g.Sub(columns[0], g.Scale(2, g.Mul(point[0], value)))}})
	return q
}

// Stagger moves the grid by a share of a step. Where it is fine enough, that changes nothing.
func (q *Quadrature) Stagger(share float64) {
	const step = 2.0 * quadratureReach / quadraturePoints
	for i := range quadraturePoints {
		z := (float64(i)+0.5+share)*step - quadratureReach
		q.noise[0][i], q.draws[0][i] = math.Erfc(-z/math.Sqrt2)/2, step*math.Exp(-z*z/2)/math.Sqrt(2*math.Pi)
	}
	q.drawer.Invert(0, q.noise[0])
}

// at makes draw i, with its weight first, the point that loops compare with.
func (q *Quadrature) at(i int) (weight float64) {
	for j, column := range q.draws {
		q.point[j] = column[i]
	}
	return q.point[0]
}

// pairs returns E k(U, U′), and writes n × its slopes in the draws.
func (q *Quadrature) pairs(theta []float64, n float64) (mean float64) {
	q.simulate.Run(quadraturePoints, q.noise, theta, q.draws[1:], nil)
	for i := range quadraturePoints {
		weight := q.at(i)
		q.compare.Run(quadraturePoints, q.draws, q.point, nil, q.sums)
		mean += weight * q.sums[0]
		for j, slopes := range q.noise[1:] {
			slopes[i] = 2 * n * weight * q.sums[1+j]
		}
	}
	return mean
}

// Eval implements target.Loss.
func (q *Quadrature) Eval(theta, grad []float64) float64 {
	n := floats.Sum(q.data[0])
	total := n * q.pairs(theta, n)
	for i := range quadraturePoints {
		weight := q.at(i)
		q.compare.Run(len(q.weights), q.data, q.point, nil, q.sums)
		total -= 2 * weight * q.sums[0]
		for j, slopes := range q.noise[1:] {
			slopes[i] -= 2 * weight * q.sums[1+j]
		}
	}
	if grad != nil {
		q.pullBack.Run(quadraturePoints, q.noise, theta, nil, grad)
	}
	return total
}

// Rows implements target.Loss.
func (q *Quadrature) Rows(theta []float64, first int, out []float64) {
	mean, columns := q.pairs(theta, 0), kernel.Window(nil, q.data, first, len(out))
	for i := range out {
		out[i] = mean
	}
	columns[0] = out
	for i := range quadraturePoints {
		q.at(i)
		q.rows.Run(len(out), columns, q.point, columns, nil)
	}
}

// Weights implements target.Loss.
func (q *Quadrature) Weights() []float64 { return q.weights }

// Sides implements target.Loss.
func (q *Quadrature) Sides() float64 { return 1 }

// Reweight implements target.Loss.
func (q *Quadrature) Reweight(weights []float64) {
	if q.data[0] = weights; weights == nil {
		q.data[0] = q.weights
	}
}

// Cost roughly counts the operations of a gradient, and of a change of weights.
func (q *Quadrature) Cost() (eval, reweight float64) {
	return 60 * quadraturePoints * float64(quadraturePoints+len(q.weights)), 0
}
