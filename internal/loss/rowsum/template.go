package rowsum

import (
	"gonum.org/v1/gonum/floats/scalar"

	"genbayes/internal/graph"
	"genbayes/internal/kernel"
)

// A sum of this many coefficient × feature products runs as a matrix product, not as straight-line code.
const longLinear = 4

// linear is Σ coefficients[k] × features[k], plus its choices.
type linear struct {
	coefficients, features []graph.Node
	choices                []choice
}

// instance is one term: a template, and the nodes that fill its slots.
type instance struct {
	template           *template
	features, uniforms []graph.Node
	linears            []linear
}

// template is the shape of a term. Terms of one shape share its loops, so
// the code for a model of a hundred coordinates is as short as for one.
type template struct {
	shapes                      *shapes
	root                        graph.Node
	features, linears, uniforms int
	value, gradient, byRow      *kernel.Loop
	slopes, curvatures          *kernel.Loop
	pairs                       [][2]int
}

// shapes holds templates in a graph of their own, where equal shapes are the same node.
type shapes struct {
	compiler                    *kernel.Compiler
	rows                        int // of the table
	g                           *graph.Graph
	weight                      graph.Node
	features, linears, uniforms []graph.Node
	templates                   map[[4]int]*template
	// shifted holds, by column, the first feature of a long sum that was a + b × that column.
	shifted graph.Map[graph.Node]
}

func newShapes(compiler *kernel.Compiler, rows int) *shapes {
	g := graph.New()
	return &shapes{compiler: compiler, rows: rows, g: g, weight: g.Input(graph.Data), templates: map[[4]int]*template{}}
}

func (s *shapes) slot(pool *[]graph.Node, number int32) graph.Node {
	if int(number) == len(*pool) {
		*pool = append(*pool, s.g.Input(graph.Data))
	}
	return (*pool)[number]
}

// lifter copies one term into the graph of shapes.
type lifter struct {
	*shapes
	from                          *graph.Graph
	matrices                      bool
	lifted                        graph.Map[graph.Node]
	featureSet, uniformSet, known graph.Numbering
	found                         []linear
}

// lift finds the instance of a separated term. Without matrices, every product stays in the loop.
func (s *shapes) lift(from *graph.Graph, term graph.Node, matrices bool) instance {
	l := lifter{shapes: s, from: from, matrices: matrices}
	var args []graph.Node
	for _, n := range from.Order([]graph.Node{term}, func(n graph.Node) bool { return !from.Mixed(n) || l.isProduct(n) }) {
		if from.Op(n) == graph.Sum {
			l.lifted.Set(n, l.sum(n))
			continue
		}
		args = args[:0]
		for _, arg := range from.Args(n) {
			args = append(args, l.of(arg))
		}
		l.lifted.Set(n, s.g.Like(from, n, args))
	}
	root := l.of(term)
	key := [4]int{int(root), len(l.featureSet.Nodes), len(l.found), len(l.uniformSet.Nodes)}
	if s.templates[key] == nil {
		s.templates[key] = &template{shapes: s, root: root, features: key[1], linears: key[2], uniforms: key[3]}
	}
	return instance{s.templates[key], l.featureSet.Nodes, l.uniformSet.Nodes, l.found}
}

// isProduct reports whether a mixed node is a coefficient times a feature.
func (l *lifter) isProduct(n graph.Node) bool {
	args := l.from.Args(n)
	return l.from.Op(n) == graph.Mul && !l.from.Mixed(args[0]) && !l.from.Mixed(args[1])
}

func (l *lifter) factors(product graph.Node) (coefficient, feature graph.Node) {
	args := l.from.Args(product)
	if l.from.Deps(args[0]) == graph.Param {
		return args[0], args[1]
	}
	return args[1], args[0]
}

func (l *lifter) of(n graph.Node) graph.Node {
	switch from := l.from; {
	case from.IsConst(n):
		return l.g.Const(from.Value(n))
	case from.Deps(n) == graph.Param:
		return l.slot(&l.uniforms, l.uniformSet.Number(n))
	case !from.Mixed(n):
		return l.slot(&l.features, l.featureSet.Number(n))
	case l.isProduct(n):
		coefficient, feature := l.factors(n)
		return l.g.Mul(l.of(coefficient), l.of(feature))
	}
	return l.lifted.At(n)
}

