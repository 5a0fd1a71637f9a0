package calibrate

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"genbayes/internal/domain"
	"genbayes/internal/geometry"
	"genbayes/internal/model"
	"genbayes/internal/problem"
)

// regressionRows have correlated covariates, and noise that grows with one of them.
func regressionRows(slope float64) [][]float64 {
	rows := normalRows(9, 300, 0, 1, 1, 1)
	for _, row := range rows {
		row[2] += row[1]
		row[0] = 2*row[1] + slope*row[2] + 0.3*row[0]*row[1]
	}
	return rows
}

// white returns least squares' estimate and White's (1980) covariance, for two covariates.
func white(rows [][]float64, residualsAt []float64) (estimate, covariance []float64) {
	gram, meat, mean := make([]float64, 4), make([]float64, 4), make([]float64, 2)
	estimate = make([]float64, 2)
	for _, row := range rows {
		z, miss := row[1:], row[0]-floats.Dot(residualsAt, row[1:])
		floats.AddScaled(estimate, row[0], z)
		floats.AddScaled(mean, miss, z)
		for k := range gram {
			gram[k] += z[k/2] * z[k%2]
			meat[k] += z[k/2] * z[k%2] * miss * miss
		}
	}
	for k := range meat {
		meat[k] -= mean[k/2] * mean[k%2] / float64(len(rows))
	}
	_, bread := geometry.Invert(mat.NewSymDense(2, gram))
	return solve(gram, estimate), geometry.Entries(geometry.Sandwich(bread, mat.NewSymDense(2, meat)))
}

// solve is Cramer's rule for two unknowns.
func solve(a, b []float64) []float64 {
	determinant := a[0]*a[3] - a[1]*a[2]
	return []float64{(b[0]*a[3] - a[1]*b[1]) / determinant, (a[0]*b[1] - b[0]*a[2]) / determinant}
}

// The adjusted loss must be the normal density that the estimate has, even beside a bound.
func TestAdjustedQuadraticIsTheEstimatesDensity(t *testing.T) {
	random := rand.New(rand.NewPCG(10, 0))
	for _, slope := range []float64{1, 0.01} {
		rows := regressionRows(slope)
		p := newProblem(newRowLoss(leastSquares, rows), 2, domain.Positive, 100)
		estimate, covariance := white(rows, p.Minimum.X)
		adjusted := must(p.by(sandwich(), 0)).Adjustment.Apply(p.Problem, func(theta, grad []float64) float64 {
			if slices.Min(theta) <= 0 {
				t.Fatalf("the loss was evaluated at %v", theta)
			}
			return p.Loss.Eval(theta, grad)
		})
		lowest, grad := adjusted(estimate, nil), make([]float64, 2)
		for range 50 {
			theta := []float64{4 * random.Float64(), 0.2 * random.Float64()}
			offset := []float64{theta[0] - estimate[0], theta[1] - estimate[1]}
			want := solve(covariance, offset)
			rise := floats.Dot(offset, want) / 2
			near(t, "the rise", adjusted(theta, grad)-lowest, rise, 1e-4*rise)
			near(t, "the gradient's miss", math.Hypot(grad[0]-want[0], grad[1]-want[1]), 0, 1e-4*math.Hypot(want[0], want[1]))
		}
	}
}

func TestAdjustedGradientOutsideTheDomain(t *testing.T) {
	quartic := func(theta, row, grad []float64, weight float64) float64 {
		product := theta[0] * theta[1]
		grad[0], grad[1] = grad[0]+weight*product*theta[1], grad[1]+weight*product*theta[0]
		return leastSquares(theta, row, grad, weight) + product*product/2
	}
	p := newProblem(newRowLoss(quartic, regressionRows(1)), 2, domain.Positive, 100)
	adjusted := must(p.by(sandwich(), 0)).Adjustment.Apply(p.Problem, p.Eval)
	random, grad := rand.New(rand.NewPCG(11, 0)), make([]float64, 2)
	for range 100 {
		theta := []float64{3 * random.NormFloat64(), 3 * random.NormFloat64()}
		adjusted(theta, grad)
		for j := range theta {
			above, below := slices.Clone(theta), slices.Clone(theta)
			above[j], below[j] = theta[j]+1e-6, theta[j]-1e-6
			near(t, "a derivative", grad[j], (adjusted(above, nil)-adjusted(below, nil))/2e-6, 1e-5*math.Hypot(grad[0], grad[1]))
		}
	}
}

