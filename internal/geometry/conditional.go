package geometry

import (
	"cmp"
	"maps"
	"slices"

	"genbayes/internal/graph"
	"genbayes/internal/model"
)

// Expansion is the loss, times the learning rate, as a quadratic in the effects' centred values v:
//
//	weight × (½ vᵀ H v − vᵀ (Linear − Cross × the global parameters)).
//
// With the effects' prior it gives Laplace's approximation to their posterior given the global parameters, and samplers
// move in the coordinates that make that a standard normal. For one effect with the prior normal(μ, τ) and the curvature h,
// v = m + s u, where 1/s² = h + 1/τ². That is the centred form where the data are strong and the non-centred form where
// they are weak, at every τ (Papaspiliopoulos, Roberts and Sköld 2007; Kleppe 2019). The map is a change of variables
// with its exact Jacobian, so a poor expansion costs time and never changes the posterior.
type Expansion struct {
	// These have an element for each effect. H has its diagonal, and in Coupled each other entry once.
	Diagonal, Linear []float64
	Coupled, Cross   [][]Entry
	// The weight is the product over these of (the parameter's distance from its bound / At)^Power.
	Dispersions []Dispersion
}

// Entry is one of a sparse row's. Column counts effects in Coupled, and parameters in Cross.
type Entry struct {
	Column int
	Value  float64
}

// Dispersion is a parameter that scales the loss's curvature, as a normal's sigma does by the power −2.
type Dispersion struct {
	Param     int
	At, Power float64
}

// conditional is an effect's approximate law, given the global parameters and the effects that are eliminated after it.
type conditional struct {
	param                       int
	mean, sd, value, multiplier graph.Node
}

// normalSystem is a sparse precision matrix and its product with the mean. Each entry is a list of terms to be added.
type normalSystem struct {
	g               *graph.Graph
	diagonal, shift [][]graph.Node
	// An entry off the diagonal is kept in the row that is eliminated first. rank gives each row's turn.
	rows []map[int][]graph.Node
	rank []int
}

func (s *normalSystem) add(a, b int, term graph.Node) {
	if s.rank[a] > s.rank[b] {
		a, b = b, a
	}
	if a == b {
		s.diagonal[a] = append(s.diagonal[a], term)
		return
	}
	if s.rows[a] == nil {
		s.rows[a] = map[int][]graph.Node{}
	}
	s.rows[a][b] = append(s.rows[a][b], term)
}

func (s *normalSystem) total(terms []graph.Node) graph.Node {
	return s.g.Apply(graph.Hold, s.g.Add(terms...))
}

// conditionals writes the map from u to the effects in g, by a sparse Cholesky factorisation. Only the global elements of theta are read.
func (x *Expansion) conditionals(g *graph.Graph, m *model.Model, u, theta []graph.Node) []conditional {
	effects := importEffects(g, m, theta)
	count, order := len(effects), eliminationOrder(effects, x.Coupled)
	s := &normalSystem{g, make([][]graph.Node, count), make([][]graph.Node, count), make([]map[int][]graph.Node, count), ranks(order)}
	x.addLoss(s, m, theta)
	precisions := addPriors(s, effects)

	laws, regressions := make([]conditional, count), make([]map[int]graph.Node, count)
	for _, a := range order {
		pivot := s.total(s.diagonal[a])
		if len(s.diagonal[a]) > 2 {
			// The others can only add to the prior's precision, but for rounding or a loss that isn't convex.
			pivot = g.Apply(graph.Max, pivot, precisions[a])
		}
		variance := g.Apply(graph.Recip, pivot)
		mean := g.Mul(variance, s.total(s.shift[a]))
		laws[a] = conditional{param: effects[a].param, mean: mean, sd: g.Apply(graph.Sqrt, variance), multiplier: effects[a].multiplier}
		later := slices.Sorted(maps.Keys(s.rows[a]))
		if later != nil {
			regressions[a] = map[int]graph.Node{}
		}
		for k, b := range later {
			entry := g.Neg(s.total(s.rows[a][b]))
			regressions[a][b] = g.Mul(entry, variance)
			s.shift[b] = append(s.shift[b], g.Mul(entry, mean))
			for _, c := range later[:k+1] {
				s.add(b, c, g.Neg(g.Mul(entry, regressions[a][c])))
			}
		}
	}
	for _, a := range slices.Backward(order) {
		law, terms := &laws[a], []graph.Node{laws[a].mean}
		for _, b := range slices.Sorted(maps.Keys(regressions[a])) {
			terms = append(terms, g.Mul(regressions[a][b], laws[b].value))
		}
		law.mean = g.Add(terms...)
		law.value = s.total([]graph.Node{law.mean, g.Mul(law.sd, u[law.param])})
	}
	return laws
}

