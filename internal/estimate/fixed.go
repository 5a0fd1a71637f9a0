package estimate

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"genbayes/internal/graph"
	"genbayes/internal/kernel"
	"genbayes/internal/loss/rowsum"
)

// Fixed is an estimate of a loss from random numbers that never change, which makes it a smooth
// function that minimisers and learning rates can use. It implements target.Loss.
//
// Each row has its own numbers, so their errors average out over the rows. They are spread evenly
// where a variable's law is the same on every line. Laws that use the parameters are drawn from at an anchor and reweighted to other parameters,
// so that the gradient at the anchor is the score-function estimate.
type Fixed struct {
	panels  []panel
	weights []float64
	slope   []float64
}

// panel is one term, on a table that has a run of lines for each of the term's rows.
type panel struct {
	sum     *rowsum.Sum
	rowOf   []int32
	times   int
	inForce []float64
	// shift is the mean squared log of the importance weights, or nil if there are none.
	shift *rowsum.Sum
	lines []float64
}

// Fix estimates the loss from about that many lines for each term.
func (l *Loss) Fix(c *kernel.Compiler, anchor []float64, lines int, rng *rand.Rand) *Fixed {
	const fewestTimes = 16
	f, shared := &Fixed{weights: l.weights}, sample{size: lines, seed: rng.Uint64()}
	for _, t := range l.Terms {
		times := 1
		if t.Draws > 0 {
			times = max(fewestTimes, lines/t.Draws/len(t.Weights))
		}
		f.panels = append(f.panels, l.panel(c, t, anchor, times, shared, rng))
	}
	return f
}

// sample stands in for a quantile function. Every term takes the same sample of a law, so that its errors
// cancel as the terms do. With a sample each, they would be about as large as the data's own noise.
type sample struct {
	size int
	seed uint64
}

// quantiles is for variable k, whose law is the same on every line and was last prepared.
// They are few enough that every term's lines reach each of them, the furthest included, equally often.
func (s sample) quantiles(drawer *Drawer, k int) []float64 {
	const step = 16
	values, rng := make([]float64, s.size), rand.New(rand.NewPCG(s.seed, 0))
	for i := range values {
		values[i] = drawer.Draw(k, 0, rng)
	}
	slices.Sort(values)
	kept := make([]float64, s.size/step)
	for i := range kept {
		kept[i] = values[i*step+step/2]
	}
	return kept
}

func (l *Loss) panel(c *kernel.Compiler, t Term, anchor []float64, times int, shared sample, rng *rand.Rand) panel {
	g, lines := l.Graph, times*len(t.Weights)
	table := rowsum.Table{Inputs: slices.Concat(t.Inputs, t.VariableNodes()), Columns: t.Repeat(times), Weights: make([]float64, lines)}
	drawer, strides := NewDrawer(c, g, l.Params, t.Inputs, t.Variables, lines), evenStrides(len(t.Variables), times)
	independent := false
	for k, v := range t.Variables {
		column, u := table.Columns[len(t.Inputs)+k], 0.0
		var sorted []float64
		if v.Quantile == nil {
			if len(g.InputsUnder(graph.Data|graph.Noise, v.Law.Args...)) > 0 {
				drawer.FillOne(k, anchor, table.Columns, lines, rng) // each line has a law of its own
				independent = true
				continue
			}
			drawer.Prepare(k, anchor, table.Columns, 1)
			sorted = shared.quantiles(drawer, k)
		}
		// Runs start at evenly spread places within a stratum, so that together they cover the tails evenly too.
		within := rng.Float64()
		for line := range column {
			if u += strides[k]; line%times == 0 {
				within = math.Mod(within+math.Phi, 1)
				u = (float64(rng.IntN(times)) + within) / float64(times)
			}
			u -= math.Floor(u)
			if column[line] = u; sorted != nil {
				column[line] = sorted[int(u*float64(len(sorted)))]
			}
		}
		if sorted == nil {
			drawer.Invert(k, column)
		}
	}
	for line := range table.Weights {
		table.Weights[line] = t.Weights[line/times] / float64(times)
	}
	at := func(n node) []float64 {
		stores := kernel.NewColumns(1, lines)
		c.Loop(kernel.LoopSpec{Graph: g, Columns: table.Inputs, Uniforms: l.Params, Stores: []node{n}}).Run(lines, table.Columns, anchor, stores, nil)
		return stores[0]
	}
	p, value, logDensity := panel{rowOf: t.RowOf, times: times}, t.Value, t.LogDensity(g)
	if l.Jumps {
		soft := soften(g, []node{value, logDensity}, func(n node) float64 { return spread(at(n)) })
		value, logDensity = soft[0], soft[1]
	}
	if g.Deps(logDensity)&graph.Param != 0 {
		values, added := at(value), g.Inputs(graph.Data, 2)
		table.Columns = append(table.Columns, at(logDensity), baselines(values, times, independent))
		table.Inputs = append(table.Inputs, added...)
		logWeight := g.Sub(logDensity, added[0])
		value = reweighted(g, value, logWeight, added[1], spread(values))
		p.shift = rowsum.New(c, g, l.Params, table, []node{g.Scale(1/table.Observations(), g.Square(logWeight))})
	}
	p.sum = rowsum.New(c, g, l.Params, table, []node{value})
	return p
}