func TestALossThatIsQuadraticInLogsStaysSo(t *testing.T) {
	rows := regressionRows(1)
	for _, row := range rows {
		row[0] += 10 * (row[0] - 2*row[1] - row[2])
		row[2] = row[1] + 0.3*row[2]
	}
	inLogs := func(theta, row, grad []float64, weight float64) float64 {
		own := make([]float64, 2)
		value := leastSquares([]float64{math.Log(theta[0]), math.Log(theta[1])}, row, own, weight)
		grad[0], grad[1] = grad[0]+own[0]/theta[0], grad[1]+own[1]/theta[1]
		return value
	}
	p := newProblem(newRowLoss(inLogs, rows), 2, domain.Positive, 1000)
	estimate, covariance := white(rows, []float64{math.Log(p.Minimum.X[0]), math.Log(p.Minimum.X[1])})
	a := must(p.by(sandwich(), 0)).Adjustment
	if !a.Curved() {
		t.Fatal("the map isn't curved")
	}
	adjusted, grad := a.Apply(p.Problem, p.Eval), make([]float64, 2)
	offset := []float64{0.7, -0.4}
	want := solve(covariance, offset)
	theta := []float64{math.Exp(estimate[0] + offset[0]), math.Exp(estimate[1] + offset[1])}
	near(t, "the rise", adjusted(theta, grad)-adjusted(p.Minimum.X, nil), floats.Dot(offset, want)/2, 1e-3)
	for j := range grad {
		near(t, "a derivative", grad[j]*theta[j], want[j], 1e-3)
	}
}

func TestUnscaledOnlyWhereTheLossIsQuadraticThatFar(t *testing.T) {
	rows := normalRows(18, 50, 0, 0.01)
	p := newProblem(newRowLoss(halfSquares, rows), 1, domain.Real, 100)
	plain := p.unscaled(must(p.by(sandwich(), 0)).Adjustment)
	near(t, "the scale", plain.Scale, 1, 0)
	near(t, "the stretch", plain.Matrix[0], 1/math.Sqrt(variances(rows)[0]), 1e-3)

	shallow := func(theta, row, grad []float64, weight float64) float64 {
		miss := theta[0] - row[0]
		height := math.Exp(-50 * miss * miss)
		grad[0] += weight * miss * height
		return -height / 100
	}
	p = newProblem(newRowLoss(shallow, rows), 1, domain.Real, 100)
	if a := must(p.by(sandwich(), 0)).Adjustment; p.unscaled(a) != a {
		t.Error("a shallow loss lost its scale")
	}
}

