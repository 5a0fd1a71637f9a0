//go:build js && wasm

// Package simdtest tests emitted SIMD kernels, which run only inside WebAssembly, against the portable evaluator.
package simdtest

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"genbayes/internal/graph"
	"genbayes/internal/graph/graphtest"
	"genbayes/internal/kernel"
	"genbayes/internal/target"
	"genbayes/wasm/internal/machine"
)

var nonFinite = []float64{math.NaN(), math.Inf(1), math.Inf(-1), 0}

func compilers(t *testing.T) [2]*kernel.Compiler {
	simd := kernel.New(machine.New())
	t.Cleanup(simd.Close)
	return [2]*kernel.Compiler{simd, kernel.New(nil)}
}

func randomColumns(rng *rand.Rand, count, rows int) [][]float64 {
	columns := make([][]float64, count)
	for i := range columns {
		columns[i] = graphtest.Normals(rng, rows)
	}
	return columns
}

func agree(t *testing.T, what string, seed uint64, simd, portable []float64) {
	t.Helper()
	for i := range simd {
		if !graphtest.Near(simd[i], portable[i], 1e-9) {
			t.Errorf("seed %d, %s %d: %g on SIMD, %g portable", seed, what, i, simd[i], portable[i])
			return
		}
	}
}

func TestRandomLoopsAgree(t *testing.T) {
	both := compilers(t)
	for seed := range uint64(400) {
		rng, g := rand.New(rand.NewPCG(seed, 2)), graph.New()
		data, params := g.Inputs(graph.Data, 3), g.Inputs(graph.Param, 2)
		size := 15
		if seed%40 == 0 {
			size = 400 // long enough for functions to be called, not written out
		}
		root := graphtest.Expression(rng, g, slices.Concat(data, params), size, seed%2 == 0)
		outputs := append(g.Gradient(root, params), root)
		rows := rng.IntN(140)
		columns, uniforms := randomColumns(rng, 3, rows), graphtest.Normals(rng, 2)
		for i := 0; i < rows && seed%4 >= 2; i += 1 + rng.IntN(9) {
			columns[rng.IntN(3)][i] = nonFinite[rng.IntN(len(nonFinite))]
		}
		var stores [2][][]float64
		var sums [2][]float64
		for k, c := range both {
			// The row past the end shows a store that goes too far.
			stores[k], sums[k] = kernel.NewColumns(3, rows+1), make([]float64, 3)
			c.Loop(kernel.LoopSpec{Graph: g, Columns: data, Uniforms: params, Stores: outputs, Sums: outputs}).Run(rows, columns, uniforms, stores[k], sums[k])
		}
		for i := range outputs {
			agree(t, "row", seed, stores[0][i], stores[1][i])
		}
		agree(t, "sum", seed, sums[0], sums[1])
	}
}

// A long chain is cut into stages, and the last of them both reads the column and writes it.
func TestALoopInStagesMayOverwriteItsColumn(t *testing.T) {
	g := graph.New()
	x := g.Inputs(graph.Data, 1)
	chain := g.Exp(g.Apply(graph.Tanh, g.Exp(x[0])))
	spec := kernel.LoopSpec{Graph: g, Columns: x, Stores: []graph.Node{chain}, Sums: []graph.Node{g.Mul(chain, x[0])}}
	for _, rows := range []int{1, 2, 63, 64, 65, 66, 129} {
		var results [2][]float64
		for k, c := range compilers(t) {
			columns, sums := randomColumns(rand.New(rand.NewPCG(1, 6)), 1, rows), make([]float64, 1)
			c.Loop(spec).Run(rows, columns, nil, columns, sums)
			results[k] = append(columns[0], sums...)
		}
		agree(t, "row", uint64(rows), results[0], results[1])
	}
}

