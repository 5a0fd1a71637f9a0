package rowsum

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"genbayes/internal/graph"
	"genbayes/internal/kernel"
	"genbayes/internal/sparse"
)

// A term's work grows as the square of its slots, and of its lookups' levels. Past these, differences of gradients cost less.
const mostSlots, mostLevels = 24, 64

// So they do for a term of more work than this, such as a whole series, on too few rows to repay writing out its second derivatives.
const mostWorkOnFewRows = 1000

// Hessian returns the sum's, under the weights in force, or nil where differences of gradients would be quicker.
// Each part has a dense block in its own coefficients, so the whole is as sparse as the terms are local.
func (s *Sum) Hessian(theta []float64) sparse.Matrix {
	parts := s.partsInForce()
	blocks := make([]*curvature, len(parts))
	for i, p := range parts {
		if blocks[i] = newCurvature(p.part); blocks[i] == nil {
			return nil
		}
	}
	d := s.differentiate()
	s.Eval(theta, make([]float64, len(theta))) // for the coefficients' values, and the gradient in them
	rowsOf := make([][]sparse.Row, len(s.coefficientNodes))
	for i, c := range blocks {
		size := len(c.coefficients)
		c.entries = make([]float64, size*size)
		for first, weights := 0, parts[i].weights; first < len(weights); first += derivativeRows {
			s.addCurvature(c, first, weights[first:min(first+derivativeRows, len(weights))], &d.columns)
		}
		for a, coefficient := range c.coefficients {
			for b := range a {
				c.entries[a*size+b] = c.entries[b*size+a]
			}
			rowsOf[coefficient] = append(rowsOf[coefficient], sparse.Row{Columns: c.coefficients, Values: c.entries[a*size:][:size]})
		}
	}
	return chain(rowsOf, d.ofCoefficients.Jacobian(theta), d.ofCoefficients.Hessian(theta, s.coefficients.Seeds()))
}

// chain adds Cᵀ W C to hessian, for the coefficients' Jacobian C. Each row of W is the sum of a list.
func chain(w [][]sparse.Row, jacobian, hessian sparse.Matrix) sparse.Matrix {
	inCoefficients, inParameters := sparse.NewAccumulator(len(jacobian)), sparse.NewAccumulator(len(hessian))
	for j, uses := range jacobian.Transposed(len(hessian)) {
		for k, coefficient := range uses.Columns {
			for _, row := range w[coefficient] {
				inCoefficients.Add(row, uses.Values[k])
			}
		}
		inCoefficients.Drain(func(coefficient int32, value float64) { inParameters.Add(jacobian[coefficient], value) })
		inParameters.Add(hessian[j], 1)
		hessian[j] = inParameters.Take()
	}
	return hessian
}

// curvature is a part's Hessian in its coefficients, of which slot a has those from starts[a] to starts[a+1].
type curvature struct {
	*part
	coefficients []int32
	starts       []int
	// levels lists the coefficients that each lookup picks from.
	levels  [][]int32
	entries []float64
}

func newCurvature(p *part) *curvature {
	if len(p.uniforms)+len(p.linears) > mostSlots || p.template.shapes.rows < fewRows && p.rowWork() > mostWorkOnFewRows {
		return nil
	}
	c := &curvature{part: p, coefficients: slices.Clone(p.uniforms)}
	for u := range len(p.uniforms) + 1 {
		c.starts = append(c.starts, u)
	}
	for _, m := range p.linears {
		c.coefficients = append(c.coefficients, m.coefficients...)
		for _, lookup := range m.lookups {
			var levels []int32
			for _, coefficient := range lookup {
				if !slices.Contains(levels, coefficient) {
					levels = append(levels, coefficient)
				}
				if len(levels) > mostLevels {
					return nil
				}
			}
			c.coefficients, c.levels = append(c.coefficients, levels...), append(c.levels, levels)
		}
		c.starts = append(c.starts, len(c.coefficients))
	}
	return c
}

// curvatureLoop stores the weighted term's second derivatives in the pairs of slots that t.pairs lists. The others are 0.
func (t *template) curvatureLoop() *kernel.Loop {
	if t.curvatures == nil {
		spec, term, slots := t.inSlots()
		g := spec.Graph
		for a, slope := range g.CompactGradient(term, slots) {
			for offset, second := range g.CompactGradient(slope, slots[a:]) {
				if second != graph.Zero {
					spec.Stores, t.pairs = append(spec.Stores, g.Mul(spec.Columns[0], second)), append(t.pairs, [2]int{a, a + offset})
				}
			}
		}
		t.curvatures = t.shapes.derivativeLoop(spec)
	}
	return t.curvatures
}

// addCurvature adds a tile of rows to the upper triangle of a part's block.
func (s *Sum) addCurvature(c *curvature, first int, weights []float64, scratch *columnPool) {
	const strip = 8
	scratch.used = 0
	d, rows, loop := s.derivatives, len(weights), c.template.curvatureLoop()
	seconds, weighted, size := scratch.take(len(c.template.pairs), rows), scratch.take(strip, rows), len(c.coefficients)
	loop.Run(rows, s.prepare(c.part, first, weights), s.gather(c.uniforms), seconds, nil)
	features, dots := c.featuresFrom(first, d.ones[:rows], scratch), make([]float64, strip*size)
	for i, pair := range c.template.pairs {
		for top, bottom := c.starts[pair[0]], c.starts[pair[0]+1]; top < bottom; top += strip {
			height, left, right := min(strip, bottom-top), max(top, c.starts[pair[1]]), c.starts[pair[1]+1]
			for a := range height {
				d.multiplyAdd(weighted[a], d.zeros, 1, seconds[i], features[top+a])
			}
			s.compiler.Dots(dots, weighted[:height], features[left:right])
			for a := range height {
				floats.Add(c.entries[(top+a)*size:][left:right], dots[a*(right-left):][:right-left])
			}
		}
	}
}

// featuresFrom returns the column that each coefficient multiplies, for as many rows as ones has.
func (c *curvature) featuresFrom(first int, ones []float64, scratch *columnPool) [][]float64 {
	features, levels := slices.Repeat([][]float64{ones}, len(c.uniforms)), c.levels
	for _, m := range c.linears {
		features = append(features, kernel.Window(nil, m.features, first, len(ones))...)
		for _, lookup := range m.lookups {
			indicators := scratch.take(len(levels[0]), len(ones))
			for _, column := range indicators {
				clear(column)
			}
			for i, coefficient := range lookup[first:][:len(ones)] {
				indicators[slices.Index(levels[0], coefficient)][i] = 1
			}
			features, levels = append(features, indicators...), levels[1:]
		}
	}
	return features
}

// columnPool lends the same columns to one tile after another.
type columnPool struct {
	columns [][]float64
	used    int
}

func (p *columnPool) take(count, rows int) [][]float64 {
	p.used += count
	p.columns = append(p.columns, kernel.NewColumns(max(0, p.used-len(p.columns)), derivativeRows)...)
	return kernel.Window(nil, p.columns[p.used-count:p.used], 0, rows)
}