// evenStrides returns steps that spread points evenly over a unit cube: equal strata on the first
// axis, and on the rest the inverse powers of the root of x^dimension = x + 1 (a Kronecker sequence).
func evenStrides(dimension, points int) []float64 {
	root := 2.0
	for range 60 {
		root = math.Pow(1+root, 1/float64(max(dimension, 2)))
	}
	strides := []float64{1 / float64(points)}
	for k := 1; k < dimension; k++ {
		// With many axes those powers are all near 1, and neighbouring axes would move together.
		if strides = append(strides, math.Pow(root, -float64(k))); dimension > 6 {
			strides[k] = math.Exp(math.Sqrt(float64(k)) + 5)
		}
	}
	return strides
}

// reweighted is an importance-weighted value. The baseline has no effect on its mean, and lowers its noise.
// Weights far from 1 can't be trusted, so there they are capped, and a penalty holds a minimiser back.
func reweighted(g *graph.Graph, value, logWeight, baseline node, penalty float64) node {
	const trusted = 2.5
	weight := g.Exp(g.Apply(graph.Min, logWeight, g.Const(2*trusted)))
	excess := g.Apply(graph.Max, graph.Zero, g.Shift(g.Apply(graph.Abs, logWeight), -trusted))
	return g.Add(g.Mul(g.Sub(value, baseline), weight), baseline, g.Scale(penalty, g.Square(excess)))
}

// baselines returns the mean of each value's run. Where the draws are independent it leaves the value out, or the two
// would be correlated. Where they are spread evenly, it is leaving the value out that would correlate them.
func baselines(values []float64, run int, independent bool) []float64 {
	means := make([]float64, 0, len(values))
	for chunk := range slices.Chunk(values, run) {
		total := floats.Sum(chunk)
		for _, v := range chunk {
			mean := total / float64(run)
			if independent {
				mean = (total - v) / float64(run-1)
			}
			means = append(means, mean)
		}
	}
	return means
}

// spread returns the sd of values, or 1 if they have none.
func spread(values []float64) float64 {
	var mean, variance float64
	for _, v := range values {
		mean += v / float64(len(values))
	}
	for _, v := range values {
		variance += (v - mean) * (v - mean) / float64(len(values))
	}
	if !(variance > 0 && variance <= math.MaxFloat64) {
		return 1
	}
	return math.Sqrt(variance)
}

// Shift returns how far parameters are from the anchor: the mean squared log of the importance weights.
func (f *Fixed) Shift(theta []float64) (largest float64) {
	for _, p := range f.panels {
		if p.shift != nil {
			largest = max(largest, p.shift.Eval(theta, nil))
		}
	}
	return largest
}

// Weights implements target.Loss.
func (f *Fixed) Weights() []float64 { return f.weights }

// Sides implements target.Loss.
func (f *Fixed) Sides() float64 { return 1 }

// Cost roughly counts the operations of a gradient, and of a change of weights.
func (f *Fixed) Cost() (eval, reweight float64) {
	for _, p := range f.panels {
		e, r := p.sum.Cost()
		eval, reweight = eval+e, reweight+r+8*float64(len(p.sum.Weights()))
	}
	return eval, reweight
}

// Eval implements target.Loss.
func (f *Fixed) Eval(theta, grad []float64) (total float64) {
	total = f.panels[0].sum.Eval(theta, grad)
	for _, p := range f.panels[1:] {
		if grad == nil {
			total += p.sum.Eval(theta, nil)
			continue
		}
		f.slope = append(f.slope[:0], grad...)
		total += p.sum.Eval(theta, f.slope)
		floats.Add(grad, f.slope)
	}
	return total
}

// Reweight implements target.Loss.
func (f *Fixed) Reweight(weights []float64) {
	for i := range f.panels {
		p := &f.panels[i]
		if weights == nil {
			p.sum.Reweight(nil)
			continue
		}
		p.inForce = append(p.inForce[:0], make([]float64, len(p.sum.Weights()))...)
		for row, w := range weights {
			p.inForce[int(p.rowOf[row])*p.times] += w / float64(p.times)
		}
		for run := range slices.Chunk(p.inForce, p.times) {
			for line := range run {
				run[line] = run[0]
			}
		}
		p.sum.Reweight(p.inForce)
	}
}

// Rows implements target.Loss.
func (f *Fixed) Rows(theta []float64, first int, out []float64) {
	clear(out)
	for i := range f.panels {
		p := &f.panels[i]
		// Rows that merged may be anywhere in the term's table, so this takes the span that holds them all.
		rows := p.rowOf[first : first+len(out)]
		if len(rows) == 0 {
			return
		}
		from, to := int(slices.Min(rows)), int(slices.Max(rows))+1
		p.lines = append(p.lines[:0], make([]float64, (to-from)*p.times)...)
		p.sum.Rows(theta, from*p.times, p.lines)
		for row := range to - from {
			total := 0.0
			for _, value := range p.lines[row*p.times:][:p.times] {
				total += value
			}
			p.lines[row] = total / float64(p.times)
		}
		for k, row := range rows {
			out[k] += p.lines[int(row)-from]
		}
	}
}

// Anchored reports whether Fix depends on its anchor.
func (l *Loss) Anchored() bool {
	return l.Jumps || slices.ContainsFunc(l.Terms, func(t Term) bool { return l.Graph.Deps(t.LogDensity(l.Graph))&graph.Param != 0 })
}
