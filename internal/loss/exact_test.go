package loss

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"genbayes/internal/graph"
	"genbayes/internal/graph/graphtest"
	"genbayes/internal/kernel"
	"genbayes/internal/loss/rowsum"
	"genbayes/internal/loss/stein"
	"genbayes/internal/model"
	"genbayes/internal/spec"
	"genbayes/internal/target"
)

// byDefinition computes losses straight from their definitions, knowing only log p at a point.
type byDefinition struct {
	Setup
	kind  Kind
	theta []float64
	rows  [][]float64
}

// randomSetup makes rows of a model at random, with weights, and parameters that are moderate.
func randomSetup(t *testing.T, source string, size, rows int, o spec.Loss) byDefinition {
	t.Helper()
	if builtin, err := model.BuiltinSource(source); err == nil {
		source = builtin
	}
	outline, err := model.Declare(source, nil)
	if err != nil {
		t.Fatal(err)
	}
	m, err := outline.BuildWithout(nil, map[string]int{"d": size, "p": size})
	if err != nil {
		t.Fatal(err)
	}
	rng := rand.New(rand.NewPCG(uint64(len(source)), uint64(rows)))
	b := byDefinition{Setup: Setup{Model: m, Options: o, Compiler: kernel.New(nil), Table: rowsum.Table{Inputs: m.Row()}}}
	b.Table.Columns = kernel.NewColumns(len(b.Table.Inputs), rows)
	for i := range rows {
		var row []float64
		for c, x := range slices.Concat(m.Data, m.Given) {
			value := model.Chart{Domain: x.Domain}.Constrain(0.7 * rng.NormFloat64())
			if d := x.Domain; d.Discrete() {
				value = max(d.Lo, -2) + d.Step*float64(rng.IntN(int(min(5, (d.Hi-d.Lo)/d.Step+1))))
			}
			row, b.Table.Columns[c][i] = append(row, value), value
		}
		b.rows, b.Table.Weights = append(b.rows, row), append(b.Table.Weights, float64(1+rng.IntN(3)))
	}
	for _, p := range m.Params {
		b.theta = append(b.theta, model.Chart{Domain: p.Domain}.Constrain(0.2*rng.NormFloat64()-0.4))
	}
	if b.kind, err = Resolve(m, o); err != nil {
		t.Fatal(err)
	}
	b.Setup = b.kind.WithDefaults(b.Setup)
	return b
}

func (b byDefinition) value(n graph.Node, row []float64) float64 {
	return b.Model.Graph.Evaluate([]graph.Node{n}, append(b.Model.Row(), model.Nodes(b.Model.Params)...), slices.Concat(row, b.theta))[0]
}

func (b byDefinition) logP(row []float64) float64 { return b.value(b.Model.LogP, row) }

func with(row []float64, j int, value float64) []float64 {
	row = slices.Clone(row)
	row[j] = value
	return row
}

func (b byDefinition) neighbour(row []float64, j int, direction float64) []float64 {
	d := b.Model.Data[j].Domain
	value := row[j] + direction*d.Step
	if d.Finite() && value > d.Hi {
		value = d.Lo
	} else if d.Finite() && value < d.Lo {
		value = d.Hi
	}
	return with(row, j, value)
}

func (b byDefinition) ratioDown(row []float64, j int) float64 {
	if below := b.neighbour(row, j, -1); below[j] >= b.Model.Data[j].Domain.Lo {
		return math.Exp(b.logP(below) - b.logP(row))
	}
	return 0
}

// total adds p over the states of the free coordinates.
func (b byDefinition) total(row []float64, free ...int) (sum float64) {
	if len(free) == 0 {
		return math.Exp(b.logP(row))
	}
	d := b.Model.Data[free[0]].Domain
	for state := max(d.Lo, -45); state <= min(d.Hi, 45); state += d.Step {
		sum += b.total(with(row, free[0], state), free[1:]...)
	}
	return sum
}

// position is a continuous coordinate on the scale of the score: the log scale if it is positive.
func (b byDefinition) position(row []float64, j int) float64 {
	return model.Chart{Domain: b.Model.Data[j].Domain}.Unconstrain(row[j])
}

