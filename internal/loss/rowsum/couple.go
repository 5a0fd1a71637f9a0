package rowsum

import (
	"slices"

	"genbayes/internal/graph"
)

// With fewer features than this, the padding costs more than the shared reads save.
const wideLinear = 8

// couple joins neighbouring parts whose linear sums have nearly the same features, as a network's
// coordinates do, so that those are read half as often. Each gets the other's with coefficients of 0.
func (s *Sum) couple(coefficients *graph.Numbering) {
	for i := 0; i+1 < len(s.plain); i++ {
		p, q := s.plain[i], s.plain[i+1]
		if len(p.linears) != 1 || len(q.linears) != 1 || len(p.linears[0].features) < wideLinear || len(s.Table.Weights) == 0 ||
			p.linears[0].lookups != nil || q.linears[0].lookups != nil {
			continue
		}
		features, places := union(p.linears[0].features, q.linears[0].features)
		if 8*len(features) > 9*min(len(places[0]), len(places[1])) {
			continue
		}
		for k, m := range []*matrix{&p.linears[0], &q.linears[0]} {
			padded := slices.Repeat([]int32{coefficients.Number(graph.Zero)}, len(features))
			for j, place := range places[k] {
				padded[place] = m.coefficients[j]
			}
			*m = matrix{coefficients: padded, features: features}
		}
		p.leads = true
		i++
	}
}

// union returns the first list's columns and then the second's others, and the place there of each column of each list.
func union(first, second [][]float64) (all [][]float64, places [2][]int) {
	all = slices.Clone(first)
	free := map[*float64]int{} // a list may hold a column twice, and then needs two places for it
	for j, column := range first {
		free[&column[0]], places[0] = j, append(places[0], j)
	}
	for _, column := range second {
		place, found := free[&column[0]]
		if delete(free, &column[0]); !found {
			place, all = len(all), append(all, column)
		}
		places[1] = append(places[1], place)
	}
	return all, places
}

func (s *Sum) evalCouple(p, q *part, first int, weights, seeds []float64, withGradient bool) (total float64) {
	rows, features, both := len(weights), p.linears[0].features, [2]*part{p, q}
	for k, own := range both {
		s.gatherInto(s.numbers[k*len(features):], own.linears[0].coefficients)
	}
	s.compiler.CombineTwo(s.linears[0][:rows], s.linears[1], s.from(features, first, rows), s.numbers)
	for k, own := range both {
		own.columns[1], s.few[k] = s.linears[k], s.slopes[k][:rows]
		total += s.runLoop(own, s.loopColumns(own, first, weights), s.slopes[k:], seeds, withGradient)
	}
	if withGradient {
		s.compiler.Dots(s.totals, s.few, s.from(features, first, rows))
		for k, own := range both {
			scatter(seeds, own.linears[0].coefficients, s.totals[k*len(features):])
		}
	}
	return total
}
