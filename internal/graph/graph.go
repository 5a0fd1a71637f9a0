// Package graph is the expression graph: equal expressions are one node, simple
// identities are applied as nodes are made, and derivatives are nodes too.
package graph

import (
	"math"
	"slices"

	"genbayes/internal/fault"
)

// Node names an expression in a Graph. A node's arguments are always older than it.
type Node int32

// Every graph starts with these two constants. None is no node at all.
const (
	None Node = iota - 1
	Zero
	One
)

// Deps is the set of kinds of input that an expression depends on.
type Deps uint8

// The kinds of input.
const (
	Param Deps = 1 << iota // the same for every row
	Data                   // differs by row
	Noise                  // a simulator's random numbers
)

// The most nodes, and arguments of nodes, that a graph may hold.
const (
	MaxNodes     = 3_000_000
	MaxArguments = 12_000_000
)

type node struct {
	op           Op
	deps         Deps
	first, count int32 // in args and scales
	hash         uint32
	value        float64 // a constant, a sum's offset or a polygamma's order
}

// Graph holds nodes. It only grows, and it panics with a fault.Limit error when it is full.
type Graph struct {
	nodes  []node
	args   []Node
	scales []float64 // of a sum's arguments
	table  []Node    // open addressing; Zero marks a free slot and is never looked up
	terms  []Term    // scratch for Sum
}

// New returns a graph that holds only Zero and One.
func New() *Graph {
	g := &Graph{nodes: []node{{op: Const}}, table: make([]Node, 256)}
	g.Const(1)
	return g
}

// Op returns what a node does.
func (g *Graph) Op(n Node) Op { return g.nodes[n].op }

// Deps returns the kinds of input under a node.
func (g *Graph) Deps(n Node) Deps { return g.nodes[n].deps }

// Value returns a constant's value, a sum's offset or a polygamma's order.
func (g *Graph) Value(n Node) float64 { return g.nodes[n].value }

// IsConst reports whether a node is a constant.
func (g *Graph) IsConst(n Node) bool { return g.nodes[n].op == Const }

// Args returns a node's arguments, which must not be changed.
func (g *Graph) Args(n Node) []Node {
	at := &g.nodes[n]
	return g.args[at.first : at.first+at.count : at.first+at.count]
}

// Scales returns the factors of a sum's arguments, which must not be changed.
func (g *Graph) Scales(n Node) []float64 {
	at := &g.nodes[n]
	return g.scales[at.first : at.first+at.count : at.first+at.count]
}

// Input returns a new variable.
func (g *Graph) Input(kind Deps) Node { return g.push(node{op: Input, deps: kind}) }

// Inputs returns count new variables.
func (g *Graph) Inputs(kind Deps, count int) []Node {
	inputs := make([]Node, count)
	for i := range inputs {
		inputs[i] = g.Input(kind)
	}
	return inputs
}

// Const returns the node of a number.
func (g *Graph) Const(value float64) Node {
	if value == 0 {
		return Zero
	}
	return g.intern(Const, value, len(g.args))
}

func (g *Graph) push(n node) Node {
	if len(g.nodes) >= MaxNodes || len(g.args) > MaxArguments {
		panic(fault.New(fault.Limit, "The model and its loss expand to more than %d operations, which is the limit. Use fewer columns or shorter sums.", MaxNodes))
	}
	g.nodes = append(grown(g.nodes), n)
	return Node(len(g.nodes) - 1)
}

// grown doubles a full slice: append alone grows large ones by a quarter, and copies far more.
func grown[T any](s []T) []T {
	if len(s) < cap(s) {
		return s
	}
	return slices.Grow(s, len(s)+16)
}

func (g *Graph) pushArg(arg Node, scale float64) {
	g.args, g.scales = append(grown(g.args), arg), append(grown(g.scales), scale)
}

// make returns the node with these parts, without simplifying.
func (g *Graph) make(op Op, value float64, args ...Node) Node {
	first := len(g.args)
	for _, arg := range args {
		g.pushArg(arg, 1)
	}
	return g.intern(op, value, first)
}

func mix(hash, word uint64) uint64 {
	hash = (hash ^ word) * 0x9e3779b97f4a7c15
	return hash ^ hash>>32
}

// intern returns the node whose arguments were just pushed from first on, and pops them if it exists.
func (g *Graph) intern(op Op, value float64, first int) Node {
	args, scales := g.args[first:], g.scales[first:]
	hash, deps := mix(mix(0, uint64(op)), math.Float64bits(value)), Deps(0)
	for i, arg := range args {
		hash = mix(mix(hash, uint64(arg)), math.Float64bits(scales[i]))
		deps |= g.nodes[arg].deps
	}
	made := node{op, deps, int32(first), int32(len(args)), uint32(mix(hash, 0)), value}
	mask := uint32(len(g.table) - 1)
	slot := made.hash & mask
	for ; g.table[slot] != Zero; slot = (slot + 1) & mask {
		n := g.table[slot]
		if old := &g.nodes[n]; old.hash == made.hash && old.op == op && math.Float64bits(old.value) == math.Float64bits(value) &&
			slices.Equal(g.Args(n), args) && slices.Equal(g.Scales(n), scales) {
			g.args, g.scales = g.args[:first], g.scales[:first]
			return n
		}
	}
	n := g.push(made)
	g.table[slot] = n
	if 2*len(g.nodes) > len(g.table) {
		g.rehash()
	}
	return n
}

func (g *Graph) rehash() {
	size := 4 * len(g.table)
	for size < 4*len(g.nodes) {
		size *= 2
	}
	old := g.table
	g.table = make([]Node, size)
	mask := uint32(size - 1)
	for _, n := range old {
		if n == Zero {
			continue
		}
		slot := g.nodes[n].hash & mask
		for g.table[slot] != Zero {
			slot = (slot + 1) & mask
		}
		g.table[slot] = n
	}
}
