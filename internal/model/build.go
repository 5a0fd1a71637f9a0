package model

import (
	"cmp"
	"slices"
	"strconv"

	"genbayes/internal/fault"
	"genbayes/internal/graph"
	"genbayes/internal/lang"
)

// Build makes the model from a table's labels alone. Stand-ins take the place of all that its rows would set.
func (o *Outline) Build(labels [][]string) (*Model, error) { return o.BuildWithout(labels, nil) }

// BuildOn makes the model for a table.
func (o *Outline) BuildOn(columns Columns) (*Model, error) {
	sizes := map[string]int{}
	for i, v := range o.Variables {
		sizes[v.SizeName] = len(columns.Labels[i])
	}
	b := &builder{Outline: o, scope: newScope(), columns: columns, sizeOf: sizes}
	return b.run()
}

const assumedSize = 2

// BuildWithout makes the model with no table, or with labels for only some variables. An open
// size that isn't given is the smallest, from 2 up, for which the model's indices exist.
func (o *Outline) BuildWithout(labels [][]string, given map[string]int) (*Model, error) {
	sizes, fixed := map[string]int{}, map[string]bool{}
	for i, v := range o.Variables {
		if labels != nil && labels[i] != nil {
			sizes[v.SizeName], fixed[v.SizeName] = len(labels[i]), true
		} else if size, found := given[v.SizeName]; found && !fixed[v.SizeName] {
			sizes[v.SizeName], fixed[v.SizeName] = size, true
		} else if !fixed[v.SizeName] {
			sizes[v.SizeName] = assumedSize
		}
		if name := v.LevelsName; name != "" && !fixed[name] {
			sizes[name], fixed[name] = cmp.Or(given[name], assumedSize), given[name] != 0
		}
	}
	for attempt := 1; ; attempt++ {
		b := &builder{Outline: o, scope: newScope(), columns: Columns{Labels: labels}, sizeOf: sizes}
		m, err := b.run()
		short := b.tooSmall
		if err == nil || short.name == "" || fixed[short.name] || short.value <= sizes[short.name] || short.value > MaxParameters || attempt == 20 {
			return m, err
		}
		sizes[short.name] = max(short.value, sizes[short.name]*(1+attempt/10))
	}
}

type builder struct {
	*Outline
	*scope
	columns Columns
	sizeOf  map[string]int

	m              *Model
	variables      int
	logP           []graph.Node
	shown          map[string]int // the line of each name in the results
	hasLogP        bool
	declared       []lang.Pos     // where each coordinate of the data was
	coordinates    graph.Map[int] // from a node to its place in the data
	described      []bool         // by ~ or draw
	usesLaterState bool
	// underStates holds the nodes that ~ statements have used so far.
	underStates graph.Map[struct{}]
	previous    []int // the indices of the last parameter of the statement in hand
}

func (b *builder) run() (m *Model, err error) {
	defer fault.Catch(&err)
	b.m = &Model{Graph: b.g, scope: b.scope, Loss: b.Loss, LossAt: b.LossAt}
	b.shown, b.rows.weights = map[string]int{}, b.columns.Weights
	for _, st := range b.statements {
		switch st.Keyword {
		case "loss":
		case "const":
			b.defineNumber(st.Pos, st.Name, b.constant(b.scope, st))
		case "data", "given":
			b.rowVariable(st)
		case "param":
			b.declare(st, &b.m.Params, func(s *Scalar, indices []int) { b.parameter(st, s, indices) })
		case "noise":
			b.declare(st, &b.m.Noise, func(s *Scalar, _ []int) { b.noise(st, s) })
		case "let":
			b.declare(st, nil, func(s *Scalar, _ []int) { s.Node = b.expr(st.Value) })
		case "report":
			b.report(st)
		case "logp":
			b.logDensity(st)
		default:
			b.describe(st)
		}
	}
	b.finish()
	return b.m, nil
}

