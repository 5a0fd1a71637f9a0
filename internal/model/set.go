package model

import (
	"cmp"
	"fmt"
	"slices"

	"genbayes/internal/fault"
	"genbayes/internal/lang"
)

// indexSet is a lang.Set with its arguments known.
type indexSet struct {
	kind       lang.SetKind
	names      []string
	from, size int
	nodes      int      // that pairs or a grid join
	edges      [][2]int // of a grid, sorted
	sizeName   string   // the size, set by the table, that the indices run up to
	overLevels bool     // whether that size counts labels, not columns
}

func (set indexSet) width() int {
	if set.kind == lang.Pairs || set.kind == lang.Grid {
		return 2
	}
	return 1
}

func (set indexSet) String() string {
	switch set.kind {
	case lang.Pairs:
		return fmt.Sprintf("its indices are pairs from 1 to %d, the smaller first", set.nodes)
	case lang.Grid:
		return "its indices are neighbouring sites of the grid, the smaller first"
	}
	text := fmt.Sprintf("its index runs from %d to %d", set.from, set.from+set.size-1)
	if set.overLevels {
		text += ", where " + set.sizeName + " is the number of labels"
	} else if set.sizeName != "" {
		text += ", where " + set.sizeName + " is the number of columns"
	}
	return text
}

// find returns the position of the member at the head of indices, or -1.
func (set indexSet) find(indices []int) int {
	j := indices[0]
	switch set.kind {
	case lang.Pairs:
		if k := indices[1]; j >= 1 && j < k && k <= set.nodes {
			return (j-1)*(2*set.nodes-j)/2 + k - j - 1
		}
	case lang.Grid:
		position, found := slices.BinarySearchFunc(set.edges, [2]int(indices), func(a, b [2]int) int { return cmp.Or(a[0]-b[0], a[1]-b[1]) })
		if found {
			return position
		}
	default:
		if j >= set.from && j < set.from+set.size {
			return j - set.from
		}
	}
	return -1
}

func (set indexSet) each(visit func(j, k int)) {
	switch set.kind {
	case lang.Pairs:
		for j := 1; j < set.nodes; j++ {
			for k := j + 1; k <= set.nodes; k++ {
				visit(j, k)
			}
		}
	case lang.Grid:
		for _, edge := range set.edges {
			visit(edge[0], edge[1])
		}
	default:
		for i := range set.size {
			visit(set.from+i, 0)
		}
	}
}

func count(sets []indexSet) int {
	total := 1
	for _, set := range sets {
		total *= set.size
	}
	return total
}

// set evaluates a set, and counts its members against the limit before any is visited.
func (s *scope) set(syntax lang.Set) indexSet {
	set := indexSet{kind: syntax.Kind, names: syntax.Names, from: 1}
	args := each(syntax.Args, func(e lang.Expr) int { return s.whole(e, "a size or the end of a range") })
	last := args[len(args)-1]
	if name := plainName(syntax.Args[len(args)-1]); syntax.Kind != lang.Grid {
		if _, isSize := s.sizes[name]; isSize {
			set.sizeName, set.overLevels = name, s.levelCounts[name]
		}
	}
	if syntax.Kind != lang.Range && slices.Min(args) < 0 {
		syntax.Fail(fault.Model, "a size can't be negative.")
	}
	switch syntax.Kind {
	case lang.Pairs:
		s.spend(syntax.Pos, float64(last)*float64(last-1)/2)
		set.nodes, set.size = last, last*(last-1)/2
	case lang.Grid:
		s.spend(syntax.Pos, 2*float64(args[0])*float64(last))
		set.nodes = args[0] * last
		for j := 1; j <= set.nodes; j++ {
			if j%last != 0 {
				set.edges = append(set.edges, [2]int{j, j + 1})
			}
			if j+last <= set.nodes {
				set.edges = append(set.edges, [2]int{j, j + last})
			}
		}
		set.size = len(set.edges)
	default:
		if syntax.Kind == lang.Range {
			set.from = args[0]
		}
		set.size = max(0, last-set.from+1)
		s.spend(syntax.Pos, float64(set.size))
	}
	return set
}

// declaredSets evaluates a declaration's sets, and lists their members if they are ragged.
func (s *scope) declaredSets(st lang.Statement) (sets []indexSet, members [][]int) {
	if isRagged(st.Sets) {
		return s.raggedSets(st.Sets)
	}
	total := 1.0
	for _, syntax := range st.Sets {
		sets = append(sets, s.set(syntax))
		total *= float64(sets[len(sets)-1].size)
		s.spend(st.Pos, total)
	}
	return sets, nil
}

// over visits each member of a set with its names bound.
func (s *scope) over(set indexSet, visit func(j, k int)) {
	outer := len(s.indices)
	set.each(func(j, k int) {
		s.indices = s.indices[:outer]
		for i, name := range set.names {
			s.indices = append(s.indices, index{name, [2]int{j, k}[i]})
		}
		visit(j, k)
	})
	s.indices = s.indices[:outer]
}

// overAll visits every combination of the sets' members, the last set fastest.
func (s *scope) overAll(sets []indexSet, chosen []int, visit func(indices []int)) {
	if len(sets) == 0 {
		visit(chosen)
		return
	}
	s.over(sets[0], func(j, k int) {
		s.overAll(sets[1:], append(chosen, j, k)[:len(chosen)+sets[0].width()], visit)
	})
}
