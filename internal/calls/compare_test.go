package calls

import (
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"genbayes/internal/spec"
)

const quickBayes = `, "learningRate": 1, "loss": {"kind": "likelihood"}, "sampler": {"draws": 500, "warmup": 150}`

func compareArgs(folds int, others ...string) string {
	return fmt.Sprintf(`{"folds": %d, "others": [{%s}]}`, folds, strings.Join(others, "}, {"))
}

func compared(t *testing.T, data string, folds int, jobs ...string) []spec.Comparison {
	t.Helper()
	found, _ := called[[]spec.Comparison](t, opened(t, jobs[0], data, Host{}), "compare", compareArgs(folds, jobs[1:]...), nil)
	return found
}

func normalCRPS(mean, sd, y float64) float64 {
	z := (y - mean) / sd
	return sd * (z*(2*distuv.UnitNormal.CDF(z)-1) + 2*distuv.UnitNormal.Prob(z) - 1/math.Sqrt(math.Pi))
}

// With a known sd and a flat prior, the forecast for a held-out set is normal, about the mean of the rest.
func TestScoresMatchTheClosedFormForEachKindOfUnit(t *testing.T) {
	const rows = 24
	var ys []float64
	data := drawnTable("y,site,t", rows, func(rng *rand.Rand) []float64 {
		i := len(ys)
		ys = append(ys, rng.NormFloat64()+float64(i/3)/4)
		return []float64{ys[i], float64(i / 3), float64(i * 7 % rows)}
	})
	location := func(sd float64, keys string) string {
		return `"model": ` + sourced(fmt.Sprintf("data y : real\nparam m ~ normal(0, 1000)\ny ~ normal(m, %g)", sd)) + `, "data": {` + keys + "}" + quickBayes
	}
	for _, c := range []struct {
		keys  string
		folds int
		unit  func(row int) int
	}{
		{"", rows, func(row int) int { return row }},
		{`"cluster": "site"`, 8, func(row int) int { return row / 3 }},
		{`"time": "t"`, 4, func(row int) int { return row * 7 % rows / 6 }},
	} {
		// Only the second job names the key, and the folds must follow it all the same.
		got := compared(t, data, c.folds, location(3, ""), location(1, c.keys))
		scores, totals := [2]float64{}, make([]float64, c.folds)
		for i, y := range ys {
			var rest []float64
			for other, value := range ys {
				if c.unit(other) != c.unit(i) {
					rest = append(rest, value)
				}
			}
			mean, widening := stat.Mean(rest, nil), math.Sqrt(1+1/float64(len(rest)))
			wide, narrow := normalCRPS(mean, 3*widening, y), normalCRPS(mean, widening, y)
			scores[0], scores[1] = scores[0]+wide/rows, scores[1]+narrow/rows
			totals[c.unit(i)] += (wide - narrow) * float64(c.folds) / rows
		}
		near(t, c.keys+": the wide score", got[0].Score, scores[0], 0.025)
		near(t, c.keys+": the narrow score", got[1].Score, scores[1], 0.015)
		near(t, c.keys+": the difference", got[0].Difference, scores[0]-scores[1], 0.025)
		near(t, c.keys+": its error", got[0].StandardError, stat.StdDev(totals, nil)/math.Sqrt(float64(c.folds)), 0.012)
		if got[1].Difference != 0 || got[1].StandardError != 0 || got[0].Units != spec.Number(c.folds) || got[0].Rows != rows {
			t.Errorf("%s: got %+v", c.keys, got)
		}
	}
}

func TestATransformedResponseIsScoredOnTheTablesScale(t *testing.T) {
	lognormal := `"model": ` + sourced("data y : positive\ngiven x : real\nparam a ~ normal(0, 10)\nparam b ~ normal(0, 10)\nparam s : positive ~ normal(0, 2)\ny ~ lognormal(a + b * x, s)")
	jobs := []string{formulaJob("log(y) ~ x", "gaussian"), lognormal, formulaJob("I(y / 100) ~ 1", "gaussian"), formulaJob("y ~ 1", "gaussian")}
	for j := range jobs {
		jobs[j] += quickBayes
	}
	got := compared(t, mixedTable(90), 3, jobs...)
	near(t, "the logarithm's score", got[0].Score, float64(got[1].Score), 0.02*float64(got[1].Score))
	near(t, "the score in other units", got[2].Score, float64(got[3].Score), 0.02*float64(got[3].Score))
	if got[3].Difference < 2*got[3].StandardError {
		t.Errorf("leaving out the predictor cost only %+v", got[3])
	}

	var phases []string
	shared, _ := called[[]spec.Comparison](t, opened(t, jobs[0], mixedTable(90), elsewhere(t, jobs[0], mixedTable(90), &phases)), "compare", compareArgs(3, jobs[1:]...), nil)
	if !reflect.DeepEqual(shared, got) || phases == nil {
		t.Errorf("other workers gave %+v, not %+v", shared, got)
	}

	p := posteriorOf{t: t, worker: opened(t, jobs[3], mixedTable(90), Host{}), fitted: fitted{Summary: make([]spec.SummaryRow, 1)}}
	p.refuses("compare", compareArgs(3, formulaJob("count ~ x", "poisson")), "Job 1 models y and job 2 models count")
	p.refuses("compare", compareArgs(3, formulaJob("I(1 / y) ~ x", "gaussian")), "can't be compared")
	p.refuses("compare", compareArgs(3, formulaJob("y ~ z", "gaussian")), "Job 2: ")
	p.refuses("compare", compareArgs(91, jobs[0]), "folds must be from 2 to 90")
}

// For yes and no the score is Brier's, which for the best constant forecast is p(1 − p).
func TestFrequenciesAreSharedAmongTheFolds(t *testing.T) {
	job := func(formula string) string {
		return formulaJob(formula, "binomial") + `, "data": {"frequency": "n"}` + quickBayes
	}
	got := compared(t, "y,x,n\n0,0,9000\n1,0,1000\n0,1,3000\n1,1,7000\n", 5, job("y ~ 1"), job("y ~ x"))
	near(t, "the score of no predictor", got[0].Score, 0.4*0.6, 0.001)
	near(t, "the score of one", got[1].Score, (0.1*0.9+0.7*0.3)/2, 0.001)
	differences, counts := []float64{0.16 - 0.01, 0.36 - 0.81, 0.16 - 0.49, 0.36 - 0.09}, []float64{9000, 1000, 3000, 7000}
	near(t, "the standard error", got[0].StandardError, stat.StdDev(differences, counts)/math.Sqrt(20000), 1e-4)
}

func TestSeveralColumnsAreScoredTogether(t *testing.T) {
	independent := `"model": ` + sourced("data x[d] : binary\nparam a[d] ~ normal(0, 2)\nlogp = dot(a, x)") + `, "data": {"columns": {"x": ["c", "b", "a"]}}`
	got := compared(t, itemsTable(300, false), 3, `"model": "ising-network", "data": {"columns": {"x": ["a", "b", "c"]}}`+quickBayes, independent+quickBayes)
	if got[0].Rule != "energy" || got[1].Difference < 2*got[1].StandardError || got[0].Difference != 0 {
		t.Errorf("got %+v", got)
	}
}