func TestAutoChoosesAndSaysWhy(t *testing.T) {
	twins := normalRows(12, 100, 0, 1, 1)
	for i, row := range twins {
		twins[i] = append(row, row[1])
	}
	separated := func(theta, row, grad []float64, weight float64) float64 {
		margin := theta[0] * math.Abs(row[0])
		grad[0] -= weight * math.Abs(row[0]) / (1 + math.Exp(margin))
		return math.Log1p(math.Exp(-margin))
	}
	atBound := func(slope float64) evidence {
		rows := regressionRows(0)
		estimate, _ := white(rows, []float64{0, 0})
		return newProblem(newRowLoss(leastSquares, regressionRows(slope-estimate[1])), 2, domain.Positive, 10)
	}
	slow := atBound(-0.001)
	slow.Loss = costly{slow.Loss}
	for _, c := range []struct {
		problem        evidence
		method, reason string
	}{
		{newProblem(newRowLoss(leastSquares, regressionRows(1)), 2, domain.Positive, 10), "sandwich", "inside its domain"},
		{atBound(-0.001), "bootstrap", "boundary for t[2]"},
		{atBound(-1), "sandwich", "swamp"},
		{newProblem(newRowLoss(halfSquares, normalRows(13, 10, 0, 1, 1)), 2, domain.Real, 10), "bootstrap", "10 observations for 2"},
		{slow, "sandwich", "too long"},
		{newProblem(newRowLoss(leastSquares, twins), 2, domain.Real, 10), "trace", "every combination"},
		{newProblem(newRowLoss(separated, normalRows(14, 50, 0, 1)), 1, domain.Real, 10), "trace", "level in t[1]"},
		{newProblem(newRowLoss(halfSquares, normalRows(15, 20, 0, slices.Repeat([]float64{2}, 600)...)), 600, domain.Real, 10), "trace", "more than 500"},
	} {
		o := must(c.problem.by(auto(), 0))
		if o.Method != c.method || !strings.Contains(o.Reason, c.reason) || !positive(o.Rate) {
			t.Errorf("want %s because of %q, got %s at %g: %s", c.method, c.reason, o.Method, o.Rate, o.Reason)
		}
		if o.Method == "trace" && len(o.Warnings) == 0 {
			t.Error("the last resort came without a warning")
		}
	}
}

func TestAutoWidensSmallSamples(t *testing.T) {
	var stretches []float64
	for seed := range uint64(200) {
		p := newProblem(newRowLoss(halfSquares, normalRows(seed, 20, 0, 1)), 1, domain.Real, 100)
		if a := must(p.by(auto(), 0)).Adjustment; a != nil {
			stretches = append(stretches, 1/math.Sqrt(20*a.Scale)/a.Matrix[0]/p.Variability.SD(0))
		}
	}
	mean := stat.Mean(stretches, nil)
	// Student's interval: t on 19 degrees of freedom, and a variance whose divisor is 19.
	near(t, "the mean stretch", mean, 2.093/critical*math.Sqrt(20.0/19), 0.015)
}

func TestReviewAllowsForThePrior(t *testing.T) {
	rows := normalRows(16, 100, 0, 2)
	variance := variances(rows)[0] / 100
	for _, priorSD := range []float64{100, 0.1} {
		p := newProblem(newRowLoss(halfSquares, rows), 1, domain.Real, priorSD)
		proper := 1 / math.Sqrt(1/variance+1/(priorSD*priorSD))
		for _, c := range []struct {
			shift, share float64
			want         []string
		}{{0, 1, nil}, {0, 0.8, []string{Narrow}}, {0, 1.6, []string{Wide}}, {1, 1, []string{PriorConflict}}} {
			o, posterior := Outcome{Reason: "auto", Adjustment: p.adjustment, Covariance: p.Variability.Covariance}, []Marginal{{Mean: p.Minimum.X[0] + c.shift, SD: c.share * proper, ESS: 2000}}
			got := codes(append(reviewCentres(p.Problem, p.Geometry, o, posterior), reviewWidths(p.Problem, p.Geometry, o, posterior)...))
			if !slices.Equal(got, c.want) {
				t.Errorf("prior sd %g, %+v: got %v", priorSD, c, got)
			}
		}
	}
}

func TestReviewNamesUninformedParameters(t *testing.T) {
	p := &problem.Problem{Dataset: problem.Dataset{Model: new(model.Model)}, Labels: []string{"same", "narrower", "moved"}}
	drawPrior := func(count int) [][]float64 { return normalRows(17, count, 0, 1, 1, 1) }
	warnings := reviewInformation(p, []Marginal{{Q025: -1.9, Q975: 2}, {Q025: -1, Q975: 1}, {Q025: -1.4, Median: 0.6, Q975: 2.6}}, drawPrior)
	if len(warnings) != 1 || !strings.Contains(warnings[0].Message, "inform same:") {
		t.Errorf("got %v", warnings)
	}
}