func TestManyLogarithmsAddUpAtEverySize(t *testing.T) {
	const count, rows = 37, 400
	g, rng := graph.New(), rand.New(rand.NewPCG(1, 7))
	x, logs := g.Inputs(graph.Data, count), make([]graph.Node, count)
	for i := range logs {
		logs[i] = g.Scale([]float64{-0.5, -0.5, -0.5, 2}[i%4], g.Log(x[i]))
	}
	columns, edges := randomColumns(rng, count, rows), append([]float64{-1, math.Copysign(0, -1), math.MaxFloat64}, nonFinite...)
	want := make([]float64, rows)
	for row := range want {
		for i, column := range columns {
			// Some rows are all subnormal, and some have a few numbers at the edges.
			exponent := []int{0, rng.IntN(2000) - 1000, -1070, 1020}[row%4]
			if column[row] = math.Ldexp(1+rng.Float64(), exponent); row%3 == 0 && rng.IntN(count) < 2 {
				column[row] = edges[rng.IntN(len(edges))]
			}
			mantissa, power := math.Frexp(column[row])
			want[row] += []float64{-0.5, -0.5, -0.5, 2}[i%4] * (math.Log(mantissa) + float64(power)*math.Ln2)
		}
	}
	got := kernel.NewColumns(1, rows)
	compilers(t)[0].Loop(kernel.LoopSpec{Graph: g, Columns: x, Stores: []graph.Node{g.Add(logs...)}}).Run(rows, columns, nil, got, nil)
	agree(t, "row", 1, got[0], want)
}

func TestRandomTapesAgree(t *testing.T) {
	both := compilers(t)
	for seed := range uint64(100) {
		rng, g := rand.New(rand.NewPCG(seed, 3)), graph.New()
		inputs := g.Inputs(graph.Param, 4)
		outputs := []graph.Node{inputs[0], graph.One}
		for range 1 + rng.IntN(40) { // some are longer than one function
			outputs = append(outputs, graphtest.Expression(rng, g, inputs, 12, true))
		}
		x, seeds := graphtest.Normals(rng, 4), graphtest.Normals(rng, len(outputs))
		var results [2][]float64
		for k, c := range both {
			m := c.Map(g, inputs, outputs)
			copy(m.Seeds(), seeds)
			results[k] = append(slices.Clone(m.Forward(x)), m.Backward()...)
		}
		agree(t, "output", seed, results[0], results[1])
	}
}

func TestProductsAgree(t *testing.T) {
	both := compilers(t)
	for seed := range uint64(300) {
		rng := rand.New(rand.NewPCG(seed, 4))
		rows := rng.IntN(70) + 300*int(seed%2) // long columns are combined a few at a time
		left, right := randomColumns(rng, rng.IntN(6), rows), randomColumns(rng, rng.IntN(30), rows)
		weights := graphtest.Normals(rng, 2*len(right))
		var combined, two, dots [2][]float64
		for k, c := range both {
			combined[k], dots[k] = slices.Repeat([]float64{7}, rows+1), slices.Repeat([]float64{7}, len(left)*len(right)+1)
			c.Combine(combined[k][:rows], right, weights)
			two[k] = slices.Repeat([]float64{7}, 2*rows+2)
			c.CombineTwo(two[k][:rows], two[k][rows+1:], right, weights)
			c.Dots(dots[k], left, right)
		}
		agree(t, "combined row", seed, combined[0], combined[1])
		agree(t, "row of two", seed, two[0], two[1])
		agree(t, "dot", seed, dots[0], dots[1])
	}
}

func TestGathersAgreeWithPlainGo(t *testing.T) {
	both := compilers(t)
	for seed := range uint64(200) {
		rng := rand.New(rand.NewPCG(seed, 6))
		width, height := []int{1, target.Lanes}[seed%2], 1+rng.IntN(40)
		var rows []int32
		for row := range int32(height) {
			if rng.IntN(2) == 0 {
				rows = append(rows, row)
			}
		}
		x, weights := graphtest.Normals(rng, width*height), graphtest.Normals(rng, len(rows))
		var sums [2][]float64
		for k, c := range both {
			sums[k] = slices.Repeat([]float64{7}, width+1)
			c.Gather(sums[k][:width], x, rows, weights)
		}
		agree(t, "gathered column", seed, sums[0], sums[1])
	}
}

