package enclose

import (
	"math"
	"math/rand/v2"
	"testing"

	"genbayes/internal/graph"
)

func randomExpression(g *graph.Graph, rng *rand.Rand, inputs []node, steps int) node {
	pool := append([]node{g.Const(0.7)}, inputs...)
	pick := func() node { return pool[len(pool)-1-rng.IntN(min(len(pool), 6))] }
	for range steps {
		var n node
		switch op := graph.Sum + graph.Op(rng.IntN(int(graph.If-graph.Sum)+8)); {
		case op == graph.Sum || op > graph.If+3:
			n = g.Shift(g.Add(g.Scale(rng.NormFloat64(), pick()), pick()), rng.NormFloat64())
		case op > graph.If:
			n = g.Mul(pick(), pick())
		case op == graph.If:
			n = g.Apply(op, g.Apply(graph.Less, pick(), pick()), pick(), pick())
		case op == graph.Pow && rng.IntN(2) == 0:
			n = g.Power(pick(), 2*rng.NormFloat64())
		case op == graph.Pow:
			n = g.Apply(op, g.Exp(pick()), pick())
		case op >= graph.Mul:
			n = g.Apply(op, pick(), pick())
		default:
			n = g.Apply(op, pick())
		}
		pool = append(pool, n)
	}
	return pool[len(pool)-1]
}

func TestBoundsHoldForRandomExpressions(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	bounded := 0
	for trial := range 4000 {
		g := graph.New()
		x := g.Inputs(graph.Param, 4)
		root := randomExpression(g, rng, x, 1+rng.IntN(10))
		radius := math.Exp(rng.NormFloat64() - 1)
		centre := []float64{rng.NormFloat64(), 1 + rng.NormFloat64(), 2 + rng.NormFloat64(), rng.NormFloat64()}
		between := func(i int) Range { return Range{g.Const(centre[i] - radius), g.Const(centre[i] + radius)} }
		e := New(g, 2, 1)
		e.Vary(x[0], g.Const(centre[0]), []node{g.Const(radius)})
		e.Vary(x[1], g.Const(centre[1]), []node{g.Const(-radius), g.Const(radius)})
		e.Between(x[2], between(2), 0)
		e.Between(x[3], between(3), -1)
		m := e.Of(root)
		b := g.Evaluate([]node{m.Range.Lo, m.Range.Hi, m.Centre, m.Rest.Lo, m.Rest.Hi, e.slope(m, 0), e.slope(m, 1), e.slope(m, 2)}, nil, nil)
		if b[1]-b[0] < math.Inf(1) {
			bounded++
		}
		everyNode := g.Order([]node{root}, nil)
	points:
		for range 30 {
			sin, cos := math.Sincos(7 * rng.Float64())
			r := min(1, 2*rng.Float64())
			s := []float64{r * sin, r * cos, max(-1, min(1, rng.NormFloat64())), max(-1, min(1, rng.NormFloat64()))}
			values := g.Evaluate(everyNode, x, []float64{centre[0] + radius*s[0], centre[1] + radius*(s[1]-s[0]), centre[2] + radius*s[2], centre[3] + radius*s[3]})
			for _, v := range values {
				if !(math.Abs(v) < 1e6) {
					continue points
				}
			}
			v := values[len(values)-1]
			rest, slack := v-b[2]-b[5]*s[0]-b[6]*s[1]-b[7]*s[2], 1e-9*(1+math.Abs(v)+math.Abs(b[2]))
			if v < b[0]-slack || v > b[1]+slack || rest < b[3]-slack || rest > b[4]+slack {
				t.Fatalf("trial %d: %g, with %g past its tangent, is outside %v", trial, v, rest, b)
			}
		}
	}
	if bounded < 3000 {
		t.Errorf("only %d expressions had finite bounds", bounded)
	}
}

func TestTermsThatMoveTogetherCancel(t *testing.T) {
	g := graph.New()
	x := g.Input(graph.Param)
	e := New(g, 0, 1)
	e.Between(x, Range{g.Const(-0.01), g.Const(0.01)}, 0)
	r := e.Of(g.Sub(g.Exp(x), g.Apply(graph.Tanh, x))).Range
	// Intervals alone would give a width of 0.04.
	if width := g.Value(r.Hi) - g.Value(r.Lo); !(width > 4e-5 && width < 2e-4) {
		t.Errorf("the width is %g", width)
	}
}

func TestDirectionalAgreesWithTheGradient(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for trial := range 1000 {
		g := graph.New()
		x := g.Inputs(graph.Param, 2)
		root := randomExpression(g, rng, x, 1+rng.IntN(8))
		forward := g.Directional([]node{root}, x, []node{g.Const(2), g.Const(-3)})
		v := g.Evaluate(append(g.Gradient(root, x), forward[0]), x, []float64{rng.ExpFloat64(), rng.ExpFloat64()})
		if math.Abs(2*v[0]-3*v[1]-v[2]) > 1e-9*(1+math.Abs(v[0])+math.Abs(v[1])) {
			t.Fatalf("trial %d: the gradient is %v, and the directional derivative %g", trial, v[:2], v[2])
		}
	}
}
