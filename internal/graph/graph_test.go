package graph_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"genbayes/internal/graph"
	"genbayes/internal/graph/graphtest"
)

type example struct {
	seed   uint64
	g      *graph.Graph
	inputs []graph.Node // two parameters, then three data
	root   graph.Node
	at     []float64
}

func (e example) value(n graph.Node, at []float64) float64 {
	return e.g.Evaluate([]graph.Node{n}, e.inputs, at)[0]
}

func (e example) movedBy(k int, step float64) float64 {
	moved := slices.Clone(e.at)
	moved[k] += step
	return e.value(e.root, moved)
}

func examples(visit func(example)) {
	for seed := range uint64(500) {
		rng, g := rand.New(rand.NewPCG(seed, 1)), graph.New()
		inputs := append(g.Inputs(graph.Param, 2), g.Inputs(graph.Data, 3)...)
		visit(example{seed, g, inputs, graphtest.Expression(rng, g, inputs, 20, true), graphtest.Normals(rng, 5)})
	}
}

func TestGradientsMatchFiniteDifferences(t *testing.T) {
	examples(func(e example) {
		const step = 1e-6
		for i, slope := range slices.Concat(e.g.Gradient(e.root, e.inputs), e.g.CompactGradient(e.root, e.inputs)) {
			k := i % len(e.inputs)
			if got, want := e.value(slope, e.at), (e.movedBy(k, step)-e.movedBy(k, -step))/(2*step); !graphtest.Near(got, want, 1e-5) {
				t.Errorf("seed %d, input %d: %g, and by differences %g", e.seed, k, got, want)
			}
		}
	})
}

func TestDifferencesMatchTwoEvaluations(t *testing.T) {
	examples(func(e example) {
		differ, x := graph.NewDiffer(e.g, e.root), e.inputs[3]
		for _, steps := range [][2]float64{{0, 1}, {0, -1}, {-0.3, 0.4}} {
			got := e.value(differ.Difference(x, e.g.Shift(x, steps[0]), e.g.Shift(x, steps[1])), e.at)
			if want := e.movedBy(3, steps[1]) - e.movedBy(3, steps[0]); !graphtest.Near(got, want, 1e-9) {
				t.Errorf("seed %d, steps %v: %g, not %g", e.seed, steps, got, want)
			}
		}
	})
}

func TestSeparatingKeepsTheValue(t *testing.T) {
	examples(func(e example) {
		for _, thorough := range []bool{false, true} {
			s := graph.NewSeparator(e.g)
			s.Thorough = thorough
			if got, want := e.value(s.Rewrite(e.root), e.at), e.value(e.root, e.at); !graphtest.Near(got, want, 1e-9) {
				t.Errorf("seed %d: %g, not %g", e.seed, got, want)
			}
			for _, p := range s.Products(e.root) {
				if e.g.Deps(p.Coefficient)&graph.Data != 0 || e.g.Deps(p.Feature)&graph.Param != 0 {
					t.Errorf("seed %d: a coefficient uses the data, or a feature the parameters", e.seed)
				}
			}
		}
	})
}

func TestGroupingShortensSumsAndKeepsTheValue(t *testing.T) {
	rng, g := rand.New(rand.NewPCG(1, 1)), graph.New()
	inputs, root := g.Inputs(graph.Param, 3), graph.One
	for _, length := range []int{33, 200, 64} { // each sum is inside the next one's terms
		terms := []graph.Term{{Scale: rng.NormFloat64(), Node: graph.One}}
		for i := range length {
			terms = append(terms, graph.Term{Scale: rng.NormFloat64(), Node: g.Apply(graph.Sin, g.Shift(g.Mul(root, inputs[i%3]), float64(i)))})
		}
		root = g.Sum(terms...)
	}
	grouped := g.GroupSums([]graph.Node{root})
	if values := g.Evaluate(append(grouped, root), inputs, []float64{0.1, -0.2, 0.3}); !graphtest.Near(values[0], values[1], 1e-11) {
		t.Errorf("%g, not %g", values[0], values[1])
	}
	for _, n := range g.Order(grouped, nil) {
		if len(g.Args(n)) > 32 {
			t.Errorf("a sum of %d terms is left", len(g.Args(n)))
		}
	}
}

func TestADifferenceHoldsOnlyItsCoordinatesTerms(t *testing.T) {
	g := graph.New()
	x := g.Inputs(graph.Data, 40)
	var terms []graph.Node
	for j := range x {
		for k := range j {
			terms = append(terms, g.Mul(g.Input(graph.Param), x[j], x[k]))
		}
	}
	difference := graph.NewDiffer(g, g.Add(terms...)).Difference(x[7], x[7], g.Shift(x[7], 1))
	if used := len(g.InputsUnder(graph.Param, difference)); used != 39 {
		t.Errorf("the difference uses %d parameters, not 39", used)
	}
	if slices.Contains(g.InputsUnder(graph.Data, difference), x[7]) {
		t.Error("the moved coordinate didn't cancel")
	}
}

func TestABranchNotTakenLeavesTheGradientFinite(t *testing.T) {
	g := graph.New()
	theta, x := g.Input(graph.Param), g.Input(graph.Data)
	root := g.Apply(graph.If, g.Apply(graph.Less, graph.Zero, x), g.Mul(theta, g.Log(x)), g.Square(theta))
	if got := g.Evaluate(g.Gradient(root, []graph.Node{theta}), []graph.Node{theta, x}, []float64{3, 0})[0]; got != 6 {
		t.Errorf("the gradient is %g, not 6", got)
	}
}

func TestPolygammaAtKnownPoints(t *testing.T) {
	const eulerGamma, apery = 0.5772156649015329, 1.2020569031595943
	for _, c := range []struct{ order, x, want float64 }{
		{0, 1, -eulerGamma}, {0, 0.5, -eulerGamma - 2*math.Ln2}, {1, 1, math.Pi * math.Pi / 6}, {1, 0.5, math.Pi * math.Pi / 2}, {2, 1, -2 * apery},
	} {
		if got := graph.Compute(graph.Polygamma, c.order, c.x, 0, 0); !graphtest.Near(got, c.want, 1e-14) {
			t.Errorf("order %g at %g: %g, not %g", c.order, c.x, got, c.want)
		}
	}
}
