package posterior

import (
	"encoding/json"
	"maps"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"

	"genbayes/internal/spec"
)

func figures(r spec.SummaryRow) map[string]spec.Number {
	return map[string]spec.Number{
		"mean": r.Mean, "sd": r.SD, "mcse": r.MCSE, "q025": r.Q025, "q50": r.Q50, "q975": r.Q975,
		"essBulk": r.ESSBulk, "essTail": r.ESSTail, "rhat": r.Rhat,
	}
}

func autoregressive(rng *rand.Rand, chains, draws int, rho float64) [][]float64 {
	all := make([][]float64, chains)
	for c := range all {
		x := rng.NormFloat64()
		for range draws {
			x = rho*x + math.Sqrt(1-rho*rho)*rng.NormFloat64()
			all[c] = append(all[c], x)
		}
	}
	return all
}

func TestSummariesEqualR(t *testing.T) {
	text, err := os.ReadFile("testdata/reference.json")
	if err != nil {
		t.Fatal(err)
	}
	var cases map[string]struct {
		Chains [][]float64
		Want   map[string]spec.Number
	}
	if err := json.Unmarshal(text, &cases); err != nil || len(cases) == 0 {
		t.Fatal("no cases:", err)
	}
	var s Summariser // shared, so that nothing may carry over from one case to the next
	for _, name := range slices.Sorted(maps.Keys(cases)) {
		for figure, number := range figures(s.Summarise(cases[name].Chains)) {
			got, want := float64(number), float64(cases[name].Want[figure])
			// Draws near 1e6 keep only ten digits of their spread.
			if math.IsNaN(got) != math.IsNaN(want) || math.Abs(got-want) > 1e-9*math.Abs(want) {
				t.Errorf("%s: %s = %v, and R has %v", name, figure, got, want)
			}
		}
	}
}

func TestESSMatchesTheory(t *testing.T) {
	var s Summariser
	for _, rho := range []float64{-0.3, 0, 0.5, 0.98} {
		const draws = 100_000
		want := 4 * draws * (1 - rho) / (1 + rho)
		got := float64(s.Summarise(autoregressive(rand.New(rand.NewPCG(1, 2)), 4, draws, rho)).ESSBulk)
		// The estimate's relative sd is about √(4 × lags / draws), or 5% for the slowest chain.
		if math.Abs(got/want-1) > 0.15 {
			t.Errorf("rho %v: ESS %v, want %v", rho, got, want)
		}
	}
}

func TestSortAgreesWithTheLibrary(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	var r ranker
	for trial := range 300 {
		draws := make([]float64, 1+rng.IntN(500))
		scale, shift := math.Pow(10, float64(rng.IntN(600)-300)), float64(rng.IntN(3))*1e9
		for i := range draws {
			draws[i] = shift + scale*math.Round(rng.NormFloat64()*math.Pow(10, float64(trial%8)))
		}
		if trial%10 == 0 {
			draws[0] = math.Inf(trial%20 - 5)
		}
		mean, _ := meanAndSD(draws)
		if !slices.Equal(r.sort(draws, mean), slices.Sorted(slices.Values(draws))) {
			t.Fatalf("trial %d is out of order", trial)
		}
	}
}

func TestUndefinedFiguresAreNaN(t *testing.T) {
	var s Summariser
	for _, chains := range [][][]float64{nil, {{}}, {{1}}, {{1, 2}, {3, 4}}, {{1, 2, math.NaN(), 4, 5, 6}}, {{1, 2, math.Inf(1), 4, 5, 6}}} {
		if row := s.Summarise(chains); !math.IsNaN(float64(row.Rhat)) || !math.IsNaN(float64(row.ESSBulk)) {
			t.Errorf("%v gave %+v", chains, row)
		}
	}
}

func TestSummariseDoesNotAllocate(t *testing.T) {
	var s Summariser
	chains := autoregressive(rand.New(rand.NewPCG(5, 6)), 4, 1000, 0.99)
	if allocations := testing.AllocsPerRun(3, func() { s.Summarise(chains) }); allocations > 0 {
		t.Errorf("%v allocations", allocations)
	}
}

func TestWarnings(t *testing.T) {
	rng := rand.New(rand.NewPCG(7, 8))
	apart := autoregressive(rng, 4, 1000, 0)
	for i := range apart[0] {
		apart[0][i] += 5
	}
	still := [][]float64{slices.Repeat([]float64{2}, 100)}
	for _, c := range []struct {
		name    string
		chains  [][]float64
		derived bool
		want    string
	}{
		{"mixed", autoregressive(rng, 4, 1000, 0.3), false, ""},
		{"slow", autoregressive(rng, 4, 1000, 0.95), false, "sampler.draws about"},
		{"apart", apart, false, "disagree about b[x]"},
		{"stuck", still, false, "never moved"},
		{"constant report", still, true, ""},
		{"short", autoregressive(rng, 4, 3, 0), false, "too few draws"},
		{"undefined", [][]float64{{1, math.NaN()}}, true, "undefined"},
	} {
		row := new(Summariser).Summarise(c.chains)
		row.Name, row.Label, row.Derived = "b[1]", "b[x]", c.derived
		said := ""
		for _, warning := range Warnings([]spec.SummaryRow{row}, len(c.chains)) {
			said += warning.Message
		}
		if !strings.Contains(said, c.want) || c.want == "" && said != "" {
			t.Errorf("%s: got %q, want %q", c.name, said, c.want)
		}
	}
}

func BenchmarkSummarise(b *testing.B) {
	for name, rho := range map[string]float64{"fast": 0.1, "moderate": 0.8, "slow": 0.995} {
		chains := autoregressive(rand.New(rand.NewPCG(1, 2)), 4, 1000, rho)
		var s Summariser
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				s.Summarise(chains)
			}
		})
	}
}
