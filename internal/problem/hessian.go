package problem

import (
	"genbayes/internal/graph"
	"genbayes/internal/loss/rowsum"
	"genbayes/internal/minimise"
	"genbayes/internal/model"
	"genbayes/internal/sparse"
)

// Curvature gives a search the loss's Hessian from its graph, if it is a plain sum over rows.
func (p *Problem) Curvature() minimise.Curvature {
	c := minimise.Curvature{Products: p.Compiler}
	if sum, isSum := p.Loss.(*rowsum.Sum); isSum {
		c.Hessian = sum.Hessian
	}
	return c
}

// PriorHessian returns the function that gives the log prior's Hessian.
func (p *Problem) PriorHessian() func(theta []float64) sparse.Matrix {
	d := p.Model.Graph.Derivatives([]graph.Node{p.Model.LogPrior}, model.Nodes(p.Model.Params))
	return func(theta []float64) sparse.Matrix { return d.Hessian(theta, []float64{1}) }
}
