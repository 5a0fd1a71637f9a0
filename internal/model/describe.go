package model

import (
	"slices"

	"genbayes/internal/fault"
	"genbayes/internal/graph"
	"genbayes/internal/lang"
)

const noiseOutsideDraw = "noise can be used only in draw statements."

func (b *builder) logDensity(st lang.Statement) {
	if b.hasLogP {
		st.Fail(fault.Model, "there is a logp already. Add the terms together in one statement.")
	}
	n := b.expr(st.Value)
	if b.g.Deps(n)&graph.Noise != 0 {
		st.Fail(fault.Model, noiseOutsideDraw)
	}
	if len(b.dataUnder(n)) == 0 && len(b.m.Stated) == 0 {
		st.Fail(fault.Model, "logp doesn't depend on the data.")
	}
	b.logP, b.hasLogP = append(b.logP, n), true
	b.m.Normalised = st.Normalised
}

// describe handles `y ~ family(…)` and `draw y = …`, for each coordinate that the statement names.
func (b *builder) describe(st lang.Statement) {
	target := b.lookUp(&lang.Name{Pos: st.Pos, Name: st.Name})
	if len(target.nodes) == 0 || !b.coordinates.Has(target.nodes[0]) {
		st.Fail(fault.Model, "%s is not data. A parameter's prior goes in its param statement.", st.Name)
	}
	set := indexSet{from: 1, size: len(target.nodes)}
	switch {
	case len(st.Sets) > 1 || st.Sets != nil && st.Sets[0].Kind >= lang.Pairs:
		st.Fail(fault.Model, "write %s, %s[1] or %s[j in 1:d] here.", st.Name, st.Name, st.Name)
	case st.Sets != nil && st.Sets[0].Kind == lang.Single && st.Sets[0].Names == nil:
		set.from, set.size = b.whole(st.Sets[0].Args[0], "an index"), 1
	case st.Sets != nil:
		set = b.set(st.Sets[0])
	}
	b.over(set, func(index, _ int) {
		position := b.position(st.Pos, st.Name, target, []int{index})
		j := b.coordinates.At(target.nodes[position])
		if b.described[j] {
			st.Fail(fault.Model, "%s has a distribution or a draw already.", b.m.Data[j].Name)
		}
		if st.Sets == nil {
			b.element, b.elements = position, len(target.nodes)
		}
		if st.Keyword == "draw" {
			b.draw(st, j)
		} else {
			b.state(st, j)
		}
		b.described[j], b.element = true, -1
	})
}

func (b *builder) draw(st lang.Statement, j int) {
	n := b.expr(st.Value)
	var used, drawn []graph.Node
	for _, k := range b.dataUnder(n) {
		if b.m.Draws[k] == graph.None {
			st.Value.At().Fail(fault.Model, "this uses %s, which no draw above has set.", b.m.Data[k].Name)
		}
		used, drawn = append(used, b.m.Data[k].Node), append(drawn, b.m.Draws[k])
	}
	b.m.Draws[j] = b.g.Substitute([]graph.Node{n}, used, drawn)[0]
}

func (b *builder) state(st lang.Statement, j int) {
	x := &b.m.Data[j]
	if st.Family.Name == orderedLogistic {
		x.Distribution = b.orderedLogistic(st.Family, x)
	} else {
		x.Distribution = b.distribution(st.Family)
	}
	if support := x.Distribution.Support; support.Step != x.Domain.Step {
		st.Family.Fail(fault.Model, "%s is declared as %s, but %s is a distribution of %s data.", x.Name, x.Domain, st.Family.Name, support)
	}
	if slices.ContainsFunc(x.Distribution.Args, func(arg graph.Node) bool { return b.g.Deps(arg)&graph.Noise != 0 }) {
		st.Family.Fail(fault.Model, noiseOutsideDraw)
	}
	// Each step of a series uses all the earlier ones, so what has been looked at is passed over.
	for _, n := range b.g.Order(x.Distribution.Args, b.underStates.Has) {
		if k, isData := b.coordinates.Get(n); isData && !b.described[k] {
			b.usesLaterState = true
		}
		b.underStates.Set(n, struct{}{})
	}
	if kept := intersection(x.Domain, x.Distribution.Bounds(b.g)); kept.Lo > kept.Hi || kept.Lo == kept.Hi && !kept.Discrete() {
		st.Family.Fail(fault.Model, "this distribution has no mass in %s's domain, %s.", x.Name, x.Domain)
	}
	b.m.Stated = append(b.m.Stated, j)
}

// finish checks that the model says one thing about every coordinate.
func (b *builder) finish() {
	m := b.m
	if len(m.Params) == 0 {
		start.Fail(fault.Model, "the model has no parameters. Declare one, as in `param theta ~ normal(0, 1)`.")
	}
	simulates := slices.ContainsFunc(m.Draws, func(n graph.Node) bool { return n != graph.None })
	for j, x := range m.Data {
		if !b.described[j] && !b.hasLogP {
			b.declared[j].Fail(fault.Model, "nothing says how %s is distributed. Add a logp, a ~ statement, or draw statements.", x.Name)
		}
		if simulates && m.Draws[j] == graph.None {
			b.declared[j].Fail(fault.Model, "%s has no draw statement, though other coordinates do.", x.Name)
		}
	}
	// Conditional distributions that refer to each other don't multiply to a normalised density.
	normalised := m.Normalised || !b.hasLogP && !b.usesLaterState
	for _, j := range m.Stated {
		if normalised {
			b.logP = append(b.logP, b.truncate(j))
		} else {
			b.logP = append(b.logP, m.Data[j].Distribution.LogDensity(b.g, m.Data[j].Node))
		}
	}
	if m.LogPrior, m.LogP = b.g.Add(each(m.Params, func(p Scalar) graph.Node { return p.LogPrior })...), b.g.Add(b.logP...); b.logP == nil {
		m.LogP = graph.None
	}
	if !simulates {
		m.Draws = nil
	}
	if m.UnknownMass() != "" {
		normalised, m.Normalised = false, false
	}
	if b.hasLogP || !normalised {
		m.Stated = nil
	}
}
