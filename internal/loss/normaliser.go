package loss

import (
	"math"
	"slices"

	"genbayes/internal/graph"
	"genbayes/internal/kernel"
	"genbayes/internal/loss/rowsum"
	"genbayes/internal/model"
)

const (
	shortestRange = 16      // states summed past the data's, at first
	mostCells     = 1 << 20 // states × contexts in one table
	mostNumbers   = 1 << 24 // in the tables of one level, over all of a loss's normalisers
	mostDoublings = 10
	negligible    = -32 // the log of the share of the mass that may lie past the last state
)

// Normalised is a loss whose rows have the logarithms of sums over states added to their terms.
type Normalised struct {
	Observed    *rowsum.Sum
	Normalisers []*Normaliser
	slope       []float64
}

// Weights implements target.Loss.
func (l *Normalised) Weights() []float64 { return l.Observed.Weights() }

// Sides implements target.Loss.
func (l *Normalised) Sides() float64 { return 1 }

// Cost roughly counts the operations of a gradient, and of a change of weights.
func (l *Normalised) Cost() (eval, reweight float64) {
	eval, reweight = l.Observed.Cost()
	for _, n := range l.Normalisers {
		eval += 300 * float64(len(n.level(0).logs))
	}
	return eval, reweight
}

// Reweight implements target.Loss.
func (l *Normalised) Reweight(weights []float64) {
	l.Observed.Reweight(weights)
	if weights == nil {
		weights = l.Weights()
	}
	for _, n := range l.Normalisers {
		n.reweight(weights)
	}
}

// Eval implements target.Loss. It is +Inf where a sum doesn't converge.
func (l *Normalised) Eval(theta, grad []float64) float64 {
	total := l.Observed.Eval(theta, grad)
	for _, n := range l.Normalisers {
		at := n.converge(theta)
		if at == nil {
			return math.Inf(1)
		}
		for context, weight := range n.weights {
			total += weight * n.logTotals[context]
		}
		if grad != nil {
			at.sum.Reweight(at.masses[0])
			at.sum.Eval(theta, l.slope)
			for k, slope := range l.slope {
				grad[k] += slope
			}
		}
	}
	return total
}

// Rows implements target.Loss.
func (l *Normalised) Rows(theta []float64, first int, out []float64) {
	l.Observed.Rows(theta, first, out)
	for _, n := range l.Normalisers {
		converged := n.converge(theta) != nil
		for i := range out {
			if out[i] += n.logTotals[n.contextOf[first+i]]; !converged {
				out[i] = math.Inf(1)
			}
		}
	}
}

// CutShort reports whether theta is at, or past, the end of the parameters whose sums can be finished.
// A minimum there is where the sums gave out, and not where the data point.
func (l *Normalised) CutShort(theta []float64) bool {
	const near = 6
	return slices.ContainsFunc(l.Normalisers, func(n *Normaliser) bool {
		at := n.converge(theta)
		return at == nil || at.tail > negligible-near && n.level(at.number+1) == nil
	})
}

// Normaliser computes log Σ exp(Term) over the states of the Free coordinates. It does so once
// for each context: each distinct value of the other inputs that the term uses.
type Normaliser struct {
	Term graph.Node
	Free []int

	setup              Setup
	fixed              []graph.Node
	contexts           rowsum.Cells
	contextOf          []int32
	weights, logTotals []float64 // by context
	budget             float64   // cells
	levels             []*level
	exp                *kernel.Loop
}

// level tabulates the term over a range of states. Each level's range is twice the last one's.
type level struct {
	number, states int
	tail           float64 // the largest logTail at the last evaluation
	edge, inner    []int   // the outermost states of an unbounded range, and those next to them
	sum            *rowsum.Sum
	logs           []float64   // context by context
	masses         [][]float64 // one column: each context's weight, shared among its states
}

// newNormaliser returns nil if even the first level would be too large.
func newNormaliser(s Setup, term graph.Node, free []int, shares int) *Normaliser {
	g := s.Model.Graph
	n := &Normaliser{Term: term, Free: free, setup: s}
	var columns [][]float64
	for _, input := range g.InputsUnder(graph.Data, term) {
		if at := slices.Index(s.Table.Inputs, input); !slices.Contains(free, at) {
			n.fixed, columns = append(n.fixed, input), append(columns, s.Table.Columns[at])
		}
	}
	n.budget = min(mostCells, mostNumbers/float64(shares*(len(columns)+len(free)+4)))
	if n.contextOf = n.contexts.Number(columns, len(s.Table.Weights), mostCells); n.contextOf == nil || n.level(0) == nil {
		return nil
	}
	n.weights, n.logTotals = make([]float64, n.contexts.Count()), make([]float64, n.contexts.Count())
	n.reweight(s.Table.Weights)
	x := g.Inputs(graph.Data, 1)
	n.exp = s.Compiler.Loop(kernel.LoopSpec{Graph: g, Columns: x, Stores: []graph.Node{g.Exp(x[0])}})
	return n
}