// The reference is Go's own functions, so a distance is the sum of both errors.
func TestFunctionsAreWithinAFewUlp(t *testing.T) {
	simd, rng := compilers(t)[0], rand.New(rand.NewPCG(1, 5))
	edges := append([]float64{1, -1, 2, -2, 0.5, -0.5, 709.7, 710, -800, 1e300, -1e300, 5e-324, 1e-300, -1e-300}, nonFinite...)
	for _, c := range []struct {
		op      graph.Op
		largest float64
		floor   float64 // results under this are judged as if they were this large
	}{
		{graph.Exp, 700, 0}, {graph.Expm1, 700, 0}, {graph.Log, 1e300, 0}, {graph.Log1p, 1e300, 0}, {graph.Tanh, 30, 0},
		{graph.InvLogit, 700, 0}, {graph.Log1pExp, 700, 0}, {graph.Lgamma, 1e300, 1}, {graph.Polygamma, 1e300, 2},
		{graph.Sin, 1e6, 0.1}, {graph.Cos, 1e6, 0.1}, {graph.Phi, 1.5, 0},
	} {
		var xs []float64
		for range 5000 {
			xs = append(xs, math.Copysign(math.Exp(-30+rng.Float64()*(30+math.Log(c.largest))), rng.NormFloat64()), min(c.largest, 12)*(2*rng.Float64()-1))
		}
		for _, x := range edges {
			if c.op != graph.Sin && c.op != graph.Cos || math.Abs(x) != 1e300 {
				xs = append(xs, x)
			}
		}
		for i, got := range tabulate(simd, c.op, xs) {
			want := graph.Compute(c.op, 0, xs[i], 0, 0)
			if x := xs[i]; c.op == graph.Lgamma && x > 0 && x < 1.25 { // Go's is off by several ulp here, and right past 2
				want = graph.Compute(c.op, 0, x+2, 0, 0) - math.Log(x) - math.Log1p(x)
			}
			ulps := math.Abs(got-want) / (0x1p-52 * max(math.Abs(want), c.floor, 1e-290))
			if !graphtest.Near(got, want, 0) && !(ulps <= 5) {
				t.Errorf("operation %d at %g: %g, not %g (%.1f ulp)", c.op, xs[i], got, want, ulps)
				break
			}
		}
	}
}

// Go loses digits in these places, so the values are from R's pnorm and from C's long double lgammal.
func TestWhereGoIsNoReference(t *testing.T) {
	for _, c := range []struct {
		op       graph.Op
		xs, want []float64
	}{
		{graph.Phi, []float64{-3, -10, -30}, []float64{0.0013498980316300946, 7.6198530241605269e-24, 4.9067139271481872e-198}},
		{graph.Lgamma, []float64{0.999, 1.001, 1.2136055274084425, 1.999, 2.001},
			[]float64{0.000578038532891380238, -0.000576393598283306152, -0.0891899437209174995, -0.000422461800692107284, 0.000423106734800116991}},
	} {
		for i, got := range tabulate(compilers(t)[0], c.op, c.xs) {
			if math.Abs(got/c.want[i]-1) > 5*0x1p-52 {
				t.Errorf("operation %d at %g: %g, not %g", c.op, c.xs[i], got, c.want[i])
			}
		}
	}
}

func TestWholePowersAreExact(t *testing.T) {
	bases, exponents := []float64{2, -3, 0, 0, -1, 10, -2, math.NaN(), 1}, []float64{10, 5, 0, 2, 101, -2, 0.5, 0, math.Inf(1)}
	for i, got := range tabulate(compilers(t)[0], graph.Pow, bases, exponents) {
		if want := math.Pow(bases[i], exponents[i]); !graphtest.Near(got, want, 0) {
			t.Errorf("%g^%g is %g, not %g", bases[i], exponents[i], got, want)
		}
	}
}

func tabulate(c *kernel.Compiler, op graph.Op, columns ...[]float64) []float64 {
	g := graph.New()
	inputs, out := g.Inputs(graph.Data, len(columns)), kernel.NewColumns(1, len(columns[0]))
	c.Loop(kernel.LoopSpec{Graph: g, Columns: inputs, Stores: []graph.Node{g.Apply(op, inputs...)}}).Run(len(out[0]), columns, nil, out, nil)
	return out[0]
}
