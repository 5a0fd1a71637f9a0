package zigzag

import (
	"math"
	"math/rand/v2"
	"testing"

	"genbayes/internal/enclose"
	"genbayes/internal/estimate"
	"genbayes/internal/graph"
	"genbayes/internal/kernel"
	"genbayes/internal/loss/rowsum"
	"genbayes/internal/mcmc"
	"genbayes/internal/mcmc/mcmctest"
)

// skewed has a flat prior and the loss Σ weight × (exp(u) − x u), so exp(u) is Gamma(5, 4).
// The centre and covariance that it gives are wrong, which must cost only time.
func skewed() Problem { return skewedOver([]float64{0, 1, 3}, []float64{1, 2, 1}) }

// skewedOver makes exp(u) Gamma(Σ weight × x, Σ weight).
func skewedOver(values, weights []float64) Problem {
	g := graph.New()
	u, theta, x := g.Input(graph.Param), g.Input(graph.Param), g.Input(graph.Data)
	table := rowsum.Table{Inputs: []node{x}, Columns: [][]float64{values}, Weights: weights}
	term := estimate.NewTerm(g, table, g.Sub(g.Exp(theta), g.Mul(x, theta)))
	return Problem{Compiler: kernel.New(nil), Loss: &estimate.Loss{Graph: g, Params: []node{theta}, Terms: []estimate.Term{term}},
		Rate: 1, Free: []node{u}, Params: []node{u}, Centre: []float64{0.8}, Covariance: []float64{0.1}}
}

func skewedLoss(theta, grad []float64) float64 {
	grad[0] = 4*math.Exp(theta[0]) - 5
	return 4*math.Exp(theta[0]) - 5*theta[0]
}

func run(t *testing.T, s *Sampler, err error, draws int) Chain {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
	chain, err := s.Run(mcmc.Options{Warmup: 50, Draws: draws, Start: []float64{0}}, 0, rand.New(rand.NewPCG(1, 1)))
	if err != nil {
		t.Fatal(err)
	}
	return chain
}

func TestEveryFormHitsASkewedTargetClosely(t *testing.T) {
	for rows := range 4 {
		s, err := Exact(skewed(), skewedLoss)
		if rows > 0 {
			s, err = Estimated(skewed(), rows, 0)
		}
		chain := run(t, s, err, 60000)
		for i, u := range chain.Draws {
			chain.Draws[i] = math.Exp(u)
		}
		if mcmctest.WantMoments(t, chain.Draws, 1.25, math.Sqrt(5)/4); chain.Violations > 0 {
			t.Errorf("%d rows: %d violations", rows, chain.Violations)
		}
	}
}

func TestBatchesOfSeveralStagesHitTheTarget(t *testing.T) {
	const rows = 70
	values, weights := make([]float64, rows), make([]float64, rows)
	shape, rate := 0.0, 0.0
	for i := range values {
		values[i], weights[i] = float64(i*i%11)/3, float64(1+i%4)/40
		shape, rate = shape+weights[i]*values[i], rate+weights[i]
	}
	// Blocks hold 4, 16 and 64 lines, so these batches end in whole blocks and in parts of one.
	for _, batch := range []int{4, 7, 16, 37, 69, rows} {
		s, err := Estimated(skewedOver(values, weights), batch, 0)
		chain := run(t, s, err, 30000)
		for i, u := range chain.Draws {
			chain.Draws[i] = math.Exp(u)
		}
		if mcmctest.WantMoments(t, chain.Draws, shape/rate, math.Sqrt(shape)/rate); chain.Violations > 0 {
			t.Errorf("a batch of %d: %d violations", batch, chain.Violations)
		}
	}
}

func TestAFalseBoundIsCounted(t *testing.T) {
	steeper := func(theta, grad []float64) float64 {
		value := skewedLoss(theta, grad)
		grad[0] *= 2
		return 2 * value
	}
	s, err := Exact(skewed(), steeper)
	if run(t, s, err, 200).Violations == 0 {
		t.Error("a gradient twice as steep as its graph violated no bound")
	}
	p := skewed()
	g := p.Loss.Graph
	p.Loss.Terms[0].Limits = []enclose.Limit{{Node: g.Exp(p.Loss.Params[0]), Range: func(e *enclose.Encloser) enclose.Range {
		theta := e.Of(p.Loss.Params[0])
		return enclose.Range{Lo: graph.Zero, Hi: g.Exp(g.Scale(0.5, g.Add(theta.Centre, theta.Range.Hi)))}
	}}}
	s, err = Estimated(p, 3, 0)
	if run(t, s, err, 200).Violations == 0 {
		t.Error("a false limit violated no bound")
	}
}

func TestProposalsAllocateNothing(t *testing.T) {
	p := skewed()
	p.Centre, p.Covariance = []float64{0.1}, []float64{0.2} // right, so that the path needs no regions but the cached ones
	exact, _ := Exact(p, skewedLoss)
	estimated, _ := Estimated(p, 2, 0)
	for _, s := range []*Sampler{exact, estimated} {
		// AllocsPerRun runs the chain once beforehand, which makes the regions.
		var chain Chain
		if count := testing.AllocsPerRun(1, func() { chain = run(t, s, nil, 5000) }); count > float64(chain.Proposals)/50 {
			t.Errorf("%d proposals made %g allocations", chain.Proposals, count)
		}
	}
}
