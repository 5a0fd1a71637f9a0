package loss

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"genbayes/internal/estimate"
	"genbayes/internal/mcmc/mcmctest"
	"genbayes/internal/minimise"
	"genbayes/internal/model"
	"genbayes/internal/spec"
	"genbayes/internal/target"
)

const (
	chainedNormals = "data a : real\ndata b : real\nparam m ~ normal(0, 1)\nparam r ~ normal(0, 1)\nparam s : positive ~ normal(0, 1)\na ~ normal(m, 1)\nb ~ normal(r * a, s)"
	scaledNormal   = "data x : real\nparam m ~ normal(0, 1)\nparam s : positive ~ normal(0, 1)\nx ~ normal(m, s)"
	binomialTrials = "data y : count\nparam p : unit ~ beta(1, 1)\ny ~ binomial(30, p)"
	twoCounts      = "data x[2] : count\nparam l[2] : positive ~ normal(0, 1)\nx[1] ~ poisson(l[1])\nx[2] ~ poisson(l[2] + x[1] / 4)"
	shiftedCounts  = "given z\ndata y : count\nparam b ~ normal(0, 1)\nparam c ~ normal(0, 1)\ny ~ poisson(exp(b + c * z))"
)

type closedCase struct {
	source  string
	options spec.Loss
}

var closedCases = []closedCase{
	{"gaussian-copula", spec.Loss{Kind: "mmd", LengthScale: 0.7}},
	{"linear-regression", spec.Loss{Kind: "mmd"}},
	{"linear-regression", spec.Loss{Kind: "energy"}},
	{"linear-regression", spec.Loss{Kind: "beta", Power: 0.3}},
	{chainedNormals, spec.Loss{Kind: "mmd", LengthScale: 1}},
	{chainedNormals, spec.Loss{Kind: "beta"}},
	{"poisson-regression", spec.Loss{Kind: "beta"}},
	{overModel, spec.Loss{Kind: "beta"}},
	{logisticModel, spec.Loss{Kind: "beta"}},
	{binomialTrials, spec.Loss{Kind: "beta", Power: 1}},
	{twoCounts, spec.Loss{Kind: "beta"}},
}

func valueAndGradient(l target.Loss, theta []float64) []float64 {
	all := make([]float64, 1+len(theta))
	all[0] = l.Eval(theta, all[1:])
	return all
}

// The continuous models test pathwise gradients, and the discrete ones the score function's.
func TestEstimatesAreUnbiasedForTheClosedForms(t *testing.T) {
	for _, c := range closedCases {
		b := randomSetup(t, c.source, 2, 12, c.options)
		closed := build(t, b.Setup)
		if b.kind.Simulated(b.Model, b.Options) {
			t.Fatalf("%v has no closed form", c)
		}
		checkConsistent(t, closed, b.theta, b.Table.Weights)
		got, errors := b.kind.Estimator.Expectations(b.Setup).Evaluate(b.Compiler, b.theta, 8000, rand.New(rand.NewPCG(1, 1)))
		for i, want := range valueAndGradient(closed, b.theta) {
			if !(math.Abs(got[i]-want) < 4.5*errors[i]+1e-9 && errors[i] < 0.01*b.Table.Observations()) {
				t.Errorf("%v, entry %d: the estimate is %g ± %.2g, and the closed form %g", c, i, got[i], errors[i], want)
			}
		}
	}
}

func TestFixedDrawsFollowTheClosedFormsAwayFromTheirAnchor(t *testing.T) {
	for _, c := range closedCases {
		b := randomSetup(t, c.source, 2, 12, c.options)
		closed, anchor := build(t, b.Setup), with(b.theta, 0, b.theta[0]+0.03)
		fixed := b.kind.Estimator.Expectations(b.Setup).Fix(b.Compiler, anchor, 1<<15, rand.New(rand.NewPCG(1, 2)))
		weights := with(b.Table.Weights, 4, 9)
		closed.Reweight(weights)
		fixed.Reweight(weights)
		if c.options.Kind != "energy" { // its corners upset differences
			checkConsistent(t, fixed, b.theta, weights)
		}
		// Plain random draws would err by this much, and evenly spread ones by less.
		_, errors := b.kind.Estimator.Expectations(b.Setup).Evaluate(b.Compiler, b.theta, 1<<15/12, rand.New(rand.NewPCG(1, 3)))
		got := valueAndGradient(fixed, b.theta)
		for i, want := range valueAndGradient(closed, b.theta) {
			if !(math.Abs(got[i]-want) < 8*errors[i]+1e-9) {
				t.Errorf("%v, entry %d: fixed draws give %g, and the closed form %g ± %.2g", c, i, got[i], want, errors[i])
			}
		}
	}
}

func TestQuadratureMatchesTheClosedForm(t *testing.T) {
	b := randomSetup(t, scaledNormal, 1, 20, spec.Loss{Kind: "mmd"})
	closed := build(t, b.Setup)
	grid, weights := estimate.NewQuadrature(b.Compiler, b.Model, b.Table, kernelOf(b.Setup)), with(b.Table.Weights, 2, 0)
	closed.Reweight(weights)
	grid.Reweight(weights)
	checkConsistent(t, grid, b.theta, weights)
	got := valueAndGradient(grid, b.theta)
	for i, want := range valueAndGradient(closed, b.theta) {
		// The grid leaves out 6e-7 of the mass.
		if !(math.Abs(got[i]-want) < 3e-6*b.Table.Observations()) {
			t.Errorf("entry %d: the grid gives %g, and the closed form %g", i, got[i], want)
		}
	}
}

