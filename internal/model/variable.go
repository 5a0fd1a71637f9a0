package model

import (
	"cmp"
	"slices"
	"strconv"

	"genbayes/internal/domain"
	"genbayes/internal/fault"
	"genbayes/internal/graph"
	"genbayes/internal/lang"
)

// Columns is a table as a model sees it. All but Weights are indexed by variable and then by coordinate.
type Columns struct {
	Labels [][]string
	// Levels names the categories of an ordinal or a category coordinate, in order.
	Levels [][][]string
	// Values has a number for each distinct row. NaN marks a missing cell.
	Values  [][][]float64
	Weights []float64
}

// assumedTop is an ordinal coordinate's highest score where there is no table.
const assumedTop = 2

// element returns items[i], or the zero value if there is none.
func element[T any](items []T, i int) (item T) {
	if i < len(items) {
		return items[i]
	}
	return item
}

// rowVariable handles a data or given statement.
func (b *builder) rowVariable(st lang.Statement) {
	v, labels := b.Variables[b.variables], element(b.columns.Labels, b.variables)
	levels, values := element(b.columns.Levels, b.variables), element(b.columns.Values, b.variables)
	b.variables++
	if _, isSize := b.sizes[v.SizeName]; v.SizeName != "" && !isSize {
		b.defineNumber(st.Sets[0].Pos, v.SizeName, float64(b.sizeOf[v.SizeName]))
		b.sizes[v.SizeName] = labels
	}
	if b.levelCounts[v.SizeName] {
		st.Sets[0].Fail(fault.Model, "%s is a number of labels. Give the number of columns a name of its own.", v.SizeName)
	}
	list := &b.m.Data
	if v.Given {
		list = &b.m.Given
	}
	first := len(*list)
	b.declare(st, list, func(s *Scalar, _ []int) {
		j := len(*list) - first
		s.Node, s.Domain = b.g.Input(graph.Data), v.Domain
		names := levelNames(element(levels, j), element(values, j), v.Domain)
		switch {
		case v.Domain == domain.Category:
			s.Domain.Hi = float64(b.countLabels(st, v.LevelsName, names))
		case v.Domain == domain.Ordinal && names == nil:
			s.Domain.Hi = assumedTop
		case v.Domain == domain.Ordinal:
			s.Domain.Hi = float64(len(names) - 1)
		}
		b.rows.columns.Set(s.Node, column{s.Domain, element(values, j)})
	})
	for i := range (*list)[first:] {
		s := &(*list)[first+i]
		if labels != nil {
			s.Label = labels[i]
		} else if v.Vector {
			s.Label = v.Name + strconv.Itoa(i+1)
		}
		if !v.Given {
			b.coordinates.Set(s.Node, first+i)
			b.declared, b.described = append(b.declared, st.Pos), append(b.described, false)
			b.m.Draws = append(b.m.Draws, graph.None)
		}
	}
	if v.Domain == domain.Ordinal && b.top == nil {
		tops := each((*list)[first:], func(s Scalar) graph.Node { return b.g.Const(s.Domain.Hi) })
		b.top = &array{at: st.Pos, sets: b.names[st.Name].sets, nodes: tops}
	}
}

// levelNames returns the names of a coordinate's categories. Codes that have no names stand for themselves.
func levelNames(names []string, codes []float64, d domain.Domain) []string {
	if len(names) > 0 || d != domain.Ordinal && d != domain.Category {
		return names
	}
	for _, code := range codes {
		for d.Lo+float64(len(names)) <= min(code, MaxParameters) {
			names = append(names, strconv.Itoa(int(d.Lo)+len(names)))
		}
	}
	return names
}

// countLabels returns the K of category(K), and defines it if it is a new name. labels is nil where there is no table.
func (b *builder) countLabels(st lang.Statement, name string, labels []string) int {
	count := len(labels)
	if labels == nil {
		count = cmp.Or(b.sizeOf[name], assumedSize)
	}
	if st.Domain.Args == nil {
		return count
	}
	size := st.Domain.Args[0]
	known, isSize := b.sizes[name]
	if name != "" && !isSize {
		b.defineNumber(size.At(), name, float64(count))
		b.sizes[name], b.levelCounts[name] = labels, true
		return count
	}
	const shown = 6
	wanted := b.whole(size, "a number of labels")
	switch {
	case wanted < 1:
		size.At().Fail(fault.Model, "a category needs at least one label.")
	case labels == nil:
	case b.levelCounts[name] && !slices.Equal(labels, known):
		size.At().Fail(fault.Data, "%s has the labels %s, but %s stands for %s. Give the columns the same data.levels, or give each a size of its own.",
			st.Name, fault.List(labels, shown), name, fault.List(known, shown))
	case count != wanted:
		size.At().Fail(fault.Data, "%s must have %d %s, and its column has %d: %s.", st.Name, wanted, plural(wanted, "label", "labels"), count, fault.List(labels, shown))
	}
	return wanted
}
