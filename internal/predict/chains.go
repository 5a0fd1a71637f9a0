package predict

import (
	"math"
	"math/rand/v2"
	"slices"

	"genbayes/internal/domain"
	"genbayes/internal/graph"
	"genbayes/internal/kernel"
	"genbayes/internal/model"
)

const (
	// population is how many chains run where the rows share one distribution.
	population = 1024
	// twinned is how many chains get a twin with the same covariates, where rows have them.
	twinned          = 512
	targetAcceptance = 0.4
	// jointEvery is the number of sweeps between moves of all coordinates at once.
	jointEvery = 4
)

// chains draws rows by running many Markov chains side by side, one to a row of the kernels.
type chains struct {
	model *model.Model
	logP  *formula
	// updates holds a Metropolis or Gibbs step for each coordinate.
	updates  []*formula
	binary   bool // whether every coordinate has two states
	patience float64

	rng  *rand.Rand
	size int
	// columns holds the chains' states, their covariates, and two columns of uniform random numbers.
	columns [][]float64
	// uniforms holds the parameters, and the scale of the step that is being taken.
	uniforms []float64
	scales   []float64
	// proposed is laid out like columns, and shares its covariates.
	proposed [][]float64
	// logs holds the log densities of the states and of the proposals.
	logs     [][]float64
	accepted []float64
	// partners[i] is a chain with the same covariates as chain i.
	partners []int
	// before is an earlier snapshot of the states.
	before [][]float64
	sweeps int
}

func twoStates(d domain.Domain) bool { return d.Discrete() && d.Hi-d.Lo == d.Step }

func newChains(s *Simulator) *chains {
	m := s.model
	g := m.Graph
	random, scale := g.Inputs(graph.Noise, 2), g.Input(graph.Param)
	in := s.inputs(append(m.Row(), random...), append(model.Nodes(m.Params), scale))
	c := &chains{model: m, logP: in.compile([]graph.Node{m.LogP}), binary: true, patience: s.patience, accepted: make([]float64, 1)}
	differ := graph.NewDiffer(g, m.LogP)
	for _, x := range m.Data {
		proposal, logJacobian := propose(g, x, random[1], scale)
		logRatio := g.Add(differ.Difference(x.Node, x.Node, proposal), logJacobian)
		accept := g.Apply(graph.Less, random[0], g.Apply(graph.InvLogit, logRatio))
		if !twoStates(x.Domain) {
			c.binary = false
			accept = g.Mul(inside(g, x.Domain, proposal), g.Apply(graph.Less, g.Log(random[0]), logRatio))
		}
		c.updates = append(c.updates, in.compile([]graph.Node{g.Apply(graph.If, accept, proposal, x.Node)}, accept))
	}
	return c
}

// propose returns the other of two states, or a random walk's step, which is on the log scale for positive data.
func propose(g *graph.Graph, x model.Scalar, uniform, scale graph.Node) (proposal, logJacobian graph.Node) {
	d := x.Domain
	if twoStates(d) {
		return g.Shift(g.Neg(x.Node), d.Lo+d.Hi), graph.Zero
	}
	step := g.Mul(scale, g.Log(g.Div(uniform, g.Sub(graph.One, uniform))))
	if d == domain.Positive {
		return g.Apply(graph.Hold, g.Mul(x.Node, g.Exp(step))), step
	}
	if d.Discrete() {
		down := g.Apply(graph.Floor, step)
		step = g.Add(down, g.Apply(graph.LessEqual, graph.Zero, down)) // never 0, and as likely up as down
	}
	return g.Apply(graph.Hold, g.Add(x.Node, step)), graph.Zero
}

func inside(g *graph.Graph, d domain.Domain, x graph.Node) graph.Node {
	margin := d.Step / 2
	return g.Mul(g.Apply(graph.Less, g.Const(d.Lo-margin), x), g.Apply(graph.Less, x, g.Const(d.Hi+margin)))
}

func (c *chains) draw(rng *rand.Rand, theta []float64, given, data [][]float64) error {
	rows := len(data[0])
	c.prepare(rng, theta, given, rows)
	if err := c.start(); err != nil {
		return err
	}
	gap, err := c.settle()
	if err != nil {
		return err
	}
	for done := 0; done < rows; done += c.size {
		c.run(gap, false)
		for j, column := range data {
			copy(column[done:], c.columns[j])
		}
	}
	return c.escape()
}

func (c *chains) prepare(rng *rand.Rand, theta []float64, given [][]float64, rows int) {
	size, own := population, max(rows, twinned)
	if len(given) > 0 {
		size = own + twinned
	}
	d := len(c.model.Data)
	if size != c.size {
		c.size, c.columns, c.logs = size, kernel.NewColumns(d+len(given)+2, size), kernel.NewColumns(2, size)
		c.proposed, c.before = append(kernel.NewColumns(d, size), c.columns[d:]...), kernel.NewColumns(d+2, size)
	}
	c.rng, c.sweeps = rng, 0
	c.uniforms, c.scales = append(slices.Clone(theta), 0), slices.Repeat([]float64{1}, d)
	c.partners = c.partners[:0]
	if len(given) == 0 {
		for i := range size {
			c.partners = append(c.partners, (i+1)%size)
		}
		return
	}
	// The twins come last, and are spread evenly over the rows.
	for i := range size {
		row := i % rows
		if i >= own {
			twin := int(int64(i-own) * int64(own) / twinned)
			c.partners, row = append(c.partners, twin), twin%rows
		}
		for k, column := range given {
			c.columns[d+k][i] = column[row]
		}
	}
}

