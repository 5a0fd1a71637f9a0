package calibrate

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"

	"genbayes/internal/domain"
	"genbayes/internal/loss"
)

// gaussianWell is a bounded loss, like the β-divergence of a normal mean.
func gaussianWell(theta, row, grad []float64, weight float64) float64 {
	miss := theta[0] - row[0]
	height := math.Exp(-miss * miss / 2)
	grad[0] += weight * miss * height
	return -height
}

func TestAPlateauThatHoldsMassIsRefusedOrWalledOff(t *testing.T) {
	p := newProblem(newRowLoss(gaussianWell, normalRows(1, 16, 0, 1.8)), 1, domain.Real, 1e9)
	if p.overall.flaw != notQuadratic {
		t.Errorf("with no wall, the diagnosis is %q", p.overall)
	}
	p.Kind.Estimator = new(loss.Estimator)
	adjusted, centre := must(p.by(auto(), 0)).Adjustment.Apply(p.Problem, p.Eval), p.Minimum.X[0]
	var inside, all float64
	lowest, grad := adjusted([]float64{centre}, nil), make([]float64, 1)
	for x := centre - 1000; x < centre+1000; x += 0.05 {
		mass := math.Exp(lowest - adjusted([]float64{x}, grad))
		if all += mass; math.Abs(x-centre) < 10 {
			inside += mass
		}
		near(t, "the slope", grad[0], (adjusted([]float64{x + 1e-6}, nil)-adjusted([]float64{x - 1e-6}, nil))/2e-6, 1e-3*(1+math.Abs(grad[0])))
	}
	near(t, "the basin's share", inside/all, 1, 0.01)
}

// Rows that are spread evenly have no centre, and the well finds only a chance cluster of them.
func TestAChanceDipIsNotTakenForAMinimum(t *testing.T) {
	wave := func(theta, row, grad []float64, weight float64) float64 {
		grad[0] += weight * math.Sin(theta[0]-row[0])
		return -math.Cos(theta[0] - row[0])
	}
	trusted := 0
	for seed := range uint64(100) {
		if newProblem(newRowLoss(wave, normalRows(seed, 200, 0, 100)), 1, domain.Real, 0.3).interior.sound() {
			trusted++
		}
	}
	if trusted > 10 {
		t.Errorf("%d of 100 were trusted", trusted)
	}
}

func TestResamplesOnABoundThatThePriorExcludesAreLeftOut(t *testing.T) {
	poisson := func(theta, row, grad []float64, weight float64) float64 {
		grad[0] += weight * (1 - row[0]/theta[0])
		return theta[0] - row[0]*math.Log(theta[0])
	}
	counts := newRowLoss(poisson, [][]float64{{0}, {1}})
	counts.original = []float64{28, 2}
	counts.Reweight(nil)
	p := newProblem(counts, 1, domain.Positive, 10)
	p.LogPrior = func(theta, grad []float64) float64 {
		for j := range grad {
			grad[j] = 1 / theta[0]
		}
		return math.Log(theta[0])
	}
	allZero := math.Pow(28.0/30, 30)
	near(t, "the share left out", float64(must(p.by(bootstrap(), 1000)).Dropped)/1000, allZero, 4*math.Sqrt(allZero*(1-allZero)/1000))
}

// One resample in twenty misses the three large rows, and the original loss is a million times steeper at its minimiser.
func TestAFewWildResamplesDoNotSetTheRate(t *testing.T) {
	logRate := func(theta, row, grad []float64, weight float64) float64 {
		grad[0] += weight * (row[0]*math.Exp(theta[0]) - 1)
		return row[0]*math.Exp(theta[0]) - theta[0]
	}
	p := newProblem(newRowLoss(logRate, append(slices.Repeat([][]float64{{1}}, 97), slices.Repeat([][]float64{{1e6}}, 3)...)), 1, domain.Real, 100)
	if got, want := must(p.by(bootstrap(), 400)).Rate, must(p.by(asymptotic(), 0)).Rate; !(got > want/3 && got < 3*want) {
		t.Errorf("the rate is %g, and the large-sample formula's is %g", got, want)
	}
}

// A coefficient that three rows decide has about two degrees of freedom, even if those rows happen to agree.
func TestTheDesignLimitsTheDegreesOfFreedom(t *testing.T) {
	var rows [][]float64
	for i, noise := range normalRows(2, 100, 0, 1) {
		if rows = append(rows, []float64{noise[0], 1, 0}); i < 3 {
			rows[i] = []float64{0.01 * noise[0], 1, 1}
		}
	}
	p := newProblem(newRowLoss(leastSquares, rows), 2, domain.Real, 100)
	freedom := p.Variability.WithLeverage(p.Problem, p.Minimum).Freedom
	if !(freedom[0] > 50 && freedom[1] < 6) {
		t.Errorf("the degrees of freedom are %v", freedom)
	}
}

// Where a normal model is right, the posterior over mean and sigma should give about Student's interval, and no more.
func TestAveragingOverSigmaIsNotCountedTwice(t *testing.T) {
	normal := func(theta, row, grad []float64, weight float64) float64 {
		z := (row[0] - theta[0]) / theta[1]
		grad[0], grad[1] = grad[0]-weight*z/theta[1], grad[1]+weight*(1-z*z)/theta[1]
		return z*z/2 + math.Log(theta[1])
	}
	var ratios []float64
	for seed := range uint64(12) {
		rows := normalRows(seed, 20, 10, 1)
		p := newProblem(newRowLoss(normal, rows), 2, domain.Positive, 1000)
		p.Bounds[0], p.Kind.Name = domain.Real, loss.Likelihood
		adjusted, centre := must(p.by(auto(), 0)).Adjustment.Apply(p.Problem, p.Eval), p.Minimum.X
		var means, masses []float64
		for mean := centre[0] - 2; mean < centre[0]+2; mean += 0.05 {
			for sigma := 0.1; sigma < 4; sigma += 0.05 {
				means, masses = append(means, mean), append(masses, math.Exp(adjusted(centre, nil)-adjusted([]float64{mean, sigma}, nil)))
			}
		}
		ratios = append(ratios, critical*stat.PopStdDev(means, masses)/(2.093*math.Sqrt(variances(rows)[0]/19)))
	}
	near(t, "the width over Student's", stat.Mean(ratios, nil), 1, 0.06)
}
