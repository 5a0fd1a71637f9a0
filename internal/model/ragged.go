package model

import (
	"slices"

	"genbayes/internal/lang"
)

// isRagged reports whether a set uses the index of an earlier one.
func isRagged(sets []lang.Set) bool {
	earlier := map[string]bool{}
	for _, set := range sets {
		if slices.ContainsFunc(set.Args, func(e lang.Expr) bool { return mentions(e, earlier) }) {
			return true
		}
		for _, name := range set.Names {
			earlier[name] = true
		}
	}
	return false
}

// raggedSets lists the members of sets that are evaluated anew for each value of the earlier indices.
func (s *scope) raggedSets(syntax []lang.Set) (sets []indexSet, members [][]int) {
	members = [][]int{}
	sets = each(syntax, func(set lang.Set) indexSet { return indexSet{kind: set.Kind, names: set.Names} })
	var visit func(depth int, chosen []int)
	visit = func(depth int, chosen []int) {
		if depth == len(syntax) {
			members = append(members, slices.Clone(chosen))
			return
		}
		set := s.set(syntax[depth])
		sets[depth] = set
		s.over(set, func(j, k int) { visit(depth+1, append(chosen, j, k)[:len(chosen)+set.width()]) })
	}
	visit(0, nil)
	return sets, members
}

// overElements visits the indices of each element of an array, with their names bound.
func (s *scope) overElements(a *array, visit func(indices []int)) {
	if a.members == nil {
		s.overAll(a.sets, nil, visit)
		return
	}
	outer := len(s.indices)
	for _, indices := range a.members {
		rest := indices
		for _, set := range a.sets {
			for i, name := range set.names {
				s.indices = append(s.indices, index{name, rest[i]})
			}
			rest = rest[set.width():]
		}
		visit(indices)
		s.indices = s.indices[:outer]
	}
}
