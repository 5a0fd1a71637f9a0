package calls

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"genbayes/internal/calibrate"
	"genbayes/internal/fault"
	"genbayes/internal/spec"
)

func itemNames(count int) string {
	names := make([]string, count)
	for j := range names {
		names[j] = fmt.Sprint("q", j+1)
	}
	return strings.Join(names, ",")
}

// normalChain draws a row in which only neighbours have an edge.
func normalChain(columns int, link float64, rng *rand.Rand) []float64 {
	row := []float64{rng.NormFloat64()}
	for len(row) < columns {
		row = append(row, link*row[len(row)-1]+rng.NormFloat64())
	}
	return row
}

func (f fitted) row(name string) spec.SummaryRow {
	return f.Summary[slices.IndexFunc(f.Summary, func(r spec.SummaryRow) bool { return r.Name == name })]
}

func TestTheGaussianNetworkIsLowestAtTheSamplePartialCorrelations(t *testing.T) {
	const rows, columns = 60, 4
	var cells []float64
	table := drawnTable(itemNames(columns), rows, func(rng *rand.Rand) []float64 {
		row := normalChain(columns, 0.7, rng)
		row[0], row[2] = 1e6+1e3*row[0], 1e-4*row[2]
		cells = append(cells, row...)
		return row
	})
	var covariance, precision mat.SymDense
	stat.CovarianceMatrix(&covariance, mat.NewDense(rows, columns, cells), nil)
	var factor mat.Cholesky
	factor.Factorize(&covariance)
	_ = factor.InverseTo(&precision)
	got, _ := called[spec.Minimum](t, opened(t, `"model": "gaussian-network"`, table, Host{}), "minimise", "", nil)
	loss := 0.0
	for j := range columns {
		loss += rows * (1 + math.Log(2*math.Pi*(rows-1)/rows/precision.At(j, j))) / 2
		for k := j + 1; k < columns; k++ {
			name, want := fmt.Sprintf("b[%d,%d]", j+1, k+1), -precision.At(j, k)/math.Sqrt(precision.At(j, j)*precision.At(k, k))
			if math.Abs(got.Params[name]-want) > 1e-5 {
				t.Errorf("%s is %g, not %g", name, got.Params[name], want)
			}
		}
	}
	if math.Abs(float64(got.Loss)-loss) > 1e-6 {
		t.Errorf("the loss is %g, not %g", got.Loss, loss)
	}
}

func TestPseudoLikelihoodRefusesConditionalsThatAreNotNormal(t *testing.T) {
	table := drawnTable("u,v", 20, func(rng *rand.Rand) []float64 { return []float64{rng.Float64(), rng.Float64()} })
	for domain, term := range map[string]string{"real": "abs(x[1])", "positive": "x[1]"} {
		job := `"loss": {"kind": "pseudo-likelihood"}, "model": ` + sourced("data x[2] : "+domain+"\nparam b ~ normal(0, 1)\nlogp = b * "+term+" - dot(x, x)")
		if _, err := opened(t, job, table, Host{}).Call("fit", nil, nil); err == nil || fault.From(err).Code != fault.Loss {
			t.Errorf("%s: %v", term, err)
		}
	}
}

// likertChain draws answers of three levels from a Markov chain, whose edges are exactly those between neighbours.
func likertChain(items int, rng *rand.Rand) []float64 {
	const link = 1.2
	row := []float64{float64(rng.IntN(3))}
	for len(row) < items {
		odds := math.Exp(link * (row[len(row)-1] - 1))
		u := rng.Float64() * (1 + odds + odds*odds)
		row = append(row, min(math.Floor(u), 1)+min(math.Floor(u/(1+odds)), 1))
	}
	return row
}

// The table has fewer rows than parameters, a category of one row, and a pair of answers that never occurs.
func TestAShortQuestionnaireKeepsTheSandwich(t *testing.T) {
	const items, rows = 14, 130
	count := 0
	table := drawnTable(itemNames(items+2), rows, func(rng *rand.Rand) []float64 {
		row := append(likertChain(items, rng), 0, 0)
		row[items+rng.IntN(2)] = float64(rng.IntN(2))
		if count++; count == 1 {
			row[items-1] = 3
		}
		return row
	})
	got := fitOf(t, `"model": "ordinal-network", "sampler": {"draws": 500}`, table)
	if got.Sampler.Kind != "normal-gibbs" || got.LearningRate != 1 || got.warned(calibrate.Doubtful, "") {
		t.Errorf("%s at the rate %g, with %v", got.Sampler.Kind, got.LearningRate, got.Warnings)
	}
	found, spurious := 0, 0
	for j := 1; j < items; j++ {
		for k := j + 1; k <= items; k++ {
			switch present := got.row(fmt.Sprintf("b[%d,%d]", j, k)).Evidence == "present"; {
			case present && k == j+1:
				found++
			case present:
				spurious++
			}
		}
	}
	if found < 11 || spurious > 3 {
		t.Errorf("%d of 13 edges were found, and %d of 78 absent ones", found, spurious)
	}
	if exclusive := got.row(fmt.Sprintf("b[%d,%d]", items+1, items+2)); !(exclusive.Q975 < 0) {
		t.Errorf("two items that exclude each other have %+v", exclusive)
	}
}

func TestTheDifferenceIsTheSecondGroupLessTheFirst(t *testing.T) {
	table := drawnTable("u,v,w,arm", 400, func(rng *rand.Rand) []float64 {
		arm := float64(rng.IntN(2))
		return append(normalChain(2, 0.75*arm, rng), 100*arm+(1+9*arm)*rng.NormFloat64(), arm)
	})
	got := fitOf(t, `"model": "gaussian-network-difference", "data": {"columns": {"x": ["u", "v", "w"], "group": ["arm"]}}, "sampler": {"kind": "normal-gibbs"}`, table)
	for name, want := range map[string]float64{"first[1,2]": 0, "second[1,2]": 0.6, "delta[1,2]": 0.6, "delta[1,3]": 0, "sigma[2,3]": 10} {
		if row := got.row(name); !(math.Abs(float64(row.Mean)-want) < 3*float64(row.SD) && float64(row.SD) < 0.1*max(1, want)) {
			t.Errorf("%s is %g ± %g, not %g", name, row.Mean, row.SD, want)
		}
	}
}
