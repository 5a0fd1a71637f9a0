package loss

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"genbayes/internal/estimate"
	"genbayes/internal/graph"
	"genbayes/internal/kernel"
	"genbayes/internal/loss/rowsum"
	"genbayes/internal/model"
)

const (
	statesAtOnce = 12  // in one call of the kernel
	bandRows     = 128 // contexts that walk the states together
)

// countBeta is the β-divergence of one discrete family. It sums p^(1+power) over the states, for
// bands of rows with like counts, walking out from those counts until what is left is negligible.
// Every family has one mode, so a state that is negligible and falling has only such states beyond it.
type countBeta struct {
	*rowsum.Sum // the part that depends on the data
	// states ascend, and each stands for spans of them.
	states, spans []float64
	bands         []band
	contextOf     []int32
	// columns holds the contexts' weights, then their covariates.
	columns [][]float64
	// The states before plain are 0, 1, 2 and so on. From far on, they are far past the data.
	plain, far int
	// loops are compiled when first needed: for each purpose, one for any states and one for plain ones.
	loops [3][2]*kernel.Loop
	setup Setup

	uniforms, sums, integrals []float64
	window, store             [][]float64
	lowest, highest           int // of the states that have been visited
}

// band is a run of contexts, and the state that its walk starts from.
type band struct{ first, count, start int }

// What a walk computes.
const (
	forValue = iota
	forGradient
	forRows
)

func newCountBeta(s Setup) *countBeta {
	l := &countBeta{Sum: NewSum(s, estimate.BetaFit(s.Model, s.Options.Power)), setup: s, store: make([][]float64, 1)}
	l.listStates(s)
	l.arrange(s)
	l.uniforms, l.sums = make([]float64, len(s.Model.Params)+2*statesAtOnce), make([]float64, 3+len(s.Model.Params))
	return l
}

// stepUp splits p(state + 1) / p(state) into a factor for the row and one for the state, where the family allows.
func stepUp(g *graph.Graph, law model.Distribution, state graph.Node) (logRow, byState graph.Node, ok bool) {
	switch next := g.Shift(state, 1); law.Name {
	case "poisson":
		return g.Log(law.Args[0]), g.Apply(graph.Recip, next), true
	case "neg_binomial_2":
		return g.Neg(g.Apply(graph.Log1p, g.Div(law.Args[1], law.Args[0]))), g.Div(g.Add(state, law.Args[1]), next), true
	}
	return graph.None, graph.None, false
}

// compile returns a loop over one block of states. Its sums count the rows that need lower states
// and those that need higher ones, and then give the total and its gradient.
func (l *countBeta) compile(purpose int, plain bool) *kernel.Loop {
	m, g, exponent := l.setup.Model, l.setup.Model.Graph, 1+l.setup.Options.Power
	params, weight := model.Nodes(m.Params), g.Input(graph.Data)
	states, spans := g.Inputs(graph.Param, statesAtOnce), g.Inputs(graph.Param, statesAtOnce)
	logs, total := make([]graph.Node, statesAtOnce), graph.Zero
	for i, state := range states {
		logs[i] = g.Apply(graph.Hold, g.Scale(exponent, substitute(g, m.LogP, m.Data[0], state)))
		total = g.Add(total, g.Mul(spans[i], g.Exp(logs[i])))
	}
	if logRow, _, ok := stepUp(g, m.Data[0].Distribution, graph.Zero); ok && plain {
		// A polynomial in the row's factor saves all but two of the exponentials.
		factors, z := []graph.Node{graph.One}, g.Exp(g.Scale(exponent, logRow))
		for i, state := range states[:statesAtOnce-1] {
			_, byState, _ := stepUp(g, m.Data[0].Distribution, state)
			factors = append(factors, g.Mul(factors[i], g.Power(byState, exponent)))
		}
		total = graph.Zero
		for _, factor := range slices.Backward(factors) {
			total = g.Add(factor, g.Mul(z, total))
		}
		total = g.Apply(graph.Guard, g.Exp(logs[0]), total)
	}
	unfinished := func(edge, inner graph.Node, falling graph.Op) graph.Node {
		return g.Sub(graph.One, g.Mul(g.Apply(graph.Less, edge, g.Const(negligible)), g.Apply(falling, edge, inner)))
	}
	// Past a binomial's last state the logs tie at −∞, which ends the walk up but not the walk down.
	spec := kernel.LoopSpec{Graph: g, Columns: append([]graph.Node{weight}, model.Nodes(m.Given)...), Uniforms: slices.Concat(params, states, spans),
		Sums: []graph.Node{unfinished(logs[0], logs[1], graph.Less), unfinished(logs[statesAtOnce-1], logs[statesAtOnce-2], graph.LessEqual), g.Mul(weight, total)}}
	switch purpose {
	case forGradient:
		spec.Sums = append(spec.Sums, g.Gradient(spec.Sums[2], params)...)
	case forRows:
		spec.Stores, spec.Sums[2] = []graph.Node{g.Add(weight, total)}, total
	}
	return l.setup.Compiler.Loop(spec)
}

