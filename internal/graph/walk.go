package graph

// Map is a map from nodes, several times faster than Go's own in WebAssembly. Its zero value is empty.
type Map[V any] struct {
	keys   []Node // the node plus 1, so that 0 is a free slot
	values []V
	count  int
}

func (m *Map[V]) slot(n Node) int {
	mask := len(m.keys) - 1
	slot := int(uint64(n)*0x9e3779b97f4a7c15>>40) & mask
	for m.keys[slot] != 0 && m.keys[slot] != n+1 {
		slot = (slot + 1) & mask
	}
	return slot
}

// Get returns a node's value, and whether it has one.
func (m *Map[V]) Get(n Node) (value V, found bool) {
	if m.count == 0 {
		return value, false
	}
	slot := m.slot(n)
	return m.values[slot], m.keys[slot] != 0
}

// At returns a node's value, or the zero value.
func (m *Map[V]) At(n Node) V {
	value, _ := m.Get(n)
	return value
}

// Has reports whether a node has a value.
func (m *Map[V]) Has(n Node) bool {
	return m.count > 0 && m.keys[m.slot(n)] != 0
}

// Set gives a node a value.
func (m *Map[V]) Set(n Node, value V) {
	if 2*m.count >= len(m.keys) {
		keys, values := m.keys, m.values
		size := max(16, 4*len(keys))
		m.keys, m.values = make([]Node, size), make([]V, size)
		for i, key := range keys {
			if key != 0 {
				slot := m.slot(key - 1)
				m.keys[slot], m.values[slot] = key, values[i]
			}
		}
	}
	slot := m.slot(n)
	if m.keys[slot] == 0 {
		m.count++
	}
	m.keys[slot], m.values[slot] = n+1, value
}

// Numbering gives nodes the numbers 0, 1, … in the order in which it first sees them.
type Numbering struct {
	Nodes []Node
	index Map[int32]
}

// Number returns a node's number.
func (s *Numbering) Number(n Node) int32 {
	i, found := s.index.Get(n)
	if !found {
		i = int32(len(s.Nodes))
		s.index.Set(n, i)
		s.Nodes = append(s.Nodes, n)
	}
	return i
}

// Order lists the nodes under roots, each once and after its arguments. It leaves out,
// and doesn't look under, the nodes that skip reports; skip may be nil. It keeps its
// own stack because a browser's is too small for a deep graph.
func (g *Graph) Order(roots []Node, skip func(Node) bool) []Node {
	type visit struct {
		node Node
		next int32
	}
	var order []Node
	var stack []visit
	var seen Map[struct{}]
	enter := func(n Node) {
		if !seen.Has(n) && (skip == nil || !skip(n)) {
			seen.Set(n, struct{}{})
			stack = append(stack, visit{n, 0})
		}
	}
	for _, root := range roots {
		for enter(root); len(stack) > 0; {
			top := &stack[len(stack)-1]
			if at := &g.nodes[top.node]; top.next < at.count {
				top.next++
				enter(g.args[at.first+top.next-1])
			} else {
				order, stack = append(grown(order), top.node), stack[:len(stack)-1]
			}
		}
	}
	return order
}

// InputsUnder lists the inputs of the given kinds that roots depend on.
func (g *Graph) InputsUnder(kinds Deps, roots ...Node) []Node {
	var inputs []Node
	for _, n := range g.Order(roots, func(n Node) bool { return g.Deps(n)&kinds == 0 }) {
		if g.Op(n) == Input {
			inputs = append(inputs, n)
		}
	}
	return inputs
}

// Substitute returns roots with each node of old, which need not be an input, replaced by the one of new.
func (g *Graph) Substitute(roots, old, new []Node) []Node {
	var replaced Map[Node]
	kinds := Deps(0)
	for i, n := range old {
		replaced.Set(n, new[i])
		kinds |= g.Deps(n)
	}
	var args []Node
	for _, n := range g.Order(roots, func(n Node) bool { return g.Deps(n)&kinds == 0 || replaced.Has(n) }) {
		var changed bool
		if args, changed = replace(args[:0], g.Args(n), &replaced); changed {
			replaced.Set(n, g.Like(g, n, args))
		}
	}
	results, _ := replace(nil, roots, &replaced)
	return results
}

// replace appends nodes to out, or their replacements where they have one.
func replace(out, nodes []Node, replacements *Map[Node]) (_ []Node, changed bool) {
	for _, n := range nodes {
		if other, found := replacements.Get(n); found {
			n, changed = other, true
		}
		out = append(out, n)
	}
	return out, changed
}

// Evaluate computes roots one number at a time. It is for occasional use: kernels are far faster.
func (g *Graph) Evaluate(roots, inputs []Node, values []float64) []float64 {
	var known Map[float64]
	for i, n := range inputs {
		known.Set(n, values[i])
	}
	for _, n := range g.Order(roots, known.Has) {
		known.Set(n, g.compute(n, known.At))
	}
	results := make([]float64, len(roots))
	for i, n := range roots {
		results[i] = known.At(n)
	}
	return results
}

// compute returns a node's value from those of its arguments.
func (g *Graph) compute(n Node, valueOf func(Node) float64) float64 {
	value := g.Value(n)
	switch op := g.Op(n); op {
	case Const:
	case Input:
		panic("graph: an input has no value")
	case Sum:
		for i, arg := range g.Args(n) {
			value += g.Scales(n)[i] * valueOf(arg)
		}
	default:
		var args [3]float64
		for i, arg := range g.Args(n) {
			args[i] = valueOf(arg)
		}
		value = Compute(op, value, args[0], args[1], args[2])
	}
	return value
}
