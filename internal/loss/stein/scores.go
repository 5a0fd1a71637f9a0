package stein

import (
	"genbayes/internal/graph"
	"genbayes/internal/kernel"
	"genbayes/internal/loss/rowsum"
	"genbayes/internal/target"
)

// The largest basis that is worth its pass over the pairs.
const (
	mostCoefficients = 2048
	mostLevels       = 16      // distinct values of a part of a score that can't be separated
	mostBasisNumbers = 1 << 26 // columns × rows
)

// entry is one term of a coordinate's score: the numbers of a coefficient and of a column.
type entry struct{ coefficient, column int }

// basis writes each coordinate's score as Σ coefficient(θ) × column(row). The loss is then a quadratic in the coefficients.
type basis struct {
	coefficients []graph.Node
	columns      [][]float64
	entries      [][]entry // by coordinate
}

// newBasis returns nil if the scores have no basis of a useful size.
func newBasis(p Problem) *basis {
	g, rows := p.Graph, len(p.Table.Weights)
	separator := graph.NewSeparator(g)
	separator.Thorough = true
	b := &basis{entries: make([][]entry, len(p.Scores))}
	var coefficients graph.Numbering
	var plain graph.Map[int] // the columns that are features as they stand
	var features []graph.Node
	var masks []levelMask
	add := func(c int, coefficient, feature graph.Node, mask levelMask) {
		scale, feature := g.Factor(feature)
		column, found := plain.Get(feature)
		if !found || mask.levels != nil {
			if column, features, masks = len(features), append(features, feature), append(masks, mask); mask.levels == nil {
				plain.Set(feature, column)
			}
		}
		b.entries[c] = append(b.entries[c], entry{int(coefficients.Number(g.Scale(scale, coefficient))), column})
	}
	for c, score := range p.Scores {
		for _, product := range separator.Products(score) {
			if product.Rest == graph.One {
				add(c, product.Coefficient, product.Feature, levelMask{})
				continue
			}
			values, levels := byLevel(p, product.Rest)
			if values == nil {
				return nil
			}
			for level, value := range values {
				add(c, g.Mul(product.Coefficient, value), product.Feature, levelMask{levels, int32(level)})
			}
		}
		if len(coefficients.Nodes) > mostCoefficients || len(features)*rows > mostBasisNumbers {
			return nil
		}
	}
	b.coefficients, b.columns = coefficients.Nodes, p.Table.Tabulate(p.Compiler, g, features)
	for k, mask := range masks {
		if mask.levels != nil {
			b.columns[k] = mask.apply(b.columns[k])
		}
	}
	return b
}

// levelMask keeps the rows at one level.
type levelMask struct {
	levels []int32
	level  int32
}

func (m levelMask) apply(column []float64) []float64 {
	kept := make([]float64, len(column))
	for i, level := range m.levels {
		if level == m.level {
			kept[i] = column[i]
		}
	}
	return kept
}

// byLevel writes an expression whose features take few distinct values, as a lattice's do, as one
// function of the parameters for each value. It also returns each row's level, or nil if there are many.
func byLevel(p Problem, n graph.Node) (values []graph.Node, levels []int32) {
	g := p.Graph
	var features graph.Numbering
	for _, mixed := range g.Order([]graph.Node{n}, func(n graph.Node) bool { return !g.Mixed(n) }) {
		for _, arg := range g.Args(mixed) {
			if g.Deps(arg) == graph.Data {
				features.Number(arg)
			}
		}
	}
	var cells rowsum.Cells
	if levels = cells.Number(p.Table.Tabulate(p.Compiler, g, features.Nodes), len(p.Table.Weights), mostLevels); levels == nil {
		return nil, nil
	}
	numbers := make([]graph.Node, len(features.Nodes))
	for level := range cells.Count() {
		for k := range numbers {
			numbers[k] = g.Const(cells.Columns[k][level])
		}
		values = append(values, g.Substitute([]graph.Node{n}, features.Nodes, numbers)[0])
	}
	return values, levels
}

// scores computes the scores of every row at given parameters, and takes gradients back through them.
type scores struct {
	sums    []*rowsum.Sum // by coordinate
	values  [][]float64
	scratch []float64
}

func newScores(p Problem) *scores {
	s := &scores{values: kernel.NewColumns(len(p.Scores), len(p.Table.Weights)), scratch: make([]float64, len(p.Params))}
	for c := range p.Scores {
		s.sums = append(s.sums, rowsum.New(p.Compiler, p.Graph, p.Params, p.Table, p.Scores[c:c+1]))
	}
	return s
}

// at returns a column for each coordinate, which the next call overwrites.
func (s *scores) at(theta []float64) [][]float64 {
	for c, sum := range s.sums {
		sum.Rows(theta, 0, s.values[c])
	}
	return s.values
}

// pullBack sets grad to the gradient of Σ slopes × scores.
func (s *scores) pullBack(theta []float64, slopes [][]float64, grad []float64) {
	clear(grad)
	for c, sum := range s.sums {
		sum.Reweight(slopes[c])
		sum.Eval(theta, s.scratch)
		for k, slope := range s.scratch {
			grad[k] += slope
		}
	}
}

func (s *scores) cost() (work float64) {
	for _, sum := range s.sums {
		eval, reweight := sum.Cost()
		work += 2*eval + reweight
	}
	return work
}

// form is the loss, times n, as φᵀ Q φ + 2 bᵀφ + c in a basis's coefficients φ. It is held as Q, b and c in a row.
type form []float64

func newForm(size int) form { return make(form, size*size+size+1) }

func (f form) parts(size int) (q, b []float64, c *float64) {
	return f[:size*size], f[size*size:][:size], &f[len(f)-1]
}

// reduced evaluates a form.
type reduced struct {
	*basis
	compiler     *kernel.Compiler
	coefficients kernel.Map
	q            [][]float64
	b, product   []float64
	c            float64
}

func newReduced(p Problem, b *basis) *reduced {
	return &reduced{basis: b, compiler: p.Compiler, coefficients: p.Compiler.Map(p.Graph, p.Params, b.coefficients), product: make([]float64, len(b.coefficients))}
}

func (r *reduced) size() int { return len(r.basis.coefficients) }

func (r *reduced) use(f form) {
	q, b, c := f.parts(r.size())
	r.q, r.b, r.c = target.Rows(q, r.size()), b, *c
}

func (r *reduced) eval(theta, grad []float64, n float64) float64 {
	phi, seeds, value := r.coefficients.Forward(theta), r.coefficients.Seeds(), r.c
	r.compiler.Combine(r.product, r.q, phi)
	for t, product := range r.product {
		value += phi[t] * (product + 2*r.b[t])
		seeds[t] = 2 * (product + r.b[t]) / n
	}
	if grad != nil {
		copy(grad, r.coefficients.Backward())
	}
	return value / n
}

// columnsOf returns one coordinate's columns, out of the basis's or of others in their order.
func (b *basis) columnsOf(c int, columns [][]float64) [][]float64 {
	own := make([][]float64, len(b.entries[c]))
	for k, e := range b.entries[c] {
		own[k] = columns[e.column]
	}
	return own
}
