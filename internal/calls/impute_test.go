package calls

import (
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"genbayes/internal/fault"
	"genbayes/internal/spec"
)

const imputed = `"data": {"missing": "impute"}`

// gappyPairs counts the answers to two yes/no items. The second is far more often missing after a yes to the first.
var gappyPairs = []struct{ x, y, count float64 }{
	{0, 0, 50}, {0, 1, 22}, {1, 0, 14}, {1, 1, 36}, {0, math.NaN(), 6}, {1, math.NaN(), 55}, {math.NaN(), 1, 12},
}

func gappyPairsTable() string {
	text := "x1,x2,n\n"
	for _, row := range gappyPairs {
		text += fmt.Sprintf("%g,%g,%g\n", row.x, row.y, row.count)
	}
	return text
}

// exactPairPosterior sums the gaps out of ising-network's likelihood, and integrates over a grid.
func exactPairPosterior() (means, sds [3]float64) {
	var total float64
	for at := range 60 * 60 * 60 {
		theta := [3]float64{-3 + 0.1*float64(at%60), -3 + 0.1*float64(at/60%60), -1 + 0.1*float64(at/3600)}
		mass := func(x, y float64) (sum float64) {
			for _, state := range [][2]float64{{0, 0}, {0, 1}, {1, 0}, {1, 1}} {
				if (math.IsNaN(x) || x == state[0]) && (math.IsNaN(y) || y == state[1]) {
					sum += math.Exp(theta[0]*state[0] + theta[1]*state[1] + theta[2]*state[0]*state[1])
				}
			}
			return sum
		}
		log := -theta[0]*theta[0]/8 - theta[1]*theta[1]/8 - theta[2]*theta[2]/2
		for _, row := range gappyPairs {
			log += row.count * math.Log(mass(row.x, row.y)/mass(math.NaN(), math.NaN()))
		}
		weight := math.Exp(log)
		total += weight
		for j, value := range theta {
			means[j] += weight * value
			sds[j] += weight * value * value
		}
	}
	for j := range means {
		means[j] /= total
		sds[j] = math.Sqrt(sds[j]/total - means[j]*means[j])
	}
	return means, sds
}

func TestImputationGivesTheObservedDataPosterior(t *testing.T) {
	result := fitOf(t, `"model": "ising-network", "data": {"missing": "impute", "frequency": "n"}, "loss": {"kind": "likelihood"}, "learningRate": 1,
		"sampler": {"draws": 16000}`, gappyPairsTable())
	means, sds := exactPairPosterior()
	for j, row := range result.Summary {
		// One completed table's sd of b is 0.85 of the right one.
		ess := math.Pow(float64(row.SD/row.MCSE), 2)
		if math.Abs(float64(row.Mean)-means[j]) > 4*float64(row.MCSE) || math.Abs(float64(row.SD)/sds[j]-1) > 4/math.Sqrt(2*ess) || ess < 800 {
			t.Errorf("%s: mean %.3f and sd %.3f with an MCSE of %.4f, not %.3f and %.3f", row.Name, row.Mean, row.SD, row.MCSE, means[j], sds[j])
		}
	}
	if len(result.draws) != 3*4*16000 || len(result.Warnings) > 0 {
		t.Errorf("%d draws, and the warnings %v", len(result.draws), result.Warnings)
	}
}

// correlatedWithGaps draws two normals of correlation 0.6. The second is mostly missing where the first is high.
func correlatedWithGaps(rng *rand.Rand) []float64 {
	x := rng.NormFloat64()
	y := 0.6*x + 0.8*rng.NormFloat64()
	if rng.Float64() < 1/(1+math.Exp(1-1.5*x)) {
		y = math.NaN()
	}
	return []float64{1000 * x, y}
}

func TestImputedIntervalsCover(t *testing.T) {
	const datasets, rows = 40, 100
	job := `"model": {"name": "gaussian-network", "constants": {"inclusion": 1}}, "sampler": {"chains": 1, "draws": 500, "warmup": 60}, ` + imputed
	truths := map[string]float64{"mu[2]": 0, "b[1,2]": 0.6}
	sums, squares := map[string]float64{}, map[string]float64{}
	for k := range datasets {
		for _, row := range fitOf(t, job, drawnTable("x1,x2", rows+k, correlatedWithGaps)).Summary {
			z := (float64(row.Mean) - truths[row.Name]) / float64(row.SD)
			if row.Name == "b[1,2]" {
				// A correlation's sd shrinks as it grows, so its error is normal only on Fisher's scale.
				sd := (math.Atanh(float64(row.Q975)) - math.Atanh(float64(row.Q025))) / (2 * 1.96)
				z = (math.Atanh(float64(row.Q50)) - math.Atanh(truths[row.Name])) / sd
			}
			sums[row.Name] += z
			squares[row.Name] += z * z
		}
	}
	// The errors, in posterior sds, are standard normal. Leaving the rows out would put mu[2] two sds too low.
	for name := range truths {
		mean, square := sums[name]/datasets, squares[name]/datasets
		if math.Abs(mean) > 3/math.Sqrt(datasets) || math.Abs(square-1) > 3*math.Sqrt(2.0/datasets) {
			t.Errorf("%s: the standardised errors have the mean %.2f and the mean square %.2f", name, mean, square)
		}
	}
}

