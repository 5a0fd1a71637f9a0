package model

import (
	"cmp"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"genbayes/internal/graph"
	"genbayes/internal/graph/graphtest"
)

// The truncated law must be the whole family's density, divided by its total over a fine grid, and draws must follow it.
func TestANarrowDomainTruncatesItsFamily(t *testing.T) {
	for _, c := range []struct {
		domain, family string
		a, lo, hi      float64 // lo and hi hold all the mass that counts
	}{
		{"int(1, 50)", "poisson(a)", 1, 1, 50}, {"int(1, 50)", "poisson(a)", 1e-4, 1, 50}, {"int(2, 6)", "poisson(a)", 900, 2, 6},
		{"binary", "poisson(a)", 2, 0, 1}, {"int(1, 900)", "binomial(7, a)", 0.2, 1, 7}, {"int(-3, 9)", "neg_binomial_2(a, 2)", 6, 0, 9},
		{"positive", "normal(a, 2)", 1, 0, 20}, {"positive", "normal(a, 1)", -24.9, 0, 1}, {"positive", "normal(a, 1)", -60, 0, 0.5},
		{"real(-1 / 0, 1)", "normal(a, 1)", 9, -3, 1}, {"real(-1, 2)", "normal(a, 1)", 0.5, -1, 2}, {"real(-1, 2)", "normal(a, 1)", 50, 1.4, 2},
		{"unit", "normal(a, 1)", -12, 0, 1}, {"positive", "logistic(a, 1)", -30, 0, 30}, {"real(1, 3)", "double_exponential(a, 2)", 2.5, 1, 3},
		{"real(1, 3)", "double_exponential(a, 2)", -40, 1, 3}, {"real(-1, 2)", "lognormal(a, 0.3)", 3, 0, 2}, {"real(3, 1 / 0)", "lognormal(a, 0.2)", 0, 3, 12},
		{"real(2, 3)", "exponential(a)", 9, 2, 3}, {"unit", "exponential(a)", 1e-4, 0, 1}, {"positive", "student_t(30, 0, a)", 2, 0, 40},
		{"positive", "uniform(a, 3)", -1, 0, 3},
	} {
		name := c.family + " on " + c.domain
		m := mustCompile(t, "data x : "+c.domain+"\nparam a ~ flat\nx ~ "+c.family)
		law, discrete := m.Data[0].Distribution, m.Discrete()
		if m.Stated == nil || len(m.Truncated) != 1 || !m.Truncated[0].Known || !strings.HasPrefix(law.Name, "truncated") && law.Name != "uniform" {
			t.Fatalf("%s: %+v", name, m)
		}
		whole := mustCompile(t, "data x : "+map[bool]string{true: "integer", false: "real"}[discrete]+"\nparam a ~ flat\nx ~ "+c.family)
		first, step := c.lo, 1.0
		if !discrete {
			step = (c.hi - c.lo) / 20_000
			first += step / 2
		}
		inputs := append(whole.Row(), Nodes(whole.Params)...)
		logWhole, reference := whole.Graph.Function(whole.LogP, inputs), math.Inf(-1)
		for x := first; x <= c.hi; x += step {
			reference = max(reference, logWhole.At([]float64{x, c.a}))
		}
		var total, mean, square float64
		for x := first; x <= c.hi; x += step {
			mass := step * math.Exp(logWhole.At([]float64{x, c.a})-reference)
			total, mean, square = total+mass, mean+x*mass, square+x*x*mass
		}
		mean, square = mean/total, square/total
		x := []float64{first + step}
		if got, want := logPAt(m, x, []float64{c.a}), logPAt(whole, x, []float64{c.a})-reference-math.Log(total); math.Abs(got-want) > 1e-6 {
			t.Errorf("%s at a = %g: the log density is %g, not %g", name, c.a, got, want)
		}
		h := 1e-4 * min(cmp.Or(math.Abs(c.a), 1), 1)
		slope := m.Graph.Evaluate(m.Graph.Gradient(m.LogP, Nodes(m.Params)), append(m.Row(), m.Params[0].Node), append(x, c.a))[0]
		if want := (logPAt(m, x, []float64{c.a + h}) - logPAt(m, x, []float64{c.a - h})) / (2 * h); !graphtest.Near(slope, want, 1e-5) {
			t.Errorf("%s at a = %g: the slope is %g, not %g", name, c.a, slope, want)
		}
		if noise, path, ok := law.Pathwise(m.Graph); ok {
			below := 0.0 // the mass under the draw that noise of 0.3 gives
			end := m.Graph.Evaluate([]graph.Node{path}, []graph.Node{noise.Node, m.Params[0].Node}, []float64{0.3, c.a})[0]
			for x := first; x-step/2 < end; x += step {
				below += min(step, end-x+step/2) * math.Exp(logWhole.At([]float64{x, c.a})-reference) / total
			}
			if math.Abs(below-0.3) > 1e-5 {
				t.Errorf("%s at a = %g: the quantile at 0.3 has %g below it", name, c.a, below)
			}
		}
		const draws = 1000
		rng, args, drawn := rand.New(rand.NewPCG(1, 1)), m.Graph.Evaluate(law.Args, Nodes(m.Params), []float64{c.a}), 0.0
		for range draws {
			value := law.Draw(rng, args)
			if drawn += value / draws; !m.Data[0].Domain.Contains(value) {
				t.Fatalf("%s drew %g", name, value)
			}
		}
		if math.Abs(drawn-mean) > 4*math.Sqrt((square-mean*mean)/draws) {
			t.Errorf("%s at a = %g: the draws average %g, not %g", name, c.a, drawn, mean)
		}
	}
}

func TestAnUnknownMassLeavesTheDensityUnnormalised(t *testing.T) {
	for _, source := range []string{"data x : unit\nparam a ~ flat\nx ~ gamma(2, a)", "data x : int(1, 1000)\nparam a ~ flat\nx ~ poisson(a)"} {
		if m := mustCompile(t, source); m.Stated != nil || m.Data[0].Distribution.Family != nil || m.LogP == graph.None || !strings.Contains(m.UnknownMass(), "truncates") {
			t.Errorf("%s: %+v", source, m)
		}
	}
}

func TestADomainThatHoldsTheFamilyTruncatesNothing(t *testing.T) {
	const head = "data x : int(0, 9)\ngiven n\nparam a ~ flat\n"
	columns := tableOf([]float64{1, 2}, []float64{9, 4})
	for family, cut := range map[string]bool{"binomial(9, a)": false, "bernoulli(a)": false, "binomial(n, a)": false, "binomial(n + 1, a)": true, "binomial(10, a)": true} {
		if m := mustBuildOn(t, head+"x ~ "+family, columns); (m.Truncated != nil) != cut {
			t.Errorf("%s: %+v", family, m.Truncated)
		}
	}
}
