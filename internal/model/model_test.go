package model

import (
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"genbayes/internal/domain"
	"genbayes/internal/fault"
	"genbayes/internal/graph"
	"genbayes/internal/graph/graphtest"
)

func compile(source string) (*Model, error) {
	outline, err := Declare(source, nil)
	if err != nil {
		return nil, err
	}
	return outline.BuildWithout(nil, nil)
}

func mustCompile(t *testing.T, source string) *Model {
	t.Helper()
	m, err := compile(source)
	if err != nil {
		t.Fatalf("%v\n%s", err, source)
	}
	return m
}

func wrongModels(t testing.TB) []string {
	text, err := os.ReadFile("testdata/errors.gb")
	if err != nil {
		t.Fatal(err)
	}
	_, models, _ := strings.Cut(string(text), "\n")
	return strings.Split("\n"+models, "\n---")
}

func TestErrorsHaveAPlaceAndACause(t *testing.T) {
	for _, source := range wrongModels(t) {
		before, expected, _ := strings.Cut(source, "#! ")
		expected, _, _ = strings.Cut(expected, "\n")
		column, words, _ := strings.Cut(expected, " ")
		_, err := compile(source)
		if err == nil {
			t.Errorf("no error for%s", source)
		} else if got := fault.From(err); got.Line != strings.Count(before, "\n")+1 || strconv.Itoa(got.Column) != column || !strings.Contains(got.Message, words) {
			t.Errorf("%v\nfor%s", got, source)
		}
	}
}

func TestExpressions(t *testing.T) {
	for text, want := range map[string]float64{
		"-x^2": -9, "2^x^2": 512, "2^-1": 0.5, "(-x)^3": -27, "(x - 3)^0": 1, "(x - 3)^(x - 3)": 1, "12 / x / 2": 2, "1 - x - 1": -3,
		"x > 2": 1, "(x >= 4) + (x != 4) + (x == 3) + (x <= 2) + (x < 3)": 2, "if(x < 0, log(-x), 5)": 5, "x[1]": 3,
		"sum(j in 1:4, j * x)": 30, "sum(j in 3:2, x)": 0, "sum(j in 1:3, k in 1:j, k)": 10, "sum(j in 1:3, if(j > 1, v[j - 1], 0))": 5,
		"sum((j, k) in pairs(3), 10 * j + k)": 12 + 13 + 23, "sum((j, k) in grid(2, 3), j * k)": 2 + 6 + 20 + 30 + 4 + 10 + 18,
		"dot(v, v)": 98, "v[x]": 9, "max(v)": 9, "min(x, 7, 2)": 2, "log_sum_exp(1000, 1000)": 1000 + math.Ln2, "logit(inv_logit(x))": 3,
		"exp(lgamma(x + 1))": 6, "Phi(0 * x) + cos(pi)": -0.5, "1 +\n x *\n (2\n + 1.5e0) # note": 11.5,
	} {
		m := mustCompile(t, "data x : real\nparam a ~ normal(0, 1)\nlet v[i in 1:3] = i^2\nlet e = "+text+"\nlogp = e + a * x^7")
		if got := m.Graph.Evaluate([]graph.Node{m.LogP}, []graph.Node{m.Data[0].Node, m.Params[0].Node}, []float64{3, 0})[0]; !graphtest.Near(got, want, 1e-14) {
			t.Errorf("%s is %g, not %g", text, got, want)
		}
	}
}

func TestScalarsAreNamedInOrderAndLabelledByColumn(t *testing.T) {
	source, _ := BuiltinSource("ising-network")
	outline, _ := Declare(source, nil)
	m, err := outline.Build([][]string{{"sleep", "worry", "tired"}})
	if err != nil {
		t.Fatal(err)
	}
	if got := Names(m.Params); !slices.Equal(got, []string{"a[1]", "a[2]", "a[3]", "b[1,2]", "b[1,3]", "b[2,3]"}) {
		t.Errorf("names are %v", got)
	}
	if m.Params[4].Label != "b[sleep,tired]" || m.Networks[0].Edges[1] != (Edge{"b[1,3]", 0, 2}) {
		t.Errorf("label %q, network %v", m.Params[4].Label, m.Networks)
	}
}

