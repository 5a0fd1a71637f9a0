package formula

import (
	"slices"
	"strings"

	"genbayes/internal/fault"
)

// read parses the formulas, and works out their variables on every row.
func (g *regression) read() {
	left, right := parse(formulaSource, g.request.Formula)
	if left == nil {
		place{formulaSource, 1, 1}.fail(fault.Syntax, "write the response before the ~, as in y ~ x.")
	}
	g.response = g.readResponse(left)
	t := g.expand(left, right)
	t.intercept = t.intercept || g.request.Family == "ordinal" // the cuts stand for it
	g.mean, g.groupings = g.evaluate(right, t), g.readGroupings(t)
	if g.request.Dispersion == "" {
		return
	}
	named, right := parse(dispersionSource, g.request.Dispersion)
	if named != nil && !slices.Contains([]string{"sigma", "shape", "nu"}, named.String()) {
		named.start().fail(fault.Syntax, "this formula has nothing before the ~, as in ~ x.")
	}
	t = g.expand(left, right)
	if t.groupings != nil {
		t.groupings[0][0].start().fail(fault.Model, "the dispersion can't have a varying intercept. For a dispersion in each group, write ~ factor(%s).", t.groupings[0][0])
	}
	g.dispersion = g.evaluate(right, t)
}

// expand expands a right side. A dot stands for the columns that have no other part to play.
func (g *regression) expand(left, right *node) *terms {
	var dot, identifiers []string
	if slices.Contains(right.names(), ".") {
		taken := append(left.names(), g.request.Cluster, g.request.Time, g.request.Frequency)
		for _, n := range groupingsIn(right) {
			taken = append(taken, n.names()...)
		}
		for i, name := range taken {
			if info, err := g.table.Lookup(name); err == nil {
				taken[i] = info.Name
			}
		}
		for _, info := range g.table.Columns() {
			switch {
			case slices.Contains(taken, info.Name):
			case info.RowLabels:
				identifiers = append(identifiers, info.Name)
			default:
				dot = append(dot, info.Name)
			}
		}
	}
	if identifiers != nil {
		g.note("The dot leaves out what only labels the rows: %s.", fault.List(identifiers, mostNamed))
	}
	return expand(right, dot)
}

// groupingsIn returns what follows each | of a sum.
func groupingsIn(n *node) (groupings []*node) {
	if n.is("|") {
		return n.operands[1:]
	}
	for _, operand := range n.operands {
		if !n.call {
			groupings = append(groupings, groupingsIn(operand)...)
		}
	}
	return groupings
}

// settleRows chooses the rows, the family and the text's columns, and checks the values on those rows.
func (g *regression) settleRows() {
	r := g.response
	var predictors, groups []*value
	for _, d := range g.designs() {
		predictors = append(predictors, d.values()...)
	}
	for _, group := range g.groupings {
		groups = append(groups, group.values...)
	}
	all := slices.Concat(r.values(), predictors, groups)
	g.chooseRows(inputsOf(all))
	for _, v := range all {
		g.requireFinite(v)
	}
	g.settle(r)
	if g.dispersion != nil {
		if r.family.dispersion == "" {
			g.dispersion.at.fail(fault.Job, "the %s family has no dispersion. Those that do are gaussian, gamma, negative-binomial and com-poisson.", r.family.name)
		}
		g.dispersion.prefix = r.family.dispersion + ":"
	}
	for _, v := range slices.Concat(predictors, groups) {
		if slices.Contains(v.inputs, r.data) || v.node.String() == r.written {
			v.node.start().fail(fault.Model, "%s is the response, so it can't also be a predictor. For its earlier values, write lag(%[1]s) and set data.time.", r.written)
		}
	}
	g.refuseIdentifiers()
	g.predictors = inputsOf(predictors)
	computed := slices.Clone(g.predictors)
	if r.trials != nil {
		computed = append(computed, r.trials.inputs...)
	}
	for _, group := range g.groupings {
		g.settleGroups(group, computed)
		if r.family.name == "gaussian" && len(group.column.groups) == len(g.rows) && g.frequencies == nil {
			group.members[0].start().fail(fault.Data, "%s is different in every row, so its intercepts can't be told from the noise. Leave it out.", group.name)
		}
		g.predictors = appendNew(g.predictors, group.column)
	}
	g.givens = slices.Clone(g.predictors)
	if r.trials != nil {
		g.givens = appendNew(g.givens, r.trials.inputs...)
	}
}

func appendNew(inputs []*input, more ...*input) []*input {
	for _, in := range more {
		if !slices.Contains(inputs, in) {
			inputs = append(inputs, in)
		}
	}
	return inputs
}

// refuseIdentifiers stops a column that numbers the rows from being taken for a measurement.
func (g *regression) refuseIdentifiers() {
	for _, v := range slices.Concat(g.mean.variables...) {
		if v.node.isName() && v.column != nil && v.column.RowLabels && !v.categorical() && !strings.EqualFold(v.column.Name, g.request.Time) {
			v.node.fail(fault.Data, "%s looks like an identifier, not a measurement. For groups write (1 | %[1]s) or factor(%[1]s); to use its numbers all the same, write I(%[1]s).", v.node)
		}
	}
}