func (l *countBeta) loop(purpose, at int) *kernel.Loop {
	which := 0
	if at+statesAtOnce <= l.plain {
		which = 1
	}
	if l.loops[purpose][which] == nil {
		l.loops[purpose][which] = l.compile(purpose, which == 1)
	}
	return l.loops[purpose][which]
}

// listStates lists the whole numbers up to about 200. A count's mass function is smooth and at least as wide
// as a Poisson's, so from there on the trapezoid rule in √x is right to rounding. The two rules are blended.
func (l *countBeta) listStates(s Setup) {
	const middle, blend, step = 200.0, 6.0, 0.15
	x, largest := s.Model.Data[0], slices.Max(s.Table.Columns[0])
	var points [][2]float64
	if name := x.Distribution.Name; name == "bernoulli" || name == "binomial" {
		last := 1.0
		if g, trials := s.Model.Graph, x.Distribution.Args[0]; name == "binomial" && g.Deps(trials)&graph.Param == 0 {
			last = slices.Max(s.Table.Tabulate(s.Compiler, g, []graph.Node{trials})[0])
		} else if name == "binomial" {
			last = 10*largest + 100
		}
		for state := 0.0; state <= min(last, mostCells); state++ {
			points = append(points, [2]float64{state, 1})
		}
	} else {
		smooth := func(state float64) float64 { return graph.Compute(graph.Phi, 0, (state-middle)/blend, 0, 0) }
		for state := 0.0; state <= middle+8*blend; state++ {
			points = append(points, [2]float64{state, 1 - smooth(state)})
		}
		l.plain = middle - 8*blend
		// The offset keeps these states off the whole numbers.
		for root := math.Sqrt(middle-8*blend) + 0.01; root*root < max(1e6, 100*largest) && len(points) < mostCells; root += step {
			points = append(points, [2]float64{root * root, 2 * root * step * smooth(root*root)})
		}
		slices.SortFunc(points, func(a, b [2]float64) int { return cmp.Compare(a[0], b[0]) })
	}
	for len(points)%statesAtOnce != 0 {
		points = append(points, [2]float64{points[len(points)-1][0], 0})
	}
	for _, p := range points {
		l.states, l.spans = append(l.states, p[0]), append(l.spans, p[1])
	}
	l.far, _ = slices.BinarySearch(l.states, 1000+20*largest)
}

// arrange finds the distinct covariates, and sorts them by a count that was seen with each.
func (l *countBeta) arrange(s Setup) {
	var cells rowsum.Cells
	counts := s.Table.Columns[0]
	l.contextOf = cells.Number(s.Table.Columns[1:], len(counts), len(counts))
	seen, order, place := make([]float64, cells.Count()), make([]int, cells.Count()), make([]int32, cells.Count())
	for i, context := range l.contextOf {
		seen[context], order[context] = counts[i], int(context)
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(seen[a], seen[b]) })
	l.columns, l.integrals = kernel.NewColumns(1+len(cells.Columns), len(order)), make([]float64, len(order))
	for at, context := range order {
		place[context] = int32(at)
		for k, column := range cells.Columns {
			l.columns[1+k][at] = column[context]
		}
	}
	for i, context := range l.contextOf {
		l.contextOf[i] = place[context]
	}
	for first := 0; first < len(order); first += bandRows {
		count := min(bandRows, len(order)-first)
		start, _ := slices.BinarySearch(l.states, seen[order[first+count/2]])
		l.bands = append(l.bands, band{first, count, min(start, len(l.states)-1) / statesAtOnce * statesAtOnce})
	}
	l.Reweight(nil)
}

