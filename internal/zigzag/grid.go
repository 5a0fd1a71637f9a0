package zigzag

import (
	"math"
	"math/rand/v2"
	"slices"

	"genbayes/internal/estimate"
	"genbayes/internal/graph"
)

// grid cuts the values of one of a term's variables into cells. It writes values to its own columns of the factor.
type grid interface {
	count() int
	// middle writes a typical value of a cell to a line, and returns the cell's measure.
	middle(line, row, cell int) float64
	// ends writes a cell's lower and upper end, for each of the grid's inputs, to a line of out.
	ends(out [][]float64, line, row, cell int)
	// draw fills a batch, within the given cell on one line and freely on the rest, and appends each
	// line's cell to f.cellOf. It reports false if a value is in no cell.
	draw(f *factor, p *path, ownLine, ownCell int) bool
}

// makeGrids shares a budget of atoms among the variables. It reports false if even the coarsest grids are too many.
func (f *factor) makeGrids() bool {
	t, d := f.term, len(f.sampler.Free)
	rows, own := len(t.Weights), f.columns[len(t.Inputs):]
	most := mostEntries / d / rows
	// Finer cells tighten the bounds but take longer to enclose. Sampling takes longer with more rows, so they earn more.
	budget := float64(min(max(16, 1<<16/rows), 1<<14, most))
	f.grids, f.cells = make([]grid, len(t.Variables)), 1
	left := len(t.Variables)
	seen := f.observe()
	for k, v := range t.Variables {
		if v.Quantile == nil {
			f.grids[k] = newDensityGrid(k, v, own[k], seen[k], int(math.Pow(budget, 1/float64(left))))
			budget, left = budget/float64(f.grids[k].count()), left-1
		}
	}
	for k, v := range t.Variables {
		if v.Quantile != nil {
			f.grids[k] = newQuantileGrid(v, own[k], int(min(max(math.Pow(budget, 1/float64(left))+0.01, 1), 128)))
			budget, left = budget/float64(f.grids[k].count()), left-1
		}
	}
	if t.Partners.Inputs != nil {
		f.grids = append(f.grids, newPartnerGrid(t.Partners, own[len(t.Variables):], min(max(16, 1<<18/rows), most)))
	}
	for _, g := range f.grids {
		if f.cells *= g.count(); f.cells > most {
			return false
		}
	}
	return most > 0
}

// sighting is what a few draws at the centre showed of a variable, for one row.
type sighting struct {
	lo, hi  float64
	highest float64 // that the law allows
}

// observe draws each variable that has no quantile function, and returns its sightings by row.
func (f *factor) observe() [][]sighting {
	const draws = 32
	t, rng := f.term, rand.New(rand.NewPCG(0, 0))
	seen := make([][]sighting, len(t.Variables))
	if t.LogDensity(f.sampler.Loss.Graph) == graph.Zero {
		return seen
	}
	for row := range t.Weights {
		for line := range draws {
			f.setRow(f.columns, line, row)
		}
		for k, v := range t.Variables {
			values, highest := f.columns[len(t.Inputs)+k][:draws], v.Law.Support.Hi
			f.drawer.Prepare(k, f.sampler.Centre, f.columns, draws)
			for line := range values {
				values[line] = f.drawer.Draw(k, line, rng)
			}
			if v.Law.Name == "binomial" && f.sampler.Loss.Graph.Deps(v.Law.Args[0])&^graph.Data == 0 {
				highest = f.drawer.Args(k, 0)[0]
			}
			seen[k] = append(seen[k], sighting{slices.Min(values), slices.Max(values), highest})
		}
	}
	return seen
}

// quantileGrid cuts a standard variable at fixed probabilities. A cell's measure is its probability.
type quantileGrid struct {
	quantile func(float64) float64
	column   []float64
	// edges go from 0 to 1, on the scale that estimate.Inside takes. values are the variable at them.
	edges, values []float64
	// guide holds a cell at or below that of each of a number of equal steps of probability.
	guide [256]uint8
}

func newQuantileGrid(v estimate.Variable, column []float64, cells int) *quantileGrid {
	g := &quantileGrid{quantile: v.Quantile, column: column, edges: []float64{0, 1}}
	// Cells are narrower in probability where the variable is stretched: in the tails.
	stretch := map[string]float64{"uniform": 1, "normal": 1.6}[v.Law.Name]
	if stretch == 0 {
		stretch = 2
	}
	for i := 1; i < cells; i++ {
		g.edges = append(g.edges, math.Erfc(-stretch*math.Erfinv(2*float64(i)/float64(cells)-1))/2)
	}
	if slices.Sort(g.edges); v.Law.Name == "cauchy" {
		// Its values grow as fast as its tails fall, so one cell for a whole tail would swamp the rest.
		for tail := min(g.edges[1], 0.5) / 30; tail > estimate.Tail; tail /= 30 {
			g.edges = append(g.edges, tail, 1-tail)
		}
		slices.Sort(g.edges)
	}
	for _, edge := range g.edges {
		g.values = append(g.values, g.at(edge))
	}
	for i := range g.guide {
		g.guide[i] = uint8(firstAbove(g.edges[1:], float64(i)/float64(len(g.guide))))
	}
	return g
}

func (g *quantileGrid) at(u float64) float64 { return g.quantile(estimate.Inside(u)) }

func (g *quantileGrid) count() int { return len(g.edges) - 1 }

func (g *quantileGrid) middle(line, _, cell int) float64 {
	g.column[line] = g.at((g.edges[cell] + g.edges[cell+1]) / 2)
	return g.edges[cell+1] - g.edges[cell]
}

func (g *quantileGrid) ends(out [][]float64, line, _, cell int) {
	out[0][line], out[1][line] = g.values[cell], g.values[cell+1]
}

func (g *quantileGrid) draw(f *factor, p *path, ownLine, ownCell int) bool {
	for line := range f.lines {
		u, cell := p.source.uniform(), ownCell
		if line == ownLine {
			u = g.edges[cell] + u*(g.edges[cell+1]-g.edges[cell])
		} else {
			for cell = int(g.guide[int(u*float64(len(g.guide)))]); u >= g.edges[cell+1]; {
				cell++
			}
		}
		g.column[line], f.cellOf[line] = g.at(u), f.cellOf[line]*g.count()+cell
	}
	return true
}