// slope differentiates in a position.
func (b byDefinition) slope(f func([]float64) float64, j int) func([]float64) float64 {
	const step = 2e-4
	chart := model.Chart{Domain: b.Model.Data[j].Domain}
	return func(row []float64) float64 {
		at := b.position(row, j)
		return (f(with(row, j, chart.Constrain(at+step))) - f(with(row, j, chart.Constrain(at-step)))) / (2 * step)
	}
}

func (b byDefinition) logDensityOfPositions(row []float64) float64 {
	total := b.logP(row)
	for j, x := range b.Model.Data {
		total += math.Log(model.Chart{Domain: x.Domain}.Slope(row[j]))
	}
	return total
}

func (b byDefinition) steinKernel(x, y []float64) (u float64) {
	data, weights := b.Model.Data, slices.Repeat([]graph.Node{graph.One}, len(b.Model.Data))
	if b.Options.Weight != "" {
		weights, _ = b.Model.Weights(b.Options.Weight)
	}
	covariates := 1.0
	for k := len(data); k < len(x); k++ {
		_, variance := stein.Moments(b.Table.Columns[k], b.Table.Weights)
		covariates += (x[k] - y[k]) * (x[k] - y[k]) / variance / float64(len(b.Model.Given))
	}
	for j := range data {
		k := func(x, y []float64) float64 {
			distance := 0.0
			for c := range data {
				if !b.Model.Discrete() {
					distance += math.Pow((b.position(x, c)-b.position(y, c))/b.Options.LengthScale, 2)
				} else if x[c] != y[c] {
					distance++
				}
			}
			base := math.Exp(-distance / float64(len(data)))
			if !b.Model.Discrete() {
				base = math.Pow(1+distance, -b.Options.Exponent)
			}
			return b.value(weights[j], x) * base * b.value(weights[j], y)
		}
		operator := func(f func([]float64) float64, row []float64) float64 {
			if b.Model.Discrete() {
				return f(b.neighbour(row, j, 1)) - b.ratioDown(row, j)*f(row)
			}
			return b.slope(f, j)(row) + b.slope(b.logDensityOfPositions, j)(row)*f(row)
		}
		u += operator(func(x []float64) float64 { return operator(func(y []float64) float64 { return k(x, y) }, y) }, x)
	}
	return u / math.Sqrt(covariates)
}

func (b byDefinition) term(row, weights []float64) (term float64) {
	var all []int
	for j := range b.Model.Data {
		switch all = append(all, j); b.Options.Kind {
		case "dfd":
			term += math.Pow(b.ratioDown(row, j), 2) - 2*math.Exp(b.logP(row)-b.logP(b.neighbour(row, j, 1)))
		case "pseudo-likelihood":
			term += math.Log(b.total(row, j)) - b.logP(row)
		case "score-matching":
			score := b.slope(b.logDensityOfPositions, j)
			term += score(row)*score(row) + 2*b.slope(score, j)(row)
		}
	}
	switch b.Options.Kind {
	case "likelihood":
		return math.Log(b.total(row, all...)) - b.logP(row)
	case "ksd":
		for i, other := range b.rows {
			term += weights[i] * b.steinKernel(row, other) / rowsum.Table{Weights: weights}.Observations()
		}
	}
	return term
}

func build(t *testing.T, s Setup) target.Loss {
	t.Helper()
	kind, err := Resolve(s.Model, s.Options)
	if err != nil {
		t.Fatal(err)
	}
	l, err := kind.Build(kind.WithDefaults(s))
	if err != nil {
		t.Fatal(err)
	}
	return l
}

