package formula

import (
	"fmt"
	"math"
	"slices"

	"genbayes/internal/fault"
)

// maxCoefficients bounds a formula's terms and its design's columns, whose checks cost their cube.
const maxCoefficients = 1000

// term is a set of variables, as increasing indices.
type term []int

func (t term) union(other term) term {
	all := slices.Concat(t, other)
	slices.Sort(all)
	return slices.Compact(all)
}

func subset[T comparable](part, whole []T) bool {
	return !slices.ContainsFunc(part, func(item T) bool { return !slices.Contains(whole, item) })
}

// terms is the right side of a formula, expanded by Wilkinson and Rogers's rules as R applies them.
type terms struct {
	// variables are in the order in which they first appear.
	variables []*node
	list      []term
	intercept bool
	offsets   []*node
	// groupings has the variables whose combinations are the groups of each varying intercept.
	groupings [][]*node

	index map[string]int
	dot   []string
}

// expand expands a right side, in which "." stands for the columns named by dot.
func expand(right *node, dot []string) *terms {
	t := &terms{intercept: true, index: map[string]int{}, dot: dot}
	t.list = t.encode(right, true, true)
	slices.SortStableFunc(t.list, func(a, b term) int { return len(a) - len(b) })
	return t
}

// encode returns a node's terms. It is added unless it stands after a minus, and alone unless it is crossed with something.
func (t *terms) encode(n *node, added, alone bool) []term {
	switch {
	case n.kind == numberToken:
		if n.number != 0 && n.number != 1 || !alone {
			n.fail(fault.Model, "a number can't stand here. Put arithmetic inside I(), as in I(2 * x); + 0 removes the intercept.")
		}
		t.intercept = (n.number == 1) == added
		return nil
	case n.kind == stringToken:
		n.fail(fault.Model, "write a column's name without quotes, as %s.", RName(n.text))
	case n.isName() && n.text == ".":
		return t.others(n)
	case n.calls("offset") || n.is("|") || n.is("||"):
		t.special(n, added && alone)
		return nil
	case n.is("("):
		return t.encode(n.operands[0], added, alone)
	case n.is("+") || n.is("-"):
		return t.sum(n, added, alone)
	case n.is("^"):
		return t.power(n, added)
	case n.is(":") || n.is("*") || n.is("/") || n.is("%in%"):
		return t.product(n, added)
	}
	return []term{t.variable(n)}
}

func (t *terms) variable(n *node) term {
	name := n.String()
	if _, known := t.index[name]; !known {
		t.index[name] = len(t.variables)
		t.variables = append(t.variables, n)
	}
	return term{t.index[name]}
}

func (t *terms) others(dot *node) (list []term) {
	if len(t.dot) == 0 {
		dot.fail(fault.Columns, "the table has no other column for . to stand for.")
	}
	for _, name := range t.dot {
		list = append(list, t.variable(&node{token: token{place: dot.place, kind: nameToken, text: name}}))
	}
	return distinct(dot, list)
}

func (t *terms) sum(n *node, added, alone bool) []term {
	var left []term
	if len(n.operands) == 2 {
		left = t.encode(n.operands[0], added, alone)
	}
	last := n.operands[len(n.operands)-1]
	if n.is("+") {
		return distinct(n, append(left, t.encode(last, added, alone)...))
	}
	right := t.encode(last, !added, alone)
	return slices.DeleteFunc(left, func(a term) bool {
		return slices.ContainsFunc(right, func(b term) bool { return slices.Equal(a, b) })
	})
}

func (t *terms) product(n *node, added bool) []term {
	left, right := t.encode(n.operands[0], added, false), t.encode(n.operands[1], added, false)
	switch n.text {
	case "*":
		return distinct(n, slices.Concat(left, right, cross(n, left, right)))
	case "/":
		return distinct(n, slices.Concat(left, cross(n, joined(left), right)))
	case "%in%":
		return cross(n, left, joined(right))
	}
	return cross(n, left, right)
}

func (t *terms) power(n *node, added bool) []term {
	exponent := n.operands[1].unbracketed()
	if exponent.kind != numberToken || exponent.number < 1 || exponent.number != math.Floor(exponent.number) {
		exponent.start().fail(fault.Model, "^ crosses terms, and needs a whole number. For a power, write I(%s).", n)
	}
	base := t.encode(n.operands[0], added, false)
	if len(base) == 1 && exponent.number > 1 {
		n.fail(fault.Model, "^ crosses terms, so %s is only %s. For a power, write I(%[1]s).", n, n.operands[0])
	}
	list := base
	for range int(min(exponent.number, float64(len(base)))) - 1 {
		list = cross(n, base, list)
	}
	return list
}

func joined(list []term) []term { return []term{term{}.union(slices.Concat(list...))} }

func cross(at *node, left, right []term) (list []term) {
	for _, a := range left {
		for _, b := range right {
			list = append(list, a.union(b))
		}
		list = distinct(at, list)
	}
	return list
}

// distinct keeps the first of each term.
func distinct(at *node, list []term) []term {
	seen := map[string]bool{}
	var kept []term
	for _, t := range list {
		key := fmt.Sprint([]int(t))
		if !seen[key] {
			seen[key], kept = true, append(kept, t)
		}
	}
	if len(kept) > maxCoefficients {
		at.fail(fault.Limit, "this makes more than %d terms, which is the limit.", maxCoefficients)
	}
	return kept
}

const supportedGroups = "Varying intercepts are supported: (1 | g), nested as (1 | a/b) or (1 | a:b), and crossed as (1 | a) + (1 | b)."

// special takes an offset or a varying intercept.
func (t *terms) special(n *node, added bool) {
	if n.call {
		if !added || len(n.operands) != 1 {
			n.fail(fault.Model, "an offset is one quantity that is added to the other terms, as in + offset(log(t)).")
		}
		if !slices.ContainsFunc(t.offsets, func(o *node) bool { return o.String() == n.operands[0].String() }) {
			t.offsets = append(t.offsets, n.operands[0])
		}
		return
	}
	varying := n.operands[0].unbracketed()
	if !added || n.is("||") || varying.kind != numberToken || varying.number != 1 {
		n.start().fail(fault.Model, "(%s) can't be fitted. %s Where slopes differ between groups, data.cluster gives valid intervals for their average.", n, supportedGroups)
	}
	groups := expand(n.operands[1], nil)
	if len(groups.list) == 0 || groups.offsets != nil || groups.groupings != nil {
		n.operands[1].start().fail(fault.Model, "a column of groups must follow the |. %s", supportedGroups)
	}
	for _, members := range groups.list {
		var grouping []*node
		for _, v := range members {
			grouping = append(grouping, groups.variables[v])
		}
		t.groupings = append(t.groupings, grouping)
	}
}

// contrasts reports whether a category in the ith term loses its first level. It
// does when the rest of that term is empty or lies within an earlier term.
func (t *terms) contrasts(i, variable int) bool {
	rest := slices.DeleteFunc(slices.Clone(t.list[i]), func(v int) bool { return v == variable })
	return len(rest) == 0 || slices.ContainsFunc(t.list[:i], func(earlier term) bool { return subset(rest, earlier) })
}