func (n *Normaliser) reweight(weights []float64) {
	clear(n.weights)
	for i, w := range weights {
		n.weights[n.contextOf[i]] += w
	}
}

// Range returns the first and last state of coordinate j at a level.
func (n *Normaliser) Range(j, number int) (lo, hi float64) {
	d, column := n.setup.Model.Data[j].Domain, n.setup.Table.Columns[j]
	lo, hi = max(d.Lo, slices.Min(column)), min(d.Hi, slices.Max(column))
	span := hi - lo + shortestRange
	reach := math.Floor(span*(math.Ldexp(1.5, number)-1)) + shortestRange/2
	if d.Finite() {
		return d.Lo, d.Hi
	} else if !math.IsInf(d.Lo, 0) {
		return d.Lo, hi + reach
	}
	return lo - reach, hi + reach
}

// level returns nil for a level that would be too large.
func (n *Normaliser) level(number int) *level {
	if number == len(n.levels) {
		n.levels = append(n.levels, n.tabulate(number))
	}
	return n.levels[number]
}

func (n *Normaliser) tabulate(number int) *level {
	m, contexts := n.setup.Model, n.contexts.Count()
	ranges, states := make([][2]float64, len(n.Free)), 1.0
	for i, j := range n.Free {
		ranges[i][0], ranges[i][1] = n.Range(j, number)
		states *= (ranges[i][1]-ranges[i][0])/m.Data[j].Domain.Step + 1
	}
	if number > mostDoublings || states*float64(contexts) > n.budget {
		return nil
	}
	l := &level{number: number, states: int(states)}
	cells := l.states * contexts
	table := rowsum.Table{Inputs: slices.Clone(n.fixed), Columns: kernel.NewColumns(len(n.fixed)+len(n.Free), cells), Weights: make([]float64, cells)}
	for k, values := range n.contexts.Columns {
		for cell := range cells {
			table.Columns[k][cell] = values[cell/l.states]
		}
	}
	depth := slices.Repeat([]float64{math.Inf(1)}, l.states) // how far each state is from the edge
	stride := 1
	for i, j := range n.Free {
		d, lo, hi, column := m.Data[j].Domain, ranges[i][0], ranges[i][1], table.Columns[len(n.fixed)+i]
		count := int((hi-lo)/d.Step) + 1
		for cell := range column {
			column[cell] = lo + d.Step*float64(cell/stride%count)
		}
		for state := range depth {
			if hi < d.Hi {
				depth[state] = min(depth[state], hi-column[state])
			}
			if lo > d.Lo {
				depth[state] = min(depth[state], column[state]-lo)
			}
		}
		table.Inputs, stride = append(table.Inputs, m.Data[j].Node), stride*count
	}
	for state, distance := range depth {
		if distance == 0 {
			l.edge = append(l.edge, state)
		} else if distance == 1 {
			l.inner = append(l.inner, state)
		}
	}
	l.sum = rowsum.New(n.setup.Compiler, m.Graph, model.Nodes(m.Params), table, []graph.Node{n.Term})
	l.logs, l.masses = make([]float64, cells), [][]float64{table.Weights}
	return l
}

// converge fills logTotals and the masses of the first level whose tails are negligible, and returns
// that level or nil. It always starts from level 0, so that a value doesn't depend on earlier calls.
func (n *Normaliser) converge(theta []float64) *level {
	for number := 0; ; number++ {
		l := n.level(number)
		if l == nil {
			return nil
		}
		l.sum.Rows(theta, 0, l.logs)
		l.tail = math.Inf(-1)
		for context := 0; context < len(n.weights) && l.tail < negligible; context++ {
			logs, masses := l.logs[context*l.states:][:l.states], l.masses[0][context*l.states:][:l.states]
			peak := math.Inf(-1)
			for _, value := range logs {
				if !(value <= peak) {
					if peak = value; !(value < math.Inf(1)) {
						return nil
					}
				}
			}
			for state, value := range logs {
				masses[state] = value - peak
			}
			n.logTotals[context], l.tail = peak, max(l.tail, l.logTail(masses))
		}
		if l.tail < negligible {
			n.share(l)
			return l
		}
	}
}

// logTail estimates the mass past the edge, taking it to go on falling as it does over the last step.
func (l *level) logTail(logs []float64) float64 {
	edge, inner := math.Inf(-1), math.Inf(-1)
	for _, state := range l.edge {
		edge = max(edge, logs[state])
	}
	for _, state := range l.inner {
		inner = max(inner, logs[state])
	}
	if fall := inner - edge; fall < 1 {
		return edge - math.Log(max(fall, 0)/2)
	}
	return edge
}

// share turns a level's masses from logarithms, less their peak, into shares of each context's weight.
func (n *Normaliser) share(l *level) {
	n.exp.Run(len(l.logs), l.masses, nil, l.masses, nil)
	for context, weight := range n.weights {
		masses, total := l.masses[0][context*l.states:][:l.states], 0.0
		for _, mass := range masses {
			total += mass
		}
		n.logTotals[context] += math.Log(total)
		for state := range masses {
			masses[state] *= weight / total
		}
	}
}
