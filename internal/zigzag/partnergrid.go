package zigzag

import (
	"cmp"
	"slices"

	"genbayes/internal/loss/rowsum"
)

// partnerGrid groups the second rows of a sum over pairs into boxes. A cell's measure is its share of the weight.
type partnerGrid struct {
	table   rowsum.Table
	columns [][]float64
	boxes   []partnerBox
	boxOf   []int
	rows    picker
}

type partnerBox struct {
	members []int
	rows    picker
	lo, hi  []float64
	share   float64
}

func newPartnerGrid(table rowsum.Table, columns [][]float64, cells int) *partnerGrid {
	g := &partnerGrid{table: table, columns: columns, boxOf: make([]int, len(table.Weights)), rows: newPicker(table.Weights)}
	all := make([]int, len(table.Weights))
	for i := range all {
		all[i] = i
	}
	g.divide(all, max(cells, 1), g.box(all))
	total := table.Observations()
	for i := range g.boxes {
		g.boxes[i].share /= total
	}
	return g
}

func (g *partnerGrid) box(members []int) partnerBox {
	b := partnerBox{members: members}
	for _, column := range g.table.Columns {
		lo, hi := column[members[0]], column[members[0]]
		for _, row := range members {
			lo, hi = min(lo, column[row]), max(hi, column[row])
		}
		b.lo, b.hi = append(b.lo, lo), append(b.hi, hi)
	}
	return b
}

// divide halves a group along the column in which it is widest, relative to the whole table, until it has that many boxes.
func (g *partnerGrid) divide(members []int, cells int, whole partnerBox) {
	b := g.box(members)
	if cells == 1 || len(members) == 1 {
		weights := make([]float64, len(members))
		for i, row := range members {
			weights[i], g.boxOf[row] = g.table.Weights[row], len(g.boxes)
			b.share += weights[i]
		}
		b.rows = newPicker(weights)
		g.boxes = append(g.boxes, b)
		return
	}
	widest, width := g.table.Columns[0], 0.0
	for k, column := range g.table.Columns {
		if own := (b.hi[k] - b.lo[k]) / (whole.hi[k] - whole.lo[k]); own > width {
			widest, width = column, own
		}
	}
	slices.SortStableFunc(members, func(i, j int) int { return cmp.Compare(widest[i], widest[j]) })
	g.divide(members[:len(members)/2], cells/2, whole)
	g.divide(members[len(members)/2:], cells-cells/2, whole)
}

func (g *partnerGrid) count() int { return len(g.boxes) }

func (g *partnerGrid) set(line, partner int) {
	for k, values := range g.table.Columns {
		g.columns[k][line] = values[partner]
	}
}

func (g *partnerGrid) middle(line, _, cell int) float64 {
	b := &g.boxes[cell]
	g.set(line, b.members[len(b.members)/2])
	return b.share
}

func (g *partnerGrid) ends(out [][]float64, line, _, cell int) {
	b := &g.boxes[cell]
	for k := range b.lo {
		out[2*k][line], out[2*k+1][line] = b.lo[k], b.hi[k]
	}
}

func (g *partnerGrid) draw(f *factor, p *path, ownLine, ownCell int) bool {
	for line := range f.lines {
		var partner int
		if b := &g.boxes[ownCell]; line == ownLine {
			partner = b.members[b.rows.pick(p.source.uniform())]
		} else {
			partner = g.rows.pick(p.source.uniform())
		}
		g.set(line, partner)
		f.cellOf[line] = f.cellOf[line]*len(g.boxes) + g.boxOf[partner]
	}
	return true
}