func TestConstantsCanBeOverridden(t *testing.T) {
	source, _ := BuiltinSource("ising-grid")
	if outline, err := Declare(source, map[string]float64{"side": 3}); err != nil || outline.Variables[0].Size != 9 {
		t.Errorf("%+v, %v", outline, err)
	}
	if _, err := Declare(source, map[string]float64{"sied": 3}); err == nil || !strings.Contains(err.Error(), `Did you mean "side"?`) {
		t.Errorf("the error is %v", err)
	}
}

func TestBuiltinsCompile(t *testing.T) {
	for _, b := range Builtins() {
		if m := mustCompile(t, b.Source); !m.PriorSampler(rand.New(rand.NewPCG(1, 1)))(make([]float64, len(m.Params))) {
			t.Errorf("%s: the prior can't be drawn from", b.Name)
		}
	}
}

// Each family's density is checked against gonum's, or a formula, and its draws against that density.
func TestFamilies(t *testing.T) {
	lgamma := func(x float64) float64 { value, _ := math.Lgamma(x); return value }
	for call, reference := range map[string]func(float64) float64{
		"normal(1, 2)":             distuv.Normal{Mu: 1, Sigma: 2}.LogProb,
		"lognormal(0.3, 0.5)":      distuv.LogNormal{Mu: 0.3, Sigma: 0.5}.LogProb,
		"student_t(4, 1, 2)":       distuv.StudentsT{Nu: 4, Mu: 1, Sigma: 2}.LogProb,
		"cauchy(1, 2)":             distuv.StudentsT{Nu: 1, Mu: 1, Sigma: 2}.LogProb,
		"logistic(1, 2)":           func(x float64) float64 { return math.Log(distuv.Logistic{Mu: 1, S: 2}.Prob(x)) },
		"double_exponential(1, 2)": distuv.Laplace{Mu: 1, Scale: 2}.LogProb,
		"exponential(2)":           distuv.Exponential{Rate: 2}.LogProb,
		"gamma(3, 2)":              distuv.Gamma{Alpha: 3, Beta: 2}.LogProb,
		"inv_gamma(3, 2)":          distuv.InverseGamma{Alpha: 3, Beta: 2}.LogProb,
		"chi_square(3)":            distuv.ChiSquared{K: 3}.LogProb,
		"beta(2, 3)":               distuv.Beta{Alpha: 2, Beta: 3}.LogProb,
		"uniform(0, 4)":            distuv.Uniform{Min: 0, Max: 4}.LogProb,
		"poisson(2.5)":             distuv.Poisson{Lambda: 2.5}.LogProb,
		"bernoulli(0.3)":           distuv.Bernoulli{P: 0.3}.LogProb,
		"binomial(9, 0.2)":         distuv.Binomial{N: 9, P: 0.2}.LogProb,
		"neg_binomial_2(3, 2)":     func(x float64) float64 { return lgamma(x+2) - lgamma(x+1) + x*math.Log(0.6) + 2*math.Log(0.4) },
	} {
		name, _, _ := strings.Cut(call, "(")
		support := families[name].Support
		m := mustCompile(t, "data x : "+support.Name+"\nparam a ~ normal(0, 1)\nx ~ "+call)
		g, d := m.Graph, m.Data[0].Distribution
		// The mass on (0.2, 0.8), or on 1, by the midpoint rule.
		points, width := []float64{1}, 1.0
		if !support.Discrete() {
			points, width = nil, 0.01
			for x := 0.205; x < 0.8; x += width {
				points = append(points, x)
			}
		}
		mass := 0.0
		for _, x := range points {
			got := g.Evaluate([]graph.Node{m.LogP}, m.Row(), []float64{x})[0]
			if mass += width * math.Exp(got); !graphtest.Near(got, reference(x), 1e-12) {
				t.Fatalf("%s at %g: %g, not %g", call, x, got, reference(x))
			}
		}
		rng := rand.New(rand.NewPCG(1, 2))
		ways := []func() float64{func() float64 { return d.Draw(rng, each(d.Args, g.Value)) }}
		if noise, draw, ok := d.Pathwise(g); ok {
			ways = append(ways, func() float64 {
				e := noise.Distribution.Draw(rng, each(noise.Distribution.Args, g.Value))
				return g.Evaluate([]graph.Node{draw}, []graph.Node{noise.Node}, []float64{e})[0]
			})
		}
		for _, draw := range ways {
			const draws = 20_000
			hits := 0.0
			for range draws {
				if x := draw(); x > points[0]-width/2 && x < points[len(points)-1]+width/2 {
					hits++
				}
			}
			if math.Abs(hits/draws-mass) > 4.5*math.Sqrt(mass*(1-mass)/draws) {
				t.Errorf("%s: %g of the draws, for a mass of %g", call, hits/draws, mass)
			}
		}
	}
}

