// Package predict draws rows from a model, and sets them beside the observed ones.
package predict

import (
	"math/rand/v2"
	"slices"

	"genbayes/internal/fault"
	"genbayes/internal/graph"
	"genbayes/internal/kernel"
	"genbayes/internal/model"
	"genbayes/internal/table"
)

// MaxCells is the most numbers, rows times coordinates, that one simulation may hold.
const MaxCells = 20_000_000

// Simulator draws rows from a model. It compiles what it needs when it first
// needs it, and its draws depend only on the arguments of Draw.
type Simulator struct {
	compiler *kernel.Compiler
	model    *model.Model
	patience float64

	direct *direct
	line   *line
	states *enumeration
	chains *chains
}

// NewSimulator returns a simulator that compiles with c.
func NewSimulator(c *kernel.Compiler, m *model.Model) *Simulator {
	return &Simulator{compiler: c, model: m, patience: drawPatience}
}

// Draw returns independent rows at the parameters theta, as a column for each of
// the model's Data. given has a column of at least that many rows for each of its Given.
func (s *Simulator) Draw(rng *rand.Rand, theta []float64, given [][]float64, rows int) (data [][]float64, err error) {
	defer fault.Catch(&err)
	m := s.model
	if err := CheckSize(m, rows); err != nil {
		return nil, err
	}
	given = kernel.Window(nil, given, 0, rows)
	data = kernel.NewColumns(len(m.Data), rows)
	if m.Draws != nil || m.Stated != nil {
		if s.direct == nil {
			s.direct = newDirect(s)
		}
		// Where the domain cuts off most of a family, its density serves better than its draws.
		if outside, err := s.direct.draw(rng, theta, given, data); !outside || m.LogP == graph.None {
			return data, err
		}
	}
	groups := groupRows(given, rows)
	switch {
	case len(m.Data) == 1:
		err = s.tabulator().draw(rng, theta, groups, data[0])
	case canEnumerate(m, len(groups)):
		if s.states == nil {
			s.states = newEnumeration(s)
		}
		err = s.states.draw(rng, theta, groups, data)
	default:
		if s.chains == nil {
			s.chains = newChains(s)
		}
		err = s.chains.draw(rng, theta, given, data)
	}
	return data, err
}

// CheckSize says whether that many rows can be simulated.
func CheckSize(m *model.Model, rows int) error {
	width := len(m.Data) + len(m.Given) + len(m.Noise)
	switch {
	case rows < 1:
		return fault.New(fault.Job, "rows must be at least 1.")
	case rows > MaxCells/width:
		return fault.New(fault.Limit, "A simulation may hold %d numbers, which is %d rows of this model.", MaxCells, MaxCells/width)
	}
	return nil
}

func (s *Simulator) tabulator() *line {
	if s.line == nil {
		s.line = newLine(s)
	}
	return s.line
}

// A group is the rows that share their covariates.
type group struct {
	given []float64
	rows  []int32
}

func groupRows(given [][]float64, rows int) []group {
	merged := table.Merge([][][]float64{given}, slices.Repeat([]float64{1}, rows))
	groups := make([]group, len(merged.Weights))
	members, values := make([]int32, rows), make([]float64, 0, len(groups)*len(given))
	for k, weight := range merged.Weights {
		for _, column := range merged.Values[0] {
			values = append(values, column[k])
		}
		groups[k] = group{values[k*len(given):], members[:0]}
		members = members[int(weight):]
	}
	for row, k := range merged.RowOf {
		groups[k].rows = append(groups[k].rows, int32(row))
	}
	return groups
}

// A formula computes nodes for many rows, from just those of its inputs that they use.
type formula struct {
	loop *kernel.Loop
	// columnAt and uniformAt say where the loop's inputs are among all of them.
	columnAt, uniformAt []int
	columns             [][]float64
	uniforms            []float64
}

// inputs numbers the nodes that formulas may use: columns from 0 up, and uniforms from -1 down.
type inputs struct {
	compiler *kernel.Compiler
	graph    *graph.Graph
	places   graph.Map[int]
}

func (s *Simulator) inputs(columns, uniforms []graph.Node) *inputs {
	in := &inputs{compiler: s.compiler, graph: s.model.Graph}
	for i, n := range columns {
		in.places.Set(n, i)
	}
	for i, n := range uniforms {
		in.places.Set(n, ^i)
	}
	return in
}

func (in *inputs) compile(stores []graph.Node, sums ...graph.Node) *formula {
	f, spec := &formula{}, kernel.LoopSpec{Graph: in.graph, Stores: stores, Sums: sums}
	for _, n := range in.graph.InputsUnder(graph.Param|graph.Data|graph.Noise, slices.Concat(stores, sums)...) {
		if at := in.places.At(n); at >= 0 {
			spec.Columns, f.columnAt = append(spec.Columns, n), append(f.columnAt, at)
		} else {
			spec.Uniforms, f.uniformAt = append(spec.Uniforms, n), append(f.uniformAt, ^at)
		}
	}
	f.loop, f.columns, f.uniforms = in.compiler.Loop(spec), make([][]float64, len(f.columnAt)), make([]float64, len(f.uniformAt))
	return f
}

func (f *formula) run(rows int, columns [][]float64, uniforms []float64, stores [][]float64, sums []float64) {
	for i, at := range f.columnAt {
		f.columns[i] = columns[at]
	}
	for i, at := range f.uniformAt {
		f.uniforms[i] = uniforms[at]
	}
	f.loop.Run(rows, f.columns, f.uniforms, stores, sums)
}

func unnormalisable(m *model.Model, coordinates ...int) error {
	var names []string
	for _, j := range coordinates {
		names = append(names, m.Data[j].Name)
	}
	return fault.New(fault.Simulation,
		"At these parameters the density can't be normalised: it doesn't fall away fast enough in %s. No rows can be drawn from it.", fault.List(names, 4))
}

func massless() error {
	return fault.New(fault.Simulation, "At these parameters the density is zero or undefined wherever it was tried, so no rows can be drawn from it.")
}

// choose returns the index of the cell in which a random share of the total falls, given running totals.
func choose(rng *rand.Rand, totals []float64) int {
	at, _ := slices.BinarySearch(totals, (1-rng.Float64())*totals[len(totals)-1])
	return at
}

// resize returns a slice of length n, reusing the old one's memory where it can.
func resize[T any](old []T, n int) []T { return slices.Grow(old[:0], n)[:n] }
