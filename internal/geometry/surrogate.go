package geometry

import (
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"genbayes/internal/cholesky"
	"genbayes/internal/graph"
	"genbayes/internal/kernel"
	"genbayes/internal/loss"
	"genbayes/internal/model"
	"genbayes/internal/problem"
	"genbayes/internal/target"
)

// Surrogate is a convex quadratic that is near a loss, up to a constant, where the posterior lies.
// It is a quadratic in the natural parameters, less their Centre.
type Surrogate struct {
	Centre, Slope []float64
	Hessian       [][]float64
	// Misfit is the sd of the log of the posterior's ratio to the surrogate's, over the points that it was fitted to.
	Misfit float64
}

// Evaluation is a loss's value and gradient at some parameters.
type Evaluation struct {
	Theta, Gradient []float64
	Value           float64
}

// naturalParameters returns, for each parameter, the last function of it alone through which the model always uses it,
// such as the b² of an interaction that must be positive. A loss over many rows is near a quadratic in those.
func naturalParameters(m *model.Model) []graph.Node {
	g, roots := m.Graph, densityRoots(m)
	// soleUser has None for a node with several users.
	var soleUser graph.Map[graph.Node]
	for _, n := range g.Order(roots, func(n graph.Node) bool { return g.Deps(n)&graph.Param == 0 }) {
		for _, arg := range g.Args(n) {
			if earlier, used := soleUser.Get(arg); used && earlier != n {
				soleUser.Set(arg, graph.None)
			} else {
				soleUser.Set(arg, n)
			}
		}
	}
	natural := model.Nodes(m.Params)
	for j := range natural {
		for {
			user, used := soleUser.Get(natural[j])
			isOther := func(arg graph.Node) bool { return arg != natural[j] && !g.IsConst(arg) }
			if !used || user == graph.None || slices.ContainsFunc(g.Args(user), isOther) {
				break
			}
			natural[j] = user
		}
	}
	return natural
}

func naturalMap(p *problem.Problem) kernel.Map {
	return p.Compiler.Map(p.Model.Graph, model.Nodes(p.Model.Params), naturalParameters(p.Model))
}

// Loss compiles the surrogate.
func (s *Surrogate) Loss(p *problem.Problem) target.Func {
	natural, quadratic, offset := naturalMap(p), loss.NewQuadratic(s.Slope, s.Hessian, p.Compiler), make([]float64, len(s.Centre))
	return func(theta, grad []float64) float64 {
		floats.SubTo(offset, natural.Forward(theta), s.Centre)
		value := quadratic.Eval(offset, natural.Seeds())
		if grad != nil {
			copy(grad, natural.Backward())
		}
		return value
	}
}

// FitSurrogate regresses a loss's gradients on the natural parameters. It returns
// nil where the evaluations are too few for that, or the loss is far from convex among them.
func FitSurrogate(p *problem.Problem, evaluations []Evaluation, rate float64) *Surrogate {
	n := len(p.Bounds)
	if len(evaluations) <= n {
		return nil
	}
	points, slopes := inNaturalParameters(p, evaluations)
	s := &Surrogate{Centre: centreSeries(points), Slope: centreSeries(slopes)}
	scatter, cross, regression := make([]float64, n*n), make([]float64, n*n), make([]float64, n*n)
	p.Compiler.Dots(scatter, points, points)
	p.Compiler.Dots(cross, slopes, points)
	factor := cholesky.New(p.Compiler, scatter, n)
	if factor == nil {
		return nil
	}
	inverse := factor.Inverse()
	p.Compiler.Dots(regression, target.Rows(cross, n), target.Rows(inverse, n))
	precision := floats.ScaleTo(inverse, float64(len(evaluations))/rate, inverse)
	if s.Hessian = madeConvex(p, regression, precision); s.Hessian == nil {
		return nil
	}
	surrogate, errors := s.Loss(p), make([]float64, len(evaluations))
	for i, at := range evaluations {
		errors[i] = at.Value - surrogate(at.Theta, nil)
	}
	s.Misfit = rate * stat.StdDev(errors, nil)
	return s
}

// madeConvex returns a matrix's symmetric part, plus as small a share of the posterior's precision as makes it definite.
// A direction in which the loss is flat needs a little. It returns nil if much is needed.
func madeConvex(p *problem.Problem, matrix, precision []float64) [][]float64 {
	n := len(p.Bounds)
	sum := make([]float64, n*n)
	for share := 0.005; share < 0.5; share *= 2 {
		for j := range n {
			for k := range n {
				sum[j*n+k] = (matrix[j*n+k]+matrix[k*n+j])/2 + share*precision[j*n+k]
			}
		}
		if cholesky.New(p.Compiler, sum, n) != nil {
			return target.Rows(sum, n)
		}
	}
	return nil
}

// inNaturalParameters returns a series over the evaluations for each natural parameter, and one for the loss's slope in it.
func inNaturalParameters(p *problem.Problem, evaluations []Evaluation) (points, slopes [][]float64) {
	natural, n := naturalMap(p), len(p.Bounds)
	points, slopes = kernel.NewColumns(n, len(evaluations)), kernel.NewColumns(n, len(evaluations))
	copy(natural.Seeds(), slices.Repeat([]float64{1}, n))
	for i, at := range evaluations {
		values := natural.Forward(at.Theta)
		for j, stretch := range natural.Backward() {
			points[j][i], slopes[j][i] = values[j], at.Gradient[j]/stretch
		}
	}
	return points, slopes
}

// centreSeries takes each series' mean from it, and returns the means.
func centreSeries(series [][]float64) (means []float64) {
	for _, values := range series {
		mean := stat.Mean(values, nil)
		floats.AddConst(-mean, values)
		means = append(means, mean)
	}
	return means
}
