package stein

import (
	"math"
	"slices"

	"genbayes/internal/graph"
	"genbayes/internal/kernel"
)

// A pass holds the kernel for one block of rows against one tile of others, and never all n² numbers.
const (
	blockRows = 32
	tileRows  = 512
)

// pairs runs the kernel's loops, in which one row is held fixed and the others are columns.
type pairs struct {
	Problem
	features [][]float64 // those that aren't constants
	x, y     []graph.Node
	standIns func(inputs []graph.Node) []graph.Node

	triangleLoop, rowLoop *kernel.Loop
}

func newPairs(p Problem) *pairs {
	g, all := p.Graph, append(p.Kernel.features(), p.Covariates...)
	var varying graph.Numbering
	for _, n := range all {
		if !g.IsConst(n) {
			varying.Number(n)
		}
	}
	count := len(varying.Nodes)
	return &pairs{
		Problem: p, features: p.Table.Tabulate(p.Compiler, g, varying.Nodes), x: g.Inputs(graph.Data, count), y: g.Inputs(graph.Data, count),
		standIns: func(inputs []graph.Node) []graph.Node {
			nodes := slices.Clone(all)
			for k, n := range all {
				if !g.IsConst(n) {
					nodes[k] = inputs[varying.Number(n)]
				}
			}
			return nodes
		},
	}
}

// pair multiplies the data's kernel by the covariates', which makes the discrepancy a conditional one.
func (p Problem) pair(x, y []graph.Node, scale graph.Node) pair {
	g, squares := p.Graph, []graph.Node{graph.One}
	for k := len(x) - len(p.Covariates); k < len(x); k++ {
		squares = append(squares, g.Square(g.Sub(x[k], y[k])))
	}
	return p.Kernel.pair(g, x, y, g.Mul(scale, g.Power(g.Add(squares...), -0.5)))
}

// source is the rows that have weight, with their features and the columns that the kernel is applied to.
type source struct {
	weights           []float64
	features, columns [][]float64
}

func (p *pairs) source(weights []float64, columns [][]float64) source {
	if !slices.Contains(weights, 0) {
		return source{weights, p.features, columns}
	}
	var kept []int
	for i, w := range weights {
		if w != 0 {
			kept = append(kept, i)
		}
	}
	all := slices.Concat([][]float64{weights}, p.features, columns)
	picked := kernel.NewColumns(len(all), len(kept))
	for k, column := range all {
		for to, from := range kept {
			picked[k][to] = column[from]
		}
	}
	return source{picked[0], picked[1 : 1+len(p.features)], picked[1+len(p.features):]}
}

func rowOf(out []float64, columns [][]float64, i int) []float64 {
	out = out[:0]
	for _, column := range columns {
		out = append(out, column[i])
	}
	return out
}

// triangleTiles returns how many parts the pass over the pairs of so many rows is cut into.
func triangleTiles(rows int) int { return min(24, rows/256+1) }

// triangle returns one tile's share of the form. It takes each pair once, and the tiles hold equally many.
func (p *pairs) triangle(b *basis, s source, tile int) form {
	g, d, rows, size := p.Graph, len(p.Scores), len(s.weights), len(b.coefficients)
	if p.triangleLoop == nil {
		weights, running := g.Inputs(graph.Data, 2), g.Inputs(graph.Data, d)
		parts := p.pair(p.standIns(p.x), p.standIns(p.y), g.Mul(weights...))
		stores := []graph.Node{parts.k}
		for c := range d {
			stores = append(stores, g.Add(running[c], parts.withY[c]))
		}
		p.triangleLoop = p.Compiler.Loop(kernel.LoopSpec{
			Graph: g, Columns: slices.Concat(p.y, weights[:1], running), Uniforms: slices.Concat(p.x, weights[1:]),
			Stores: stores, Sums: append(parts.withX, parts.constant),
		})
	}
	edge := func(tile int) int { return int(float64(rows) * math.Sqrt(float64(tile)/float64(triangleTiles(rows)))) }
	from, to := edge(tile), edge(tile+1)

	f := newForm(size)
	q, linear, constant := f.parts(size)
	cross := kernel.NewColumns(d, to) // for each row, the weighted sum of what its score multiplies
	k, applied := kernel.NewColumns(blockRows, min(tileRows, to)), kernel.NewColumns(len(s.columns), blockRows)
	products, sums := make([]float64, max(blockRows*len(s.columns), size*size)), make([]float64, d+1)
	all := slices.Concat(s.features, [][]float64{s.weights}, cross)
	var columns, stores, left, right [][]float64
	var uniforms []float64
	for first := from; first < to; first += blockRows {
		count := min(blockRows, to-first)
		for _, column := range applied {
			clear(column)
		}
		for start, width := 0, 0; start <= first; start += width {
			// The block against itself holds both orders of each pair, so it counts half.
			share := 1.0
			if width = min(tileRows, first-start); width == 0 {
				share, width = 0.5, count
			}
			columns = kernel.Window(columns, all, start, width)
			stores = append(append(stores[:0], nil), columns[len(columns)-d:]...)
			for i := range count {
				uniforms, stores[0] = append(rowOf(uniforms, s.features, first+i), share*s.weights[first+i]), k[i]
				p.triangleLoop.Run(width, columns, uniforms, stores, sums)
				for c := range d {
					cross[c][first+i] += sums[c]
				}
				*constant += 2 * sums[d]
			}
			left, right = kernel.Window(left, k[:count], 0, width), kernel.Window(right, s.columns, start, width)
			p.Compiler.Dots(products, left, right)
			for a, column := range applied {
				for i := range count {
					column[i] += products[i*len(applied)+a]
				}
			}
		}
		for c, entries := range b.entries {
			products = slices.Grow(products[:0], len(entries)*len(entries))[:max(len(products), len(entries)*len(entries))]
			p.Compiler.Dots(products, kernel.Window(left, b.columnsOf(c, s.columns), first, count), b.columnsOf(c, applied))
			for i, own := range entries {
				for j, other := range entries {
					q[own.coefficient*size+other.coefficient] += products[i*len(entries)+j]
					q[other.coefficient*size+own.coefficient] += products[i*len(entries)+j]
				}
			}
		}
	}
	for c, entries := range b.entries {
		p.Compiler.Dots(products, cross[c:c+1], b.columnsOf(c, s.columns))
		for i, e := range entries {
			linear[e.coefficient] += products[i]
		}
	}
	return f
}

