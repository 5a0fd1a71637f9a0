package model

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"

	"genbayes/internal/domain"
	"genbayes/internal/graph"
)

// rejections is how often a draw may miss the domain before the distribution function is inverted, which costs about as much.
const rejections = 64

// Truncation says that a coordinate's domain is narrower than its family.
type Truncation struct {
	Coordinate int // in Data
	Family     string
	// Known says that LogP is divided by the mass in the domain. The coordinate's Distribution is
	// then the truncated law, under a name of its own. Otherwise the coordinate has no Distribution.
	Known bool
}

// UnknownMass says which truncation keeps the density from being normalised, or is "".
func (m *Model) UnknownMass() string {
	for _, t := range m.Truncated {
		if x := m.Data[t.Coordinate]; !t.Known {
			return fmt.Sprintf("%s's domain, %s, truncates its %s distribution, whose mass there has no closed form", x.Name, x.Domain, t.Family)
		}
	}
	return ""
}

// truncate confines a coordinate's distribution to its domain, and returns its log density.
func (b *builder) truncate(j int) graph.Node {
	g, x := b.g, &b.m.Data[j]
	whole := x.Distribution
	lo, hi := whole.cuts(g, x.Domain)
	if lo == graph.None && (hi == graph.None || b.trialsWithin(whole, x.Domain.Hi)) {
		return whole.LogDensity(g, x.Node)
	}
	_, known := whole.logMassIn(g, x.Domain)
	b.m.Truncated = append(b.m.Truncated, Truncation{j, whole.Name, known})
	switch {
	case !known:
		x.Distribution = Distribution{}
		return whole.LogDensity(g, x.Node)
	case whole.Name == "uniform":
		x.Distribution.Args = overlap(g, lo, hi, whole.Args)
	default:
		x.Distribution.Family = truncated(whole.Family, intersection(x.Domain, whole.Bounds(g)))
	}
	return x.Distribution.LogDensity(g, x.Node)
}

// trialsWithin reports whether a distribution is a binomial whose trials are, in every row, at most limit.
func (b *builder) trialsWithin(d Distribution, limit float64) bool {
	if d.Name != "binomial" || b.g.Deps(d.Args[0]) != graph.Data {
		return false
	}
	trials, _ := b.observed(d.Args[0])
	return len(trials) == 0 || slices.Max(trials) <= limit
}

// truncated confines a family to a part of its support whose mass is known. The result has
// another name, so nothing that is true only of the whole family is applied to it.
func truncated(whole *Family, support domain.Domain) *Family {
	invert := sync.OnceValue(func() inversion {
		if support.Discrete() {
			return invertStates(whole, support)
		}
		return invertMass(whole, support)
	})
	f := &Family{
		Name: "truncated " + whole.Name, Arguments: whole.Arguments, Support: support, ranges: whole.ranges,
		logDensity: func(g *graph.Graph, x node, a []node) node {
			d := Distribution{whole, a}
			logMass, _ := d.logMassIn(g, support)
			if support.Discrete() {
				logMass = g.Sub(logMass, logIndicator(g, x, support))
			}
			return g.Sub(d.LogDensity(g, x), logMass)
		},
		draw: func(rng *rand.Rand, a []float64) float64 {
			for range rejections {
				if x := whole.draw(rng, a); support.Contains(x) {
					return x
				}
			}
			return invert()(1-rng.Float64(), a)
		},
	}
	if whole.quantile != nil {
		f.standard = func(g *graph.Graph, e node, a []node) (string, []node, node) {
			return "uniform", []node{graph.Zero, graph.One}, quantileIn(g, Distribution{whole, a}, support, e)
		}
	}
	return f
}

// An inversion turns a uniform draw in (0, 1] into one of a truncated family with the arguments a.
type inversion func(share float64, a []float64) float64

// function compiles an expression in a point and a family's arguments, in that order.
func (f *Family) function(write func(g *graph.Graph, x node, a []node) node) *graph.Function {
	g := graph.New()
	inputs := g.Inputs(graph.Data, 1+len(f.ranges))
	return g.Function(write(g, inputs[0], inputs[1:]), inputs)
}

func invertStates(whole *Family, states domain.Domain) inversion {
	logDensity := whole.function(whole.logDensity)
	return func(share float64, a []float64) float64 {
		values, masses := logDensity.Bind(append([]float64{0}, a...)...), make([]float64, states.States())
		for i := range masses {
			values[0] = states.Lo + float64(i)
			masses[i] = logDensity.At(values)
		}
		logTotal := floats.LogSumExp(masses)
		if !domain.Real.Contains(logTotal) {
			return math.NaN()
		}
		for i, log := range masses {
			masses[i] = math.Exp(log - logTotal)
		}
		floats.CumSum(masses, masses)
		state, _ := slices.BinarySearch(masses, share*masses[len(masses)-1])
		return states.Lo + float64(state)
	}
}

func invertMass(whole *Family, support domain.Domain) inversion {
	if whole.quantile == nil { // cut at its centre, which that many draws miss once in 2⁶⁴ times
		return func(float64, []float64) float64 { return math.NaN() }
	}
	quantile := whole.function(func(g *graph.Graph, share node, a []node) node {
		return quantileIn(g, Distribution{whole, a}, support, share)
	})
	return func(share float64, a []float64) float64 {
		x := quantile.At(quantile.Bind(append([]float64{share}, a...)...))
		return min(max(x, math.Nextafter(support.Lo, support.Hi)), math.Nextafter(support.Hi, support.Lo))
	}
}

func quantileIn(g *graph.Graph, d Distribution, in domain.Domain, share node) node {
	lo, hi := d.cuts(g, in)
	return d.quantile(g, lo, hi, share, d.Args)
}
