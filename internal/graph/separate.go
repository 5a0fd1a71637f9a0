package graph

import "slices"

// Product is Coefficient × Feature × Rest. The coefficient depends on parameters alone and the
// feature on the row alone. Rest is what can't be split so, and is One if nothing is left.
type Product struct{ Coefficient, Feature, Rest Node }

// Separator rewrites expressions as sums of products, so that features can be
// computed once for a table and coefficients once for a call.
type Separator struct {
	g *Graph
	// Thorough splits wherever it can, even where that makes more features than it saves work.
	Thorough bool
	done     Map[[]Product]
}

// NewSeparator returns a Separator that remembers its work on g.
func NewSeparator(g *Graph) *Separator { return &Separator{g: g} }

// Mixed reports whether a node depends both on the parameters and on the row.
func (g *Graph) Mixed(n Node) bool { return g.Deps(n)&Param != 0 && g.Deps(n) != Param }

// shortSum is the most terms that a row's factor is multiplied into.
const shortSum = 2

// Products returns the terms of root. No two have the same coefficient and rest.
func (s *Separator) Products(root Node) []Product {
	for _, n := range s.g.Order([]Node{root}, func(n Node) bool { return !s.g.Mixed(n) || s.done.Has(n) }) {
		s.done.Set(n, s.split(n))
	}
	return s.known(root)
}

// Rewrite returns root as the sum of its products.
func (s *Separator) Rewrite(root Node) Node { return s.join(s.Products(root)) }

func (s *Separator) known(n Node) []Product {
	switch g := s.g; {
	case g.Mixed(n):
		return s.done.At(n)
	case g.Deps(n) == Param:
		scale, rest := g.Factor(n)
		return []Product{{rest, g.Const(scale), One}}
	}
	return []Product{{One, n, One}}
}

// isFactor reports whether a node is one coefficient times one feature.
func (s *Separator) isFactor(n Node) bool {
	products := s.known(n)
	return len(products) == 1 && products[0].Rest == One
}

func (s *Separator) join(products []Product) Node {
	terms := make([]Term, len(products))
	for i, p := range products {
		terms[i] = Term{1, s.g.Mul(p.Rest, p.Coefficient, p.Feature)}
	}
	return s.g.Sum(terms...)
}

func (s *Separator) split(n Node) []Product {
	g := s.g
	args := g.Args(n)
	switch g.Op(n) {
	case Sum:
		return s.collect(n)
	case Hold:
		if inner := s.known(args[0]); s.Thorough || len(inner) <= shortSum {
			return inner
		}
	case Mul:
		pure, other := args[0], args[1]
		if !s.isFactor(pure) {
			pure, other = other, pure
		}
		if !s.isFactor(pure) {
			break
		}
		terms := s.known(other)
		if len(terms) > shortSum && !s.Thorough {
			terms = []Product{{One, One, s.join(terms)}}
		}
		factor := s.known(pure)[0]
		products := make([]Product, len(terms))
		for i, t := range terms {
			products[i] = Product{g.Mul(t.Coefficient, factor.Coefficient), g.Mul(t.Feature, factor.Feature), t.Rest}
		}
		return products
	}
	rewritten := make([]Node, len(args))
	for i, arg := range args {
		if rewritten[i] = arg; g.Mixed(arg) {
			rewritten[i] = s.join(s.known(arg))
		}
	}
	return []Product{{One, One, g.Like(g, n, rewritten)}}
}

// shiftOfTerm reports whether a coefficient is a + b × inner, where inner is also a term of sum. Opening
// it then turns (a + b w) x − b c w into a x + b w (x − c), which keeps its digits where x is near c.
func (g *Graph) shiftOfTerm(coefficient, sum Node) (inner Node, shared bool) {
	if g.Op(coefficient) != Sum || len(g.Args(coefficient)) != 1 {
		return None, false
	}
	inner = g.Args(coefficient)[0]
	_, shared = slices.BinarySearch(g.Args(sum), inner)
	return inner, shared
}

// collect adds up the features of a sum's products that share a coefficient and a rest.
func (s *Separator) collect(sum Node) []Product {
	g := s.g
	var products []Product
	var features [][]Term
	var index Map[int] // by coefficient × rest
	add := func(scale float64, p Product) {
		key := g.Mul(p.Coefficient, p.Rest)
		i, found := index.Get(key)
		if !found {
			i = len(products)
			index.Set(key, i)
			products, features = append(products, p), append(features, nil)
		}
		features[i] = append(features[i], Term{scale, p.Feature})
	}
	if g.Value(sum) != 0 {
		add(g.Value(sum), Product{One, One, One})
	}
	for k, arg := range g.Args(sum) {
		for _, p := range s.known(arg) {
			if inner, shared := g.shiftOfTerm(p.Coefficient, sum); shared && p.Rest == One {
				add(g.Scales(sum)[k]*g.Value(p.Coefficient), Product{One, p.Feature, One})
				add(g.Scales(sum)[k]*g.Scales(p.Coefficient)[0], Product{inner, p.Feature, One})
			} else {
				add(g.Scales(sum)[k], p)
			}
		}
	}
	kept := products[:0]
	for i, p := range products {
		if p.Feature = g.Sum(features[i]...); p.Feature != Zero {
			kept = append(kept, p)
		}
	}
	return kept
}
