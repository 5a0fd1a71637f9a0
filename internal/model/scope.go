package model

import (
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"genbayes/internal/fault"
	"genbayes/internal/graph"
	"genbayes/internal/lang"
)

// array is a named value. A scalar has no sets and one node.
type array struct {
	at    lang.Pos
	sets  []indexSet
	nodes []graph.Node // shorter than the sets say while it is being defined
	// members lists, in order, the indices of a ragged table: one where a set depends on an earlier
	// index. Its sets then give only names, widths and labels. It is nil for any other array.
	members [][]int
}

func (a *array) size() int {
	if a.members != nil {
		return len(a.members)
	}
	return count(a.sets)
}

type index struct {
	name  string
	value int
}

// scope evaluates expressions to nodes.
type scope struct {
	g     *graph.Graph
	names map[string]*array
	// sizes holds the names that the table sets, each with its columns' labels if there is a table.
	sizes   map[string][]string
	indices []index // of the sums and declarations now open, innermost last
	// element is the position that a vector without an index stands for, or -1 where none may.
	element, elements int
	work              int
	// tooSmall notes an index past the end of a size that the table sets.
	tooSmall index

	// levelCounts holds the sizes that count a category's labels.
	levelCounts map[string]bool
	// top holds the highest scores of the ordinal coordinates. A definition of that name hides it.
	top   *array
	rows  rows
	picks []pick
}

func newScope() *scope {
	return &scope{g: graph.New(), names: map[string]*array{}, sizes: map[string][]string{}, levelCounts: map[string]bool{}, element: -1}
}

func (s *scope) define(at lang.Pos, name string, sets []indexSet) *array {
	if old := s.names[name]; old != nil {
		at.Fail(fault.Model, "%q is already defined, at line %d.", name, old.at.Line)
	}
	s.names[name] = &array{at: at, sets: sets}
	return s.names[name]
}

func (s *scope) defineNumber(at lang.Pos, name string, value float64) {
	s.define(at, name, nil).nodes = []graph.Node{s.g.Const(value)}
}

func (s *scope) spend(at lang.Pos, work float64) {
	if float64(s.work)+work > MaxExpansion {
		at.Fail(fault.Limit, "the model expands to more than %d terms here, which is the limit. Shorten its sums.", MaxExpansion)
	}
	s.work += int(work)
}

// number evaluates an expression that must not depend on the data or the parameters.
func (s *scope) number(e lang.Expr, what string) float64 {
	n := s.expr(e)
	if !s.g.IsConst(n) {
		e.At().Fail(fault.Model, "%s must be a fixed number, not one that depends on the data or the parameters.", what)
	}
	return s.g.Value(n)
}

func (s *scope) whole(e lang.Expr, what string) int {
	return wholeNumber(e.At(), s.number(e, what), what)
}

func wholeNumber(at lang.Pos, value float64, what string) int {
	if value != math.Floor(value) {
		at.Fail(fault.Model, "%s must be a whole number, and this is %g.", what, value)
	}
	if math.Abs(value) > 1e15 {
		at.Fail(fault.Limit, "%s of %g is past the limit.", what, value)
	}
	return int(value)
}

func (s *scope) lookUp(name *lang.Name) *array {
	a := s.names[name.Name]
	if a != nil {
		return a
	}
	if name.Name == "top" && s.top != nil {
		return s.top
	}
	if name.Name == "top" {
		name.Fail(fault.Model, "top is not defined above this point. It holds the highest scores of ordinal data, as in `data x[d] : ordinal`.")
	}
	if _, isFunction := functions[name.Name]; isFunction {
		name.Fail(fault.Model, "%s is a function: write %s(…).", name.Name, name.Name)
	}
	known := append(slices.Collect(maps.Keys(s.names)), "pi")
	for _, open := range s.indices {
		known = append(known, open.name)
	}
	name.Fail(fault.Model, "%q is not defined above this point.%s", name.Name, fault.Hint(name.Name, known))
	return nil
}

func (s *scope) name(name *lang.Name) graph.Node {
	for i := len(s.indices) - 1; i >= 0; i-- {
		if s.indices[i].name == name.Name {
			if name.Indices != nil {
				name.Fail(fault.Model, "%s is an index here, so it can't have one.", name.Name)
			}
			return s.g.Const(float64(s.indices[i].value))
		}
	}
	if name.Name == "pi" && s.names["pi"] == nil && name.Indices == nil {
		return s.g.Const(math.Pi)
	}
	a, position := s.lookUp(name), 0
	switch size := a.size(); {
	case name.Indices != nil:
		var few [2]int
		indices, free, byData := few[:0], -1, graph.None
		for i, e := range name.Indices {
			n := s.expr(e)
			if s.g.IsConst(n) {
				indices = append(indices, wholeNumber(e.At(), s.g.Value(n), "an index"))
				continue
			}
			if free >= 0 {
				e.At().Fail(fault.Model, "only one of %s's indices may depend on the data.", name.Name)
			}
			indices, free, byData = append(indices, 0), i, n
		}
		if free >= 0 {
			return s.pick(name, a, slices.Clone(indices), free, byData)
		}
		position = s.position(name.Pos, name.Name, a, indices)
	case size == 1:
	case s.element >= 0 && size == s.elements:
		position = s.element
	default:
		name.Fail(fault.Model, "%s has %d elements, and one number is needed here. Give it an index, or use sum(…) or dot(…).", name.Name, size)
	}
	if position >= len(a.nodes) {
		name.Fail(fault.Model, "%s is used here before it has a value.", name.Name)
	}
	return a.nodes[position]
}

// position finds an element of an array from its indices.
func (s *scope) position(at lang.Pos, name string, a *array, indices []int) int {
	sets, width := a.sets, 0
	if sets == nil {
		sets = []indexSet{{from: 1, size: 1}} // x[1] of a scalar is x
	}
	for _, set := range sets {
		width += set.width()
	}
	if width != len(indices) {
		at.Fail(fault.Model, "%s takes %d %s, not %d.", name, width, plural(width, "index", "indices"), len(indices))
	}
	if a.members != nil {
		position, found := slices.BinarySearchFunc(a.members, indices, slices.Compare)
		if !found {
			at.Fail(fault.Model, "there is no %s: see its sets at line %d.", s.spell(name, nil, indices), a.at.Line)
		}
		return position
	}
	position, rest := 0, indices
	for _, set := range sets {
		own := set.find(rest)
		if own < 0 {
			if set.sizeName != "" {
				s.tooSmall = index{set.sizeName, slices.Max(rest[:set.width()])}
			}
			at.Fail(fault.Model, "there is no %s: %s.", s.spell(name, nil, indices), set)
		}
		position, rest = position*set.size+own, rest[set.width():]
	}
	return position
}

func plural(count int, one, many string) string {
	if count == 1 {
		return one
	}
	return many
}

// spell names an element. Given sets, it puts the table's labels for indices that run over columns.
func (s *scope) spell(name string, sets []indexSet, indices []int) string {
	if len(indices) == 0 {
		return name
	}
	words := each(indices, strconv.Itoa)
	at := 0
	for _, set := range sets {
		for range set.width() {
			if labels := s.sizes[set.sizeName]; indices[at] >= 1 && indices[at] <= len(labels) {
				words[at] = labels[indices[at]-1]
			}
			at++
		}
	}
	return name + "[" + strings.Join(words, ",") + "]"
}
