package calibrate

import (
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"

	"genbayes/internal/domain"
	"genbayes/internal/fault"
	"genbayes/internal/problem"
	"genbayes/internal/tasks"
)

func TestAsymptoticRateOfAMean(t *testing.T) {
	rows := normalRows(1, 200, 5, 3)
	want := 1 / variances(rows)[0]
	loss := newRowLoss(halfSquares, rows)
	near(t, "the rate", must(newProblem(loss, 1, domain.Real, 100).by(asymptotic(), 0)).Rate, want, 1e-7)

	loss.sides = 2
	p := newProblem(loss, 1, domain.Real, 100)
	near(t, "the two-sided rate", must(p.by(asymptotic(), 0)).Rate, want/4, 1e-7)
	near(t, "the printed rule", must(p.by(matsubara2022(), 0)).Rate, want, 1e-7)
	tight := newProblem(newRowLoss(halfSquares, normalRows(1, 200, 5, 0.1)), 1, domain.Real, 100)
	near(t, "the printed rule's cap", must(tight.by(matsubara2022(), 0)).Rate, 1, 0)
}

func TestRowsAreTakenInBlocks(t *testing.T) {
	rows := normalRows(2, problem.BlockNumbers/8+5, 0, 1, 2, 3, 4, 5, 6, 7, 8)
	p := newProblem(newRowLoss(halfSquares, rows), 8, domain.Real, 100)
	for j, variance := range variances(rows) {
		want := math.Sqrt(variance / float64(len(rows)))
		near(t, "the sd", p.Variability.SD(j), want, 1e-6*want)
	}
}

// For means, the bootstrap's limit is the number of parameters over the total variance.
func TestBootstrapRateOfMeans(t *testing.T) {
	for _, sds := range [][]float64{{2}, {1, 2, 1, 3, 1, 1, 2, 1, 1, 2}} {
		rows := normalRows(3, 100, 1, sds...)
		total := 0.0
		for _, variance := range variances(rows) {
			total += variance
		}
		p := newProblem(newRowLoss(halfSquares, rows), len(sds), domain.Real, 100)
		o, want := must(p.by(bootstrap(), 0)), float64(len(sds))/total
		near(t, "the rate", o.Rate, want, 4*o.StandardError)
		near(t, "the relative error", o.StandardError/o.Rate, 0.05, 0.015)
		near(t, "the trace rule", p.traceRate(), want, 0.15*want)
	}
}

func TestBootstrapErrorMatchesItsSpreadOverSeeds(t *testing.T) {
	p := newProblem(newRowLoss(halfSquares, normalRows(4, 50, 0, 1)), 1, domain.Real, 100)
	var rates, errors []float64
	for p.Seed = range problem.Seed(100) {
		o := must(p.by(bootstrap(), 110))
		rates, errors = append(rates, o.Rate), append(errors, o.StandardError)
	}
	_, spread := stat.MeanStdDev(rates, nil)
	claimed := stat.Mean(errors, nil)
	near(t, "the claimed error", claimed, spread, 0.28*spread) // four standard errors of an sd from 100
}

func TestReadyMinimisersUseThePrior(t *testing.T) {
	p := newProblem(newRowLoss(halfSquares, [][]float64{{1}, {3}}), 1, domain.Real, 2)
	// At 1 and 4 the gradients are -2 and 4, the prior's are -1/4 and -1, and H is 2.
	near(t, "the rate", must(p.matchMinimisers([][]float64{{1}, {4}})).Rate, (0.5-4+2+2)/(4+16), 1e-8)
}

func TestBatchesGiveTheSameAnswerInAnyOrder(t *testing.T) {
	rows := normalRows(5, 60, 0.1, 1, 1, 1, 1, 1, 1, 1, 1)
	build := func() evidence { return newProblem(newRowLoss(halfSquares, rows), 8, domain.Positive, 10) }
	spread := build()
	spread.Loss = costly{spread.Loss}
	handlers := []tasks.Handler{
		tasks.Handle(Bootstrap, func(problem.Recipe) (*problem.Problem, error) { return build().Problem, nil }),
		tasks.Handle(Coverage, func(problem.Recipe) (*problem.Problem, error) { return build().Problem, nil }),
	}
	shared := 0
	spread.Pool.Spread = func(_ string, message []byte, pieces int) (_ func(int) []byte, err error) {
		outputs := make([][]byte, pieces)
		for index := pieces - 1; index >= 0 && err == nil; index-- {
			outputs[index], err = new(tasks.Pool).Serve(handlers, message, index)
			shared++
		}
		return tasks.Fetching(outputs), err
	}
	for _, kind := range []Kind{bootstrap(), coverage()} {
		if shared = 0; !reflect.DeepEqual(must(build().by(kind, 70)), must(spread.by(kind, 70))) || shared == 0 {
			t.Errorf("%s depends on where its %d batches run", kind.Name, shared)
		}
	}
}

func TestRunawayResamplesAreCounted(t *testing.T) {
	loss := newRowLoss(poissonDFD, [][]float64{{0}, {1}})
	loss.original = []float64{28, 2}
	loss.Reweight(nil)
	o := must(newProblem(loss, 1, domain.Positive, 10).by(bootstrap(), 1000))
	allZero := math.Pow(28.0/30, 30)
	near(t, "the share left out", float64(o.Dropped)/1000, allZero, 4*math.Sqrt(allZero*(1-allZero)/1000))
	if len(o.Minimisers) != 1000-o.Dropped || !slices.Contains(codes(o.Warnings), Doubtful) {
		t.Errorf("%d minimisers, and warnings %v", len(o.Minimisers), o.Warnings)
	}
}

func TestCoverageRateOfAMean(t *testing.T) {
	rows := normalRows(7, 200, 20, 3)
	for _, d := range []domain.Domain{domain.Real, domain.Positive, {Name: "real", Lo: 10, Hi: 25}} {
		o := must(newProblem(newRowLoss(halfSquares, rows), 1, d, 100).by(coverage(), 0))
		near(t, "the rate", o.Rate, 1/variances(rows)[0], 4*o.StandardError)
		near(t, "the coverage", o.Coverage, 0.95, 0.005)
	}
}

// The KSD-Bayes paper works this case out in appendix D.4.
func TestInformationRateOfANormalMean(t *testing.T) {
	rows := normalRows(8, 100, 1, 3)
	p := newProblem(newRowLoss(halfSquares, rows), 1, domain.Real, 1)
	mean := p.Minimum.X[0]
	// Two points have the first two moments of a unit normal, and no others matter.
	simulated := newRowLoss(halfSquares, [][]float64{{mean - 1}, {mean + 1}})
	o := must(p.matchInformation(simulated, [][]float64{{-1}, {1}}))
	near(t, "the rate", o.Rate, math.Sqrt((2+mean*mean)/(1+mean*mean+variances(rows)[0])), 1e-7)
}

func TestFailuresSayWhatToDo(t *testing.T) {
	p := newProblem(newRowLoss(halfSquares, slices.Repeat([][]float64{{2}}, 30)), 1, domain.Real, 10)
	for _, kind := range []Kind{asymptotic(), sandwich(), bootstrap()} {
		if o, err := p.by(kind, 0); err == nil || fault.From(err).Code != fault.Calibration || !strings.Contains(err.Error(), `"auto"`) {
			t.Errorf("%s on equal rows gave a rate of %g, and the error %v", kind.Name, o.Rate, err)
		}
	}
}
