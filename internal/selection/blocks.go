package selection

import (
	"cmp"
	"slices"

	"gonum.org/v1/gonum/floats"

	"genbayes/internal/kernel"
	"genbayes/internal/target"
)

const (
	// largestBlock bounds the cost of including or dropping a parameter, which is its square.
	largestBlock = 24
	// closestPartners is how many of a parameter's correlations may decide its block.
	closestPartners = 4
)

// correlatedBlocks joins the parameters with the strongest partial correlations first, as single linkage does, while the blocks have room.
func (n Normal) correlatedBlocks(products target.Products) [][]int {
	type pair struct {
		j, k     int
		strength float64
	}
	strongestFirst := func(a, b pair) int { return cmp.Compare(b.strength, a.strength) }
	var pairs, own []pair
	size := len(n.Spikes)
	blocks, home, diagonal := make([][]int, size), make([]int, size), make([]float64, size)
	for j, link := range n.Links {
		diagonal[j] = n.Precision[j].At(j) - floats.Dot(link.Values, link.Values)
	}
	for j, row := range n.Precision {
		blocks[j], home[j], own = []int{j}, j, own[:0]
		entryIn := n.marginalRow(products, j)
		for _, k := range row.Columns {
			if entry := entryIn(int(k)); int(k) != j {
				own = append(own, pair{j, int(k), entry * entry / (diagonal[j] * diagonal[k])})
			}
		}
		slices.SortFunc(own, strongestFirst)
		pairs = append(pairs, own[:min(closestPartners, len(own))]...)
	}
	slices.SortStableFunc(pairs, strongestFirst)
	for _, p := range pairs {
		to, from := home[p.j], home[p.k]
		if to == from || len(blocks[to])+len(blocks[from]) > largestBlock {
			continue
		}
		for _, j := range blocks[from] {
			home[j] = to
		}
		blocks[to], blocks[from] = append(blocks[to], blocks[from]...), nil
	}
	return slices.DeleteFunc(blocks, func(block []int) bool { return block == nil })
}

// marginalRow returns the function that gives the entries in row j of the margin's precision.
func (n Normal) marginalRow(products target.Products, j int) func(k int) float64 {
	link, dot := make([]float64, len(n.Rest)), make([]float64, 1)
	n.Links[j].AddTo(link, 1)
	return func(k int) float64 {
		products.Gather(dot, link, n.Links[k].Columns, n.Links[k].Values)
		return n.Precision[j].At(k) - dot[0]
	}
}

// block holds the precision of some spikes given the others, and its sweep (Goodnight 1979) on those that are included.
// The sweep has the regression of the included ones on any member, and that member's precision with them integrated out.
type block struct {
	members          []int
	precision, swept [][]float64
	included         []bool
	// gradient is the log density's, in the members.
	gradient []float64
	// links has the members' rows of Links, in the columns that any of them uses.
	links       [][]float64
	linkColumns []int32
}

func (n Normal) newBlock(products target.Products, members []int) *block {
	b := &block{members: members, included: make([]bool, len(members)), gradient: make([]float64, len(members))}
	for _, j := range members {
		row, entryIn := make([]float64, len(members)), n.marginalRow(products, j)
		for i, k := range members {
			row[i] = entryIn(k)
		}
		b.precision, b.swept = append(b.precision, row), append(b.swept, make([]float64, len(members)))
		b.linkColumns = append(b.linkColumns, n.Links[j].Columns...)
	}
	slices.Sort(b.linkColumns)
	b.linkColumns = slices.Clone(slices.Compact(b.linkColumns))
	b.links = kernel.NewColumns(len(members), len(b.linkColumns))
	for i, j := range members {
		for k, column := range b.linkColumns {
			b.links[i][k] = n.Links[j].At(int(column))
		}
	}
	return b
}

// reset sweeps afresh, which also clears the rounding error of earlier sweeps.
func (b *block) reset(theta []float64) {
	clear(b.included)
	for i, row := range b.precision {
		copy(b.swept[i], row)
	}
	b.follow(theta)
}

// follow sweeps the members that have been included or dropped.
func (b *block) follow(theta []float64) {
	for i, j := range b.members {
		if b.included[i] != (theta[j] != 0) {
			b.toggle(i)
		}
	}
}

func (b *block) toggle(k int) {
	pivotRow := b.swept[k]
	inverse, sign := 1/pivotRow[k], 1.0
	if b.included[k] {
		sign = -1
	}
	for i, row := range b.swept {
		if i == k {
			continue
		}
		factor := row[k] * inverse
		for l, entry := range pivotRow[:len(row)] {
			row[l] -= factor * entry
		}
		row[k] = sign * factor
	}
	for l := range pivotRow {
		pivotRow[l] *= sign * inverse
	}
	pivotRow[k], b.included[k] = -inverse, !b.included[k]
}
