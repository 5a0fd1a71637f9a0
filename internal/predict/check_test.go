package predict

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"genbayes/internal/domain"
	"genbayes/internal/spec"
	"genbayes/internal/table"
)

// checkAt checks data against a posterior that is all at theta.
func checkAt(t *testing.T, s *Simulator, data [][]float64, theta ...float64) spec.PredictiveCheck {
	t.Helper()
	frame, rng := table.Merge([][][]float64{data}, nil), seeded()
	c := NewCheck(s.compiler, s.model, frame.Values[0], nil, frame.Weights)
	replicates := make([][]float64, 400)
	for k := range replicates {
		var err error
		if replicates[k], err = c.Replicate(rng, theta); err != nil {
			t.Fatal(err)
		}
	}
	return c.Summarise(replicates)
}

func TestBandsOfCountsAreBinomial(t *testing.T) {
	const rows = 1000
	s := simulator(t, "com-poisson", nil)
	data := mustDraw(t, s, []float64{3, 0.6}, nil, rows)
	found := checkAt(t, s, data, 3, 1)
	marginal, outside := found.Marginals[0], 0
	for i, state := range marginal.At {
		p := distuv.Poisson{Lambda: 3}.Prob(state)
		count := len(slices.DeleteFunc(slices.Clone(data[0]), func(x float64) bool { return x != state }))
		if marginal.Observed[i] != float64(count)/rows || math.Abs(found.Density.Median[i]-p) > 1e-9 {
			t.Errorf("state %v: observed %v of %d, with mass %v, want %v", state, marginal.Observed[i], count, found.Density.Median[i], p)
		}
		// The 97.5% point of 400 draws has an error of 0.13 sd, and counts move in steps of one.
		sd := math.Sqrt(p * (1 - p) / rows)
		if slack := 0.55*sd + 2.0/rows; math.Abs(marginal.Upper[i]-p-1.96*sd) > slack || math.Abs(marginal.Lower[i]-p+1.96*sd) > slack {
			t.Errorf("state %v: the band is %v to %v about %v", state, marginal.Lower[i], marginal.Upper[i], p)
		}
		if marginal.Observed[i] < marginal.Lower[i] || marginal.Observed[i] > marginal.Upper[i] {
			outside++
		}
	}
	if outside < len(marginal.At)/2 {
		t.Errorf("over-dispersed data leave the Poisson's band at only %d of %d states", outside, len(marginal.At))
	}
}

func TestCorrelationsShowAMissingEdge(t *testing.T) {
	const rows = 900
	s := simulator(t, "ising-network", map[string]int{"d": 3})
	data := mustDraw(t, s, []float64{-1, 0, -1, 0, 2, 0}, nil, rows)
	found := checkAt(t, s, data, 0, 0, 0, 0, 0, 0)
	for k, pair := range [][2]int{{0, 1}, {0, 2}, {1, 2}} {
		c, want := found.Correlations[k], stat.Correlation(data[pair[0]], data[pair[1]], nil)
		if math.Abs(float64(c.Observed)-want) > 1e-12 || math.Abs(float64(c.Upper)*math.Sqrt(rows)-1.96) > 0.55 {
			t.Errorf("got %+v, want %v observed", c, want)
		}
	}
	if c := found.Correlations[1]; c.A != "x1" || c.B != "x3" || c.Observed < 3*c.Upper || found.Density != nil {
		t.Errorf("got %+v", c)
	}
}

func TestBinsHoldEveryObservation(t *testing.T) {
	for _, c := range []struct {
		within domain.Domain
		values []float64
	}{
		{domain.Real, []float64{-3, 0.1, 0.2, 0.2, 0.3, 1e6}},
		{domain.Real, []float64{7}},
		{domain.Unit, []float64{1e-9, 0.5, 1 - 1e-9}},
		{domain.Positive, []float64{1e-3, 1e-3}},
		{domain.Spin, []float64{1, 1}},
		{domain.Count, []float64{0, 3, 100_000}},
		{domain.Integer, []float64{-150, 0}},
	} {
		weights := slices.Repeat([]float64{3}, len(c.values))
		b, total := newBins(c.within, c.values, weights), 0.0
		for _, share := range b.appendShares(nil, c.values, weights) {
			total += share
		}
		if math.Abs(total-1) > 1e-12 || b.count > mostDiscreteBins || slices.ContainsFunc(b.densityPoints(c.within), func(x float64) bool { return !c.within.Contains(x) }) {
			t.Errorf("%v: %+v hold %v", c.values, b, total)
		}
	}
}