// declare defines each element of an array by calling fill, and adds it to list unless that is nil.
func (b *builder) declare(st lang.Statement, list *[]Scalar, fill func(s *Scalar, indices []int)) {
	sets, members := b.declaredSets(st)
	a := b.define(st.Pos, st.Name, sets)
	a.members = members
	if list != nil && len(*list)+a.size() > MaxParameters {
		st.Fail(fault.Limit, "%s has %d elements, and the limit is %d for all %s statements together.", st.Name, a.size(), MaxParameters, st.Keyword)
	}
	var edges []Edge
	b.elements, b.previous = a.size(), nil
	b.overElements(a, func(indices []int) {
		s := newScalar()
		if b.element = -1; st.Sets != nil {
			b.element = len(a.nodes)
		}
		fill(&s, indices)
		if s.Declared == graph.None {
			s.Declared, s.DeclaredDomain = s.Node, s.Domain
		}
		a.nodes = append(a.nodes, s.Declared)
		if list == nil {
			return
		}
		b.show(st, &s, a.sets, indices)
		*list = append(*list, s)
		if len(a.sets) == 1 && len(indices) == 2 {
			edges = append(edges, Edge{s.Name, indices[0] - 1, indices[1] - 1})
		}
	})
	b.element = -1
	if edges != nil && list != &b.m.Noise {
		nodes := b.sizes[a.sets[0].sizeName]
		for i := len(nodes); i < a.sets[0].nodes; i++ {
			nodes = append(nodes, strconv.Itoa(i+1))
		}
		b.m.Networks = append(b.m.Networks, Network{cmp.Or(st.As, st.Name), nodes, edges})
	}
}

// show gives a scalar its name and label.
func (b *builder) show(st lang.Statement, s *Scalar, sets []indexSet, indices []int) {
	name, named := cmp.Or(st.As, st.Name), []indexSet(nil)
	if st.As != "" {
		named = slices.Clone(sets)
		for i, set := range named {
			if !set.overLevels {
				named[i].sizeName = ""
			}
		}
	}
	s.Name, s.Label = b.spell(name, named, indices), b.spell(name, sets, indices)
	if st.Keyword != "param" && st.Keyword != "report" {
		return
	}
	if line, taken := b.shown[s.Name]; taken {
		st.Fail(fault.Model, "the results would have two rows named %q: this one and that of line %d.", s.Name, line)
	}
	b.shown[s.Name] = st.Line
}

func (b *builder) report(st lang.Statement) {
	fill := func(s *Scalar, _ []int) {
		if s.Node = b.expr(st.Value); b.g.Deps(s.Node)&^graph.Param != 0 {
			st.Value.At().Fail(fault.Model, "a report may use only parameters and constants, because it has one value for each draw.")
		}
	}
	// `report r = r` shows what a let has named.
	if named := b.names[st.Name]; named != nil && plainName(st.Value) == st.Name && st.Sets == nil && named.sets == nil &&
		!slices.Contains(Names(slices.Concat(b.m.Params, b.m.Reports)), st.Name) {
		s := newScalar()
		fill(&s, nil)
		s.Declared = s.Node
		b.show(st, &s, nil, nil)
		b.m.Reports = append(b.m.Reports, s)
		return
	}
	b.declare(st, &b.m.Reports, fill)
}

func (b *builder) noise(st lang.Statement, s *Scalar) {
	s.Distribution = b.distribution(st.Family)
	for i, arg := range s.Distribution.Args {
		if b.g.Deps(arg)&^graph.Data != 0 || len(b.dataUnder(arg)) > 0 {
			st.Family.Args[i].At().Fail(fault.Model, "noise may use only constants and covariates. Draw standard noise, then shift and scale it in the draw statement.")
		}
	}
	s.Node, s.Domain = b.g.Input(graph.Noise), s.Distribution.Support
}

// dataUnder lists the coordinates of the data that nodes use.
func (b *builder) dataUnder(nodes ...graph.Node) (coordinates []int) {
	for _, n := range b.g.InputsUnder(graph.Data, nodes...) {
		if j, isData := b.coordinates.Get(n); isData {
			coordinates = append(coordinates, j)
		}
	}
	return coordinates
}
