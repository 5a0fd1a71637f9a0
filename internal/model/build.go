package model

import (
	"slices"
	"strconv"

	"genbayes/internal/fault"
	"genbayes/internal/graph"
	"genbayes/internal/lang"
)

// Build makes the model for a table. labels names each variable's coordinates, and so sets the open sizes.
func (o *Outline) Build(labels [][]string) (*Model, error) {
	sizes := map[string]int{}
	for i, v := range o.Variables {
		sizes[v.SizeName] = len(labels[i])
	}
	b := &builder{Outline: o, scope: newScope(), labels: labels, sizeOf: sizes}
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
	}
	for attempt := 1; ; attempt++ {
		b := &builder{Outline: o, scope: newScope(), labels: labels, sizeOf: sizes}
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
	labels [][]string
	sizeOf map[string]int

	m              *Model
	variables      int
	priors, logP   []graph.Node
	hasLogP        bool
	declared       []lang.Pos     // where each coordinate of the data was
	coordinates    graph.Map[int] // from a node to its place in the data
	described      []bool         // by ~ or draw
	usesLaterState bool
}

func (b *builder) run() (m *Model, err error) {
	defer fault.Catch(&err)
	b.m = &Model{Graph: b.g, scope: b.scope}
	for _, st := range b.statements {
		switch st.Keyword {
		case "const":
			b.defineNumber(st.Pos, st.Name, b.constant(b.scope, st))
		case "data", "given":
			b.rowVariable(st)
		case "param":
			b.declare(st, &b.m.Params, func(s *Scalar) { b.parameter(st, s) })
		case "noise":
			b.declare(st, &b.m.Noise, func(s *Scalar) { b.noise(st, s) })
		case "let":
			b.declare(st, nil, func(s *Scalar) { s.Node = b.expr(st.Value) })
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
func (b *builder) declare(st lang.Statement, list *[]Scalar, fill func(*Scalar)) {
	a := b.define(st.Pos, st.Name, b.declaredSets(st))
	if list != nil && len(*list)+count(a.sets) > MaxParameters {
		st.Fail(fault.Limit, "%s has %d elements, and the limit is %d for all %s statements together.", st.Name, count(a.sets), MaxParameters, st.Keyword)
	}
	var edges []Edge
	b.elements = count(a.sets)
	b.overAll(a.sets, nil, func(indices []int) {
		var s Scalar
		if b.element = -1; st.Sets != nil {
			b.element = len(a.nodes)
		}
		fill(&s)
		if a.nodes = append(a.nodes, s.Node); list == nil {
			return
		}
		s.Name, s.Label = b.spell(st.Name, nil, indices), b.spell(st.Name, a.sets, indices)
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
		b.m.Networks = append(b.m.Networks, Network{st.Name, nodes, edges})
	}
}

func (b *builder) rowVariable(st lang.Statement) {
	v := b.Variables[b.variables]
	var labels []string
	if b.labels != nil {
		labels = b.labels[b.variables]
	}
	b.variables++
	if _, isSize := b.sizes[v.SizeName]; v.SizeName != "" && !isSize {
		b.defineNumber(st.Sets[0].Pos, v.SizeName, float64(b.sizeOf[v.SizeName]))
		b.sizes[v.SizeName] = labels
	}
	list := &b.m.Data
	if v.Given {
		list = &b.m.Given
	}
	first := len(*list)
	b.declare(st, list, func(s *Scalar) { s.Node, s.Domain = b.g.Input(graph.Data), v.Domain })
	for i := range (*list)[first:] {
		s := &(*list)[first+i]
		if labels != nil {
			s.Label = labels[i]
		} else if v.Vector {
			s.Label = v.Name + strconv.Itoa(i+1)
		}
		if !v.Given {
			b.coordinates.Set(s.Node, first+i)
			b.declared, b.described = append(b.declared, st.Pos), append(b.described, false)
			b.m.Draws = append(b.m.Draws, graph.None)
		}
	}
}

func (b *builder) report(st lang.Statement) {
	fill := func(s *Scalar) {
		if s.Node = b.expr(st.Value); b.g.Deps(s.Node)&^graph.Param != 0 {
			st.Value.At().Fail(fault.Model, "a report may use only parameters and constants, because it has one value for each draw.")
		}
	}
	// `report r = r` shows what a let has named.
	if named := b.names[st.Name]; named != nil && plainName(st.Value) == st.Name && st.Sets == nil && named.sets == nil &&
		!slices.Contains(Names(slices.Concat(b.m.Params, b.m.Reports)), st.Name) {
		s := Scalar{Name: st.Name, Label: st.Name}
		fill(&s)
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
