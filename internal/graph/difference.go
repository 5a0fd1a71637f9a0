package graph

import "slices"

// Differ finds how an expression changes when one data input does. It visits only the nodes
// that depend on that input, so terms without it never appear and never have to cancel.
type Differ struct {
	g     *Graph
	root  Node
	users Map[[]use]
}

// use says that a node is argument number position of user.
type use struct {
	user     Node
	position int32
}

// NewDiffer prepares to take differences of root.
func NewDiffer(g *Graph, root Node) *Differ {
	d := &Differ{g: g, root: root}
	for _, n := range g.Order([]Node{root}, func(n Node) bool { return g.Deps(n)&Data == 0 }) {
		for k, arg := range g.Args(n) {
			if g.Deps(arg)&Data != 0 {
				d.users.Set(arg, append(d.users.At(arg), use{n, int32(k)}))
			}
		}
	}
	return d
}

// change is a node's difference as step × slope + rest, where step is the input's own change.
// Keeping step outside lets the moves up and down share one slope.
type change struct{ slope, rest Node }

// Difference returns root at input = to, less root at input = from.
func (d *Differ) Difference(input, from, to Node) Node {
	g := d.g
	var touched Map[[]int32] // the positions of each node's arguments that depend on the input
	cone := []Node{input}
	for i := 0; i < len(cone); i++ {
		for _, u := range d.users.At(cone[i]) {
			positions := touched.At(u.user)
			if positions == nil {
				cone = append(cone, u.user)
			}
			touched.Set(u.user, append(positions, u.position))
		}
	}
	slices.Sort(cone)

	step := g.Sub(to, from)
	before, after := g.substituter(input, from, touched.Has), g.substituter(input, to, touched.Has)
	var changes Map[change]
	changes.Set(input, change{One, Zero})
	var slopes, rests []Term
	for _, n := range cone[1:] {
		args, op := g.Args(n), g.Op(n)
		slopes, rests = slopes[:0], rests[:0]
		add := func(scale float64, c change, factor Node) {
			slopes = append(slopes, Term{scale, g.Mul(c.slope, factor)})
			rests = append(rests, Term{scale, g.Mul(c.rest, factor)})
		}
		first := changes.At(args[0])
		switch {
		case op == Sum || op == Hold:
			for _, k := range touched.At(n) {
				add(g.Scales(n)[k], changes.At(args[k]), One)
			}
		case op == Mul || op == Guard && !changes.Has(args[1]):
			if first != (change{}) {
				add(1, first, after(args[1]))
			}
			if second, moves := changes.Get(args[1]); moves {
				add(1, second, before(args[0]))
			}
		// Γ(a + 1) = a Γ(a), which saves both time and digits.
		case op == Lgamma && first.rest == Zero && g.Mul(first.slope, step) == One:
			rests = append(rests, Term{1, g.Log(before(args[0]))})
		case op == Lgamma && first.rest == Zero && g.Mul(first.slope, step) == g.Const(-1):
			rests = append(rests, Term{-1, g.Log(after(args[0]))})
		default:
			rests = append(rests, Term{1, after(n)}, Term{-1, before(n)})
		}
		changes.Set(n, change{g.Sum(slopes...), g.Sum(rests...)})
	}
	total := changes.At(d.root)
	return g.Add(g.Mul(step, g.Apply(Hold, total.slope)), total.rest)
}

// substituter returns a function that puts value for input in a node, and remembers its work. uses reports the nodes that depend on input.
func (g *Graph) substituter(input, value Node, uses func(Node) bool) func(Node) Node {
	var replaced Map[Node]
	replaced.Set(input, value)
	var args []Node
	return func(root Node) Node {
		if value == input || root != input && !uses(root) {
			return root
		}
		for _, n := range g.Order([]Node{root}, func(n Node) bool { return !uses(n) || replaced.Has(n) }) {
			args, _ = replace(args[:0], g.Args(n), &replaced)
			replaced.Set(n, g.Like(g, n, args))
		}
		return replaced.At(root)
	}
}