// checkConsistent checks that the rows add up to the loss, and the gradient against differences.
func checkConsistent(t *testing.T, l target.Loss, theta, weights []float64) (terms []float64) {
	t.Helper()
	grad, terms := make([]float64, len(theta)), make([]float64, len(weights))
	value, total := l.Eval(theta, grad), 0.0
	l.Rows(theta, 0, terms[:3])
	l.Rows(theta, 3, terms[3:])
	for i, term := range terms {
		total += weights[i] * term
	}
	if !graphtest.Near(value, total, 1e-10) || !graphtest.Near(value, l.Eval(theta, nil), 1e-12) {
		t.Errorf("the loss is %g, and its rows add up to %g", value, total)
	}
	for k := range theta {
		const step = 1e-5
		want := (l.Eval(with(theta, k, theta[k]+step), nil) - l.Eval(with(theta, k, theta[k]-step), nil)) / (2 * step)
		if math.Abs(grad[k]-want) > 1e-6*max(1, math.Abs(value), math.Abs(want)) {
			t.Errorf("gradient %d is %g, and by differences %g", k, grad[k], want)
		}
	}
	return terms
}

const (
	ordinalModel  = "data x[d] : int(1, 4)\nparam a[4] ~ normal(0, 1)\nparam b ~ normal(0, 1)\nlogp = sum(j in 1:d, a[x[j]]) - b * sum((j, k) in pairs(d), abs(x[j] - x[k]))"
	integerModel  = "data x : integer\nparam m ~ normal(0, 1)\nparam s : positive ~ normal(0, 1)\nlogp = -(x - m)^2 / (4 * s)"
	latticeModel  = "data x[6] : spin\nparam h ~ normal(0, 1)\nparam t : positive ~ normal(0, 1)\nlogp = h * sum(j in 1:6, x[j])^2 / 6 + sum((j, k) in grid(2, 3), x[j] * x[k]) / (4 * t)"
	branchModel   = "given z[p]\ndata y : count\nparam b[p] ~ normal(0, 1)\nlogp = if(y > 0, sum(k in 1:p, b[k] * z[k] * log(y)), 0) - lgamma(y + 1)"
	overModel     = "given z[p]\ndata y : count\nparam b[p] ~ normal(0, 1)\nparam phi : positive ~ gamma(2, 1)\ny ~ neg_binomial_2(exp(dot(b, z)), phi)"
	logisticModel = "given z[p]\ndata y : binary\nparam b[p] ~ normal(0, 1)\ny ~ bernoulli(inv_logit(dot(b, z)))"
	gammaModel    = "data x[d] : positive\nparam k[d] : positive ~ normal(0, 1)\nparam r : positive ~ normal(0, 1)\nx ~ gamma(k, r)"
	shareModel    = "data x : unit\nparam a[2] : positive ~ normal(0, 1)\nx ~ beta(a[1], a[2])"
)

func TestLossesMatchTheirDefinitions(t *testing.T) {
	dfd, pseudo, full, scores := spec.Loss{Kind: "dfd"}, spec.Loss{Kind: "pseudo-likelihood"}, spec.Loss{Kind: "likelihood"}, spec.Loss{Kind: "score-matching"}
	discrete := []spec.Loss{dfd, pseudo, {Kind: "ksd"}, {Kind: "ksd", Weight: "1 / (j + x[j]^2 + x[1]^2)"}}
	continuous := []spec.Loss{scores, {Kind: "ksd", LengthScale: 1.3}, {Kind: "ksd", LengthScale: 2, Exponent: 0.8, Weight: "exp(-x[j] * x[1] / 3)"}}
	for _, c := range []struct {
		source string
		size   int
		losses []spec.Loss
	}{
		{"com-poisson", 1, append(discrete, full)}, {"poisson", 1, append(discrete, full)}, {"poisson-mixture", 1, append(discrete, full)},
		{"bernoulli", 1, append(discrete, full)}, {"cmp-graphical", 2, []spec.Loss{full}}, {"poisson-graphical", 5, discrete},
		{"ising-network", 6, append(discrete, full)}, {ordinalModel, 3, append(discrete, full)}, {integerModel, 1, append(discrete, full)},
		{latticeModel, 0, append(discrete, full)}, {"cmp-regression", 4, append(discrete[:3:3], full)}, {branchModel, 5, append(discrete[:3:3], full)},
		{overModel, 4, []spec.Loss{dfd, {Kind: "ksd"}}}, {logisticModel, 5, append(discrete[:3:3], full)},
		{"tanh-tilt", 0, continuous}, {"gaussian-mixture", 0, continuous}, {"exponential-graphical", 3, continuous},
		{"linear-regression", 4, continuous[:2]}, {gammaModel, 2, continuous}, {shareModel, 0, continuous},
	} {
		for _, o := range c.losses {
			name, _, _ := strings.Cut(c.source, "\n")
			t.Run(name+" "+o.Kind, func(t *testing.T) {
				b := randomSetup(t, c.source, c.size, 9, o)
				l, tolerance := build(t, b.Setup), 1e-10
				if !b.Model.Discrete() {
					tolerance = 1e-5 // the definition takes differences twice
				}
				for _, weights := range [][]float64{nil, {0, 2, 1, 0, 5, 1, 1, 0, 3}, nil} {
					if l.Reweight(weights); weights == nil {
						weights = b.Table.Weights
					}
					for i, got := range checkConsistent(t, l, b.theta, weights) {
						if want := b.term(b.rows[i], weights); !graphtest.Near(got, want, tolerance) {
							t.Fatalf("row %d is %g, not %g", i, got, want)
						}
					}
				}
			})
		}
	}
}

