package model

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"genbayes/internal/graph"
	"genbayes/internal/graph/graphtest"
	"genbayes/internal/kernel"
	"genbayes/internal/loss/rowsum"
)

func logPriorAt(m *Model, w []float64) float64 {
	return m.Graph.Evaluate([]graph.Node{m.LogPrior}, Nodes(m.Params), w)[0]
}

func TestClausesChangeOnlyTheCoordinates(t *testing.T) {
	m := mustCompile(t, `data x : real
param s : positive multiplier 7 ~ gamma(2, 1)
param a : real offset 3 * s multiplier s ~ student_t(4, 1, 2)
param b : real(1, 4) offset 2 multiplier 0.5 ~ normal(a, s)
param p : unit offset a multiplier s ~ beta(2, 2)
param c[3] : ordered offset a multiplier 2 ~ normal(0, 3)
x ~ normal(a + b + p + c[3], s)`)
	plain := mustCompile(t, `data x : real
param s : positive ~ gamma(2, 1)
param a ~ student_t(4, 1, 2)
param b : real(1, 4) ~ normal(a, s)
param p ~ beta(2, 2)
param c[3] ~ normal(0, 3)
x ~ normal(a + b + p + c[3], s)`)
	if d := m.Params[2].Domain; !m.Transformed() || plain.Transformed() || d.Lo != -2 || d.Hi != 4 {
		t.Fatalf("%+v", m.Params)
	}
	draw, w := m.PriorSampler(rand.New(rand.NewPCG(1, 1))), make([]float64, 7)
	for range 20 {
		if !draw(w) {
			continue
		}
		theta := m.ToDeclared(w)
		jacobian := mat.NewDense(7, 7, nil)
		for i, p := range m.Params {
			jacobian.SetRow(i, m.Graph.Evaluate(m.Graph.Gradient(p.Declared, Nodes(m.Params)), Nodes(m.Params), w))
		}
		back, err := m.FromDeclared(theta)
		if err != nil || !slices.EqualFunc(back, w, func(a, b float64) bool { return graphtest.Near(a, b, 1e-10) }) || !slices.IsSorted(theta[4:]) ||
			!graphtest.Near(logPriorAt(m, w), logPriorAt(plain, theta)+math.Log(mat.Det(jacobian)), 1e-10) ||
			!graphtest.Near(logPAt(m, []float64{1}, w), logPAt(plain, []float64{1}, theta), 1e-10) {
			t.Errorf("at %v, which is %v: %v", w, theta, err)
		}
	}
	if _, err := m.FromDeclared([]float64{1, 0, 2, 0.5, 1, 0, 2}); err == nil {
		t.Error("a vector out of order was accepted")
	}
}

func TestANonCentredPriorIsStandard(t *testing.T) {
	m := mustCompile(t, "data x : real\nparam m ~ flat\nparam s ~ exponential(1)\nparam u offset m multiplier s ~ normal(m, s)\nx ~ normal(u, 1)")
	if u := m.Params[2]; u.PriorLocation != graph.Zero || u.PriorScale != graph.One || m.Params[1].PriorScale != graph.None {
		t.Errorf("%+v", m.Params)
	}
	if w := make([]float64, 3); m.PriorSampler(rand.New(rand.NewPCG(1, 1)))(w) || math.IsNaN(logPriorAt(m, w)) {
		t.Errorf("a flat prior was drawn from exactly, or gave %v", w)
	}
}

func TestPriorDraws(t *testing.T) {
	m := mustCompile(t, `data x : real
param c[2] : ordered multiplier 3 ~ normal(0, 1)
param e[j in 1:2] : ordered ~ normal(0, j)
param b : positive offset 1 multiplier 2 ~ sparse(0.3, normal(0, 1))
param f : real(2, 4) ~ flat
x ~ normal(b, 1)`)
	const draws = 10_000
	draw, w, columns := m.PriorSampler(rand.New(rand.NewPCG(1, 1))), make([]float64, 6), make([][]float64, 6)
	for range draws {
		if !draw(w) {
			t.Fatal("not exact")
		}
		for j, value := range m.ToDeclared(w) {
			columns[j] = append(columns[j], value)
		}
	}
	half := math.Sqrt(2 / math.Pi) // the mean of a half normal
	for j, want := range []float64{-1 / math.SqrtPi, 1 / math.SqrtPi, -half / math.Sqrt(5), 4 * half / math.Sqrt(5), 0.3 * half, 3} {
		if mean, sd := stat.MeanStdDev(columns[j], nil); math.Abs(mean-want) > 4*sd/math.Sqrt(draws) {
			t.Errorf("%s has the mean %g, not %g", m.Params[j].Name, mean, want)
		}
	}
	slab := m.Graph.Evaluate([]graph.Node{m.Params[4].LogPrior}, []graph.Node{m.Params[4].Node}, []float64{0.4})[0]
	if want := math.Log(2 * 2 * distuv.UnitNormal.Prob(0.8)); !graphtest.Near(slab, want, 1e-14) {
		t.Errorf("the slab's log density is %g, not %g", slab, want)
	}
}

