package stein

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"genbayes/internal/graph"
	"genbayes/internal/kernel"
	"genbayes/internal/loss/rowsum"
	"genbayes/internal/target"
)

// The features of all rows are kept if they are no more numbers than this, and otherwise made tile by tile.
const mostKeptFeatures = 1 << 22

// finiteRank is the loss for k(x, y) = Σ f(x) f(y) over random Fourier features f (Rahimi and Recht
// 2007). It is the sum of squares, over n, of residuals: the Stein operator on each feature, summed over the rows.
type finiteRank struct {
	weighted
	waves                 waves
	positions, factors    [][]float64
	frequencies           [][]float64 // by feature
	phases                []float64
	amplitude             float64
	inPhase, inQuadrature [][]float64 // by coordinate, then feature

	loop     *kernel.Loop
	cos, sin [][]float64 // by feature
	keptTile int

	scores  *scores
	reduced *reduced    // nil if the scores have no basis
	offsets [][]float64 // the part of the residuals without the scores, for the weights in force
}

func newFiniteRank(common weighted, b *basis) *finiteRank {
	p, g := common.Problem, common.Graph
	l := &finiteRank{weighted: common, waves: p.Kernel.waves(g), scores: newScores(p), keptTile: -1, amplitude: math.Sqrt(2 / float64(p.Rank))}
	l.waves.positions = slices.Concat(l.waves.positions, p.Covariates)
	l.positions, l.factors = p.Table.Tabulate(p.Compiler, g, l.waves.positions), p.Table.Tabulate(p.Compiler, g, l.waves.factors)
	// The features are part of the loss, so they don't change with the job's seed.
	rng := rand.New(rand.NewPCG(0x6b7364, 0x72616e6b))
	for r := range p.Rank {
		frequency, phase := append(l.waves.frequency(rng), multiquadricFrequency(rng, len(p.Covariates), 0.5)...), 2*math.Pi*rng.Float64()
		if r%2 == 1 { // a cosine with its sine has less variance than two waves of their own
			frequency, phase = l.frequencies[r-1], l.phases[r-1]+math.Pi/2
		}
		l.frequencies, l.phases = append(l.frequencies, frequency), append(l.phases, phase)
	}
	if p.Rank == 1 { // the constant kernel
		clear(l.frequencies[0])
		l.phases[0], l.amplitude = 0, 1
	}
	l.inPhase, l.inQuadrature = kernel.NewColumns(len(p.Scores), p.Rank), kernel.NewColumns(len(p.Scores), p.Rank)
	for c := range p.Scores {
		for r, frequency := range l.frequencies {
			l.inPhase[c][r], l.inQuadrature[c][r] = l.waves.response(frequency[c])
		}
	}
	inputs := g.Inputs(graph.Data, 3)
	angle := g.Add(inputs[0], inputs[1])
	l.loop = p.Compiler.Loop(kernel.LoopSpec{Graph: g, Columns: inputs[:1], Uniforms: inputs[1:], Stores: []graph.Node{
		g.Mul(inputs[2], g.Apply(graph.Cos, angle)), g.Mul(inputs[2], g.Apply(graph.Sin, angle)),
	}})
	rows := len(l.inForce)
	if rows*p.Rank > mostKeptFeatures {
		rows = tileRows
	}
	l.cos, l.sin = kernel.NewColumns(p.Rank, rows), kernel.NewColumns(p.Rank, rows)
	if b != nil {
		l.reduced = newReduced(p, b)
	}
	return l
}

// tiles visits the rows [first, first+count) in runs, with the features of each run in hand.
func (l *finiteRank) tiles(first, count int, visit func(start, width int, cos, sin [][]float64)) {
	size := len(l.cos[0])
	for start, end := first, first+count; start < end; {
		tile := start / size
		if rows := min(size, len(l.inForce)-tile*size); tile != l.keptTile {
			positions, angle := kernel.Window(nil, l.positions, tile*size, rows), kernel.NewColumns(1, rows)
			for r, frequency := range l.frequencies {
				l.Compiler.Combine(angle[0], positions, frequency)
				l.loop.Run(rows, angle, []float64{l.phases[r], l.amplitude}, [][]float64{l.cos[r], l.sin[r]}, nil)
			}
			l.keptTile = tile
		}
		width := min(end, (tile+1)*size) - start
		visit(start, width, kernel.Window(nil, l.cos, start%size, width), kernel.Window(nil, l.sin, start%size, width))
		start += width
	}
}

// project returns the weighted sum over the rows of each column times each feature, and times its sine if asked.
func (l *finiteRank) project(columns [][]float64, withSines bool) (onCos, onSin [][]float64) {
	totals := [2][]float64{make([]float64, len(columns)*l.Rank), make([]float64, len(columns)*l.Rank)}
	products, scratch := make([]float64, len(totals[0])), kernel.NewColumns(len(columns), len(l.cos[0]))
	l.tiles(0, len(l.inForce), func(start, width int, cos, sin [][]float64) {
		left := kernel.Window(nil, scratch, 0, width)
		weigh(left, kernel.Window(nil, columns, start, width), l.inForce[start:start+width])
		l.Compiler.Dots(products, left, cos)
		floats.Add(totals[0], products)
		if withSines {
			l.Compiler.Dots(products, left, sin)
			floats.Add(totals[1], products)
		}
	})
	return target.Rows(totals[0], l.Rank), target.Rows(totals[1], l.Rank)
}

