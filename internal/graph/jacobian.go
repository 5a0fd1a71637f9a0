package graph

import (
	"slices"

	"genbayes/internal/sparse"
)

// Derivatives finds the sparse Jacobian and Hessian of some expressions at a point, by carrying each node's sparse gradient forwards.
type Derivatives struct {
	// g is a graph of their own, so that the model's, whose history orders its sums, is the same on every worker.
	g                   *Graph
	inputs, seeds       []Node
	ofRoots, ofGradient sweep
}

// sweep lists the nodes under some roots, and after each other the partial derivatives of those that aren't sums.
type sweep struct{ roots, order, partials []Node }

// Derivatives prepares to differentiate roots in the inputs, which must be all that they use.
func (g *Graph) Derivatives(roots, inputs []Node) *Derivatives {
	own := New()
	d := &Derivatives{g: own, inputs: own.Inputs(Param, len(inputs)), seeds: own.Inputs(Data, len(roots))}
	roots = own.Import(g, roots, inputs, d.inputs)
	d.ofRoots, d.ofGradient = own.newSweep(roots), own.newSweep(own.Pullback(roots, d.seeds, d.inputs))
	return d
}

func (g *Graph) newSweep(roots []Node) sweep {
	s := sweep{roots: roots, order: g.Order(roots, func(n Node) bool { return g.Deps(n)&Param == 0 || g.Op(n) == Input })}
	for _, n := range s.order {
		for k := range g.Args(n) {
			switch g.Op(n) {
			case Sum:
			case Hold:
				s.partials = append(s.partials, One)
			case If, Min, Max:
				s.partials = append(s.partials, g.route(n, k, One))
			default:
				s.partials = append(s.partials, g.partial(n, k))
			}
		}
	}
	return s
}

// Jacobian returns each root's gradient at x.
func (d *Derivatives) Jacobian(x []float64) sparse.Matrix { return d.gradients(d.ofRoots, x, nil) }

// Hessian returns that of Σ weights[i] × roots[i] at x.
func (d *Derivatives) Hessian(x, weights []float64) sparse.Matrix {
	return d.gradients(d.ofGradient, x, weights)
}

func (d *Derivatives) gradients(s sweep, x, weights []float64) sparse.Matrix {
	g, values := d.g, make([]float64, len(d.g.nodes))
	copy(values[One+1:], slices.Concat(x, weights)) // the inputs and the seeds were made first
	for n := range Node(len(values)) {
		if g.Op(n) != Input {
			values[n] = g.compute(n, func(arg Node) float64 { return values[arg] })
		}
	}
	rows, sum, partials := make(sparse.Matrix, len(values)), sparse.NewAccumulator(len(x)), s.partials
	for j, n := range d.inputs {
		sum.AddAt(int32(j), 1)
		rows[n] = sum.Take()
	}
	for _, n := range s.order {
		for k, arg := range g.Args(n) {
			var partial float64
			if g.Op(n) == Sum {
				partial = g.Scales(n)[k]
			} else {
				partial, partials = values[partials[0]], partials[1:]
			}
			// A branch that isn't taken may have no derivative.
			if partial != 0 {
				sum.Add(rows[arg], partial)
			}
		}
		rows[n] = sum.Take()
	}
	found := make(sparse.Matrix, len(s.roots))
	for i, n := range s.roots {
		found[i] = rows[n]
	}
	return found
}