func TestLinkedAndOrderedFamilies(t *testing.T) {
	logistic := func(x float64) float64 { return 1 / (1 + math.Exp(-x)) }
	const cuts = "let c[k in 1:3] = k^2 / 4\n"
	for _, c := range []struct {
		domain, statement string
		x, a, want        float64
	}{
		{"binary", "x ~ bernoulli_logit(a)", 0, 900, -900},
		{"count", "x ~ binomial_logit(5, a)", 2, 0.3, distuv.Binomial{N: 5, P: logistic(0.3)}.LogProb(2)},
		{"count", "x ~ poisson_log(a)", 1, -900, -900},
		{"count", "x ~ neg_binomial_2_log(a, 2)", 1, math.Log(3), math.Log(2 * 0.6 * 0.16)},
		{"real", "logp = log_mix(0.25, x, a) + log10(x)", 10, 9, math.Log(0.25*math.Exp(10)+0.75*math.Exp(9)) + 1},
		{"int(1, 4)", cuts + "x ~ ordered_logistic(a, c)", 1, 0.4, math.Log(logistic(0.25 - 0.4))},
		{"int(1, 4)", cuts + "x ~ ordered_logistic(a, c)", 3, 0.4, math.Log(logistic(2.25-0.4) - logistic(1-0.4))},
		{"ordinal", cuts + "x ~ ordered_logistic(a, c)", 1, 0.4, math.Log(logistic(1-0.4) - logistic(0.25-0.4))},
		{"ordinal", cuts + "x ~ ordered_logistic(a, c)", 3, -900, -902.25},
	} {
		m := mustCompile(t, "data x : "+c.domain+"\nparam a ~ flat\n"+c.statement)
		if got := logPAt(m, []float64{c.x}, []float64{c.a}); !graphtest.Near(got, c.want, 1e-13) {
			t.Errorf("%s at %g: %g, not %g", c.statement, c.x, got, c.want)
		}
	}
	m := mustCompile(t, "data x : ordinal\nparam a ~ flat\n"+cuts+"x ~ ordered_logistic(a, c)")
	const draws = 20_000
	rng, counts := rand.New(rand.NewPCG(1, 1)), make([]float64, 4)
	for range draws {
		counts[int(m.Data[0].Distribution.Draw(rng, []float64{0.4, 0.25, 1, 2.25}))]++
	}
	for x, count := range counts {
		if want := draws * math.Exp(logPAt(m, []float64{float64(x)}, []float64{0.4})); math.Abs(count-want) > 4*math.Sqrt(want) {
			t.Errorf("%g draws of %d, for %g", count, x, want)
		}
	}
}

// Numbers near a million are 1e-10 apart, so a shift by that much may move each row so far. But it must
// do so once and for all: rounding that changed with the parameters would stall a minimiser.
func TestAnOffsetKeepsTheDigitsOfADistantCovariate(t *testing.T) {
	for _, slope := range []string{"multiplier 1 / spread(x)", "", "offset 0.3 multiplier 0.7"} {
		var results [2][]float64
		for k, shift := range []float64{0, 1e6} {
			rng, x, y := rand.New(rand.NewPCG(1, 1)), make([]float64, 101), make([]float64, 101)
			for i := range x {
				x[i] = math.Round(1024*rng.NormFloat64()) / 1024
				x[i], y[i] = x[i]+shift, x[i]+rng.NormFloat64()
			}
			m := mustBuildOn(t, "data y : real\ngiven x\nparam b "+slope+" ~ flat\nparam a offset centre(y) - b * centre(x) ~ flat\nparam s : positive ~ flat\ny ~ normal(a + b * x, s)", tableOf(y, x))
			table := rowsum.Table{Inputs: m.Row(), Columns: [][]float64{y, x}, Weights: slices.Repeat([]float64{1}, len(x))}
			sum, grad := rowsum.New(kernel.New(nil), m.Graph, Nodes(m.Params), table, []graph.Node{m.LogP}), make([]float64, 3)
			value := sum.Eval([]float64{0.77, 0.13, 1.1}, grad)
			results[k] = append(grad, value)
			for step := 1e-7; step < 1e-3; step *= 3 {
				other := make([]float64, 3)
				rise := sum.Eval([]float64{0.77 + step, 0.13, 1.1}, other) - value
				if want := step * (grad[0] + other[0]) / 2; math.Abs(rise-want) > 1e-14*math.Abs(value) { // exact for a quadratic
					t.Errorf("with %q and a shift of %g, the value rises by %g, not %g", slope, shift, rise, want)
				}
			}
		}
		if !slices.EqualFunc(results[0], results[1], func(a, b float64) bool { return graphtest.Near(a, b, 1e-9) }) {
			t.Errorf("with %q: %v, and shifted %v", slope, results[0], results[1])
		}
	}
}