// sum gathers a sum's terms into one coefficient, one feature, its products and the rest.
func (l *lifter) sum(n graph.Node) graph.Node {
	from := l.from
	fixed := []graph.Term{{Scale: from.Value(n), Node: graph.One}}
	var byRow, products, lifted []graph.Term
	for k, arg := range from.Args(n) {
		switch t := (graph.Term{Scale: from.Scales(n)[k], Node: arg}); {
		case from.Deps(arg) == graph.Param:
			fixed = append(fixed, t)
		case !from.Mixed(arg):
			byRow = append(byRow, t)
		case l.isProduct(arg):
			products = append(products, t)
		default:
			lifted = append(lifted, graph.Term{Scale: t.Scale, Node: l.of(arg)})
		}
	}
	parts := []graph.Node{l.g.Sum(lifted...), l.of(from.Sum(fixed...)), l.of(from.Sum(byRow...))}
	var own linear
	for _, t := range products {
		coefficient, feature := l.factors(t.Node)
		own.coefficients, own.features = append(own.coefficients, from.Scale(t.Scale, coefficient)), append(own.features, feature)
	}
	if l.matrices && len(products) >= longLinear {
		number := l.known.Number(from.Sum(products...))
		if int(number) == len(l.found) {
			own.takeChoices(from)
			l.shareFeatures(own)
			l.found = append(l.found, own)
		}
		return l.g.Add(append(parts, l.slot(&l.linears, number))...)
	}
	for k := range products {
		parts = append(parts, l.g.Mul(l.of(own.coefficients[k]), l.of(own.features[k])))
	}
	return l.g.Add(parts...)
}

// shareFeatures replaces each feature that is a multiple of an earlier one, and moves the factor to its coefficient.
// A network standardises a column once for each of its edges, and would otherwise hold a copy for each.
func (l *lifter) shareFeatures(sum linear) {
	const rounding = 1e-15
	g := l.from
	for k, feature := range sum.features {
		if g.Op(feature) != graph.Sum || len(g.Args(feature)) != 1 {
			continue
		}
		first, found := l.shifted.Get(g.Args(feature)[0])
		if !found {
			l.shifted.Set(g.Args(feature)[0], feature)
		} else if factor := g.Scales(feature)[0] / g.Scales(first)[0]; scalar.EqualWithinRel(g.Value(feature), factor*g.Value(first), rounding) {
			sum.coefficients[k], sum.features[k] = g.Scale(factor, sum.coefficients[k]), first
		}
	}
}

// loop compiles a loop whose columns are the weight, the linear sums and the features.
func (t *template) loop(stores, sums []graph.Node) *kernel.Loop {
	s := t.shapes
	columns := append(append([]graph.Node{s.weight}, s.linears[:t.linears]...), s.features[:t.features]...)
	return s.compiler.Loop(kernel.LoopSpec{Graph: s.g, Columns: columns, Uniforms: s.uniforms[:t.uniforms], Stores: stores, Sums: sums})
}

func (t *template) weighted() graph.Node { return t.shapes.g.Mul(t.shapes.weight, t.root) }

// valueLoop sums the weighted term.
func (t *template) valueLoop() *kernel.Loop {
	if t.value == nil {
		t.value = t.loop(nil, []graph.Node{t.weighted()})
	}
	return t.value
}

// gradientLoop also sums its derivatives in the uniforms, and stores those in the linear sums.
func (t *template) gradientLoop() *kernel.Loop {
	if s := t.shapes; t.gradient == nil {
		slopes := s.g.CompactGradient(t.weighted(), append(s.linears[:t.linears:t.linears], s.uniforms[:t.uniforms]...))
		t.gradient = t.loop(slopes[:t.linears], append([]graph.Node{t.weighted()}, slopes[t.linears:]...))
	}
	return t.gradient
}

// rowLoop stores the term plus the weight column, which makes it add to a running total.
func (t *template) rowLoop() *kernel.Loop {
	if t.byRow == nil {
		t.byRow = t.loop([]graph.Node{t.shapes.g.Add(t.shapes.weight, t.root)}, nil)
	}
	return t.byRow
}
