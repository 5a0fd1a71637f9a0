package rowsum

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"genbayes/internal/graph"
	"genbayes/internal/kernel"
)

// A table is condensed only if that leaves at most this share of its rows.
const condensedShare = 0.5

// weightedPart is a part with the weights of its rows.
type weightedPart struct {
	*part
	weights []float64
}

// condense returns parts over a few artificial rows, whose sum is that of the plain ones under the table's own weights, or nil.
//
// A term that is a quadratic in the row's columns, as a normal regression's is, sees the rows only through each group's
// weight and mean, and the scatter within the groups. A row at each mean, and two for each column, have those too.
func (s *Sum) condense() (parts []weightedPart) {
	if slices.ContainsFunc(s.plain, func(p *part) bool { return !p.template.quadraticInRow() }) {
		return nil
	}
	for _, p := range s.plain {
		condensed, ok := s.condensePart(p)
		if !ok {
			return nil
		}
		parts = append(parts, condensed)
	}
	return parts
}

// Condensed returns how many rows a gradient reads under the table's own weights, as a share of the table's.
func (s *Sum) Condensed() float64 {
	if s.condensed == nil || s.merged != nil {
		return 1
	}
	longest := 0
	for _, p := range s.condensed {
		longest = max(longest, len(p.weights))
	}
	return float64(longest) / float64(len(s.Table.Weights))
}

// quadraticInRow reports whether the term is a polynomial of at most the second degree in its linear sums and features.
func (t *template) quadraticInRow() bool {
	g := t.shapes.g
	var degrees graph.Map[int]
	for _, n := range slices.Concat(t.shapes.linears[:t.linears], t.shapes.features[:t.features]) {
		degrees.Set(n, 1)
	}
	for _, n := range g.Order([]graph.Node{t.root}, degrees.Has) {
		highest, total := 0, 0
		for _, arg := range g.Args(n) {
			highest, total = max(highest, degrees.At(arg)), total+degrees.At(arg)
		}
		switch op := g.Op(n); {
		case op == graph.Sum || op == graph.Hold:
			degrees.Set(n, highest)
		case total == 0 || op == graph.Mul && total <= 2:
			degrees.Set(n, total)
		default:
			return false
		}
	}
	return true
}

func (s *Sum) condensePart(p *part) (_ weightedPart, ok bool) {
	columns, lookups := slices.Clone(p.features), [][]float64{}
	for _, m := range p.linears {
		columns = append(columns, m.features...)
		for _, lookup := range m.lookups {
			lookups = append(lookups, convert[float64](lookup))
		}
	}
	var groups Cells
	rows, width := len(s.Table.Weights), len(columns)
	groupOf := groups.Number(lookups, rows, int(condensedShare*float64(rows))-2*width)
	if width == 0 || len(groupOf) == 0 {
		return weightedPart{}, false
	}
	weights, means := groupMeans(columns, s.Table.Weights, groupOf, groups.Count())
	root := s.scatterRoot(columns, means, groupOf)

	// The heaviest group's row gives way to a pair of rows about its mean for each row of the root, which restore the scatter.
	host := floats.MaxIdx(weights)
	share, stretch := weights[host]/float64(2*width), math.Sqrt(float64(width)/weights[host])
	weights[host] = 0
	weights = append(weights, slices.Repeat([]float64{share}, 2*width)...)
	few := kernel.NewColumns(width, len(weights))
	for k, column := range few {
		pairs := column[copy(column, means[k]):]
		for r, entry := range root[k] {
			pairs[2*r], pairs[2*r+1] = means[k][host]+stretch*entry, means[k][host]-stretch*entry
		}
		if !(floats.Norm(column, 1) <= math.MaxFloat64) {
			return weightedPart{}, false
		}
	}
	for k, column := range groups.Columns {
		lookups[k] = append(column, slices.Repeat(column[host:host+1], 2*width)...)
	}
	return weightedPart{p.onColumns(few, lookups), weights}, true
}

// onColumns returns the part with other columns: its features and then each linear sum's, and its lookups.
func (p *part) onColumns(columns, lookups [][]float64) *part {
	other := &part{template: p.template, uniforms: p.uniforms, features: columns[:len(p.features)]}
	columns = columns[len(p.features):]
	for _, m := range p.linears {
		own := matrix{coefficients: m.coefficients, features: columns[:len(m.features)]}
		for _, lookup := range lookups[:len(m.lookups)] {
			own.lookups = append(own.lookups, convert[int32](lookup))
		}
		columns, lookups = columns[len(m.features):], lookups[len(m.lookups):]
		other.linears = append(other.linears, own)
	}
	other.columns = append(make([][]float64, 1+len(p.linears)), other.features...)
	return other
}

func convert[To, From int32 | float64](values []From) []To {
	converted := make([]To, len(values))
	for i, value := range values {
		converted[i] = To(value)
	}
	return converted
}

// groupMeans returns each group's weight, and for each column each group's mean. Welford's update keeps the digits of a column that is far from 0.
func groupMeans(columns [][]float64, weights []float64, groupOf []int32, groups int) (totals []float64, means [][]float64) {
	totals, means = make([]float64, groups), kernel.NewColumns(len(columns), groups)
	for i, group := range groupOf {
		if weights[i] == 0 {
			continue
		}
		totals[group] += weights[i]
		share := weights[i] / totals[group]
		for k, column := range columns {
			means[k][group] += share * (column[i] - means[k][group])
		}
	}
	return totals, means
}

// scatterRoot returns the columns of the triangular R whose RᵀR is the weighted scatter about the groups' means. It runs modified
// Gram-Schmidt on each tile of rows below the R so far. Forming the scatter itself would lose the residuals of a close fit.
func (s *Sum) scatterRoot(columns, means [][]float64, groupOf []int32) (root [][]float64) {
	width := len(columns)
	root = kernel.NewColumns(width, width)
	tile := kernel.NewColumns(width+1, width+min(s.tileRows, len(groupOf)))
	spare, dots, factors, pair := tile[width], make([]float64, width), make([]float64, 2), make([][]float64, 2)
	for first := 0; first < len(groupOf); first += s.tileRows {
		for k := range columns {
			clear(tile[k])
			copy(tile[k], root[k])
			clear(root[k])
		}
		for i := first; i < min(first+s.tileRows, len(groupOf)); i++ {
			weight := math.Sqrt(s.Table.Weights[i])
			for k, column := range columns {
				tile[k][width+i-first] = weight * (column[i] - means[k][groupOf[i]])
			}
		}
		for j := range width {
			s.compiler.Dots(dots[j:], tile[j:j+1], tile[j:width])
			if dots[j] == 0 {
				continue
			}
			root[j][j] = math.Sqrt(dots[j])
			for k := j + 1; k < width; k++ {
				root[k][j] = dots[k] / root[j][j]
				pair[0], pair[1], factors[0], factors[1] = tile[k], tile[j], 1, -dots[k]/dots[j]
				s.compiler.Combine(spare, pair, factors)
				tile[k], spare = spare, tile[k]
			}
		}
	}
	return root
}
