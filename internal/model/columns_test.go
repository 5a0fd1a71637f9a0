package model

import (
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"genbayes/internal/fault"
	"genbayes/internal/graph"
	"genbayes/internal/graph/graphtest"
	"genbayes/internal/lang"
)

// tableOf makes the columns of scalar variables, with a weight of 1 for each row.
func tableOf(values ...[]float64) Columns {
	c := Columns{Weights: slices.Repeat([]float64{1}, len(values[0]))}
	for _, column := range values {
		c.Labels, c.Values, c.Levels = append(c.Labels, []string{"column"}), append(c.Values, [][]float64{column}), append(c.Levels, nil)
	}
	return c
}

func mustBuildOn(t *testing.T, source string, columns Columns) *Model {
	t.Helper()
	mustCompile(t, source)
	outline, _ := Declare(source, nil)
	m, err := outline.BuildOn(columns)
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func logPAt(m *Model, row, w []float64) float64 {
	return m.Graph.Evaluate([]graph.Node{m.LogP}, append(m.Row(), Nodes(m.Params)...), slices.Concat(row, w))[0]
}

func TestNewWordsAreNotReserved(t *testing.T) {
	for _, word := range strings.Fields("loss sparse flat top centre spread offset multiplier as normalised ordered ordinal category log10 log_mix auto") {
		for _, source := range []string{
			"data x : real\nparam W ~ normal(0, 1)\nparam b : real ~ normal(W, 1)\nx ~ normal(W, 1)\nreport r = W",
			"data W : real\nparam a ~ normal(0, 1)\nW ~ normal(a, 1)",
			"data W[2] : real\nparam a ~ normal(0, 1)\nW[j in 1:2] ~ normal(a, 1)",
			"const W = 2\nconst n = W + 1\ndata x[n] : int(0, W)\nparam a[W] ~ normal(0, W)\nlogp = a[1] * x[n]",
			"data x[W] : real\nparam a[W] ~ normal(0, 1)\nlogp = dot(a, x)",
			"data x : real\nparam a ~ normal(0, 1)\nreport W = a\nx ~ normal(W, 1)",
		} {
			mustCompile(t, strings.ReplaceAll(source, "W", word))
		}
	}
}

func TestStatementsAboutTheWholeModel(t *testing.T) {
	m := mustCompile(t, "data x : real\nloss pseudo-likelihood\nparam a ~ flat\nnormalised logp = -(x - a)^2")
	if m.Loss != "pseudo-likelihood" || m.LossAt.Line != 2 || m.LossAt.Column != 6 || !m.Normalised || m.Stated != nil {
		t.Errorf("%+v", m)
	}
}

func TestNamesInBackticksAndInResults(t *testing.T) {
	const awkward = "a `b` \"c\" \\n\n# d"
	columns := tableOf([]float64{1, 2}, []float64{2, 1}, []float64{1, 2})
	columns.Levels[2] = [][]string{{"north", "south"}}
	m := mustBuildOn(t, "data `data` : real\ngiven "+lang.InBackticks(awkward)+` : real
given g : category(K)
param b as `+lang.InQuotes(awkward)+` ~ normal(0, 1)
param s as "sd(g)" : positive ~ normal(0, 1)
param u[K] as "g" ~ normal(0, s)
param v[K] ~ normal(0, 1)
report r as "2 b" = 2 * b
`+"`data` ~ normal(u[g] + b * "+lang.InBackticks(awkward)+", 1)", columns)
	if got := Names(slices.Concat(m.Params, m.Reports, m.Given)); !slices.Equal(got, []string{awkward, "sd(g)", "g[north]", "g[south]", "v[1]", "v[2]", "2 b", awkward, "g"}) {
		t.Errorf("%q", got)
	}
	if m.Params[3].Label != "g[south]" || m.Params[4].Label != "v[north]" || m.Given[1].Domain.Hi != 2 {
		t.Errorf("%+v", m.Params)
	}
}

// The expected values are R's median, mad and sd of the repeated rows.
func TestCentreAndSpread(t *testing.T) {
	columns := tableOf([]float64{1, 2, 4, 8, math.NaN()}, []float64{2, 1, 1, math.NaN(), 1})
	columns.Weights = []float64{1, 2, 1, 2, 3}
	for text, want := range map[string]float64{
		"centre(x)": 3, "spread(x)": 1.4826 * 1.5, "spread(log(x))": 1.4826 * math.Ln2, "spread(g == 2)": math.Sqrt(1.0 / 7), "spread(0 * x)": 1, "c": 6,
	} {
		m := mustBuildOn(t, "data x : real\ngiven g\nconst c = 2 * centre(x)\nparam a ~ flat\nx ~ normal(a, 1)\nreport r = "+text, columns)
		if got := m.Graph.Value(m.Reports[0].Node); !graphtest.Near(got, want, 1e-14) {
			t.Errorf("%s is %g, not %g", text, got, want)
		}
	}
}

func TestTheMedianIsThatOfTheSortedRows(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for range 3000 {
		var values, weights, all []float64
		for range 1 + rng.IntN(12) {
			value, weight := float64(rng.IntN(9)), 1+rng.IntN(3)
			values, weights, all = append(values, value), append(weights, float64(weight)), append(all, slices.Repeat([]float64{value}, weight)...)
		}
		slices.Sort(all)
		if got, want := median(values, weights), (all[len(all)/2]+all[(len(all)-1)/2])/2; got != want {
			t.Fatalf("%g, not %g, for %v", got, want, all)
		}
	}
}

func TestAnOrdinalNetwork(t *testing.T) {
	m := mustBuildOn(t, `data x[d] : ordinal
param a[j in 1:d, c in 1:top[j]] ~ normal(0, 10)
param b[pairs(d)] ~ sparse(0.5, normal(0, 1))
let level[j in 1:d, c in 0:top[j]] = if(c == 0, 0, a[j, c])
logp = sum(j in 1:d, level[j, x[j]]) + sum((j, k) in pairs(d), b[j, k] * x[j] * x[k])`, Columns{
		Labels: [][]string{{"p", "q", "r"}}, Levels: [][][]string{{{"no", "yes"}, {"1", "2", "3", "4"}, {"a", "b", "c"}}},
		Values: [][][]float64{{{0}, {0}, {0}}}, Weights: []float64{1},
	})
	if len(m.Params) != 9 || m.Params[3].Name != "a[2,3]" || m.Params[3].Label != "a[q,3]" || m.Data[1].Domain.States() != 4 || m.Params[6].Inclusion != 0.5 || m.Params[5].Inclusion != 0 {
		t.Fatalf("%+v", m.Params)
	}
	a := [][]float64{{0, 0.1}, {0, 0.2, 0.35, 0.47}, {0, 0.58, 0.69}}
	for state := range 2 * 4 * 3 {
		p, q, r := state%2, state/2%4, state/8
		want := a[0][p] + a[1][q] + a[2][r] + float64(2*p*q+3*p*r+5*q*r)
		if got := logPAt(m, []float64{float64(p), float64(q), float64(r)}, slices.Concat(a[0][1:], a[1][1:], a[2][1:], []float64{2, 3, 5})); !graphtest.Near(got, want, 1e-14) {
			t.Errorf("at %d %d %d: %g, not %g", p, q, r, got, want)
		}
	}
}

func TestAnIndexOutOfRangeHasItsLineAndValue(t *testing.T) {
	const head = "data y : real\ngiven g\nparam u[3] ~ normal(0, 1)\n"
	for _, c := range []struct {
		mean  string
		g     []float64
		row   int
		words string
	}{
		{"u[g]", []float64{1, 3, math.NaN()}, -1, ""},
		{"u[g]", []float64{1, math.NaN(), 0}, 2, "index of u 0, but it must be a whole number from 1 to 3"},
		{"u[g] + u[g + 1]", []float64{1, 3, 2}, 1, "index of u 4,"},
		{"u[g]", []float64{1.5, 1, 1}, 0, "index of u 1.5,"},
		{"if(g == 0, 0, u[g])", []float64{1, 0, 3}, -1, ""},
		{"if(g == 0, 0, u[g])", []float64{1, 0, 7}, 2, "index of u 7,"},
	} {
		row, err := mustCompile(t, head+"y ~ normal("+c.mean+", 1)").CheckRows([][]float64{{0, 0, 0}, c.g})
		if row != c.row || (err == nil) != (c.row < 0) || err != nil && (fault.From(err).Line != 4 || !strings.Contains(err.Error(), c.words)) {
			t.Errorf("%s on %v: row %d, %v", c.mean, c.g, row, err)
		}
	}
}

func TestHintsAreNear(t *testing.T) {
	for _, line := range []string{"x ~ multi_normal(a, 1)", "logp = log_max_of(x)", "x ~ weibull(a, 1)", "logp = tan_of(x)"} {
		if _, err := compile("data x : real\nparam a ~ flat\n" + line); err == nil || strings.Contains(err.Error(), "Did you mean") {
			t.Errorf("%s: %v", line, err)
		}
	}
	if hint := fault.Hint("log_mix", []string{"logit"}); hint != "" {
		t.Error(hint)
	}
}

func TestTheReferenceModelsBuild(t *testing.T) {
	paths, _ := filepath.Glob("../../../shared/cases/posteriordb/*.gb")
	if paths == nil {
		t.Skip("the reference cases aren't here")
	}
	for _, path := range paths {
		source, _ := os.ReadFile(path)
		mustCompile(t, string(source))
	}
}

func TestTheManualsModelsBuild(t *testing.T) {
	text, err := os.ReadFile("../../docs/language.md")
	if err != nil {
		t.Fatal(err)
	}
	for i, block := range strings.Split(string(text), "\n```\n") {
		if i%2 == 1 {
			mustCompile(t, block)
		}
	}
}
