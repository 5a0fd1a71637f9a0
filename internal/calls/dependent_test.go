package calls

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"genbayes/internal/calibrate"
	"genbayes/internal/fault"
	"genbayes/internal/fit"
	"genbayes/internal/spec"
)

const knownVariance = "data x : real\nparam m ~ normal(0, 100)\nx ~ normal(m, 1)"

// grouped has clusters of 1 to 8 rows with frequencies, and returns the mean's sd by the cluster-robust formula.
func grouped(clusters int) (text string, sd float64) {
	rng, rows := rand.New(rand.NewPCG(3, 4)), []string{"x,id,n"}
	totals, sizes, total, size := make([]float64, clusters), make([]float64, clusters), 0.0, 0.0
	for c := range clusters {
		level := rng.NormFloat64()
		for range 1 + rng.IntN(8) {
			x, n := math.Round(2*(level+rng.NormFloat64())), float64(1+rng.IntN(3)) // rounded, so that equal rows of different clusters merge
			rows = append(rows, fmt.Sprintf("%g,c%d,%g", x, c, n))
			totals[c], sizes[c], total, size = totals[c]+n*x, sizes[c]+n, total+n*x, size+n
		}
	}
	for c := range clusters {
		sd = math.Hypot(sd, (totals[c]-sizes[c]*total/size)/size)
	}
	return strings.Join(rows, "\n"), sd
}

func TestEveryMethodTakesClustersAsItsUnits(t *testing.T) {
	data, sd := grouped(200)
	for _, method := range []string{"sandwich", "auto", "asymptotic", "bootstrap", "coverage"} {
		job := fmt.Sprintf(`"model": %s, "loss": {"kind": "likelihood"}, "data": {"cluster": "id", "frequency": "n"}, "learningRate": {"method": %q}`, sourced(knownVariance), method)
		result := resultOf(t, job, data)
		row, noise := result.Summary[0], float64(result.Calibration.StandardError/result.LearningRate)/2
		if math.Abs(float64(row.SandwichSD)/sd-1) > 1e-6 || math.Abs(float64(row.SD)/sd-1) > 0.05+4*noise {
			t.Errorf("%s: the sd is %g and the sandwich's %g, not %g", method, row.SD, row.SandwichSD, sd)
		}
	}
}

// series is an AR(1) of unit variance, whose rows come in reverse order.
func series(rng *rand.Rand, length int, rho float64) string {
	rows, x := "", rng.NormFloat64()
	for day := range length {
		rows = fmt.Sprintf("%g,%d\n", x, day) + rows
		x = rho*x + math.Sqrt(1-rho*rho)*rng.NormFloat64()
	}
	return "x,day\n" + rows
}

func TestASeriesGetsItsLongRunVariance(t *testing.T) {
	const length = 2000
	job := `"model": ` + sourced(knownVariance) + `, "loss": {"kind": "likelihood"}, "data": {"time": "day"}, "learningRate": `
	for _, rho := range []float64{-0.4, 0, 0.7} {
		data, want := series(rand.New(rand.NewPCG(5, 6)), length, rho), math.Sqrt((1+rho)/(1-rho)/length)
		// The estimate's own error is at most 5%.
		got, _ := called[spec.Calibration](t, opened(t, job+`{"method": "bootstrap", "replicates": 400}`, data, Host{}), "calibrate", "", nil)
		if resampled := 1 / math.Sqrt(float64(got.LearningRate)*length); math.Abs(got.SandwichSD["m"]/want-1) > 0.12 || math.Abs(resampled/want-1) > 0.2 {
			t.Errorf("at %g, the sandwich gives %g and blocks give %g, not %g", rho, got.SandwichSD["m"], resampled, want)
		}
	}
}

func TestCombinationsWithNoValidMethodAreRefused(t *testing.T) {
	data, _ := grouped(12)
	for job, says := range map[string]string{
		`"model": "x ~ 1", "data": {"time": "n"}`:                                                "have the same time",
		`"model": "x ~ 1", "data": {"cluster": "id"}, "learningRate": {"method": "information"}`: "takes the rows to be independent",
		`"model": "x ~ (1 | id)", "loss": {"kind": "robust"}`:                                    "data.cluster",
		`"model": "x ~ (1 | id)", "data": {"cluster": "n"}`:                                      "ordinary Bayes",
	} {
		if _, err := opened(t, job, data, Host{}).Call("fit", nil, nil); err == nil || !strings.Contains(err.Error(), says) || fault.From(err).Code == fault.Internal {
			t.Errorf("%s: got %v", job, err)
		}
	}
	few, _ := grouped(5)
	if result := resultOf(t, `"model": "x ~ 1", "data": {"cluster": "id", "frequency": "n"}`, few); !strings.Contains(warningOf(result, calibrate.Doubtful), "only 5 clusters") {
		t.Errorf("five clusters: %v", result.Warnings)
	}
}

func TestUndeclaredDependenceIsWarnedOfAndIndependenceIsNot(t *testing.T) {
	dependence := func(job, data string) string {
		f := must(opened(t, job, data, Host{}).call.Fit(fit.Calibrated))
		return fmt.Sprint(calibrate.ReviewDependence(f.Problem, f.Geometry))
	}
	clusters, _ := grouped(40)
	persistent := series(rand.New(rand.NewPCG(7, 8)), 150, 0.6)
	for _, c := range []struct{ job, data, says string }{
		{`"model": "x ~ 1"`, clusters, `data.cluster to "id"`},
		{`"model": "x ~ 1"`, strings.NewReplacer(",id,", ",bird,", ",c", ",70").Replace(clusters), `data.cluster to "bird"`},
		{`"model": "x ~ 1"`, persistent, `data.time to "day"`},
		{`"model": "x ~ day"`, persistent, `data.time to "day"`},
	} {
		if said := dependence(c.job, c.data); !strings.Contains(said, c.says) {
			t.Errorf("%s: got %s", c.job, said)
		}
	}
	const datasets = 400
	alarms := 0
	for rows := range datasets {
		row := 0
		data := drawnTable("y,x,patient,site,day", 60+rows, func(rng *rand.Rand) []float64 {
			row++
			x := rng.NormFloat64()
			return []float64{x + rng.ExpFloat64(), x, float64(row / 3), float64(rng.IntN(12)), float64(row)}
		})
		if dependence(`"model": "y ~ x"`, data) != "[]" {
			alarms++
		}
	}
	if alarms >= datasets/50 {
		t.Errorf("%d false alarms in %d data sets", alarms, datasets)
	}
}