// update computes what depends on the weights and not on the parameters.
func (l *finiteRank) update() {
	if l.offsets != nil {
		return
	}
	onCos, onSin := l.project(l.factors, true)
	for c, offsets := range onCos {
		for r := range offsets {
			offsets[r] = l.inPhase[c][r]*offsets[r] + l.inQuadrature[c][r]*onSin[c][r]
		}
	}
	if l.offsets = onCos; l.reduced == nil {
		return
	}
	size := l.reduced.size()
	f := newForm(size)
	q, linear, constant := f.parts(size)
	moments, _ := l.project(l.reduced.columns, false)
	for c, entries := range l.reduced.entries {
		*constant += floats.Dot(l.offsets[c], l.offsets[c])
		for _, own := range entries {
			linear[own.coefficient] += floats.Dot(moments[own.column], l.offsets[c])
			for _, other := range entries {
				q[own.coefficient*size+other.coefficient] += floats.Dot(moments[own.column], moments[other.column])
			}
		}
	}
	l.reduced.use(f)
}

func (l *finiteRank) residuals(scores [][]float64) [][]float64 {
	residuals, _ := l.project(scores, false)
	for c := range residuals {
		floats.Add(residuals[c], l.offsets[c])
	}
	return residuals
}

func (l *finiteRank) Reweight(weights []float64) {
	if weights != nil || l.resampled {
		l.offsets = nil
	}
	l.setWeights(weights)
}

func (l *finiteRank) Quadratic() bool { return l.Graph.Degree(l.Scores...) <= 1 }

func (l *finiteRank) Cost() (eval, reweight float64) {
	pass := float64(len(l.inForce)*l.Rank) * float64(6*len(l.Scores))
	if l.reduced != nil {
		return 2000 + 3*float64(l.reduced.size()*l.reduced.size()), pass + 3*float64(len(l.inForce)*l.Rank*len(l.reduced.columns))
	}
	return l.scores.cost() + pass, pass
}

func (l *finiteRank) Eval(theta, grad []float64) (value float64) {
	if l.update(); l.reduced != nil {
		return l.reduced.eval(theta, grad, l.n)
	}
	slopes := l.scores.at(theta) // overwritten once the residuals are known
	residuals := l.residuals(slopes)
	for _, own := range residuals {
		value += floats.Dot(own, own) / l.n
	}
	if grad == nil {
		return value
	}
	l.tiles(0, len(l.inForce), func(start, width int, cos, _ [][]float64) {
		for c, own := range residuals {
			l.Compiler.Combine(slopes[c][start:start+width], cos, own)
		}
	})
	for _, column := range slopes {
		for i, w := range l.inForce {
			column[i] *= 2 * w / l.n
		}
	}
	l.scores.pullBack(theta, slopes, grad)
	return value
}

func (l *finiteRank) Rows(theta []float64, first int, out []float64) {
	l.update()
	scores := l.scores.at(theta)
	residuals, weights := l.residuals(scores), kernel.NewColumns(2, l.Rank)
	clear(out)
	l.tiles(first, len(out), func(start, width int, cos, sin [][]float64) {
		sums := newRowScratch(width)
		for c, own := range residuals {
			for r, residual := range own {
				weights[0][r], weights[1][r] = residual*l.inPhase[c][r], residual*l.inQuadrature[c][r]
			}
			l.Compiler.Combine(sums[0], cos, own)
			l.Compiler.Combine(sums[1], cos, weights[0])
			l.Compiler.Combine(sums[2], sin, weights[1])
			for i := range width {
				out[start-first+i] += (scores[c][start+i]*sums[0][i] + l.factors[c][start+i]*(sums[1][i]+sums[2][i])) / l.n
			}
		}
	})
}

func (l *finiteRank) Reduced() graph.Node {
	if l.update(); l.reduced == nil {
		return graph.None
	}
	return l.reduced.expression(l.Graph, l.n)
}

func (l *finiteRank) PairTerm() (graph.Node, rowsum.Table, []graph.Node) {
	g := l.Graph
	var operated []graph.Node // the Stein operator on each feature, for each coordinate
	for r, frequency := range l.frequencies {
		terms := []graph.Term{{Scale: l.phases[r], Node: graph.One}}
		for k, position := range l.waves.positions {
			terms = append(terms, graph.Term{Scale: frequency[k], Node: position})
		}
		angle := g.Sum(terms...)
		cos, sin := g.Scale(l.amplitude, g.Apply(graph.Cos, angle)), g.Scale(l.amplitude, g.Apply(graph.Sin, angle))
		for c, score := range l.Scores {
			response := g.Add(g.Scale(l.inPhase[c][r], cos), g.Scale(l.inQuadrature[c][r], sin))
			operated = append(operated, g.Add(g.Mul(score, cos), g.Mul(l.waves.factors[c], response)))
		}
	}
	products, others := l.secondRow(operated)
	for k := range products {
		products[k] = g.Mul(products[k], operated[k])
	}
	return g.Add(products...), l.Table, others
}
