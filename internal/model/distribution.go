package model

import (
	"maps"
	"math"
	"math/rand/v2"
	"slices"

	"genbayes/internal/domain"
	"genbayes/internal/fault"
	"genbayes/internal/graph"
	"genbayes/internal/lang"
)

// Family is a family of distributions, with Stan's name and arguments.
type Family struct {
	Name      string
	Arguments []string
	Support   domain.Domain
	ranges    []domain.Domain // of the arguments
	// centre is the number, from 1, of the argument about which the family is symmetric, or 0.
	centre     int
	logDensity func(g *graph.Graph, x graph.Node, a []graph.Node) graph.Node
	// logMass gives the log of the mass between two points, where that has a closed form. None is an end of the support.
	logMass func(g *graph.Graph, lo, hi graph.Node, a []graph.Node) graph.Node
	// quantile, which comes with logMass, gives the point that has a share of that mass below it.
	quantile func(g *graph.Graph, lo, hi, share graph.Node, a []graph.Node) graph.Node
	// standard gives the family and arguments of noise e, and a draw as a function of it.
	standard func(g *graph.Graph, e graph.Node, a []graph.Node) (string, []graph.Node, graph.Node)
	draw     func(rng *rand.Rand, a []float64) float64
}

// Draw returns a random draw, or NaN if an argument is out of range.
func (f *Family) Draw(rng *rand.Rand, args []float64) float64 {
	for i, arg := range args {
		if !f.allows(i, arg) {
			return math.NaN()
		}
	}
	return f.draw(rng, args)
}

// allows lets a discrete family's arguments, such as a probability, reach the ends of their ranges.
func (f *Family) allows(argument int, value float64) bool {
	r := &f.ranges[argument]
	return r.Contains(value) || f.Support.Discrete() && !math.IsInf(value, 0) && (value == r.Lo || value == r.Hi)
}

// Distribution is a family with its arguments. Its zero value is no distribution.
type Distribution struct {
	*Family
	Args []graph.Node
}

// LogDensity returns the normalised log density at x, which must be in the family's Support.
func (d Distribution) LogDensity(g *graph.Graph, x graph.Node) graph.Node {
	return d.logDensity(g, x, d.Args)
}

// Bounds returns the support, narrowed where constant arguments narrow it.
func (d Distribution) Bounds(g *graph.Graph) domain.Domain {
	bounds := d.Support
	if d.Name == "uniform" && g.IsConst(d.Args[0]) {
		bounds.Lo = g.Value(d.Args[0])
	}
	if d.Name == "uniform" && g.IsConst(d.Args[1]) {
		bounds.Hi = g.Value(d.Args[1])
	}
	if d.Name == "binomial" && g.IsConst(d.Args[0]) {
		bounds.Hi = g.Value(d.Args[0])
	}
	return bounds
}

// Pathwise writes a draw as a differentiable function of new noise that is free of the
// parameters. It reports false where it can't, as for a discrete family or a shape that is estimated.
func (d Distribution) Pathwise(g *graph.Graph) (noise Scalar, draw graph.Node, ok bool) {
	if d.standard == nil {
		return noise, graph.None, false
	}
	noise.Node = g.Input(graph.Noise)
	name, args, draw := d.standard(g, noise.Node, d.Args)
	noise.Distribution, noise.Domain = Distribution{families[name], args}, families[name].Support
	return noise, draw, !slices.ContainsFunc(args, func(n graph.Node) bool { return g.Deps(n)&graph.Param != 0 })
}

// links are families with one argument on another scale. Each becomes its plain
// family, whose logarithms the graph simplifies, so that they keep their digits.
var links = map[string]struct {
	family    string
	arguments []string
	linked    int
	inverse   graph.Op
}{
	"bernoulli_logit":    {"bernoulli", []string{"log odds"}, 0, graph.InvLogit},
	"binomial_logit":     {"binomial", []string{"trials", "log odds"}, 1, graph.InvLogit},
	"poisson_log":        {"poisson", []string{"log rate"}, 0, graph.Exp},
	"neg_binomial_2_log": {"neg_binomial_2", []string{"log mean", "phi"}, 0, graph.Exp},
}

func familyNames() []string {
	return slices.Concat(slices.Collect(maps.Keys(families)), slices.Collect(maps.Keys(links)), []string{orderedLogistic, "flat", "sparse"})
}

func (s *scope) distribution(call *lang.Call) Distribution {
	f, arguments := families[call.Name], []string(nil)
	link, linked := links[call.Name]
	switch {
	case linked:
		f, arguments = families[link.family], link.arguments
	case f != nil:
		arguments = f.Arguments
	case call.Name == "flat" || call.Name == "sparse":
		call.Fail(fault.Model, "%s can stand only as the whole prior of a parameter.", call.Name)
	case call.Name == orderedLogistic:
		call.Fail(fault.Model, "%s is a distribution for data alone.", call.Name)
	default:
		call.Fail(fault.Model, "there is no distribution %q.%s", call.Name, fault.Hint(call.Name, familyNames()))
	}
	needArguments(call, arguments...)
	d := Distribution{f, each(call.Args, s.expr)}
	if linked {
		d.Args[link.linked] = s.g.Apply(link.inverse, d.Args[link.linked])
	}
	for i, arg := range d.Args {
		if value := s.g.Value(arg); s.g.IsConst(arg) && !f.allows(i, value) {
			wanted := map[string]string{"real": "finite", "positive": "positive", "unit": "between 0 and 1", "count": "a count"}
			call.Args[i].At().Fail(fault.Model, "%s's %s must be %s, and this is %g.", f.Name, f.Arguments[i], wanted[f.ranges[i].Name], value)
		}
	}
	if bounds := d.Bounds(s.g); !bounds.Discrete() && !(bounds.Lo < bounds.Hi) {
		call.Fail(fault.Model, "the lower end, %g, must be below the upper one, %g.", bounds.Lo, bounds.Hi)
	}
	return d
}
