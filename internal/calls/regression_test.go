package calls

import (
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"genbayes/internal/fault"
	"genbayes/internal/formula"
	"genbayes/internal/spec"
)

// regressionFit is what these tests read of a result.
type regressionFit struct {
	Summary     []spec.SummaryRow
	Warnings    []fault.Warning
	SetAside    []spec.WeightedRow
	Calibration struct{ Minimiser map[string]float64 }
}

func (f regressionFit) row(name string) spec.SummaryRow {
	return f.Summary[slices.IndexFunc(f.Summary, func(row spec.SummaryRow) bool { return row.Name == name })]
}

func (f regressionFit) warning(code string) string {
	for _, w := range f.Warnings {
		if w.Code == code {
			return w.Message
		}
	}
	return ""
}

func (f regressionFit) linesSetAside() (lines []int) {
	for _, row := range f.SetAside {
		lines = append(lines, row.Line)
	}
	return lines
}

const briefly = `"sampler": {"chains": 2, "warmup": 250, "draws": 400}`

func tryRegression(job, data string) (f regressionFit, _ error) {
	w, err := Open([]byte("{"+job+"}"), []byte(data), Host{})
	if err != nil {
		return f, err
	}
	reply, err := w.Call("fit", nil, nil)
	if err != nil {
		return f, err
	}
	err = json.Unmarshal(reply.JSON, &f)
	return f, err
}

func regressionJob(text, family, loss string) string {
	return fmt.Sprintf(`"model": {"formula": %q, "family": %q}, "loss": {"kind": %q}, %s`, text, family, loss, briefly)
}

func regressionOf(t *testing.T, job, data string) regressionFit {
	t.Helper()
	f, err := tryRegression(job, data)
	if err != nil {
		t.Fatal(err)
	}
	return f
}

func awkwardInput(name string) string { return string(must(os.ReadFile("../table/testdata/" + name))) }

// drawResponse draws from a formula's family, about a linear predictor.
func drawResponse(rng *rand.Rand, family string, eta float64) float64 {
	gamma := distuv.Gamma{Alpha: 8, Beta: 8, Src: rng}.Rand()
	logistic := eta + math.Log(rng.ExpFloat64()/rng.ExpFloat64())
	switch family {
	case "gaussian":
		return eta + 0.3*rng.NormFloat64()
	case "binomial":
		return map[bool]float64{true: 1}[logistic > 1]
	case "ordinal":
		return min(max(math.Ceil(logistic), 0), 3)
	case "gamma":
		return math.Exp(eta) * gamma
	case "negative-binomial":
		return distuv.Poisson{Lambda: math.Exp(eta) * gamma, Src: rng}.Rand()
	}
	return distuv.Poisson{Lambda: math.Exp(eta), Src: rng}.Rand()
}

func TestFormulasOnTheAwkwardInputs(t *testing.T) {
	slope := func(f regressionFit, name string, want float64) {
		t.Helper()
		if row := f.row(name); math.Abs(float64(row.Mean)-want) > 0.02*want+4*float64(row.MCSE) {
			t.Errorf("%s is %g, not %g", name, row.Mean, want)
		}
	}
	job, codes := regressionJob("visits ~ age", "poisson", "auto"), awkwardInput("missing-codes.csv")
	if message := regressionOf(t, job, codes).warning("missing-codes"); !strings.Contains(message, "-99") || !strings.Contains(message, "data.missingCodes") {
		t.Errorf("the warning of missing codes is %q", message)
	}
	slope(regressionOf(t, job+`, "data": {"missingCodes": [-99]}`, codes), "age", 0.031)
	slope(regressionOf(t, regressionJob("count ~ date + x", "poisson", "auto"), awkwardInput("dates.csv")), "date", 0.0112)

	// With one factor, the fitted means are the groups' own.
	sites, totals, sizes := awkwardInput("sites.csv"), map[string]float64{}, map[string]float64{}
	lines := strings.Split(strings.TrimSpace(sites), "\n")
	header := strings.Split(strings.TrimSpace(lines[0]), ",")
	for _, line := range lines[1:] {
		cells, count := strings.Split(strings.TrimSpace(line), ","), 0.0
		must(fmt.Sscan(cells[slices.Index(header, "count")], &count))
		site := "site" + cells[slices.Index(header, "site")]
		totals[site], sizes[site] = totals[site]+count, sizes[site]+1
	}
	for _, row := range regressionOf(t, regressionJob("count ~ 0 + site", "poisson", "auto"), sites).Summary {
		if want := math.Log(totals[row.Name] / sizes[row.Name]); !(math.Abs(float64(row.Mean)-want) < 0.4*float64(row.SD)) {
			t.Errorf("%s is %g ± %g, and its rows give %g", row.Name, row.Mean, row.SD, want)
		}
	}

	for _, loss := range []string{"beta", "robust"} {
		_, err := tryRegression(regressionJob("y ~ x", "gaussian", loss), awkwardInput("mostly-tied.csv"))
		if err == nil || !strings.Contains(err.Error(), "scale collapses") || !strings.Contains(err.Error(), "most of the responses are equal") {
			t.Errorf("under %s, tied responses give %v", loss, err)
		}
	}
}

