package problem

import (
	"gonum.org/v1/gonum/floats"

	"genbayes/internal/domain"
	"genbayes/internal/kernel"
	"genbayes/internal/loss"
	"genbayes/internal/model"
	"genbayes/internal/spec"
	"genbayes/internal/table"
	"genbayes/internal/target"
	"genbayes/internal/tasks"
)

// Resources is what a worker has to compute with.
type Resources struct {
	Compiler *kernel.Compiler
	Pool     *tasks.Pool
}

// Alone returns resources that neither report progress nor share their work.
func Alone(compiler *kernel.Compiler) Resources { return Resources{compiler, new(tasks.Pool)} }

// Problem is a compiled loss and prior. Its parameters are the model's working coordinates.
type Problem struct {
	Dataset
	Resources
	Seed Seed
	Kind loss.Kind
	// Options has the loss's defaults filled in.
	Options spec.Loss
	// Simulated says that Loss is an estimate from fixed draws, or that the job asks for fresh ones.
	Simulated bool

	Units Units
	Loss  target.Loss
	// Eval is the loss on the original rows. For a quadratic it uses the coefficients, and touches no row.
	Eval      target.Func
	Quadratic bool
	LogPrior  target.Func
	Bounds    []domain.Domain
	// Labels names the parameters in messages.
	Labels []string
}

// Recipe is what makes a problem of a dataset.
type Recipe struct {
	Loss spec.Loss
	Seed Seed
	// Pairs is the outcome of the loss's pass over the pairs of rows, which spares other workers that pass.
	Pairs []float64
}

// Recipe implements tasks.Context.
func (p *Problem) Recipe() any {
	recipe := Recipe{Loss: p.Options, Seed: p.Seed}
	if tiled, ok := p.Loss.(loss.Tiled); ok {
		recipe.Pairs = tiled.Total()
	}
	return recipe
}

// New compiles a problem.
func New(r Resources, d Dataset, recipe Recipe) (*Problem, error) {
	p, err := BeforePairs(r, d, recipe)
	if err != nil {
		return nil, err
	}
	if tiled, ok := p.Loss.(loss.Tiled); ok {
		if err := p.passOverPairs(tiled, recipe.Pairs); err != nil {
			return nil, err
		}
	}
	p.Quadratic = loss.IsQuadratic(p.Loss, len(p.Bounds))
	if p.Quadratic {
		p.Eval = loss.ReadQuadratic(p.Loss.Eval, len(p.Bounds), r.Compiler).Eval
	}
	return p, nil
}

// BeforePairs compiles as much of a problem as the Pairs task needs.
func BeforePairs(r Resources, d Dataset, recipe Recipe) (*Problem, error) {
	m := d.Model
	kind, err := loss.Resolve(m, recipe.Loss)
	if err != nil {
		return nil, err
	}
	p := &Problem{
		Dataset: d, Resources: r, Seed: recipe.Seed, Kind: kind, Options: recipe.Loss,
		Simulated: kind.Simulated(m, recipe.Loss), Bounds: model.Domains(m.Params),
	}
	for _, param := range m.Params {
		p.Labels = append(p.Labels, param.Label)
	}
	if p.Units, err = UnitsOf(d.Frame); err != nil {
		return nil, err
	}
	p.Options = kind.WithDefaults(p.Setup()).Options
	if p.Loss, err = kind.Build(p.Setup()); err != nil {
		return nil, err
	}
	p.Eval, p.LogPrior = p.Loss.Eval, logPrior(r.Compiler, m)
	return p, nil
}

// OnRows returns the same model and loss, with the same working coordinates, on other rows.
func (p *Problem) OnRows(frame *table.Frame) (*Problem, error) {
	return New(Alone(p.Compiler), Dataset{p.Source, frame, p.Model}, Recipe{Loss: p.Options, Seed: p.Seed})
}

// Setup returns what the loss was built from.
func (p *Problem) Setup() loss.Setup {
	return loss.Setup{Model: p.Model, Table: p.Rows(), Options: p.Options, Compiler: p.Compiler, Seed: uint64(p.Seed)}
}

// Observations counts the rows, frequencies included.
func (p *Problem) Observations() float64 { return floats.Sum(p.Loss.Weights()) }

// Contains reports whether a point is inside the parameters' domains.
func (p *Problem) Contains(theta []float64) bool {
	for j, d := range p.Bounds {
		if !d.Contains(theta[j]) {
			return false
		}
	}
	return true
}

// Cost roughly counts the operations of one of the loss's gradients.
func (p *Problem) Cost() float64 { return loss.Cost(p.Loss) }

// Pairs sums one tile of the pairs of rows.
var Pairs = tasks.Task[*Problem, struct{}, []float64]{Name: "pairs", Start: func(p *Problem, _ struct{}) (tasks.Piece[[]float64], error) {
	return func(index int, _ tasks.Reporter) ([]float64, error) { return p.Loss.(loss.Tiled).Tile(index), nil }, nil
}}

// passOverPairs gives the loss its total, which may be known already.
func (p *Problem) passOverPairs(tiled loss.Tiled, total []float64) error {
	count, cost := tiled.Tiles()
	if count == 0 {
		return nil
	}
	if total == nil {
		tiles, err := Pairs.Run(p.Pool, p, struct{}{}, tasks.Size{Phase: "pairs", Pieces: count, Cost: cost})
		if err != nil {
			return err
		}
		total = tiles[0]
		for _, tile := range tiles[1:] {
			floats.Add(total, tile)
		}
	}
	tiled.SetTotal(total)
	return nil
}

func logPrior(c *kernel.Compiler, m *model.Model) target.Func {
	compute := Compile(c, m, append(m.Graph.Gradient(m.LogPrior, model.Nodes(m.Params)), m.LogPrior))
	return func(theta, grad []float64) float64 {
		out := compute(theta)
		copy(grad, out)
		return out[len(theta)]
	}
}
