package model

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/stat/distuv"

	"genbayes/internal/domain"
	"genbayes/internal/graph"
)

// Short names, so that each formula fits on a line.
type (
	node   = graph.Node
	ranges = []domain.Domain
)

var families = byName(
	locationScale("normal", normalKernel, normalTail, (*rand.Rand).NormFloat64),
	locationScale("cauchy",
		func(g *graph.Graph, z node) node {
			return g.Shift(g.Neg(g.Apply(graph.Log1p, g.Square(z))), -math.Log(math.Pi))
		},
		nil, func(rng *rand.Rand) float64 { return math.Tan(math.Pi * (rng.Float64() - 0.5)) }),
	locationScale("logistic",
		func(g *graph.Graph, z node) node { return g.Sub(z, g.Scale(2, g.Apply(graph.Log1pExp, z))) },
		logisticTail,
		func(rng *rand.Rand) float64 { return math.Log(rng.ExpFloat64() / rng.ExpFloat64()) }),
	locationScale("double_exponential",
		func(g *graph.Graph, z node) node { return g.Shift(g.Neg(g.Apply(graph.Abs, z)), -math.Ln2) },
		laplaceTail,
		func(rng *rand.Rand) float64 { return rng.ExpFloat64() - rng.ExpFloat64() }),
	&Family{
		Name: "lognormal", Arguments: []string{"mu", "sigma"}, Support: domain.Positive, ranges: ranges{domain.Real, domain.Positive},
		logDensity: func(g *graph.Graph, x node, a []node) node {
			return g.Sub(normalKernel(g, standardised(g, g.Log(x), a)), g.Add(g.Log(a[1]), g.Log(x)))
		},
		logMass: func(g *graph.Graph, lo, hi node, a []node) node {
			return normalTail.logMass(g, logOfEnd(g, lo), logOfEnd(g, hi), a)
		},
		quantile: func(g *graph.Graph, lo, hi, share node, a []node) node {
			return g.Exp(normalTail.quantile(g, logOfEnd(g, lo), logOfEnd(g, hi), share, a))
		},
		standard: func(g *graph.Graph, e node, a []node) (string, []node, node) {
			return "normal", []node{graph.Zero, graph.One}, g.Exp(g.Add(a[0], g.Mul(a[1], e)))
		},
		draw: func(rng *rand.Rand, a []float64) float64 { return math.Exp(a[0] + a[1]*rng.NormFloat64()) },
	},
	&Family{
		Name: "student_t", Arguments: []string{"nu", "mu", "sigma"}, Support: domain.Real, centre: 2,
		ranges: ranges{domain.Positive, domain.Real, domain.Positive},
		logDensity: func(g *graph.Graph, x node, a []node) node {
			half := g.Scale(0.5, a[0])
			spread := g.Mul(g.Shift(half, 0.5), g.Apply(graph.Log1p, g.Div(g.Square(standardised(g, x, a[1:])), a[0])))
			return g.Sub(lgamma(g, g.Shift(half, 0.5)), g.Add(lgamma(g, half), g.Scale(0.5, g.Log(g.Scale(math.Pi, a[0]))), g.Log(a[2]), spread))
		},
		standard: func(g *graph.Graph, e node, a []node) (string, []node, node) {
			return "student_t", []node{a[0], graph.Zero, graph.One}, g.Add(a[1], g.Mul(a[2], e))
		},
		draw: func(rng *rand.Rand, a []float64) float64 {
			return a[1] + a[2]*rng.NormFloat64()/math.Sqrt(drawGamma(rng, a[0]/2, a[0]/2))
		},
	},
	&Family{
		Name: "exponential", Arguments: []string{"rate"}, Support: domain.Positive, ranges: ranges{domain.Positive},
		logDensity: func(g *graph.Graph, x node, a []node) node { return gammaDensity(g, x, graph.One, a[0]) },
		logMass:    exponentialMass,
		quantile:   exponentialQuantile,
		standard: func(g *graph.Graph, e node, a []node) (string, []node, node) {
			return "exponential", []node{graph.One}, g.Div(e, a[0])
		},
		draw: func(rng *rand.Rand, a []float64) float64 { return rng.ExpFloat64() / a[0] },
	},
	&Family{
		Name: "gamma", Arguments: []string{"shape", "rate"}, Support: domain.Positive, ranges: ranges{domain.Positive, domain.Positive},
		logDensity: func(g *graph.Graph, x node, a []node) node { return gammaDensity(g, x, a[0], a[1]) },
		standard: func(g *graph.Graph, e node, a []node) (string, []node, node) {
			return "gamma", []node{a[0], graph.One}, g.Div(e, a[1])
		},
		draw: func(rng *rand.Rand, a []float64) float64 { return drawGamma(rng, a[0], a[1]) },
	},
	&Family{
		Name: "inv_gamma", Arguments: []string{"shape", "scale"}, Support: domain.Positive, ranges: ranges{domain.Positive, domain.Positive},
		logDensity: func(g *graph.Graph, x node, a []node) node {
			return g.Sub(g.Mul(a[0], g.Log(a[1])), g.Add(lgamma(g, a[0]), g.Mul(g.Shift(a[0], 1), g.Log(x)), g.Div(a[1], x)))
		},
		standard: func(g *graph.Graph, e node, a []node) (string, []node, node) {
			return "inv_gamma", []node{a[0], graph.One}, g.Mul(e, a[1])
		},
		draw: func(rng *rand.Rand, a []float64) float64 { return 1 / drawGamma(rng, a[0], a[1]) },
	},
	&Family{
		Name: "chi_square", Arguments: []string{"nu"}, Support: domain.Positive, ranges: ranges{domain.Positive},
		logDensity: func(g *graph.Graph, x node, a []node) node {
			return gammaDensity(g, x, g.Scale(0.5, a[0]), g.Const(0.5))
		},
		standard: func(_ *graph.Graph, e node, a []node) (string, []node, node) { return "chi_square", a, e },
		draw:     func(rng *rand.Rand, a []float64) float64 { return drawGamma(rng, a[0]/2, 0.5) },
	},
	&Family{
		Name: "beta", Arguments: []string{"alpha", "beta"}, Support: domain.Unit, ranges: ranges{domain.Positive, domain.Positive},
		logDensity: func(g *graph.Graph, x node, a []node) node {
			kernel := g.Add(g.Mul(g.Shift(a[0], -1), g.Log(x)), g.Mul(g.Shift(a[1], -1), g.Apply(graph.Log1p, g.Neg(x))))
			return g.Sub(g.Add(kernel, lgamma(g, g.Add(a[0], a[1]))), g.Add(lgamma(g, a[0]), lgamma(g, a[1])))
		},
		standard: func(_ *graph.Graph, e node, a []node) (string, []node, node) { return "beta", a, e },
		draw: func(rng *rand.Rand, a []float64) float64 {
			x := drawGamma(rng, a[0], 1)
			return x / (x + drawGamma(rng, a[1], 1))
		},
	},
	&Family{
		Name: "uniform", Arguments: []string{"lower end", "upper end"}, Support: domain.Real, ranges: ranges{domain.Real, domain.Real},
		logDensity: func(g *graph.Graph, x node, a []node) node {
			inside := g.Mul(g.Apply(graph.LessEqual, a[0], x), g.Apply(graph.LessEqual, x, a[1]))
			return g.Apply(graph.If, inside, g.Neg(g.Log(g.Sub(a[1], a[0]))), g.Const(math.Inf(-1)))
		},
		logMass: func(g *graph.Graph, lo, hi node, a []node) node {
			kept := overlap(g, lo, hi, a)
			return g.Log(g.Div(g.Apply(graph.Max, graph.Zero, g.Sub(kept[1], kept[0])), g.Sub(a[1], a[0])))
		},
		standard: func(g *graph.Graph, e node, a []node) (string, []node, node) {
			return "uniform", []node{graph.Zero, graph.One}, g.Add(a[0], g.Mul(g.Sub(a[1], a[0]), e))
		},
		draw: func(rng *rand.Rand, a []float64) float64 { return a[0] + (a[1]-a[0])*rng.Float64() },
	},
	&Family{
		Name: "poisson", Arguments: []string{"rate"}, Support: domain.Count, ranges: ranges{domain.Positive},
		logDensity: func(g *graph.Graph, x node, a []node) node {
			return g.Sub(timesLog(g, x, g.Log(a[0])), g.Add(a[0], lgamma(g, g.Shift(x, 1))))
		},
		draw: func(rng *rand.Rand, a []float64) float64 { return drawPoisson(rng, a[0]) },
	},
	&Family{
		Name: "bernoulli", Arguments: []string{"probability"}, Support: domain.Binary, ranges: ranges{domain.Unit},
		logDensity: func(g *graph.Graph, x node, a []node) node { return trials(g, x, graph.One, a[0]) },
		draw:       func(rng *rand.Rand, a []float64) float64 { return distuv.Bernoulli{P: a[0], Src: rng}.Rand() },
	},
	&Family{
		Name: "binomial", Arguments: []string{"trials", "probability"}, Support: domain.Count, ranges: ranges{domain.Count, domain.Unit},
		logDensity: func(g *graph.Graph, x node, a []node) node {
			ways := g.Sub(lgamma(g, g.Shift(a[0], 1)), g.Add(lgamma(g, g.Shift(x, 1)), lgamma(g, g.Shift(g.Sub(a[0], x), 1))))
			return g.Add(ways, trials(g, x, a[0], a[1]))
		},
		draw: func(rng *rand.Rand, a []float64) float64 {
			if a[0] == 0 || a[1] == 0 || a[1] == 1 {
				return a[0] * a[1]
			}
			return distuv.Binomial{N: a[0], P: a[1], Src: rng}.Rand()
		},
	},
	&Family{
		Name: "neg_binomial_2", Arguments: []string{"mean", "phi"}, Support: domain.Count, ranges: ranges{domain.Positive, domain.Positive},
		logDensity: func(g *graph.Graph, x node, a []node) node {
			ways := g.Sub(lgamma(g, g.Add(x, a[1])), g.Add(lgamma(g, g.Shift(x, 1)), lgamma(g, a[1])))
			excess := g.Apply(graph.Log1p, g.Div(a[0], a[1]))
			return g.Sub(g.Add(ways, timesLog(g, x, g.Sub(g.Log(a[0]), g.Add(g.Log(a[1]), excess)))), g.Mul(a[1], excess))
		},
		draw: func(rng *rand.Rand, a []float64) float64 { return drawPoisson(rng, a[0]*drawGamma(rng, a[1], a[1])) },
	},
)