func TestUnitsChangeNothingButTheUnits(t *testing.T) {
	for _, family := range formula.Families() {
		for _, loss := range []string{"likelihood", "robust"} {
			// Every family takes other units for x, and the continuous ones for y too.
			fit := func(times, plus float64) regressionFit {
				return regressionOf(t, regressionJob("y ~ x", family, loss), drawnTable("y,x", 60, func(rng *rand.Rand) []float64 {
					x := math.Round(2*rng.NormFloat64()) / 2 // few distinct values make the sums over counts quick
					y := drawResponse(rng, family, 1.5+0.7*x)
					switch family {
					case "gaussian":
						y = y*times*times + plus
					case "gamma":
						y *= times * times
					}
					return []float64{y, x*times + plus}
				}))
			}
			plain := fit(1, 0)
			moved, factor := fit(1000, 1e6), 1000.0
			if family == "gaussian" {
				factor = 1e-3
			}
			got, want := moved.row("x"), plain.row("x")
			mean, sd, slack := factor*float64(got.Mean), factor*float64(got.SD), 4.5*math.Hypot(factor*float64(got.MCSE), float64(want.MCSE))
			if !(math.Abs(mean-float64(want.Mean)) < slack && math.Abs(sd-float64(want.SD)) < slack) || !slices.Equal(moved.linesSetAside(), plain.linesSetAside()) {
				t.Errorf("%s, %s: the slope is %g ± %g, not %g ± %g", family, loss, mean, sd, want.Mean, want.SD)
			}
		}
	}
}

func TestDegenerateDesignsGiveAFiniteFitAndNameTheirTerms(t *testing.T) {
	data := drawnTable("y,yes,x,twice,same,a,b", 60, func(rng *rand.Rand) []float64 {
		x, a := rng.NormFloat64(), float64(rng.IntN(2))
		return []float64{x + rng.NormFloat64(), map[bool]float64{true: 1}[x > 0], x, 2 * x, 7, a, (1 - a) * float64(rng.IntN(2))}
	})
	for _, c := range []struct{ formula, family, code, term string }{
		{"y ~ x + twice", "gaussian", "collinear", "twice"},
		{"y ~ x + same", "gaussian", "constant-predictor", "same"},
		{"y ~ factor(a) * factor(b)", "gaussian", "empty-cells", "factor(a)1:factor(b)1"},
		{"yes ~ x", "binomial", "separation", "x"},
	} {
		for _, loss := range []string{"likelihood", "robust"} {
			f := regressionOf(t, regressionJob(c.formula, c.family, loss), data)
			if !strings.Contains(f.warning(c.code), c.term) {
				t.Errorf("%s, %s: no %s warning names %s: %v", c.formula, loss, c.code, c.term, f.Warnings)
			}
			for _, row := range f.Summary {
				if !(math.Abs(float64(row.Mean)) < 100 && row.SD < 100) {
					t.Errorf("%s, %s: %s is %g ± %g", c.formula, loss, row.Name, row.Mean, row.SD)
				}
			}
		}
	}
}

// Nearly geometric counts put nu near 0, where the coefficients grow without limit.
func TestComPoissonMixesOnSmallOverdispersedCounts(t *testing.T) {
	f := regressionOf(t, `"model": {"formula": "y ~ x", "family": "com-poisson"}`, drawnTable("y,x", 300, func(rng *rand.Rand) []float64 {
		x := float64(rng.IntN(2))
		mean := distuv.Gamma{Alpha: 1.5, Beta: 1.5 / math.Exp(0.5+0.7*x), Src: rng}.Rand()
		return []float64{distuv.Poisson{Lambda: mean, Src: rng}.Rand(), x}
	}))
	if slope, nu := f.row("x"), f.row("nu"); !(slope.Q025 > 0 && nu.Q975 < 0.5 && min(slope.ESSBulk, nu.ESSBulk) > 1000) {
		t.Errorf("the slope is %+v, and nu %+v", slope, nu)
	}
	if message := f.warning("divergences") + f.warning("poor-mixing"); message != "" {
		t.Error(message)
	}
}

func TestComPoissonFitsLargeCounts(t *testing.T) {
	for _, nu := range []float64{0.02, 30} {
		// At these counts the distribution is close to a normal with the variance mean / nu.
		f := regressionOf(t, regressionJob("y ~ x", "com-poisson", "auto"), drawnTable("y,x", 300, func(rng *rand.Rand) []float64 {
			x := rng.NormFloat64()
			mean := math.Exp(8 + 0.3*x)
			return []float64{math.Round(mean + math.Sqrt(mean/nu)*rng.NormFloat64()), x}
		}))
		for name, truth := range map[string]float64{"x": 0.3, "nu": nu} {
			if row := f.row(name); !(math.Abs(float64(row.Mean)-truth) < 4*float64(row.SD) && float64(row.SD) < 0.15*truth) {
				t.Errorf("at nu = %g, %s is %g ± %g", nu, name, row.Mean, row.SD)
			}
		}
	}
}