func TestBetaMatchesSumsOverEveryState(t *testing.T) {
	for _, c := range []struct {
		source string
		theta  []float64
		scale  float64 // of the counts
		states int
	}{
		{shiftedCounts, []float64{0.5, 1}, 1, 200},
		{shiftedCounts, []float64{5.3, 0.2}, 100, 1000},
		{shiftedCounts, []float64{8, 0.4}, 2000, 20000},
		{overModel, []float64{2, 1, 0.7}, 100, 20000},
		{"com-poisson", []float64{3, 0.8}, 1, 200},
	} {
		b := randomSetup(t, c.source, 2, 6, spec.Loss{Kind: "beta", Power: 0.4})
		for i := range b.rows {
			b.rows[i][0] *= c.scale
			b.Table.Columns[0][i] *= c.scale
		}
		b.theta = c.theta
		for i, got := range checkConsistent(t, build(t, b.Setup), b.theta, b.Table.Weights) {
			var mass, powered float64
			for state := range c.states {
				p := math.Exp(b.logP(with(b.rows[i], 0, float64(state))))
				mass, powered = mass+p, powered+math.Pow(p, 1.4)
			}
			want := powered/math.Pow(mass, 1.4) - 3.5*math.Pow(math.Exp(b.logP(b.rows[i]))/mass, 0.4)
			if !(math.Abs(got-want) < 1e-9) {
				t.Errorf("%q at %v: row %d's term is %g, and by brute force %g", c.source, c.theta, i, got, want)
			}
		}
	}
}

func TestStoredDrawsHaveTheKnownBias(t *testing.T) {
	const simulations = 5
	for _, c := range []closedCase{closedCases[0], closedCases[1], closedCases[2], closedCases[5], closedCases[6]} {
		b := randomSetup(t, c.source, 2, 12, c.options)
		want, rng := build(t, b.Setup).Eval(b.theta, nil), rand.New(rand.NewPCG(1, 4))
		slack := 0.0
		if c.options.Kind != "beta" {
			// One pair in every few is a draw with itself.
			l := b.kind.Estimator.Expectations(b.Setup)
			l.Terms = l.Terms[:1]
			pairs, errors := l.Evaluate(b.Compiler, b.theta, 40000, rng)
			itself := min(math.Ceil(b.Options.LengthScale), 1) * b.Table.Observations()
			want, slack = want+(itself-pairs[0])/simulations, errors[0]
		}
		b.Options.Simulations = simulations
		stored, values := b.kind.Estimator.Store(b.Setup, 2, rng), make([]float64, 6000)
		for i := range values {
			stored.Renew(rng)
			values[i] = stored.Eval(b.theta)
			stored.Renew(rng)
			if stored.Undo(); i < 20 && stored.Eval(b.theta) != values[i] {
				t.Fatalf("%v: Undo didn't restore the draws", c)
			}
		}
		if got, se := mcmctest.Mean(values); !(math.Abs(got-want) < 4.5*se+slack) {
			t.Errorf("%v: the mean estimate is %g ± %.2g, want %g", c, got, se, want)
		}
	}
}

func TestOnlyAffineNormalSimulatorsHaveAClosedForm(t *testing.T) {
	const head = "data x : real\nparam a ~ normal(0, 1)\n"
	closed := []string{"noise e ~ normal(1, 2)\ndraw x = exp(a) * e + a"}
	simulated := []string{
		"noise e ~ normal(0, 1)\ndraw x = a + e^2",
		"noise e ~ normal(0, 1)\ndraw x = a + e + (e > 0)",
		"noise e ~ logistic(0, 1)\ndraw x = a + e",
		"noise e[2] ~ normal(0, 1)\ndraw x = a + e[1] * e[2]",
	}
	for _, body := range slices.Concat(closed, simulated) {
		if got := mmd().Simulated(randomSetup(t, head+body, 1, 2, spec.Loss{}).Model, spec.Loss{Kind: "mmd"}); got == slices.Contains(closed, body) {
			t.Errorf("%q: simulated is %v", body, got)
		}
	}
}

// The energy score has the data's units, and the fixed draws' anchor must reach its minimiser in any.
func TestReweightedDrawsFindTheMinimiserInAnyUnits(t *testing.T) {
	const rows = 100
	units, squares := []float64{1e-4, 1e-2, 1, 1e2, 1e4}, 0.0
	for i, unit := range units {
		b := randomSetup(t, "data x : positive\nparam a : positive ~ normal(0, 1)\nparam b : positive ~ normal(0, 1)\nx ~ gamma(a, b)", 1, rows, spec.Loss{Kind: "energy"})
		b.Seed = uint64(i)
		for row := range rows {
			b.Table.Columns[0][row], b.Table.Weights[row] = unit*distuv.Gamma{Alpha: 3, Beta: 1}.Quantile((float64(row)+0.5)/rows), 1
		}
		// The rows are the law's quantiles, so any proper score is lowest at the truth.
		shape := minimise.Minimise(build(t, b.Setup).Eval, []float64{3, 1 / unit}, model.Domains(b.Model.Params), minimise.Options{Local: true}).X[0]
		squares += (shape - 3) * (shape - 3)
	}
	// The draws' noise must be under half of the data's, which is about 0.45.
	if miss := math.Sqrt(squares / float64(len(units))); !(miss < 0.22) {
		t.Errorf("the shape is typically off by %g", miss)
	}
}
