package zigzag

import (
	"genbayes/internal/loss/rowsum"
)

// partnerGrid groups rows into boxes: the second rows of a sum over pairs, or a term's own.
// A cell's measure is its share of the weight.
type partnerGrid struct {
	table   rowsum.Table
	columns [][]float64
	boxes   []partnerBox
	boxOf   []int
	run     int // lines that share a row
	rows    picker
	owns    [mostAhead]int // the row that each proposal's line drew within its box
}

type partnerBox struct {
	members []int
	rows    picker
	lo, hi  []float64
	share   float64
	// widest is the column in which the box is widest, relative to the whole table, and width is that.
	widest int
	width  float64
}

// newPartnerGrid keeps halving the box whose weight × width is greatest.
func newPartnerGrid(table rowsum.Table, columns [][]float64, cells, run int) *partnerGrid {
	g := &partnerGrid{table: table, columns: columns, run: run, boxOf: make([]int, len(table.Weights)), rows: newPicker(table.Weights)}
	all := make([]int, len(table.Weights))
	for i := range all {
		all[i] = i
	}
	whole := g.box(all, nil)
	g.boxes = []partnerBox{g.box(all, &whole)}
	for len(g.boxes) < min(cells, mostBoxes) {
		worst := &g.boxes[0]
		for i := range g.boxes {
			if b := &g.boxes[i]; b.share*b.width > worst.share*worst.width {
				worst = b
			}
		}
		if !(worst.width > 0) {
			break
		}
		lo, hi := worst.lo[worst.widest], worst.hi[worst.widest]
		var halves [2][]int
		for _, row := range worst.members {
			if value := table.Columns[worst.widest][row]; value == lo || value < lo/2+hi/2 {
				halves[0] = append(halves[0], row)
			} else {
				halves[1] = append(halves[1], row)
			}
		}
		*worst = g.box(halves[0], &whole)
		g.boxes = append(g.boxes, g.box(halves[1], &whole))
	}
	for i := range g.boxes {
		g.boxes[i].share /= whole.share
		for _, row := range g.boxes[i].members {
			g.boxOf[row] = i
		}
	}
	return g
}

const mostBoxes = 2048

func (g *partnerGrid) box(members []int, whole *partnerBox) partnerBox {
	b, weights := partnerBox{members: members}, make([]float64, len(members))
	for i, row := range members {
		weights[i] = g.table.Weights[row]
		b.share += weights[i]
	}
	b.rows = newPicker(weights)
	for k, column := range g.table.Columns {
		lo, hi := column[members[0]], column[members[0]]
		for _, row := range members {
			lo, hi = min(lo, column[row]), max(hi, column[row])
		}
		if b.lo, b.hi = append(b.lo, lo), append(b.hi, hi); whole != nil && hi-lo > b.width*(whole.hi[k]-whole.lo[k]) {
			b.widest, b.width = k, (hi-lo)/(whole.hi[k]-whole.lo[k])
		}
	}
	return b
}

func (g *partnerGrid) count() int { return len(g.boxes) }

func (g *partnerGrid) set(line, partner int) {
	for k, values := range g.table.Columns {
		g.columns[k][line] = values[partner]
	}
}

func (g *partnerGrid) measure(_, cell int) float64 { return g.boxes[cell].share }

func (g *partnerGrid) ends(out [][]float64, line, _, cell int) {
	b := &g.boxes[cell]
	for k := range b.lo {
		out[2*k][line], out[2*k+1][line] = b.lo[k], b.hi[k]
	}
}

func (g *partnerGrid) drawWithin(_ *factor, p *path, cells []int) {
	for line, cell := range cells {
		b := &g.boxes[cell]
		g.owns[line] = b.members[b.rows.pick(p.source.uniform())]
		g.set(line, g.owns[line])
	}
}

func (g *partnerGrid) draw(f *factor, p *path, lines, sharing, own int) bool {
	partner, next := g.owns[own], min(sharing, g.run-1)
	for line := range lines {
		if line == next {
			partner, next = g.rows.pick(p.source.uniform()), next+g.run
		}
		g.set(line, partner)
		f.atomOf[line] = f.atomOf[line]*len(g.boxes) + g.boxOf[partner]
	}
	return true
}