// pair returns the k-th pair of chains that share their covariates.
func (c *chains) pair(k int) (int, int) { return c.size - len(c.partners) + k, c.partners[k] }

// start scatters the chains over states that have mass.
func (c *chains) start() error {
	const attempts = 200
	logs, found := c.logs[0], -1
	for i := range logs {
		logs[i] = math.NaN()
	}
	for attempt := range attempts {
		lost := 0
		for i, log := range logs {
			if math.Abs(log) <= math.MaxFloat64 {
				found = i
				continue
			}
			lost++
			// A quarter start farther out, to find other modes. Retries look on every scale.
			spread := 1.0
			if attempt > 0 {
				spread = math.Pow(10, 5*c.rng.Float64()-2)
			} else if i%4 == 0 {
				spread = 8
			}
			for j, x := range c.model.Data {
				if c.columns[j][i] = scatter(c.rng, x.Domain, spread); attempt > attempts/2 && found >= 0 && c.rng.IntN(4) > 0 {
					c.columns[j][i] = c.columns[j][found]
				}
			}
		}
		if lost == 0 {
			return nil
		}
		c.logP.run(c.size, c.columns, c.uniforms, c.logs, nil)
	}
	return massless()
}

func scatter(rng *rand.Rand, d domain.Domain, spread float64) float64 {
	u := rng.Float64()
	switch {
	case d.Finite() && d.Discrete():
		return d.Lo + d.Step*math.Floor(u*((d.Hi-d.Lo)/d.Step+1)*min(spread, 1))
	case d.Finite():
		return d.Lo + u*(d.Hi-d.Lo)
	case d.Discrete() && d.Lo == 0:
		return math.Floor(2 * spread * u)
	case d.Discrete():
		return math.Floor(spread * (2*u - 1))
	case d.Lo == 0:
		return 2 * spread * (1 - u)
	}
	return spread * (2*u - 1)
}

// run updates every coordinate, that many times.
func (c *chains) run(sweeps int, adapt bool) {
	for range sweeps {
		for j, update := range c.updates {
			c.randomise()
			c.uniforms[len(c.uniforms)-1] = c.scales[j]
			update.run(c.size, c.columns, c.uniforms, c.columns[j:j+1], c.accepted)
			if adapt {
				c.scales[j] *= math.Exp(4 * (c.accepted[0]/float64(c.size) - targetAcceptance))
				c.scales[j] = min(max(c.scales[j], 0.3*c.model.Data[j].Domain.Step, 1e-100), 1e100)
			}
		}
		if c.sweeps++; c.sweeps%jointEvery == 0 {
			c.moveJointly()
		}
	}
}

// randomise fills the two columns of uniform numbers from a SplitMix64 stream, which costs a fraction of a call to rng.
func (c *chains) randomise() {
	first := c.columns[len(c.columns)-2]
	second := c.columns[len(c.columns)-1][:len(first)]
	state := c.rng.Uint64()
	for i := range first {
		state += 0x9e3779b97f4a7c15
		z := (state ^ state>>30) * 0xbf58476d1ce4e5b9
		z = (z ^ z>>27) * 0x94d049bb133111eb
		z ^= z >> 31
		first[i], second[i] = (float64(int64(z>>32))+0.5)*0x1p-32, (float64(int64(uint32(z)))+0.5)*0x1p-32
	}
}

// moveJointly lets chains cross between modes and follow correlations. A lattice is flipped
// whole. Other states move by a multiple of the difference between two chains (ter Braak 2006).
func (c *chains) moveJointly() {
	d := len(c.model.Data)
	c.randomise()
	threshold, choice := c.columns[len(c.columns)-2], c.columns[len(c.columns)-1]
	multiple := 1.0
	if c.sweeps/jointEvery%2 == 0 {
		multiple = 2.38 / math.Sqrt(2*float64(d))
	}
	for j, x := range c.model.Data {
		from, to, before, within := c.columns[j], c.proposed[j], c.before[j], x.Domain
		for i, value := range from {
			if c.binary {
				to[i] = within.Lo + within.Hi - value
				continue
			}
			k := int(choice[i] * float64(2*len(c.partners)))
			a, b := c.pair(k / 2)
			step := multiple * (before[a] - before[b]) * float64(1-2*(k&1))
			if within.Step > 0 {
				step = within.Step * math.RoundToEven(step/within.Step)
			}
			if to[i] = value + step; !(to[i] > within.Lo-within.Step/2 && to[i] < within.Hi+within.Step/2) {
				threshold[i] = math.Inf(1)
			}
		}
	}
	c.logP.run(c.size, c.columns, c.uniforms, c.logs[:1], nil)
	c.logP.run(c.size, c.proposed, c.uniforms, c.logs[1:], nil)
	for i, u := range threshold {
		// Barker's rule for the flip: under Metropolis' a symmetric lattice would flip every time.
		ratio := math.Exp(c.logs[1][i] - c.logs[0][i])
		if c.binary {
			ratio = 1 / (1 + 1/ratio)
		}
		if u < ratio {
			for j := range d {
				c.columns[j][i] = c.proposed[j][i]
			}
		}
	}
}