func byName(list ...*Family) map[string]*Family {
	named := map[string]*Family{}
	for _, f := range list {
		named[f.Name] = f
	}
	return named
}

// locationScale makes a symmetric family from the log density, lower tail and draws of its standard member.
func locationScale(name string, kernel func(*graph.Graph, node) node, tail *lowerTail, draw func(*rand.Rand) float64) *Family {
	f := &Family{
		Name: name, Arguments: []string{"mu", "sigma"}, Support: domain.Real, ranges: ranges{domain.Real, domain.Positive}, centre: 1,
		logDensity: func(g *graph.Graph, x node, a []node) node {
			return g.Sub(kernel(g, standardised(g, x, a)), g.Log(a[1]))
		},
		standard: func(g *graph.Graph, e node, a []node) (string, []node, node) {
			return name, []node{graph.Zero, graph.One}, g.Add(a[0], g.Mul(a[1], e))
		},
		draw: func(rng *rand.Rand, a []float64) float64 { return a[0] + a[1]*draw(rng) },
	}
	if tail != nil {
		f.logMass, f.quantile = tail.logMass, tail.quantile
	}
	return f
}

func standardised(g *graph.Graph, x node, a []node) node { return g.Div(g.Sub(x, a[0]), a[1]) }
func lgamma(g *graph.Graph, x node) node                 { return g.Apply(graph.Lgamma, x) }

