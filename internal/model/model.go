// Package model gives a syntax tree its meaning: a graph of one row's density or simulator, with priors.
package model

import (
	"genbayes/internal/domain"
	"genbayes/internal/graph"
	"genbayes/internal/lang"
)

// The limits on what a model expands to.
const (
	MaxParameters = 50_000    // and as many reported quantities
	MaxExpansion  = 4_000_000 // expressions evaluated, counting each turn of each sum
)

// Scalar is one number of a model: a coordinate of the data, a parameter or a report.
type Scalar struct {
	Name  string // such as b[1,2]
	Label string // such as b[sleep,worry]
	// A parameter's Node and Domain are those of its working coordinate, which losses, minimisers and samplers see.
	Node   graph.Node
	Domain domain.Domain
	// Declared is the value that the model's text and the results mean. It is Node unless
	// the scalar is a parameter with an offset or a multiplier, or part of an ordered vector.
	Declared       graph.Node
	DeclaredDomain domain.Domain
	// Distribution is a parameter's prior, a noise's law, or the law of a coordinate that has a ~ statement.
	// A prior is that of the declared value, and a sparse parameter's is its slab.
	Distribution Distribution

	// The rest is for parameters.

	// LogPrior is this parameter's term of the model's. A slab's is normalised.
	LogPrior graph.Node
	// PriorLocation and PriorScale are in the working coordinate, and None unless the prior is a location-scale family.
	PriorLocation, PriorScale graph.Node
	// Inclusion is a sparse parameter's prior probability of not being 0, and 0 for any other parameter.
	Inclusion float64

	// Declared is offset + multiplier × Node.
	offset, multiplier graph.Node
	// increment marks an element of an ordered vector whose offset is the parameter before it.
	increment bool
}

func newScalar() Scalar {
	return Scalar{Declared: graph.None, PriorLocation: graph.None, PriorScale: graph.None, multiplier: graph.One}
}

// Edge is an element of a Network. From and To count from 0.
type Edge struct {
	Name     string
	From, To int
}

// Network is a parameter or a report that is indexed by pairs.
type Network struct {
	Name  string
	Nodes []string
	Edges []Edge
}

// Model describes one row of the data.
type Model struct {
	Graph *graph.Graph
	// Data and Given are the row's coordinates, in the order of declaration.
	Data, Given     []Scalar
	Params, Reports []Scalar
	Networks        []Network
	// LogPrior is the density of the working coordinates, so it includes the Jacobian.
	LogPrior graph.Node

	// LogP is the row's log density, or None for a simulator.
	LogP graph.Node
	// Stated is set when ~ statements alone give the density, which is then normalised. It lists
	// the data's coordinates so that each one's distribution uses only those before it.
	Stated []int
	// Truncated lists the coordinates whose domain cuts their family. If a mass isn't known, Stated is nil and Normalised false.
	Truncated []Truncation
	// Normalised is set by `normalised logp`: LogP's missing constant, if any, is free of the parameters.
	Normalised bool
	// Loss is the unchecked word of the loss statement, or "", and LossAt is its place.
	Loss   string
	LossAt lang.Pos

	// A simulator's Draws give each coordinate of the data from the parameters, covariates and Noise.
	Noise []Scalar
	Draws []graph.Node

	scope       *scope
	transformed bool
}

// Nodes returns the nodes of scalars.
func Nodes(scalars []Scalar) []graph.Node {
	return each(scalars, func(s Scalar) graph.Node { return s.Node })
}

// DeclaredNodes returns the declared values of scalars, as functions of the working coordinates.
func DeclaredNodes(scalars []Scalar) []graph.Node {
	return each(scalars, func(s Scalar) graph.Node { return s.Declared })
}

// Names returns the names of scalars.
func Names(scalars []Scalar) []string {
	return each(scalars, func(s Scalar) string { return s.Name })
}

// Domains returns the domains of scalars.
func Domains(scalars []Scalar) []domain.Domain {
	return each(scalars, func(s Scalar) domain.Domain { return s.Domain })
}

func each[From, To any](items []From, convert func(From) To) []To {
	out := make([]To, len(items))
	for i, item := range items {
		out[i] = convert(item)
	}
	return out
}

// Row returns the inputs of a row: the data, then the covariates.
func (m *Model) Row() []graph.Node { return append(Nodes(m.Data), Nodes(m.Given)...) }

// Discrete reports whether every coordinate of the data is discrete.
func (m *Model) Discrete() bool { return m.countDiscrete() == len(m.Data) }

// Continuous reports whether every coordinate of the data is continuous.
func (m *Model) Continuous() bool { return m.countDiscrete() == 0 }

func (m *Model) countDiscrete() (count int) {
	for _, x := range m.Data {
		if x.Domain.Discrete() {
			count++
		}
	}
	return count
}
