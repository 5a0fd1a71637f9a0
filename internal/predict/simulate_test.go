package predict

import (
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"genbayes/internal/fault"
	"genbayes/internal/graph"
	"genbayes/internal/kernel"
	"genbayes/internal/model"
)

// simulator takes a built-in's name, or statements parted by semicolons. A model with no parameter gets an unused one.
func simulator(t testing.TB, source string, sizes map[string]int) *Simulator {
	t.Helper()
	if builtin, err := model.BuiltinSource(source); err == nil {
		source = builtin
	} else if source = strings.ReplaceAll(source, ";", "\n"); !strings.Contains(source, "param") {
		source = "param unused ~ normal(0, 1)\n" + source
	}
	outline, err := model.Declare(source, nil)
	if err != nil {
		t.Fatal(err)
	}
	m, err := outline.BuildWithout(nil, sizes)
	if err != nil {
		t.Fatal(err)
	}
	return NewSimulator(kernel.New(nil), m)
}

func seeded() *rand.Rand { return rand.New(rand.NewPCG(1, 2)) }

func mustDraw(t testing.TB, s *Simulator, theta []float64, given [][]float64, rows int) [][]float64 {
	t.Helper()
	if theta == nil {
		theta = []float64{0}
	}
	data, err := s.Draw(seeded(), theta, given, rows)
	if err != nil {
		t.Fatal(err)
	}
	return data
}

// checkUniform is Kolmogorov's test, at a level of 1 in 10,000.
func checkUniform(t *testing.T, what string, values []float64, cdf func(float64) float64) {
	t.Helper()
	n, distance := float64(len(values)), 0.0
	for i, x := range slices.Sorted(slices.Values(values)) {
		distance = max(distance, math.Abs(cdf(x)-(float64(i)+0.5)/n))
	}
	if z := distance * math.Sqrt(n); !(z < 2.23) {
		t.Errorf("%s: Kolmogorov's statistic is %.2f", what, z)
	}
}

// checkExact compares rows with the probabilities found by summing the model's density over a box of states.
func checkExact(t *testing.T, m *model.Model, theta, given []float64, data [][]float64, lo, hi float64) {
	t.Helper()
	step := m.Data[0].Domain.Step
	states := int((hi-lo)/step) + 1
	cells := int(math.Pow(float64(states), float64(len(data))))
	counts, masses, total := make([]float64, cells), make([]float64, cells), 0.0
	for i := range data[0] {
		cell := 0
		for _, column := range slices.Backward(data) {
			cell = cell*states + int((min(max(column[i], lo), hi)-lo)/step)
		}
		counts[cell]++
	}
	inputs := append(m.Row(), model.Nodes(m.Params)...)
	for cell := range masses {
		row := make([]float64, len(data))
		for j, rest := 0, cell; j < len(row); j, rest = j+1, rest/states {
			row[j] = lo + step*float64(rest%states)
		}
		masses[cell] = math.Exp(m.Graph.Evaluate([]graph.Node{m.LogP}, inputs, slices.Concat(row, given, theta))[0])
		total += masses[cell]
	}
	var chiSquare, freedom, rareCount, rareExpected float64
	for cell, mass := range masses {
		if expected := mass / total * float64(len(data[0])); expected >= 10 {
			chiSquare, freedom = chiSquare+math.Pow(counts[cell]-expected, 2)/expected, freedom+1
		} else {
			rareCount, rareExpected = rareCount+counts[cell], rareExpected+expected
		}
	}
	chiSquare += math.Pow(rareCount-rareExpected, 2) / max(rareExpected, 10)
	if p := (distuv.ChiSquared{K: freedom}).Survival(chiSquare); !(p > 1e-4) {
		t.Errorf("chi-square is %.1f on %.0f degrees of freedom", chiSquare, freedom)
	}
}

func byChains(t *testing.T, s *Simulator, theta []float64, given [][]float64, rows int) [][]float64 {
	t.Helper()
	data := kernel.NewColumns(len(s.model.Data), rows)
	if err := newChains(s).draw(seeded(), theta, given, data); err != nil {
		t.Fatal(err)
	}
	return data
}

