package estimate

import (
	"math/rand/v2"
	"slices"

	"genbayes/internal/graph"
	"genbayes/internal/kernel"
	"genbayes/internal/loss/rowsum"
	"genbayes/internal/model"
)

// Stored estimates a loss from a stored set of the model's draws, as a pseudo-marginal sampler needs.
// A kernel score takes every pair of draws, each with itself too, so it is biased.
//
// Without covariates all rows share the draws, and a block is some of the draws. With covariates
// each row has its own, and a block is some of the rows.
type Stored struct {
	simulations, blocks int
	contexts            int // 1, or the number of rows
	table               rowsum.Table
	variables           []Variable
	drawer              *Drawer
	// Lines go by simulation, then context. Their columns are the covariates, then the variables.
	columns, draws [][]float64
	// A variable with no quantile function is drawn anew from its line's seed, as its law moves.
	seeds    []uint64
	source   *rand.PCG
	seeded   *rand.Rand
	simulate *kernel.Loop
	total    func(theta []float64) float64

	renewed  []int // the lines that Renew changed, and what they held
	oldSeeds []uint64
	oldNoise []float64
	fresh    []float64
}

// MostStored limits the numbers that a Stored holds.
const MostStored = 1 << 25

// Units returns the most blocks that a model's stored draws can be split into, and the contexts that have draws.
func Units(m *model.Model, rows, simulations int) (units, contexts int) {
	if len(m.Given) > 0 {
		return rows, rows
	}
	return simulations, 1
}

func newStored(c *kernel.Compiler, m *model.Model, table rowsum.Table, sim Simulator, outputs []node, simulations, blocks int, rng *rand.Rand) *Stored {
	s := &Stored{simulations: simulations, blocks: blocks, table: table, variables: sim.Variables, source: rand.NewPCG(0, 0)}
	_, s.contexts = Units(m, len(table.Weights), simulations)
	lines, given, params := s.contexts*simulations, model.Nodes(m.Given), model.Nodes(m.Params)
	s.seeded, s.seeds = rand.New(s.source), make([]uint64, lines)
	s.columns, s.draws = kernel.NewColumns(len(given)+len(sim.Variables), lines), kernel.NewColumns(len(outputs), lines)
	for line := range lines {
		for k := range given {
			s.columns[k][line] = table.Columns[len(m.Data)+k][line%s.contexts]
		}
		s.renewed = append(s.renewed, line)
	}
	s.drawer = NewDrawer(c, m.Graph, params, given, sim.Variables, lines)
	s.renew(rng)
	s.simulate = c.Loop(kernel.LoopSpec{Graph: m.Graph, Columns: append(given, Term{Variables: sim.Variables}.VariableNodes()...), Uniforms: params, Stores: outputs})
	return s
}

// StoreBeta stores draws for the loss of NewBeta.
func StoreBeta(c *kernel.Compiler, m *model.Model, table rowsum.Table, power float64, simulations, blocks int, rng *rand.Rand) *Stored {
	g, sim := m.Graph, NewSimulator(m)
	s := newStored(c, m, table, sim, []node{g.Exp(g.Scale(power, sim.LogP(m)))}, simulations, blocks, rng)
	fit := rowsum.New(c, g, model.Nodes(m.Params), table, []node{BetaFit(m, power)})
	shares, total := [][]float64{make([]float64, len(s.seeds))}, make([]float64, 1)
	for line := range shares[0] {
		if shares[0][line] = table.Weights[line%s.contexts] / float64(simulations); s.contexts == 1 {
			shares[0][line] = table.Observations() / float64(simulations)
		}
	}
	s.total = func(theta []float64) float64 {
		c.Dots(total, shares, s.draws)
		return total[0] + fit.Eval(theta, nil)
	}
	return s
}

