package rowsum

import "genbayes/internal/graph"

// From this many values of one index, reading each row's coefficient beats a product with every indicator.
const manyLevels = 12

// choice is Σ coefficients[k] × (index == values[k]), as effect[group] expands to.
type choice struct {
	index        graph.Node
	values       []float64
	coefficients []graph.Node
}

// takeChoices moves the long runs of indicators of one index out of a linear sum's products.
func (l *linear) takeChoices(g *graph.Graph) {
	indexOf := func(feature graph.Node) graph.Node {
		if g.Op(feature) == graph.Equal && g.IsConst(g.Args(feature)[1]) {
			return g.Args(feature)[0]
		}
		return graph.None
	}
	counts, places := map[graph.Node]int{}, map[graph.Node]int{}
	for _, feature := range l.features {
		counts[indexOf(feature)]++
	}
	all := *l
	*l = linear{}
	for k, feature := range all.features {
		index := indexOf(feature)
		if index == graph.None || counts[index] < manyLevels {
			l.coefficients, l.features = append(l.coefficients, all.coefficients[k]), append(l.features, feature)
			continue
		}
		if _, found := places[index]; !found {
			places[index], l.choices = len(l.choices), append(l.choices, choice{index: index})
		}
		c := &l.choices[places[index]]
		c.values, c.coefficients = append(c.values, g.Value(g.Args(feature)[1])), append(c.coefficients, all.coefficients[k])
	}
}

// lookUp returns the number of each row's coefficient, given the index's column.
func (c choice) lookUp(g *graph.Graph, index []float64, coefficients *graph.Numbering) []int32 {
	byValue := map[float64]graph.Node{} // Zero for a value that has no term
	for k, value := range c.values {
		byValue[value] = g.Add(byValue[value], c.coefficients[k])
	}
	numbers := make([]int32, len(index))
	for row, value := range index {
		numbers[row] = coefficients.Number(byValue[value])
	}
	return numbers
}

// chosen writes a lookup back into g, as indicators of a column of its coefficients' numbers.
func (s *Sum) chosen(g *graph.Graph, lookup []int32, column func([]float64) graph.Node) graph.Node {
	numbers := make([]float64, len(lookup))
	for row, k := range lookup {
		numbers[row] = float64(k)
	}
	index, seen := column(numbers), make([]bool, len(s.coefficientNodes))
	var terms []graph.Node
	for _, k := range lookup {
		if !seen[k] {
			seen[k] = true
			terms = append(terms, g.Mul(s.coefficientNodes[k], g.Apply(graph.Equal, index, g.Const(float64(k)))))
		}
	}
	return g.Add(terms...)
}