func normalKernel(g *graph.Graph, z node) node {
	return g.Shift(g.Scale(-0.5, g.Square(z)), -math.Log(2*math.Pi)/2)
}

func gammaDensity(g *graph.Graph, x, shape, rate node) node {
	return g.Sub(g.Add(g.Mul(shape, g.Log(rate)), g.Mul(g.Shift(shape, -1), g.Log(x))), g.Add(lgamma(g, shape), g.Mul(rate, x)))
}

// timesLog is count × log, and 0 where the count is 0 even if a covariate makes the logarithm infinite.
func timesLog(g *graph.Graph, count, log node) node {
	if g.Deps(log)&graph.Data == 0 {
		return g.Mul(count, log)
	}
	return g.Apply(graph.Guard, count, log)
}

func trials(g *graph.Graph, successes, total, chance node) node {
	return g.Add(timesLog(g, successes, g.Log(chance)), timesLog(g, g.Sub(total, successes), g.Apply(graph.Log1p, g.Neg(chance))))
}

func drawGamma(rng *rand.Rand, shape, rate float64) float64 {
	if !(shape > 0 && rate > 0) {
		return math.NaN()
	}
	return distuv.Gamma{Alpha: shape, Beta: rate, Src: rng}.Rand()
}

func drawPoisson(rng *rand.Rand, rate float64) float64 {
	if !(rate > 0 && rate < 1e15) { // past this, a count is its mean to every digit that matters
		return math.Round(rate)
	}
	return distuv.Poisson{Lambda: rate, Src: rng}.Rand()
}