func TestDiscreteRowsHaveTheirExactProbabilities(t *testing.T) {
	for _, c := range []struct {
		source string
		d      int
		theta  []float64
		lo, hi float64
	}{
		{"com-poisson", 1, []float64{4, 0.75}, 0, 60},
		{"com-poisson", 1, []float64{0.99, 0.14}, 0, 120},
		{"poisson-mixture", 1, []float64{0.3, 2, 5000}, 0, 5600},
		{"data x : integer; logp = -abs(x + 40) / 9", 1, []float64{0}, -300, 200},
		{"data x : spin; logp = 0.4 * x", 1, []float64{0}, -1, 1},
		{"data x : int(-3, 400); logp = sin(x)", 1, []float64{0}, -3, 400},
		{"data x : int(2, 5); x ~ poisson(3)", 1, []float64{0}, 2, 5},
		{"data x : int(30, 40); x ~ poisson(3)", 1, []float64{0}, 30, 40},
		{"data x[2] : count; x[2] ~ poisson(2); x[1] ~ binomial(12, inv_logit(x[2] - 2))", 2, []float64{0}, 0, 12},
		{"ising-network", 4, []float64{0.5, -1, 0, -2, 1, -1.5, 0.3, 2, 0, 1}, 0, 1},
		{"data x[9] : spin; logp = sum((j, k) in grid(3, 3), x[j] * x[k]) / 1.2 + 0.3 * x[1]", 9, []float64{0}, -1, 1},
		{"data x[3] : int(1, 4); logp = -(x[1] - x[2])^2 - (x[2] - x[3])^2 + x[3] / 2", 3, []float64{0}, 1, 4},
		{"poisson-graphical", 3, []float64{1.5, 1, 2, 0.3, 0.5, 0.2}, 0, 24},
		{"cmp-graphical", 2, []float64{1.2, 1.5, 0.4, 0.8, 0.9}, 0, 40},
	} {
		t.Run(c.source, func(t *testing.T) {
			s := simulator(t, c.source, map[string]int{"d": c.d})
			checkExact(t, s.model, c.theta, nil, mustDraw(t, s, c.theta, nil, 20_000), c.lo, c.hi)
			if c.d > 1 && canEnumerate(s.model, 1) {
				checkExact(t, s.model, c.theta, nil, byChains(t, s, c.theta, nil, 20_000), c.lo, c.hi)
			}
		})
	}
}

func TestEachRowFollowsItsOwnCovariates(t *testing.T) {
	const rows = 8000
	z := make([]float64, rows)
	for i := range z {
		z[i] = float64(i%2) - 0.25
	}
	for _, c := range []struct {
		source string
		theta  []float64
		hi     float64
	}{
		{"poisson-regression", []float64{2}, 30},
		{"cmp-regression", []float64{2, 0.7}, 50},
		{"given z; data x[3] : binary; logp = 2 * z * x[1] + x[1] * x[2] - z * x[2] * x[3]", []float64{0}, 1},
		{"given z; data x[2] : count; logp = 3 * z * x[1] - 0.2 * x[1] * x[2] - lgamma(x[1] + 1) - lgamma(x[2] + 1)", []float64{0}, 35},
	} {
		t.Run(c.source, func(t *testing.T) {
			s := simulator(t, c.source, map[string]int{"p": 1})
			data := mustDraw(t, s, c.theta, [][]float64{z}, rows)
			for group := range 2 {
				own := make([][]float64, len(data))
				for j, column := range data {
					for i := group; i < rows; i += 2 {
						own[j] = append(own[j], column[i])
					}
				}
				checkExact(t, s.model, c.theta, z[group:group+1], own, 0, c.hi)
			}
		})
	}
}

