package rowsum

import (
	"slices"

	"genbayes/internal/graph"
	"genbayes/internal/kernel"
	"genbayes/internal/sparse"
)

// A term depends on the parameters only through its slots: its uniforms, and then its linear sums. Its derivatives
// in those are loops over the rows. The chain rule takes them to the coefficients, and on to the parameters.

// derivativeRows is the height of a tile, whose columns should stay in the cache while each meets all the others.
const derivativeRows = 512

// With fewer rows than this, building a loop takes longer than all its runs.
const fewRows = 8

// derivatives holds what scores and Hessians need, and a gradient doesn't.
type derivatives struct {
	ofCoefficients *graph.Derivatives
	// addProduct stores a + u × b × c, for columns a, b and c.
	addProduct  *kernel.Loop
	in, out     [][]float64
	factor      []float64
	zeros, ones []float64
	columns     columnPool
}

func (s *Sum) differentiate() *derivatives {
	if s.derivatives == nil {
		g := graph.New()
		in, u := g.Inputs(graph.Data, 3), g.Input(graph.Param)
		spec := kernel.LoopSpec{Graph: g, Columns: in, Uniforms: []graph.Node{u}, Stores: []graph.Node{g.Add(in[0], g.Mul(u, in[1], in[2]))}}
		s.derivatives = &derivatives{
			ofCoefficients: s.graph.Derivatives(s.coefficientNodes, s.params), addProduct: s.compiler.Loop(spec),
			in: make([][]float64, 3), out: make([][]float64, 1), factor: make([]float64, 1),
			zeros: make([]float64, derivativeRows), ones: slices.Repeat([]float64{1}, derivativeRows),
		}
	}
	return s.derivatives
}

// multiplyAdd sets out to a + factor × b × c, for as many rows as b has.
func (d *derivatives) multiplyAdd(out, a []float64, factor float64, b, c []float64) {
	d.in[0], d.in[1], d.in[2], d.out[0], d.factor[0] = a, b, c, out, factor
	d.addProduct.Run(len(b), d.in, d.factor, d.out, nil)
}

// inSlots copies the term to a graph of its own, and returns the spec of a loop over it that stores nothing yet.
func (t *template) inSlots() (spec kernel.LoopSpec, term graph.Node, slots []graph.Node) {
	s, g := t.shapes, graph.New()
	spec = kernel.LoopSpec{Graph: g, Columns: g.Inputs(graph.Data, 1+t.linears+t.features), Uniforms: g.Inputs(graph.Data, t.uniforms)}
	old := slices.Concat(s.linears[:t.linears], s.features[:t.features], s.uniforms[:t.uniforms])
	term = g.Import(s.g, []graph.Node{t.root}, old, slices.Concat(spec.Columns[1:], spec.Uniforms))[0]
	return spec, term, slices.Concat(spec.Uniforms, spec.Columns[1:1+t.linears])
}

// derivativeLoop compiles a loop that runs a few times in a fit. A table of a few wide rows, such as series, has long ones.
func (s *shapes) derivativeLoop(spec kernel.LoopSpec) *kernel.Loop {
	if s.rows < fewRows {
		return kernel.PortableLoop(spec)
	}
	return s.compiler.Loop(spec)
}

// slopeLoop stores the term's derivative in each slot.
func (t *template) slopeLoop() *kernel.Loop {
	if t.slopes == nil {
		spec, term, slots := t.inSlots()
		spec.Stores = spec.Graph.CompactGradient(term, slots)
		t.slopes = t.shapes.derivativeLoop(spec)
	}
	return t.slopes
}

// Scores returns a function that writes the gradients at theta of rows first, first+1, …, each for a weight of 1, with a column for each parameter.
func (s *Sum) Scores(theta []float64) func(first int, out [][]float64) {
	d := s.differentiate()
	jacobian, values, slots := d.ofCoefficients.Jacobian(theta), slices.Clone(s.coefficients.Forward(theta)), 1
	for _, p := range s.plain {
		slots = max(slots, len(p.uniforms)+len(p.linears))
	}
	s.values = values
	tile, ofCells := kernel.NewColumns(slots, derivativeRows), make([][][]float64, len(s.merged))
	for i, p := range s.merged {
		ofCells[i] = kernel.NewColumns(len(p.uniforms), len(p.cellWeights))
		p.template.slopeLoop().Run(len(p.cellWeights), s.prepare(p, 0, p.cellWeights), s.gather(p.uniforms), ofCells[i], nil)
	}
	return func(first int, out [][]float64) {
		s.values = values
		for _, column := range out {
			clear(column)
		}
		for done := 0; done < len(out[0]); done += derivativeRows {
			t := scoreTile{d, jacobian, kernel.Window(nil, out, done, min(derivativeRows, len(out[0])-done)), first + done}
			for i, p := range s.merged {
				t.addMerged(p, ofCells[i], tile[0])
			}
			for _, p := range s.plain {
				rows := len(t.scores[0])
				p.template.slopeLoop().Run(rows, s.prepare(p, t.first, d.ones[:rows]), s.gather(p.uniforms), tile, nil)
				t.addPlain(p, tile)
			}
		}
	}
}

// scoreTile is the scores of some rows, from the first, as the parts are added to them.
type scoreTile struct {
	*derivatives
	jacobian sparse.Matrix
	scores   [][]float64
	first    int
}

// add takes slopes × feature as the rows' derivatives in a coefficient.
func (t scoreTile) add(coefficient int32, slopes, feature []float64) {
	gradient := t.jacobian[coefficient]
	for k, j := range gradient.Columns {
		t.multiplyAdd(t.scores[j], t.scores[j], gradient.Values[k], slopes[:len(t.scores[j])], feature)
	}
}

func (t scoreTile) addPlain(p *part, slopes [][]float64) {
	for u, coefficient := range p.uniforms {
		t.add(coefficient, slopes[u], t.ones)
	}
	for l, m := range p.linears {
		own := slopes[len(p.uniforms)+l]
		for k, coefficient := range m.coefficients {
			t.add(coefficient, own, m.features[k][t.first:])
		}
		for _, lookup := range m.lookups {
			for i, coefficient := range lookup[t.first:][:len(t.scores[0])] {
				for k, j := range t.jacobian[coefficient].Columns {
					t.scores[j][i] += own[i] * t.jacobian[coefficient].Values[k]
				}
			}
		}
	}
}

func (t scoreTile) addMerged(p *part, ofCells [][]float64, scratch []float64) {
	for u, coefficient := range p.uniforms {
		clear(scratch)
		for _, cells := range p.cellOf {
			for i, cell := range cells[t.first:][:len(t.scores[0])] {
				scratch[i] += ofCells[u][cell]
			}
		}
		t.add(coefficient, scratch, t.ones)
	}
}