// applied holds, for some rows x, weighted sums over every row y of the source.
type applied struct {
	first    int
	constant []float64
	withX    [][]float64   // by coordinate
	k, withY [][][]float64 // by coordinate, times each of its columns at y
}

// apply sums over the source for rows [first, first+count) of the table. lists gives each coordinate's columns in the source.
func (p *pairs) apply(s source, lists [][][]float64, first, count int) *applied {
	g, d, rows := p.Graph, len(p.Scores), len(s.weights)
	if p.rowLoop == nil {
		weight := g.Input(graph.Data)
		parts := p.pair(p.standIns(p.x), p.standIns(p.y), weight)
		p.rowLoop = p.Compiler.Loop(kernel.LoopSpec{
			Graph: g, Columns: append(slices.Clone(p.y), weight), Uniforms: p.x, Stores: append(parts.withY, parts.k), Sums: append(parts.withX, parts.constant),
		})
	}
	a, widest := &applied{first: first, constant: make([]float64, count), withX: kernel.NewColumns(d, count)}, 0
	for _, list := range lists {
		a.k, a.withY = append(a.k, kernel.NewColumns(len(list), count)), append(a.withY, kernel.NewColumns(len(list), count))
		widest = max(widest, len(list))
	}
	stores, all := kernel.NewColumns(d+1, min(tileRows, rows)), append(slices.Clone(s.features), s.weights)
	sums, products, windows := make([]float64, d+1), make([]float64, 2*widest), make([][][]float64, len(lists))
	var columns, left [][]float64
	var uniforms []float64
	for start := 0; start < rows; start += tileRows {
		width := min(tileRows, rows-start)
		columns = kernel.Window(columns, all, start, width)
		for c, list := range lists {
			windows[c] = kernel.Window(windows[c], list, start, width)
		}
		for i := range count {
			uniforms = rowOf(uniforms, p.features, first+i)
			p.rowLoop.Run(width, columns, uniforms, stores, sums)
			a.constant[i] += sums[d]
			for c := range d {
				a.withX[c][i] += sums[c]
			}
			for c, window := range windows {
				left = append(left[:0], stores[d][:width], stores[c][:width])
				p.Compiler.Dots(products, left, window)
				for t := range window {
					a.k[c][t][i] += products[t]
					a.withY[c][t][i] += products[len(window)+t]
				}
			}
		}
	}
	return a
}

// matrix returns the base kernel between every two rows of the table.
func (p *pairs) matrix() [][]float64 {
	rows := len(p.Table.Weights)
	k := p.pair(p.standIns(p.x), p.standIns(p.y), graph.One).k
	loop := p.Compiler.Loop(kernel.LoopSpec{Graph: p.Graph, Columns: p.y, Uniforms: p.x, Stores: []graph.Node{k}})
	matrix := kernel.NewColumns(rows, rows)
	var uniforms []float64
	for i := range matrix {
		uniforms = rowOf(uniforms, p.features, i)
		loop.Run(rows, p.features, uniforms, matrix[i:i+1], nil)
	}
	return matrix
}

// cost roughly counts the operations for every ordered pair, with so many columns to apply the kernel to.
func (p *pairs) cost(columns int) float64 {
	rows := float64(len(p.Table.Weights))
	return rows * rows * float64(60+12*len(p.Scores)+3*columns)
}