var continuous = []struct {
	source string
	law    interface {
		CDF(float64) float64
		Prob(float64) float64
	}
}{
	{"data x : real; x ~ normal(3, 2)", distuv.Normal{Mu: 3, Sigma: 2}},
	{"data x : real; logp = -(x - 3)^2 / 8", distuv.Normal{Mu: 3, Sigma: 2}},
	{"data x : real; logp = -((x - 20000) / 0.01)^2 / 2", distuv.Normal{Mu: 20000, Sigma: 0.01}},
	{"data x : real; logp = -(x / 1e-7)^2 / 2", distuv.Normal{Sigma: 1e-7}},
	{"data x : real; logp = -log1p(x^2)", distuv.StudentsT{Sigma: 1, Nu: 1}},
	{"data x : real; logp = -abs(x - 1)", distuv.Laplace{Mu: 1, Scale: 1}},
	{"data x : real; logp = -x - exp(-x)", distuv.GumbelRight{Beta: 1}},
	{"data x : real; logp = log(x) - x", distuv.Gamma{Alpha: 2, Beta: 1}},
	{"data x : positive; logp = -0.8 * log(x) - 3 * x", distuv.Gamma{Alpha: 0.2, Beta: 3}},
	{"data x : unit; logp = -0.5 * log(x) + log1p(-x)", distuv.Beta{Alpha: 0.5, Beta: 2}},
	{"data x : real(2, 5); logp = 0 * x + if(x > 0, 1, 0)", distuv.Uniform{Min: 2, Max: 5}},
}

func TestContinuousRowsFollowTheirLaw(t *testing.T) {
	for _, c := range continuous {
		t.Run(c.source, func(t *testing.T) {
			s := simulator(t, c.source, nil)
			x := mustDraw(t, s, nil, nil, 20_000)[0]
			checkUniform(t, "x", x, c.law.CDF)
			got := make([]float64, 5)
			if err := s.tabulator().density([]float64{0}, x[:5], got); err != nil {
				t.Fatal(err)
			}
			for i, density := range got {
				// A few thousand cells are each within 1e-8 of the whole mass.
				if want := c.law.Prob(x[i]); !(math.Abs(density/want-1) < 1e-4) {
					t.Errorf("the density at %g is %g, want %g", x[i], density, want)
				}
			}
		})
	}
}

func TestFarModesAreFound(t *testing.T) {
	for _, gap := range []float64{4, 13, 60, 1000} {
		x := mustDraw(t, simulator(t, "gaussian-mixture", nil), []float64{0.2, 100, gap}, nil, 20_000)[0]
		checkUniform(t, "x", x, func(x float64) float64 {
			return 0.2*distuv.UnitNormal.CDF(x-100) + 0.8*distuv.UnitNormal.CDF(x-100-gap)
		})
	}
}

func combine(a float64, u []float64, b float64, v []float64) []float64 {
	out := make([]float64, len(u))
	for i := range out {
		out[i] = a*u[i] + b*v[i]
	}
	return out
}