// StoreKernelScore stores draws for the loss of NewKernelScore.
func StoreKernelScore(c *kernel.Compiler, m *model.Model, table rowsum.Table, k Kernel, simulations, blocks int, rng *rand.Rand) *Stored {
	g, sim, d := m.Graph, NewSimulator(m), len(m.Data)
	s := newStored(c, m, table, sim, sim.Draws, simulations, blocks, rng)
	inputs, shared := g.Inputs(graph.Data, 1+2*d), s.contexts == 1
	spec := kernel.LoopSpec{Graph: g, Columns: inputs, Sums: []node{g.Mul(inputs[0], k.compare(g, inputs[1:1+d], inputs[1+d:]).value)}}
	if shared {
		spec.Columns, spec.Uniforms = inputs[:1+d], inputs[1+d:]
	}
	loop, columns, point, sum := c.Loop(spec), make([][]float64, 1+2*d), make([]float64, d), make([]float64, 1)
	// compare sums the weighted kernel between one simulation and the points from first on.
	compare := func(simulation int, weights []float64, points [][]float64, first int) float64 {
		columns[0] = weights
		for j, draws := range s.draws {
			columns[1+j], columns[1+d+j], point[j] = points[j][first:], draws[simulation*s.contexts:], draws[simulation]
		}
		loop.Run(len(weights), columns, point, nil, sum)
		return sum[0]
	}
	everyRow, itself, count := slices.Repeat([]float64{table.Observations()}, simulations), 0.0, float64(simulations)
	if k.LengthScale > 0 {
		itself = everyRow[0]
	}
	s.total = func([]float64) float64 {
		var pairs, data float64
		for a := range simulations {
			data += compare(a, table.Weights, table.Columns, 0)
			if shared {
				pairs += compare(a, everyRow[:a], s.draws, 0)
				continue
			}
			for b := range a {
				pairs += compare(a, table.Weights, s.draws, b*s.contexts)
			}
		}
		return (itself + 2*pairs/count - 2*data) / count
	}
	return s
}

func (s *Stored) noise() [][]float64 { return s.columns[len(s.columns)-len(s.variables):] }

// renew draws new random numbers for the lines in s.renewed.
func (s *Stored) renew(rng *rand.Rand) {
	for _, line := range s.renewed {
		s.seeds[line] = rng.Uint64()
	}
	for k, column := range s.noise() {
		if s.variables[k].Quantile == nil {
			continue
		}
		s.fresh = s.fresh[:0]
		for range s.renewed {
			s.fresh = append(s.fresh, rng.Float64())
		}
		s.drawer.Invert(k, s.fresh)
		for i, line := range s.renewed {
			column[line] = s.fresh[i]
		}
	}
}

// Renew draws new random numbers for one block, chosen at random.
func (s *Stored) Renew(rng *rand.Rand) {
	s.renewed, s.oldSeeds, s.oldNoise = s.renewed[:0], s.oldSeeds[:0], s.oldNoise[:0]
	block := rng.IntN(s.blocks)
	if s.contexts == 1 {
		for line := block; line < s.simulations; line += s.blocks {
			s.renewed = append(s.renewed, line)
		}
	} else {
		for row := block; row < s.contexts; row += s.blocks {
			for line := row; line < len(s.seeds); line += s.contexts {
				s.renewed = append(s.renewed, line)
			}
		}
	}
	for _, line := range s.renewed {
		s.oldSeeds = append(s.oldSeeds, s.seeds[line])
		for _, column := range s.noise() {
			s.oldNoise = append(s.oldNoise, column[line])
		}
	}
	s.renew(rng)
}

// Undo puts back the random numbers that the last Renew replaced.
func (s *Stored) Undo() {
	for i, line := range s.renewed {
		s.seeds[line] = s.oldSeeds[i]
		for k, column := range s.noise() {
			column[line] = s.oldNoise[i*len(s.variables)+k]
		}
	}
}

// Eval returns the estimate at theta, from the random numbers now stored.
func (s *Stored) Eval(theta []float64) float64 {
	for k, column := range s.noise() {
		if s.variables[k].Quantile != nil {
			continue
		}
		s.drawer.Prepare(k, theta, s.columns, len(s.seeds))
		for line, seed := range s.seeds {
			s.source.Seed(seed, uint64(k))
			column[line] = s.drawer.Draw(k, line, s.seeded)
		}
	}
	s.simulate.Run(len(s.seeds), s.columns, theta, s.draws, nil)
	return s.total(theta)
}