// With many rows, work is cut into tiles and equal terms are merged. The rows come by another path than the total.
func TestLargeTablesAreConsistent(t *testing.T) {
	for source, o := range map[string]spec.Loss{
		"poisson-graphical": {Kind: "dfd"}, latticeModel: {Kind: "dfd"}, "ising-network": {Kind: "pseudo-likelihood"}, "tanh-tilt": {Kind: "ksd", Weight: "robust"},
		"gaussian-mixture": {Kind: "ksd"}, "normal-location": {Kind: "ksd", Rank: 4000}, gammaModel: {Kind: "ksd", Rank: 7}, "poisson-mixture": {Kind: "ksd", Rank: 20},
	} {
		b := randomSetup(t, source, 5, 1101, o)
		checkConsistent(t, build(t, b.Setup), b.theta, b.Table.Weights)
	}
}

// Wide sums run two at a time, with an odd one left over, in tiles. The rows come by the plain path.
func TestWideNetworksMatchTheirDefinitions(t *testing.T) {
	for _, rows := range []int{9, 3101} {
		b := randomSetup(t, "ising-network", 11, rows, spec.Loss{Kind: "dfd"})
		terms := checkConsistent(t, build(t, b.Setup), b.theta, b.Table.Weights)
		if got, want := terms[rows-1], b.term(b.rows[rows-1], b.Table.Weights); !graphtest.Near(got, want, 1e-10) {
			t.Errorf("the last of %d rows is %g, not %g", rows, got, want)
		}
	}
}

func TestFiniteRankKernelsApproachTheFullOne(t *testing.T) {
	for _, source := range []string{"tanh-tilt", "gaussian-mixture", "linear-regression", ordinalModel, latticeModel, "com-poisson"} {
		b := randomSetup(t, source, 2, 40, spec.Loss{Kind: "ksd"})
		want := build(t, b.Setup).Eval(b.theta, nil)
		// 2,500 frequencies leave a Monte Carlo error of 2 to 4%.
		b.Options.Rank = 5000
		if got := build(t, b.Setup).Eval(b.theta, nil); math.Abs(got/want-1) > 0.15 {
			t.Errorf("%g at rank 5000, and %g in full, for %s", got, want, source)
		}
	}
}

func TestRankOneIsTheSquaredMeanScore(t *testing.T) {
	b := randomSetup(t, "normal-location", 0, 20, spec.Loss{Kind: "ksd", Rank: 1})
	mean, _ := stein.Moments(b.Table.Columns[0], b.Table.Weights)
	if got, want := build(t, b.Setup).Eval(b.theta, nil), b.Table.Observations()*math.Pow(b.theta[0]-mean, 2); !graphtest.Near(got, want, 1e-12) {
		t.Errorf("%g, not %g", got, want)
	}
}