func TestJointContinuousRows(t *testing.T) {
	normal := func(mu, sigma float64) func(float64) float64 { return distuv.Normal{Mu: mu, Sigma: sigma}.CDF }

	x := mustDraw(t, simulator(t, "gaussian-copula", nil), []float64{math.Log(4)}, nil, 10_000) // a correlation of 0.6
	checkUniform(t, "a simulator's difference", combine(1, x[0], -1, x[1]), normal(0, math.Sqrt(0.8)))

	x = mustDraw(t, simulator(t, "data x[2] : real; logp = -(x[1] - 500)^2 / 200 - (x[2] - x[1])^2 / 2", nil), nil, nil, 5*population)
	checkUniform(t, "a ridge's length", x[0], normal(500, 10))
	checkUniform(t, "a ridge's width", combine(1, x[0], -1, x[1]), normal(0, 1))
	// Rows that one chain gave in turn must be as unrelated as any others.
	checkUniform(t, "successive rows", combine(1, x[0][:4*population], -1, x[0][population:]), normal(0, math.Sqrt(200)))

	x = mustDraw(t, simulator(t, "data s : positive; data y : real; data k : binary; logp = 2.5 * log(s) - s - s * y^2 / 2 + k", nil), nil, nil, 10_000)
	checkUniform(t, "a precision", x[0], distuv.Gamma{Alpha: 3, Beta: 1}.CDF)
	checkUniform(t, "a scale mixture", x[1], distuv.StudentsT{Sigma: math.Sqrt(1.0 / 3), Nu: 6}.CDF)

	x = mustDraw(t, simulator(t, "data x[2] : real; logp = log_sum_exp(-((x[1] + 4)^2 + (x[2] + 4)^2) / 2, log(4) - ((x[1] - 4)^2 + (x[2] - 4)^2) / 2)", nil), nil, nil, 10_000)
	checkUniform(t, "two modes", x[0], func(x float64) float64 { return 0.2*normal(-4, 1)(x) + 0.8*normal(4, 1)(x) })

	z := mustDraw(t, simulator(t, "data z : real; z ~ normal(0, 5)", nil), nil, nil, 1500)
	x = mustDraw(t, simulator(t, "given z; data y : real; logp = -(y - 2 * z)^2 / 2", nil), nil, z, 1500)
	checkUniform(t, "a regression's errors", combine(1, x[0], -2, z[0]), normal(0, 1))
}

func TestHopelessDensitiesGiveErrors(t *testing.T) {
	for _, c := range []struct{ source, said string }{
		{"data x : count; logp = 0.01 * x", "can't be normalised"},
		{"data x : count; logp = -log(x + 1)", "can't be normalised"},
		{"data x : count; logp = 0.001 * x^2 - lgamma(x + 1)", "can't be normalised"},
		{"data x : real; logp = -exp(x)", "can't be normalised"},
		{"data x : real; logp = x^3 - 50 * x^2", "can't be normalised"},
		{"data x : positive; logp = -log(x) - x", "can't be normalised"},
		{"data x : unit; logp = -log1p(-x)", "can't be normalised"},
		{"data x[2] : real; logp = -(x[1] - x[2])^2", "can't be normalised"},
		{"data x[2] : real; logp = -x[1]^2 + x[2]", "can't be normalised"},
		{"data x[2] : real; logp = -x[1]^2 + 0 * x[2]", "can't be normalised"},
		{"data x[3] : count; logp = 0.01 * x[1] * x[3] - sum(j in 1:3, lgamma(x[j] + 1))", "in x[1] and x[3]"},
		{"data x : real; logp = log(-1 - x^2)", "zero or undefined"},
		{"data x[2] : real; logp = log(-1 - x[1]^2 - x[2]^2)", "zero or undefined"},
		{"data x[3] : binary; logp = log(-1 - x[1])", "zero or undefined"},
		{"data x : real; param s ~ normal(0, 1); x ~ normal(0, s - 1)", "arguments [0 -1]"},
		{"data x : count; noise e ~ normal(0, 1); draw x = e", "outside its domain"},
		{"data x[16] : binary; logp = sum(j in 1:8, 40 * (x[2 * j] == x[2 * j - 1]) + x[2 * j])", "don't forget"},
	} {
		s := simulator(t, c.source, nil)
		s.patience = checkPatience
		_, err := s.Draw(seeded(), []float64{0}, nil, 10)
		if err == nil || fault.From(err).Code != fault.Simulation || !strings.Contains(err.Error(), c.said) {
			t.Errorf("%s: got %v, want %q", c.source, err, c.said)
		}
	}
}

func TestDrawsDoNotDependOnEarlierCalls(t *testing.T) {
	for source, theta := range map[string][]float64{"com-poisson": {4, 1}, "poisson-graphical": {1, 1, 0.3}, "ising-network": {1, 0, 1}} {
		s := simulator(t, source, nil)
		first := mustDraw(t, s, theta, nil, 50)
		mustDraw(t, s, combine(2, theta, 0, theta), nil, 70)
		if !reflect.DeepEqual(first, mustDraw(t, s, theta, nil, 50)) {
			t.Errorf("%s gave other rows the second time", source)
		}
	}
}