// If the truncated prior is normalised, integrating it out leaves the prior of its mean as it was declared.
func TestATruncatedPriorIsNormalised(t *testing.T) {
	m := mustCompile(t, "data x : real\nparam m ~ uniform(-3, 3)\nparam b : positive ~ normal(m, 1)\nx ~ normal(b, 1)")
	for _, mean := range []float64{-2, 0, 2} {
		total := 0.0
		for b := 0.0005; b < 10; b += 0.001 {
			total += 0.001 * math.Exp(m.Graph.Evaluate([]graph.Node{m.LogPrior}, Nodes(m.Params), []float64{mean, b})[0])
		}
		if !graphtest.Near(total, 1.0/6, 1e-6) {
			t.Errorf("at m = %g the marginal density is %g", mean, total)
		}
	}
}

func TestChartsAgreeWithThemselves(t *testing.T) {
	below := domain.Domain{Name: "real", Lo: math.Inf(-1), Hi: 2}
	for _, c := range []Chart{
		{Domain: domain.Real}, {Domain: domain.Positive}, {Domain: below}, {Domain: domain.Domain{Lo: -1, Hi: 3}},
		{domain.Positive, 0.3, false}, {below, 2, false}, {domain.Positive, 0.3, true}, {below, 2, true},
	} {
		g := graph.New()
		u := g.Input(graph.Param)
		x, logSlope := c.Nodes(g, u, g.Const(c.Unit))
		var constant float64
		for i, at := range []float64{-3, 0.2, 4} {
			got := g.Evaluate([]graph.Node{x, logSlope, g.Gradient(x, []graph.Node{u})[0]}, []graph.Node{u}, []float64{at})
			if i == 0 {
				constant = got[1] - math.Log(math.Abs(got[2]))
			}
			if !c.Domain.Contains(got[0]) || !graphtest.Near(got[0], c.Constrain(at), 1e-14) || !graphtest.Near(c.Unconstrain(got[0]), at, 1e-12) ||
				!graphtest.Near(c.Slope(got[0]), got[2], 1e-12) || !graphtest.Near(got[1]-math.Log(math.Abs(got[2])), constant, 1e-12) {
				t.Errorf("%+v at %g: %v", c, at, got)
			}
		}
	}
}

func TestDeepNestingIsRefused(t *testing.T) {
	for _, opener := range []string{"(", "-(", "exp(", "2^(", "sum(j in 1:1, "} {
		_, err := compile("data x : real\nlogp = " + strings.Repeat(opener, 5000) + "x" + strings.Repeat(")", 5000))
		if err == nil || fault.From(err).Code != fault.Limit {
			t.Errorf("%s: %v", opener, err)
		}
	}
}

func FuzzModel(f *testing.F) {
	for _, b := range Builtins() {
		f.Add(b.Source)
	}
	for _, source := range wrongModels(f) {
		f.Add(source)
	}
	f.Fuzz(func(t *testing.T, source string) {
		if _, err := compile(source); err != nil {
			if got := fault.From(err); got.Code == fault.Internal || got.Line == 0 && got.Code != fault.Limit {
				t.Errorf("%+v", got)
			}
		}
	})
}
