// Package rowsum compiles a weighted sum, over the rows of a table, of expressions in the row and the
// parameters. It computes features once and coefficients once a call, merges equal terms into
// weights, and runs long linear sums as matrix products.
package rowsum

import (
	"encoding/binary"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"genbayes/internal/graph"
	"genbayes/internal/kernel"
)

// Table gives a column of values to each of a graph's inputs that differ by row.
type Table struct {
	Inputs  []graph.Node
	Columns [][]float64
	Weights []float64
}

// Observations returns the total weight.
func (t Table) Observations() float64 { return floats.Sum(t.Weights) }

// Tabulate computes expressions in the row for every row.
func (t Table) Tabulate(c *kernel.Compiler, g *graph.Graph, nodes []graph.Node) [][]float64 {
	return c.Tabulate(g, nodes, t.Inputs, t.Columns, len(t.Weights))
}

// New compiles Σ over rows of weight × Σ terms. Terms that share work, such as a coordinate's
// moves up and down, should come as one; terms of one shape, such as those of different coordinates, apart.
func New(c *kernel.Compiler, g *graph.Graph, params []graph.Node, table Table, terms []graph.Node) *Sum {
	s := &Sum{Table: table, Terms: terms, compiler: c, graph: g, params: params, degree: g.Degree(terms...)}
	separator := graph.NewSeparator(g)
	separated := make([]graph.Node, len(terms))
	for i, term := range terms {
		separated[i] = separator.Rewrite(term)
	}
	instances, columns := s.instances(g, separated, true)
	if !linearsAreFinite(instances, columns) {
		// A branch may hide an infinite feature, but a matrix product would multiply it by 0.
		instances, columns = s.instances(g, separated, false)
	}
	var coefficients graph.Numbering
	for _, group := range groupEqual(instances) {
		if merged := s.merge(group, columns); merged != nil {
			s.add(g, merged, group[0], columns, &coefficients)
			continue
		}
		for _, in := range group {
			s.add(g, &part{features: lookUp(columns, in.features)}, in, columns, &coefficients)
		}
	}
	s.couple(&coefficients)
	s.coefficientNodes, s.coefficients = coefficients.Nodes, c.Map(g, params, coefficients.Nodes)
	s.allocate()
	s.condensed = s.condense()
	s.Reweight(nil)
	return s
}

type columnsByNode = graph.Map[[]float64]

func (s *Sum) instances(g *graph.Graph, terms []graph.Node, matrices bool) ([]instance, *columnsByNode) {
	shapes, instances := newShapes(s.compiler, len(s.Table.Weights)), make([]instance, len(terms))
	var features graph.Numbering
	for i, term := range terms {
		instances[i] = shapes.lift(g, term, matrices)
		for _, n := range instances[i].features {
			features.Number(n)
		}
		for _, l := range instances[i].linears {
			for _, n := range l.features {
				features.Number(n)
			}
			for _, c := range l.choices {
				features.Number(c.index)
			}
		}
	}
	columns := new(columnsByNode)
	for i, column := range s.Tabulate(s.compiler, g, features.Nodes) {
		columns.Set(features.Nodes[i], column)
	}
	return instances, columns
}

func lookUp(columns *columnsByNode, nodes []graph.Node) [][]float64 {
	found := make([][]float64, len(nodes))
	for i, n := range nodes {
		found[i] = columns.At(n)
	}
	return found
}

func linearsAreFinite(instances []instance, columns *columnsByNode) bool {
	var checked graph.Map[struct{}]
	for _, in := range instances {
		for _, l := range in.linears {
			for _, n := range l.features {
				if !checked.Has(n) && slices.ContainsFunc(columns.At(n), func(x float64) bool { return !(math.Abs(x) <= math.MaxFloat64) }) {
					return false
				}
				checked.Set(n, struct{}{})
			}
		}
	}
	return true
}

// groupEqual groups the instances that differ only in their features.
func groupEqual(instances []instance) (groups [][]instance) {
	type key struct {
		*template
		uniforms string
	}
	places := map[key]int{}
	for _, in := range instances {
		var uniforms []byte
		for _, n := range in.uniforms {
			uniforms = binary.LittleEndian.AppendUint32(uniforms, uint32(n))
		}
		k := key{in.template, string(uniforms)}
		if place, found := places[k]; found && in.linears == nil {
			groups[place] = append(groups[place], in)
		} else {
			places[k], groups = len(groups), append(groups, []instance{in})
		}
	}
	return groups
}

// merge returns one part for a group's distinct terms, or nil where too few are equal to repay it.
func (s *Sum) merge(group []instance, columns *columnsByNode) *part {
	rows := len(s.Table.Weights)
	limit := min(len(group)*rows/4, 1<<16)
	if len(group) > 1 {
		limit = max(limit, 256) // short parts cost more in calls than in rows
	}
	if group[0].linears != nil || len(group)*rows < 32 && len(group) == 1 {
		return nil
	}
	var cells Cells
	merged := &part{}
	for _, in := range group {
		numbers := cells.Number(lookUp(columns, in.features), rows, limit)
		if numbers == nil {
			return nil
		}
		merged.cellOf = append(merged.cellOf, numbers)
	}
	merged.features, merged.cellWeights = cells.Columns, make([]float64, cells.Count())
	return merged
}

func (s *Sum) add(g *graph.Graph, p *part, in instance, columns *columnsByNode, coefficients *graph.Numbering) {
	number := func(nodes []graph.Node) []int32 {
		numbers := make([]int32, len(nodes))
		for i, n := range nodes {
			numbers[i] = coefficients.Number(n)
		}
		return numbers
	}
	p.template, p.uniforms = in.template, number(in.uniforms)
	for _, l := range in.linears {
		m := matrix{coefficients: number(l.coefficients), features: lookUp(columns, l.features)}
		for _, c := range l.choices {
			m.lookups = append(m.lookups, c.lookUp(g, columns.At(c.index), coefficients))
		}
		p.linears = append(p.linears, m)
	}
	if p.cellOf != nil {
		s.merged = append(s.merged, p)
	} else {
		s.plain = append(s.plain, p)
	}
}

// rowWork roughly counts the operations of one row's value and gradient.
func (p *part) rowWork() int {
	work := 3 * len(p.template.shapes.g.Order([]graph.Node{p.template.root}, nil))
	for _, m := range p.linears {
		work += 4*len(m.features) + 8*len(m.lookups)
	}
	return work
}

func (s *Sum) allocate() {
	linears, widest := 0, 1
	for _, p := range slices.Concat(s.plain, s.merged) {
		linears, widest = max(linears, len(p.linears)), max(widest, len(p.uniforms)+1)
		if p.leads {
			linears = max(linears, 2)
		}
		for _, m := range p.linears {
			widest = max(widest, len(m.features))
		}
		rows := len(s.Table.Weights)
		if p.cellOf != nil {
			rows = len(p.cellWeights)
		}
		s.work += float64(rows)*float64(p.rowWork()+40) + 200
		p.columns = append(make([][]float64, 1+len(p.linears)), p.features...)
	}
	const cachedNumbers = 32 << 10
	s.tileRows = 1024 * min(max(cachedNumbers/1024/widest, 1), 4)
	rows := min(s.tileRows, len(s.Table.Weights))
	s.linears, s.slopes = kernel.NewColumns(linears, rows), kernel.NewColumns(linears, rows)
	s.numbers, s.totals, s.few = make([]float64, 2*widest), make([]float64, 2*widest), make([][]float64, 2)
}
