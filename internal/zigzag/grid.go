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
	measure(row, cell int) float64
	// ends writes a cell's lower and upper end, for each of the grid's inputs, to a line of out.
	ends(out [][]float64, line, row, cell int)
	// drawWithin fills a line from each of the cells.
	drawWithin(f *factor, p *path, cells []int)
	// draw fills that many lines freely, and appends their cells to f.atomOf. The first few, the sharing ones,
	// are in the run of the proposal whose line was own. It reports false if a value is in no cell.
	draw(f *factor, p *path, lines, sharing, own int) bool
}

// makeGrids shares a budget of atoms among the variables and the partners' columns. It reports
// false if even coarse grids make more than the most. Runs of that many lines share a partner.
func (f *factor) makeGrids(atoms, most, partnerRun int) bool {
	// Fewer cells than this for each row would make bounds too loose, and more gain little.
	const fewestCells, mostCells = 16, 128
	// A leading variable gets as many cells as this many others together.
	const leadingWeight = 3
	t := f.term
	rows, own := len(t.Weights), f.columns[len(t.Inputs):]
	most /= rows
	budget := float64(max(fewestCells, atoms/rows))
	f.grids, f.cells = make([]grid, len(t.Variables)), 1
	left := len(t.Variables) + len(t.Partners.Inputs)
	seen := f.observe()
	for k, v := range t.Variables {
		if v.Quantile == nil {
			f.grids[k] = newDensityGrid(k, v, own[k], seen[k], int(math.Pow(budget, 1/float64(left))))
			budget, left = budget/float64(f.grids[k].count()), left-1
		}
	}
	for k, v := range t.Variables {
		if v.Quantile != nil {
			cells := math.Pow(budget, 1/float64(left))
			if k < t.Leading {
				cells = math.Pow(budget, leadingWeight/(float64(left)+(leadingWeight-1)*float64(t.Leading-k)))
			}
			f.grids[k] = newQuantileGrid(f, k, int(min(max(cells+0.01, 1), mostCells)))
			budget, left = budget/float64(f.grids[k].count()), left-1
		}
	}
	if t.Partners.Inputs != nil {
		f.grids = append(f.grids, newPartnerGrid(t.Partners, own[len(t.Variables):], int(max(budget, 1)), partnerRun))
	}
	for _, g := range f.grids {
		f.counts = append(f.counts, uint32(g.count()))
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
			f.drawer.FillOne(k, f.sampler.Centre, f.columns[:len(t.Inputs)+len(t.Variables)], draws, rng)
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
	variable int
	column   []float64
	// edges go from 0 to 1, from one cut tail to the other. values are the variable at them.
	edges, values []float64
	// guide holds a cell at or below that of each of a number of equal steps of probability.
	guide [256]uint8
}

func newQuantileGrid(f *factor, k, cells int) *quantileGrid {
	v := f.term.Variables[k]
	g := &quantileGrid{variable: k, column: f.columns[len(f.term.Inputs)+k], edges: []float64{0, 1}}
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
	g.values = slices.Clone(g.edges)
	f.drawer.Invert(k, g.values)
	for i := range g.guide {
		g.guide[i] = uint8(firstAbove(g.edges[1:], float64(i)/float64(len(g.guide))))
	}
	return g
}

func (g *quantileGrid) count() int { return len(g.edges) - 1 }

func (g *quantileGrid) measure(_, cell int) float64 { return g.edges[cell+1] - g.edges[cell] }

func (g *quantileGrid) ends(out [][]float64, line, _, cell int) {
	out[0][line], out[1][line] = g.values[cell], g.values[cell+1]
}

func (g *quantileGrid) drawWithin(f *factor, p *path, cells []int) {
	column, edges := g.column[:len(cells)], g.edges
	for line, cell := range cells {
		column[line] = edges[cell] + p.source.uniform()*(edges[cell+1]-edges[cell])
	}
	g.invert(f, len(cells))
}

func (g *quantileGrid) draw(f *factor, p *path, lines, _, _ int) bool {
	column, atomOf, edges, count := g.column[:lines], f.atomOf[:lines], g.edges, g.count()
	for line := range column {
		bits := p.source.Uint64()
		u, cell := toUniform(bits), int(g.guide[bits>>56])
		for u >= edges[cell+1] {
			cell++
		}
		column[line], atomOf[line] = u, atomOf[line]*count+cell
	}
	g.invert(f, lines)
	return true
}

// invert turns the uniform numbers into values where another variable's law may need them. Elsewhere the slopes' kernel does.
func (g *quantileGrid) invert(f *factor, lines int) {
	if f.scored {
		f.drawer.Invert(g.variable, g.column[:lines])
	}
}
