package loss

import (
	"math"
	"slices"
	"testing"

	"genbayes/internal/graph"
	"genbayes/internal/model"
	"genbayes/internal/spec"
)

func TestRatioMatchingIsItsDefinition(t *testing.T) {
	for _, source := range []string{"bernoulli", "ising-network", "ising-grid"} {
		b := randomSetup(t, source, 4, 12, spec.Loss{Kind: "ratio-matching"})
		m, want := b.Model, 0.0
		logP := func(row []float64) float64 {
			return m.Graph.Evaluate([]graph.Node{m.LogP}, append(m.Row(), model.Nodes(m.Params)...), slices.Concat(row, b.theta))[0]
		}
		for i, row := range b.rows {
			for j, x := range m.Data {
				flipped := slices.Clone(row)
				flipped[j] = x.Domain.Lo + x.Domain.Hi - row[j]
				want += b.Table.Weights[i] * math.Pow(1+math.Exp(logP(row)-logP(flipped)), -2)
			}
		}
		l := build(t, b.Setup)
		if got := l.Eval(b.theta, nil); !(math.Abs(got/want-1) < 1e-12) {
			t.Errorf("%s: got %g, want %g", source, got, want)
		}
		checkConsistent(t, l, b.theta, b.Table.Weights)
	}
	for _, source := range []string{"poisson", "normal-location", "g-and-k"} {
		if slices.Contains(Fitting(randomSetup(t, source, 1, 3, spec.Loss{}).Model), "ratio-matching") {
			t.Errorf("it is offered for %s", source)
		}
	}
}