func TestQuadraticsAreFoundFromTheGraph(t *testing.T) {
	for source, want := range map[string]bool{"tanh-tilt": true, "kernel-density": true, "exponential-graphical": true, "gaussian-mixture": false, "linear-regression": false} {
		for _, kind := range []string{"ksd", "score-matching"} {
			b := randomSetup(t, source, 3, 30, spec.Loss{Kind: kind})
			l := build(t, b.Setup)
			if IsQuadratic(l, len(b.theta)) != want || (b.kind.LackForQuadratic(b.Model) == "") != want {
				t.Errorf("%s under %s: quadratic should be %v", source, kind, want)
			} else if want && !graphtest.Near(ReadQuadratic(l.Eval, len(b.theta), b.Compiler).Eval(b.theta, nil), l.Eval(b.theta, nil), 1e-10) {
				t.Errorf("%s under %s: the quadratic has another value", source, kind)
			}
		}
	}
}

func TestASumThatDivergesIsInfinite(t *testing.T) {
	b := randomSetup(t, "data x : count\nparam a ~ normal(0, 1)\nlogp = a * x", 0, 5, spec.Loss{Kind: "likelihood"})
	l := build(t, b.Setup)
	if got := l.Eval([]float64{0.01}, nil); !math.IsInf(got, 1) {
		t.Errorf("the loss is %g", got)
	}
	mean, _ := stein.Moments(b.Table.Columns[0], b.Table.Weights)
	want := b.Table.Observations() * (0.02*mean - math.Log(-math.Expm1(-0.02))) // a geometric with a long tail
	if got := l.Eval([]float64{-0.02}, nil); !graphtest.Near(got, want, 1e-12) {
		t.Errorf("%g, not %g", got, want)
	}
}

func TestFrequenciesCountAsRepeatedRowsInTheKernelsScale(t *testing.T) {
	b := randomSetup(t, "tanh-tilt", 0, 25, spec.Loss{Kind: "ksd", Weight: "robust"})
	repeated := b.Setup
	repeated.Table = rowsum.Table{Inputs: b.Table.Inputs, Columns: make([][]float64, 5)}
	for i, row := range b.rows {
		for range int(b.Table.Weights[i]) {
			for c, value := range row {
				repeated.Table.Columns[c] = append(repeated.Table.Columns[c], value)
			}
			repeated.Table.Weights = append(repeated.Table.Weights, 1)
		}
	}
	if got, want := build(t, b.Setup).Eval(b.theta, nil), build(t, repeated).Eval(b.theta, nil); !graphtest.Near(got, want, 1e-9) {
		t.Errorf("%g with frequencies, and %g with repeated rows", got, want)
	}
}

// A mini-batch takes pairs of rows in proportion to their weights, so its gradient is unbiased if this sum is the loss's.
func TestPairTermsAddUpToTheGradient(t *testing.T) {
	for source, o := range map[string]spec.Loss{
		"gaussian-mixture": {Kind: "ksd", Weight: "robust"}, "linear-regression": {Kind: "ksd"}, ordinalModel: {Kind: "ksd"}, gammaModel: {Kind: "ksd", Rank: 6},
	} {
		b := randomSetup(t, source, 2, 8, o)
		g, params, l := b.Model.Graph, model.Nodes(b.Model.Params), build(t, b.Setup)
		term, table, others := l.(stein.Pairwise).PairTerm()
		slopes, got, want := g.Gradient(term, params), make([]float64, len(params)), make([]float64, len(params))
		for i, x := range b.rows {
			for j, y := range b.rows {
				for k, slope := range g.Evaluate(slopes, slices.Concat(table.Inputs, others, params), slices.Concat(x, y, b.theta)) {
					got[k] += table.Weights[i] * table.Weights[j] * slope / table.Observations()
				}
			}
		}
		if l.Eval(b.theta, want); !slices.EqualFunc(got, want, func(a, b float64) bool { return graphtest.Near(a, b, 1e-10) }) {
			t.Errorf("%s: %v from the pairs, not %v", source, got, want)
		}
	}
}