// Quadratic hides the method of the embedded part.
func (l *countBeta) Quadratic() bool { return false }

func (l *countBeta) Cost() (eval, reweight float64) {
	eval, reweight = l.Sum.Cost()
	return eval + 1000*float64(len(l.integrals)), reweight + 8*float64(len(l.contextOf))
}

func (l *countBeta) Reweight(weights []float64) {
	if l.Sum.Reweight(weights); weights == nil {
		weights = l.Weights()
	}
	clear(l.columns[0])
	for i, w := range weights {
		l.columns[0][l.contextOf[i]] += w
	}
}

// walk runs l.window over the states that matter to a band. It adds to grad, and returns the total.
func (l *countBeta) walk(purpose int, b band, theta, grad []float64) (total float64) {
	copy(l.uniforms, theta)
	visit := func(at int) {
		copy(l.uniforms[len(theta):], l.states[at:at+statesAtOnce])
		copy(l.uniforms[len(theta)+statesAtOnce:], l.spans[at:])
		l.loop(purpose, at).Run(b.count, l.window, l.uniforms, l.store, l.sums)
		floats.Add(grad, l.sums[3:][:len(grad)])
		total, l.lowest, l.highest = total+l.sums[2], min(l.lowest, at), max(l.highest, at+statesAtOnce)
	}
	visit(b.start)
	up := l.sums[1] > 0
	for at := b.start - statesAtOnce; at >= 0 && l.sums[0] > 0; at -= statesAtOnce {
		visit(at)
	}
	for at := b.start + statesAtOnce; at < len(l.states) && up && !math.IsNaN(total); at += statesAtOnce {
		visit(at)
		// A few rows may be far off, as outliers in the covariates are. If many are, the parameters
		// are absurd, and their small share of the loss isn't worth thousands of states.
		up = l.sums[1] > 0 && (at < l.far || l.sums[1] <= float64(b.count)/4)
	}
	return total
}

func (l *countBeta) Eval(theta, grad []float64) float64 {
	total, purpose := l.Sum.Eval(theta, grad), forGradient
	if grad == nil {
		purpose = forValue
	}
	for _, b := range l.bands {
		l.window = kernel.Window(l.window, l.columns, b.first, b.count)
		total += l.walk(purpose, b, theta, grad)
	}
	return total
}

func (l *countBeta) Rows(theta []float64, first int, out []float64) {
	l.Sum.Rows(theta, first, out)
	clear(l.integrals)
	for _, b := range l.bands {
		l.window = kernel.Window(l.window, l.columns, b.first, b.count)
		l.store[0] = l.integrals[b.first:][:b.count]
		l.window[0] = l.store[0]
		l.walk(forRows, b, theta, nil)
	}
	for i := range out {
		out[i] += l.integrals[l.contextOf[first+i]]
	}
}

// expand writes out the states that each band needs at any of the nearby parameters.
func (l *countBeta) expand(s Setup, byRow bool, near [][]float64) ([]estimate.Term, error) {
	m, g, terms := s.Model, s.Model.Graph, expandSum(s, l.Sum, byRow)
	groups := slices.Collect(slices.Chunk(l.bands, (len(l.bands)+7)/8))
	if byRow {
		groups = [][]band{l.bands}
	}
	for _, bands := range groups {
		l.lowest, l.highest = len(l.states), 0
		count := 0
		for _, b := range bands {
			l.window, count = kernel.Window(l.window, l.columns, b.first, b.count), count+b.count
			for _, theta := range near {
				l.walk(forValue, b, theta, nil)
			}
		}
		if l.highest-l.lowest > mostUnrolled {
			return nil, errTooLongToUnroll()
		}
		var states []graph.Term
		for i := l.lowest; i < l.highest; i++ {
			logP := substitute(g, m.LogP, m.Data[0], g.Const(l.states[i]))
			states = append(states, graph.Term{Scale: l.spans[i], Node: g.Exp(g.Scale(1+s.Options.Power, logP))})
		}
		columns := kernel.Window(nil, l.columns, bands[0].first, count)
		terms = append(terms, estimate.NewTerm(g, rowsum.Table{Inputs: model.Nodes(m.Given), Columns: columns[1:], Weights: columns[0]}, g.Sum(states...)))
	}
	return terms, nil
}
