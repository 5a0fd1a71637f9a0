package estimate

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"genbayes/internal/kernel"
	"genbayes/internal/loss/rowsum"
	"genbayes/internal/model"
)

func TestTheJoinedTermHasTheClosedFormsGradient(t *testing.T) {
	outline, err := model.Declare("data x : real\nparam m ~ normal(0, 1)\nparam s : positive ~ normal(0, 1)\nx ~ normal(m, s)", nil)
	if err != nil {
		t.Fatal(err)
	}
	m, err := outline.Build([][]string{{"x"}})
	if err != nil {
		t.Fatal(err)
	}
	g, theta := m.Graph, []float64{1.2, 0.5} // far from the minimum, where the slopes are large
	table := rowsum.Table{Inputs: model.Nodes(m.Data), Columns: [][]float64{{-1, 0.5, 3}}, Weights: []float64{1, 2, 1}}
	for _, k := range []Kernel{{}, {LengthScale: 0.7}} {
		closed, ok := ClosedKernelScore(m, k)
		l := NewKernelScore(m, table, k)
		if !ok || l.Joined == nil {
			t.Fatalf("%+v has no closed form, or no joined term", k)
		}
		want := make([]float64, len(theta))
		for row, x := range table.Columns[0] {
			for j, slope := range g.Evaluate(g.Gradient(closed, l.Params), slices.Concat(l.Params, table.Inputs), append(slices.Clone(theta), x)) {
				want[j] += table.Weights[row] * slope
			}
		}
		joined := Loss{Graph: g, Params: l.Params, Terms: []Term{*l.Joined}}
		got, standardError := joined.Evaluate(kernel.New(nil), theta, 100000, rand.New(rand.NewPCG(1, 0)))
		for j := range want {
			if !(math.Abs(got[1+j]-want[j]) < 4.5*standardError[1+j] && standardError[1+j] < 0.05*math.Abs(want[j])) {
				t.Errorf("%+v: slope %d is %g ± %.2g, want %g", k, j, got[1+j], standardError[1+j], want[j])
			}
		}
	}
}
