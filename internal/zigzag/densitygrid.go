package zigzag

import (
	"math"
	"slices"

	"genbayes/internal/estimate"
	"genbayes/internal/model"
)

// densityGrid cuts a variable whose law may move with the parameters. A cell's measure is its count
// of states, or its length on the chart's scale, and the law's density is part of what is bounded.
//
// Each row has even cells over the bulk of its law at the centre, and cells that double from there outwards.
type densityGrid struct {
	variable int
	column   []float64
	whole    bool // the values are whole numbers, and a cell leaves out its upper edge
	chart    model.Chart
	cells    int
	edges    [][]float64 // by row; one that needs fewer cells repeats its last edge
}

func newDensityGrid(k int, v estimate.Variable, column []float64, seen []sighting, budget int) *densityGrid {
	support := v.Law.Support
	g := &densityGrid{variable: k, column: column, whole: support.Discrete(), chart: model.Chart{Domain: support}}
	// Counts have geometric tails at worst. A real variable's may fall as a power. Charts stop short of overflow.
	doublings, reach := 12, math.Inf(1)
	switch {
	case g.whole:
	case support.Finite():
		reach = 35
	case finite(support.Lo):
		reach = 150
	default:
		doublings = 40
	}
	for _, s := range seen {
		lo, hi, lowest, highest := s.lo, s.hi+1, support.Lo, s.highest+1
		if !g.whole {
			lo, hi, lowest, highest = max(g.chart.Unconstrain(s.lo), -reach), min(g.chart.Unconstrain(s.hi), reach), -reach, reach
		}
		even := min(max(budget/3, 4), 32)
		width := (hi - lo) / float64(even)
		if g.whole {
			width = math.Ceil(width)
		}
		if !(width > 0 && finite(width)) {
			lo, width = 0, 1 // cells that are poor only slow the sampler, but empty ones would drop the term
		}
		var edges []float64
		for i := range even + 1 {
			edges = append(edges, lo+float64(i)*width)
		}
		for i, top := 0, edges[even]; i <= doublings; i++ {
			edges = append(edges, lo-math.Ldexp(width, i), top+math.Ldexp(width, i))
			// The law moves into the nearest of these, and a wide cell's bound grows exponentially as it does.
			if i >= 1 && i <= 4 && budget > 2*doublings {
				edges = append(edges, top+math.Ldexp(1.5*width, i))
			}
		}
		for i, edge := range edges {
			edges[i] = min(max(edge, lowest), highest)
		}
		slices.Sort(edges)
		edges = slices.Compact(edges)
		g.edges, g.cells = append(g.edges, edges), max(g.cells, len(edges)-1, 1)
	}
	for row, edges := range g.edges {
		g.edges[row] = append(edges, slices.Repeat(edges[len(edges)-1:], g.cells+1-len(edges))...)
	}
	return g
}

func (g *densityGrid) count() int { return g.cells }

func (g *densityGrid) measure(row, cell int) float64 {
	return g.edges[row][cell+1] - g.edges[row][cell]
}

func (g *densityGrid) ends(out [][]float64, line, row, cell int) {
	out[0][line], out[1][line] = g.edges[row][cell], g.edges[row][cell+1]
	if g.whole {
		out[1][line]--
	}
}

// stretch turns a density at a line's value into one on the chart's scale.
func (g *densityGrid) stretch(line int) float64 {
	if g.whole {
		return 1
	}
	return g.chart.Slope(g.column[line])
}

func (g *densityGrid) drawWithin(f *factor, p *path, cells []int) {
	for line, cell := range cells {
		edges, share := g.edges[f.rowOf[line]], p.source.uniform()
		if lo, hi := edges[cell], edges[cell+1]; g.whole {
			g.column[line] = lo + math.Floor(share*(hi-lo))
		} else {
			g.column[line] = g.chart.Constrain(lo + share*(hi-lo))
		}
	}
}

func (g *densityGrid) draw(f *factor, p *path, lines, _, _ int) bool {
	f.drawer.Prepare(g.variable, f.uniforms, f.columns, lines)
	for line, row := range f.rowOf[:lines] {
		g.column[line] = f.drawer.Draw(g.variable, line, p.rng)
		edges, position := g.edges[row], g.column[line]
		if !g.whole {
			position = g.chart.Unconstrain(position)
		}
		if !(position >= edges[0] && position < edges[g.cells]) {
			return false
		}
		f.atomOf[line] = f.atomOf[line]*g.cells + firstAbove(edges[1:], position)
	}
	return true
}
