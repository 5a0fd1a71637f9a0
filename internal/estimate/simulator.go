package estimate

import (
	"math"
	"math/rand/v2"
	"slices"

	"genbayes/internal/graph"
	"genbayes/internal/kernel"
	"genbayes/internal/model"
)

// Variable is one of the random numbers behind a draw.
type Variable struct {
	Node graph.Node
	Law  model.Distribution
	// Quantile is set where the law is a standard one. Any other law may use the parameters, the
	// row and earlier variables, and is differentiated through its density: the score function.
	Quantile func(p float64) float64
}

var quantiles = map[string]func(float64) float64{
	"normal":      func(p float64) float64 { return math.Sqrt2 * math.Erfinv(2*p-1) },
	"logistic":    func(p float64) float64 { return math.Log(p / (1 - p)) },
	"cauchy":      func(p float64) float64 { return math.Tan(math.Pi * (p - 0.5)) },
	"exponential": func(p float64) float64 { return -math.Log1p(-p) },
	"uniform":     func(p float64) float64 { return p },
	"double_exponential": func(p float64) float64 {
		return math.Copysign(math.Log(2*min(p, 1-p)), p-0.5)
	},
}

// Tail is the mass that is cut from each end of a variable that has a quantile function.
const Tail = 0.5e-12

// Inside maps [0, 1] onto the probabilities that are left once the tails are cut.
func Inside(u float64) float64 { return Tail + u*(1-2*Tail) }

// Simulator is one draw of the row, as a function of variables of its own.
type Simulator struct {
	Variables []Variable
	Draws     []node
	// Jumps says that the parameters move a threshold on a random number.
	Jumps bool
}

// CanSimulate reports whether a model has a simulator or ~ statements.
func CanSimulate(m *model.Model) bool { return m.Draws != nil || m.Stated != nil }

// NewSimulator returns a draw that is independent of all earlier ones.
func NewSimulator(m *model.Model) Simulator {
	g := m.Graph
	var s Simulator
	var old, drawn []node
	add := func(x model.Scalar) {
		law := model.Distribution{Family: x.Distribution.Family, Args: g.Substitute(x.Distribution.Args, old, drawn)}
		v := Variable{Node: g.Input(graph.Noise), Law: law}
		draw := v.Node
		if noise, path, ok := law.Pathwise(g); ok {
			v, draw = Variable{noise.Node, noise.Distribution, quantiles[noise.Distribution.Name]}, path
		}
		s.Variables, old, drawn = append(s.Variables, v), append(old, x.Node), append(drawn, draw)
	}
	draws := m.Draws
	for _, noise := range m.Noise {
		add(noise)
	}
	if draws == nil {
		draws = model.Nodes(m.Data)
		for _, j := range m.Stated {
			add(m.Data[j])
		}
	}
	s.Draws = g.Substitute(draws, old, drawn)
	roots := slices.Clone(s.Draws)
	for _, v := range s.Variables {
		roots = append(roots, v.Law.Args...)
	}
	s.Jumps = slices.ContainsFunc(g.Order(roots, nil), func(n node) bool { return jumps(g, n) })
	return s
}

func isStep(op graph.Op) bool {
	return op == graph.Less || op == graph.LessEqual || op == graph.Equal || op == graph.Floor
}

func jumps(g *graph.Graph, n node) bool {
	const both = graph.Param | graph.Noise
	return isStep(g.Op(n)) && g.Deps(n)&both == both
}

// LogP returns the model's log density at the draw.
func (s Simulator) LogP(m *model.Model) node {
	return m.Graph.Substitute([]node{m.LogP}, model.Nodes(m.Data), s.Draws)[0]
}

// Drawer draws variables for many lines at once. A line is a row with one value of each variable.
type Drawer struct {
	variables []Variable
	laws      []*kernel.Loop // each variable's arguments; nil where it has a quantile function
	args      [][]float64
	one       []float64
}

// NewDrawer prepares for up to that many lines, whose columns are the inputs and then the variables.
func NewDrawer(c *kernel.Compiler, g *graph.Graph, params, inputs []node, variables []Variable, lines int) *Drawer {
	d := &Drawer{variables: variables, laws: make([]*kernel.Loop, len(variables))}
	columns := slices.Clone(inputs)
	for k, v := range variables {
		if v.Quantile == nil {
			d.laws[k] = c.Loop(kernel.LoopSpec{Graph: g, Columns: slices.Clone(columns), Uniforms: params, Stores: v.Law.Args})
			if len(v.Law.Args) > len(d.args) {
				d.args = kernel.NewColumns(len(v.Law.Args), lines)
			}
		}
		columns = append(columns, v.Node)
	}
	d.one = make([]float64, len(d.args))
	return d
}

// Prepare computes the law of variable k on each line, from the columns before its own.
func (d *Drawer) Prepare(k int, theta []float64, columns [][]float64, lines int) {
	if d.laws[k] != nil {
		d.laws[k].Run(lines, columns, theta, d.args, nil)
	}
}

// Args returns the arguments of the law that was last prepared, which was variable k's.
func (d *Drawer) Args(k, line int) []float64 {
	args := d.one[:len(d.variables[k].Law.Args)]
	for i := range args {
		args[i] = d.args[i][line]
	}
	return args
}

// Draw returns a value of variable k, which was last prepared.
func (d *Drawer) Draw(k, line int, rng *rand.Rand) float64 {
	v := &d.variables[k]
	if v.Quantile != nil {
		return v.Quantile(Inside(rng.Float64()))
	}
	return v.Law.Draw(rng, d.Args(k, line))
}

// Fill draws every variable on every line.
func (d *Drawer) Fill(theta []float64, columns [][]float64, lines int, rng *rand.Rand) {
	for k, column := range columns[len(columns)-len(d.variables):] {
		d.Prepare(k, theta, columns, lines)
		for line := range lines {
			column[line] = d.Draw(k, line, rng)
		}
	}
}

// Repeat returns the term's columns with each row that many times in a run, and an empty column for each variable.
func (t Term) Repeat(times int) [][]float64 {
	columns := kernel.NewColumns(len(t.Inputs)+len(t.Variables), len(t.Weights)*times)
	for k, values := range t.Columns {
		for line := range columns[k] {
			columns[k][line] = values[line/times]
		}
	}
	return columns
}