// importEffects returns the model's effects with their nodes in g, as functions of theta.
func importEffects(g *graph.Graph, m *model.Model, theta []graph.Node) []effect {
	effects := findEffects(m)
	var roots []graph.Node
	for _, e := range effects {
		roots = append(append(roots, e.multiplier, e.scale, e.intercept), e.slopes...)
	}
	roots = g.Import(m.Graph, roots, model.Nodes(m.Params), theta)
	for i := range effects {
		e := &effects[i]
		e.multiplier, e.scale, e.intercept, e.slopes = roots[0], roots[1], roots[2], roots[3:3+len(e.slopes)]
		roots = roots[3+len(e.slopes):]
	}
	return effects
}

func (x *Expansion) addLoss(s *normalSystem, m *model.Model, theta []graph.Node) {
	g, weight := s.g, graph.One
	for _, d := range x.Dispersions {
		weight = g.Mul(weight, g.Power(g.Scale(1/d.At, theta[d.Param]), d.Power))
	}
	for a, curvature := range x.Diagonal {
		s.add(a, a, g.Scale(curvature, weight))
		for _, entry := range x.Coupled[a] {
			s.add(a, entry.Column, g.Scale(entry.Value, weight))
		}
		terms := []graph.Term{{Scale: x.Linear[a], Node: weight}}
		for _, entry := range x.Cross[a] {
			terms = append(terms, graph.Term{Scale: -entry.Value, Node: g.Mul(weight, theta[entry.Column])})
		}
		s.shift[a] = append(s.shift[a], g.Sum(terms...))
	}
}

// addPriors adds each effect's ((v − its location) / its scale)² / 2, and returns the precisions.
func addPriors(s *normalSystem, effects []effect) (precisions []graph.Node) {
	g := s.g
	for a, e := range effects {
		precision := g.Square(g.Apply(graph.Recip, e.scale))
		precisions = append(precisions, precision)
		members, factors := []int{a}, []graph.Node{graph.One}
		for k, parent := range e.parents {
			members, factors = append(members, parent), append(factors, g.Neg(e.slopes[k]))
		}
		for k, b := range members {
			s.shift[b] = append(s.shift[b], g.Mul(precision, factors[k], e.intercept))
			for l, c := range members[:k+1] {
				s.add(b, c, g.Mul(precision, factors[k], factors[l]))
			}
		}
	}
	return precisions
}

// eliminationOrder puts each effect before those that its prior uses, and otherwise
// those with the fewest neighbours first. Nested groups then fill in no entry.
func eliminationOrder(effects []effect, coupled [][]Entry) []int {
	order, depths, degrees := make([]int, len(effects)), make([]int, len(effects)), make([]int, len(effects))
	for a, e := range effects {
		order[a] = a
		for _, parent := range e.parents {
			depths[a] = max(depths[a], depths[parent]+1)
		}
		for _, entry := range coupled[a] {
			degrees[a]++
			degrees[entry.Column]++
		}
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Or(depths[b]-depths[a], degrees[a]-degrees[b]) })
	return order
}

func ranks(order []int) []int {
	rank := make([]int, len(order))
	for turn, a := range order {
		rank[a] = turn
	}
	return rank
}

// affordable reports whether the factorisation, which every gradient repeats, takes work that is linear in the effects.
func affordable(effects []effect, coupled [][]Entry) bool {
	// Three nested levels take 3 updates an effect, and two crossed factors of 24 and 6 levels take 540 in all.
	budget := 3000 + 10*len(effects)
	order := eliminationOrder(effects, coupled)
	rank, later := ranks(order), make([][]int, len(effects))
	link := func(a, b int) {
		first, second := min(rank[a], rank[b]), max(rank[a], rank[b])
		later[first] = append(later[first], second)
	}
	for a, e := range effects {
		for _, parent := range e.parents {
			link(a, parent)
		}
		for _, entry := range coupled[a] {
			link(a, entry.Column)
		}
	}
	for _, row := range later {
		slices.Sort(row)
		row = slices.Compact(row)
		budget -= len(row) * (len(row) + 1) / 2
		if budget < 0 {
			return false
		}
		if len(row) > 1 {
			later[row[0]] = append(later[row[0]], row[1:]...)
		}
	}
	return true
}
