package model

import (
	"fmt"
	"math"
	"slices"

	"genbayes/internal/domain"
	"genbayes/internal/fault"
	"genbayes/internal/graph"
	"genbayes/internal/lang"
)

// pick is a use of the data as an index that may fall outside its set.
type pick struct {
	name        *lang.Name
	index       graph.Node
	first, last int
	// guard is 0 where the index exists, and NaN elsewhere.
	guard graph.Node
}

// pick returns the element of an array whose index number free is an expression in the data. An index outside its set gives NaN.
func (s *scope) pick(name *lang.Name, a *array, indices []int, free int, index graph.Node) graph.Node {
	g := s.g
	if g.Deps(index) != graph.Data || len(indices) != len(a.sets) || slices.ContainsFunc(a.sets, func(set indexSet) bool { return set.width() != 1 }) {
		name.Fail(fault.Model, "an index may depend only on constants and other indices, or, for a vector or a table, on the data.")
	}
	values, positions := s.choices(name, a, indices, free)
	var terms []graph.Node
	for i, position := range positions {
		if position < len(a.nodes) {
			terms = append(terms, g.Mul(g.Apply(graph.Equal, index, g.Const(float64(values[i]))), a.nodes[position]))
		}
	}
	p := pick{name: name, index: index, first: element(values, 0)}
	p.last = p.first + len(terms) - 1
	first, last := float64(p.first), float64(p.last)
	if d := s.rows.columns.At(index).domain; d.Discrete() && d.Lo >= first && d.Hi <= last {
		return g.Add(terms...)
	}
	exists := g.Mul(g.Apply(graph.LessEqual, g.Const(first), index), g.Apply(graph.LessEqual, index, g.Const(last)),
		g.Apply(graph.Equal, index, g.Apply(graph.Floor, index)))
	p.guard = g.Apply(graph.If, exists, graph.Zero, g.Const(math.NaN()))
	s.picks = append(s.picks, p)
	return g.Add(append(terms, p.guard)...)
}

// choices lists the values that index number free may take beside the other indices, and the positions of those elements.
func (s *scope) choices(name *lang.Name, a *array, indices []int, free int) (values, positions []int) {
	if a.members == nil {
		set := a.sets[free]
		s.spend(name.Pos, float64(set.size))
		set.each(func(value, _ int) {
			indices[free] = value
			values, positions = append(values, value), append(positions, s.position(name.Pos, name.Name, a, indices))
		})
		return values, positions
	}
	if free != len(indices)-1 {
		name.Fail(fault.Model, "%s's sets depend on each other, so only its last index may depend on the data.", name.Name)
	}
	position, _ := slices.BinarySearchFunc(a.members, indices[:free], slices.Compare)
	for ; position < len(a.members) && slices.Equal(a.members[position][:free], indices[:free]); position++ {
		values, positions = append(values, a.members[position][free]), append(positions, position)
	}
	s.spend(name.Pos, float64(len(values)))
	return values, positions
}

// CheckRows finds the first row that the model would use as an index that doesn't exist. columns
// are in the order of Row, and missing cells pass. The row is -1 if there is no error.
func (m *Model) CheckRows(columns [][]float64) (row int, err error) {
	defer fault.Catch(&err)
	if len(m.scope.picks) == 0 {
		return -1, nil
	}
	var cells graph.Map[[]float64]
	for i, input := range m.Row() {
		cells.Set(input, columns[i])
	}
	g, rows := m.Graph, len(columns[0])
	for i, number := range g.Column(m.failingPick(), cells.At, rows) {
		if !(number > 0) {
			continue
		}
		p := m.scope.picks[int(number)-1]
		inputs := g.InputsUnder(graph.Data, p.index)
		values := each(inputs, func(n graph.Node) float64 { return cells.At(n)[i] })
		if !slices.ContainsFunc(values, math.IsNaN) {
			row = i
			p.fail(g.Evaluate([]graph.Node{p.index}, inputs, values)[0])
		}
	}
	return -1, nil
}

func (p pick) fail(value float64) {
	found, valid := "undefined", fmt.Sprintf("it must be a whole number from %d to %d", p.first, p.last)
	if domain.Real.Contains(value) {
		found = fmt.Sprint(value)
	}
	if p.last < p.first {
		valid = "it has no element there"
	}
	p.name.Fail(fault.Data, "a row of the table makes the index of %s %s, but %s. To number a column's labels from 1, declare it as category(K).", p.name.Name, found, valid)
}

// failingPick returns the number, from 1, of a pick that fails in a row, or 0. A branch that the row doesn't take doesn't count.
func (m *Model) failingPick() graph.Node {
	g, roots := m.Graph, slices.Clone(m.Draws)
	if m.LogP != graph.None {
		roots = append(roots, m.LogP)
	}
	for _, noise := range m.Noise {
		roots = append(roots, noise.Distribution.Args...)
	}
	var failing graph.Map[graph.Node] // Zero where it has no entry
	for i, p := range slices.Backward(m.scope.picks) {
		failing.Set(p.guard, g.Apply(graph.If, g.Args(p.guard)[0], graph.Zero, g.Const(float64(i+1))))
	}
	either := func(nodes ...graph.Node) graph.Node {
		found := graph.Zero
		for _, n := range nodes {
			if found == graph.Zero {
				found = n
			} else if n != graph.Zero && n != found {
				found = g.Apply(graph.If, found, found, n)
			}
		}
		return found
	}
	for _, n := range g.Order(roots, func(n graph.Node) bool { return g.Deps(n)&graph.Data == 0 }) {
		args := each(g.Args(n), failing.At)
		if g.Op(n) == graph.If && g.Deps(g.Args(n)[0]) == graph.Data {
			args = []graph.Node{args[0], g.Apply(graph.If, g.Args(n)[0], args[1], args[2])}
		}
		failing.Set(n, either(append(args, failing.At(n))...))
	}
	return either(each(roots, failing.At)...)
}
