package rowsum

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"genbayes/internal/graph"
	"genbayes/internal/graph/graphtest"
	"genbayes/internal/kernel"
	"genbayes/internal/model"
)

func groupedSum(t testing.TB, levels, rows int, mean string) (*model.Model, *Sum, []float64) {
	outline, err := model.Declare(fmt.Sprintf("data y : real\ngiven x\ngiven g : int(1, %d)\nparam s : positive ~ flat\nparam u[%[1]d] multiplier s ~ flat\ny ~ normal(%s, s)", levels, mean), nil)
	if err != nil {
		t.Fatal(err)
	}
	m, err := outline.Build(nil)
	if err != nil {
		t.Fatal(err)
	}
	rng, table := rand.New(rand.NewPCG(1, 1)), Table{Inputs: m.Row(), Columns: kernel.NewColumns(3, rows)}
	for i := range rows {
		table.Columns[0][i], table.Columns[1][i], table.Columns[2][i] = rng.NormFloat64(), rng.NormFloat64(), float64(1+rng.IntN(levels))
		table.Weights = append(table.Weights, float64(1+i%3))
	}
	theta := make([]float64, len(m.Params))
	for j := range theta {
		theta[j] = 0.5 + rng.Float64()
	}
	return m, New(kernel.New(nil), m.Graph, model.Nodes(m.Params), table, []graph.Node{m.LogP}), theta
}

func TestLookupsAgreeWithTheGraph(t *testing.T) {
	for _, mean := range []string{"u[g]", "s * x + u[g] + u[21 - g] * x", "s * x + u[21 - g]", "u[g] * x + (g == 3) * s", "u[g] + (g == 3) * s"} {
		const rows = 4500 // more than one tile
		m, sum, theta := groupedSum(t, 20, rows, mean)
		g, params := m.Graph, model.Nodes(m.Params)
		if len(sum.plain[0].linears[0].lookups) == 0 {
			t.Errorf("%s has no lookup", mean)
		}
		total := func(root graph.Node, table Table) (total float64) {
			f := g.Function(root, slices.Concat(table.Inputs, params))
			values := f.Bind(append(make([]float64, len(table.Inputs)), theta...)...)
			for i, weight := range table.Weights {
				for k, column := range table.Columns {
					values[k] = column[i]
				}
				total += weight * f.At(values)
			}
			return total
		}
		grad, piece := make([]float64, len(theta)), sum.Pieces(g)[0]
		value := sum.Eval(theta, grad)
		got := append(grad, value, total(piece.Term, piece.Table))
		for k, root := range append(g.Gradient(m.LogP, params), m.LogP, m.LogP) {
			if want := total(root, sum.Table); !graphtest.Near(got[k], want, 1e-10) {
				t.Errorf("%s, output %d: %g, not %g", mean, k, got[k], want)
			}
		}
	}
}

func BenchmarkManyLevels(b *testing.B) {
	_, sum, theta := groupedSum(b, 2000, 20_000, "s * x + u[g]")
	grad := make([]float64, len(theta))
	for b.Loop() {
		sum.Eval(theta, grad)
	}
}