// itemsWithGaps draws three items from 0 to 2, of which the first two go together, then a group and a cluster.
func itemsWithGaps(rng *rand.Rand) []float64 {
	row := []float64{float64(rng.IntN(3)), float64(rng.IntN(3)), float64(rng.IntN(3)), float64(rng.IntN(2)), float64(rng.IntN(40))}
	if rng.Float64() < 0.6 {
		row[1] = row[0]
	}
	if j := rng.IntN(14); j < 3 {
		row[j] = math.NaN()
	}
	return row
}

func hasWarning(warnings []fault.Warning, code string) bool {
	return slices.ContainsFunc(warnings, func(w fault.Warning) bool { return w.Code == code })
}

func TestImputationTakesEveryKindOfNetwork(t *testing.T) {
	data := drawnTable("x1,x2,x3,group,site", 300, itemsWithGaps)
	for _, c := range []struct{ model, more, loss string }{
		{"ordinal-network", "", ""}, {"ordinal-network", `, "cluster": "site"`, ""}, {"ordinal-network-difference", "", ""},
		{"gaussian-network-difference", "", ""}, {"cmp-graphical", "", `"loss": {"kind": "pseudo-likelihood"}, "learningRate": 1,`},
	} {
		job := fmt.Sprintf(`"model": %q, %s "data": {"missing": "impute"%s}, "sampler": {"chains": 3, "draws": 101, "warmup": 60}`, c.model, c.loss, c.more)
		result, draws := called[spec.Result](t, opened(t, job, data, Host{}), "fit", "", nil)
		if len(draws) != 303*len(result.Summary) || slices.ContainsFunc(draws, math.IsNaN) || result.Data.Observations != 300 {
			t.Errorf("%s: %d draws of %d rows, from %g observations", c.model, len(draws), len(result.Summary), result.Data.Observations)
		}
		if hasWarning(result.Warnings, "imputed-dependent") != (c.more != "") {
			t.Errorf("%s%s: %v", c.model, c.more, result.Warnings)
		}
		for _, row := range result.Summary {
			if row.Selection != nil && strings.HasPrefix(row.Name, "b[") && (row.Evidence == "present") != (row.Name == "b[1,2]") {
				t.Errorf("%s: %s is %+v", c.model, row.Name, *row.Selection)
			}
		}
	}
}

func TestImputedDrawsDependOnlyOnTheJob(t *testing.T) {
	job := `"model": "ordinal-network", "data": {"missing": "impute", "columns": {"x": ["x1", "x2", "x3"]}}, "sampler": {"draws": 100}`
	data := drawnTable("x1,x2,x3,group,site", 200, itemsWithGaps)
	result, alone := called[struct{ Job json.RawMessage }](t, opened(t, job, data, Host{}), "fit", "", nil)
	var phases []string
	_, shared := called[fitted](t, opened(t, job, data, elsewhere(t, job, data, &phases)), "fit", "", nil)
	if !slices.Equal(alone, shared) || len(phases) != 1 {
		t.Errorf("other workers gave other draws, in the phases %v", phases)
	}
	if again := fitOf(t, string(result.Job[1:len(result.Job)-1]), data); !slices.Equal(alone, again.draws) {
		t.Errorf("the result's job gave other draws: %s", result.Job)
	}
}

func TestOtherCallsOnGaps(t *testing.T) {
	job, data := `"model": "ising-network", "data": {"missing": "impute", "frequency": "n"}, "loss": {"kind": "pseudo-likelihood"}`, gappyPairsTable()
	draws := fitOf(t, job, data).draws
	for _, method := range []string{"evaluate", "minimise", "calibrate", "influence", "rowInfluence"} {
		if _, err := opened(t, job, data, Host{}).Call(method, []byte(`{"learningRate": 1}`), draws); err == nil || !strings.Contains(err.Error(), "data.missing") {
			t.Errorf("%s: %v", method, err)
		}
	}
	check, _ := called[spec.PredictiveCheck](t, opened(t, job, data, Host{}), "predictive", "", draws)
	if c := check.Correlations[0]; !(c.Lower < c.Observed && c.Observed < c.Upper) {
		t.Errorf("a saturated model doesn't fit: %+v", c)
	}
}

func TestImputationSaysWhereItCannotHelp(t *testing.T) {
	simulator := sourced("data x[2] : real\nparam m ~ normal(0, 1)\nnoise u[2] ~ normal(0, 1)\ndraw x[j in 1:2] = m + u[j]")
	_, err := opened(t, `"model": `+simulator+`, `+imputed, drawnTable("x1,x2", 50, correlatedWithGaps), Host{}).Call("fit", nil, nil)
	if err == nil || !strings.Contains(err.Error(), "a simulator has none") {
		t.Error(err)
	}
	apart := drawnTable("x1,x2,x3", 100, func(rng *rand.Rand) []float64 {
		row := []float64{float64(rng.IntN(2)), float64(rng.IntN(2)), float64(rng.IntN(2))}
		row[rng.IntN(2)] = math.NaN()
		return row
	})
	if warnings := fitOf(t, `"model": "ordinal-network", "sampler": {"draws": 100}, `+imputed, apart).Warnings; !hasWarning(warnings, "mostly-missing") {
		t.Errorf("two columns that are never seen together: %v", warnings)
	}
}
