package formula

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"genbayes/internal/graph"
	"genbayes/internal/model"
)

func logistic(eta float64) float64 { return 1 / (1 + math.Exp(-eta)) }

func poissonDraw(random *rand.Rand, mean float64) (count int) {
	for wait := random.ExpFloat64(); wait < mean; wait += random.ExpFloat64() {
		count++
	}
	return count
}

const tablesOfEachKind = 5

func TestPriorsLeaveOrdinaryFitsAlone(t *testing.T) {
	source := rand.NewPCG(0, 0)
	random := rand.New(source)
	normal, chance := random.NormFloat64, func(eta float64) bool { return random.Float64() < logistic(eta) }
	for name, c := range map[string]struct {
		formula, family string
		row             func(i int, x float64) []any
	}{
		"leverage": {"y ~ x", "gaussian", func(i int, x float64) []any { x += 1e4 * truth(i == 0); return []any{x + normal(), x, 0} }},
		"cubic in years": {"y ~ x + I(x^2) + I(x^3)", "gaussian", func(_ int, x float64) []any {
			return []any{x*x*x + normal(), 2000 + 10*x, 0}
		}},
		"nearly collinear": {"y ~ x + z", "gaussian", func(_ int, x float64) []any { d := normal(); return []any{d + normal(), x, x + d/1e4} }},
		"rare indicator":   {"y ~ x + z", "gaussian", func(i int, x float64) []any { return []any{500*truth(i == 9) + normal(), x, i == 9} }},
		"nearly perfect":   {"y ~ x", "gaussian", func(_ int, x float64) []any { return []any{3*x + normal()/1e4, x, 0} }},
		"tiny MAD": {"y ~ z", "gaussian", func(i int, x float64) []any {
			return []any{x/1e6 + truth(i%5 == 0)*(1e3+100*normal()), x, i%5 == 0}
		}},
		"no intercept":    {"y ~ 0 + x", "gaussian", func(_ int, x float64) []any { return []any{1e4 + normal(), 5 + x/1e3, 0} }},
		"cell means":      {"y ~ 0 + z + x", "gaussian", func(i int, x float64) []any { return []any{1e6 + x + normal(), x + 1e3, i%2 == 0} }},
		"steep logistic":  {"y ~ x", "binomial", func(_ int, x float64) []any { return []any{chance(12*x - 8), x, 0} }},
		"skewed logistic": {"y ~ x", "binomial", func(_ int, x float64) []any { x = math.Exp(4 * x); return []any{chance(x - 1), x, 0} }},
		"exposure": {"y ~ x + offset(log(z))", "poisson", func(_ int, x float64) []any {
			z := 1e9 * math.Exp(normal())
			return []any{poissonDraw(random, z/1e9*math.Exp(x)), x, z}
		}},
		"unequal rates": {"y ~ z", "poisson", func(i int, x float64) []any { return []any{poissonDraw(random, 0.1+2e3*truth(i%2 == 0)), x, i%2 == 0} }},
		"steep ordinal": {"y ~ x", "ordinal", func(_ int, x float64) []any {
			return []any{min(2, max(-2, math.Round(1.5*x+normal()/8))), x + 1e6, 0}
		}},
		"gamma": {"y ~ x", "gamma", func(_ int, x float64) []any { return []any{math.Exp(20+4*x) * random.ExpFloat64(), x, 0} }},
	} {
		for seed := range uint64(tablesOfEachKind) {
			source.Seed(seed, 4)
			csv := csvOf("y,x,z", 200, func(i int) []any { return c.row(i, normal()) })
			b := build(t, Request{Formula: c.formula, Family: c.family}, read(t, csv))
			if shift, narrowing := b.priorsPull(); !(shift < 0.1 && narrowing < 0.05) || b.Warnings != nil {
				t.Errorf("%s, seed %d: the prior moves an estimate by %.3g errors and an error by %.3g. %v\n%s", name, seed, shift, narrowing, b.Warnings, b.Source)
			}
		}
	}
}

// The engine sees only the working coordinates, so the same density there is the same fit.
func TestUnitsAndOriginsChangeNothingElse(t *testing.T) {
	for _, request := range []Request{
		{Formula: "y ~ x * z * g"}, {Formula: "y ~ I(x^2) + x + z"}, {Formula: "y ~ g / x"}, {Formula: "y ~ 0 + x + g"},
		{Formula: "y ~ g * (x + I(x^2))"}, {Formula: "y ~ poly(x, 2) + scale(z)"}, {Formula: "y ~ x + (1 | g)", Dispersion: "~ z"},
		{Formula: "n ~ x * z", Family: "negative-binomial"}, {Formula: "n ~ x * g", Family: "ordinal"}, {Formula: "n > 1 ~ x * z"},
	} {
		logPosterior := func(factor, origin float64) float64 {
			random := rand.New(rand.NewPCG(5, 6))
			csv := csvOf("y,n,x,z,g", 120, func(i int) []any {
				x, z := 10*random.NormFloat64(), 10*random.NormFloat64()
				return []any{factor*(x+z+20*random.NormFloat64()) + origin, min(4, poissonDraw(random, math.Exp(x/30))), factor*x + origin, factor*z - origin, "abc"[i%3:][:1]}
			})
			b := build(t, request, read(t, csv))
			var logs [2]float64
			for k := range logs {
				w := make([]float64, len(b.model.Params))
				for j, p := range b.model.Params {
					if w[j] = 0.2*random.Float64() + truth(p.Domain.Lo == 0); strings.HasPrefix(p.Name, "g[") {
						w[j] *= factor
					}
				}
				logs[k] = b.model.Graph.Evaluate([]graph.Node{b.model.LogPrior}, model.Nodes(b.model.Params), w)[0]
				for row, x := range b.at(b.model.LogP, w) {
					logs[k] += x * b.frame.Weights[row]
				}
			}
			return logs[1] - logs[0]
		}
		want := logPosterior(1, 0)
		for _, change := range [][2]float64{{1000, 0}, {1, 1e4}, {2.54, 1e6}, {1e-6, 0}} {
			if got := logPosterior(change[0], change[1]); !(math.Abs(got-want) < 0.03) {
				t.Errorf("%s, times %g plus %g: the log posterior rises by %.4f, and was %.4f", request.Formula, change[0], change[1], got, want)
			}
		}
	}
}

func TestStatedPriorsAreOnTheUsersScale(t *testing.T) {
	random := rand.New(rand.NewPCG(7, 8))
	data := read(t, csvOf("y,x,z,g", 60, func(i int) []any { return []any{random.NormFloat64(), 500 + 40*random.NormFloat64(), i % 7, i % 4} }))
	priors := map[string]string{"x": "normal(0.25, 1e-6)", "slopes": "normal(-3, 1e-6)", "sigma": "normal(9, 1e-6)"}
	got := build(t, Request{Formula: "y ~ x * z", Priors: priors}, data).estimates()
	for name, want := range map[string]float64{"x": 0.25, "z": -3, "x:z": -3, "sigma": 9} {
		if math.Abs(got[name]-want) > 0.05 {
			t.Errorf("%s is %v, not %v", name, got[name], want)
		}
	}
	priors = map[string]string{"slopes": "sparse(0.3, normal(0, 1))", "sd(g)": "exponential(2)"}
	for _, p := range build(t, Request{Formula: "y ~ x * z + (1 | g)", Priors: priors}, data).model.Params {
		if slope := slices.Contains([]string{"x", "z", "x:z"}, p.Name); p.Inclusion != 0.3*truth(slope) {
			t.Errorf("%s has an inclusion probability of %v", p.Name, p.Inclusion)
		}
	}
}
