package impute

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"genbayes/internal/fault"
	"genbayes/internal/geometry"
	"genbayes/internal/kernel"
	"genbayes/internal/minimise"
	"genbayes/internal/problem"
	"genbayes/internal/spec"
)

// Chain is data augmentation (Tanner and Wong 1987): it draws the parameters given the completed table, and then the gaps
// given the parameters. The first draw is the weighted likelihood bootstrap's (Newton and Raftery 1994): the posterior's
// mode under random weights. It costs one short search, and has the sandwich's spread whatever the loss.
type Chain struct {
	Loss spec.Loss
	Seed problem.Seed
	// Rate weighs the loss against the prior.
	Rate float64
	// Mode is in plain charts. Every search starts from it, with its Hessian.
	Mode minimise.Result
}

// Settled returns the chain with the mode of the table as it is filled now, searched for from a point in plain charts.
func (c Chain) Settled(compiler *kernel.Compiler, t *Table, from []float64) (Chain, error) {
	compiler = compiler.Fresh()
	defer compiler.Close()
	p, err := c.compile(compiler, t)
	if err != nil {
		return c, err
	}
	c.Mode = minimise.Minimise(geometry.Energy(p, p.Eval, c.Rate), from, nil, minimise.Options{Local: true})
	if !usable(c.Mode) {
		return c, errNoMode()
	}
	return c, nil
}

// Run moves the table's gaps by that many steps.
func (c Chain) Run(compiler *kernel.Compiler, t *Table, steps int, rng *rand.Rand) error {
	for range steps {
		theta, err := c.drawParameters(compiler, t, rng)
		if err != nil {
			return err
		}
		t.Redraw(rng, theta)
	}
	return nil
}

func (c Chain) compile(compiler *kernel.Compiler, t *Table) (*problem.Problem, error) {
	return problem.New(problem.Alone(compiler), t.Completed(), problem.Recipe{Loss: c.Loss, Seed: c.Seed})
}

func (c Chain) drawParameters(compiler *kernel.Compiler, t *Table, rng *rand.Rand) ([]float64, error) {
	// A loss that has no lower bound under some weights may have one under the next.
	const attempts = 10
	// Kernels can hold numbers that come from the data, so they would pile up over the steps.
	compiler = compiler.Fresh()
	defer compiler.Close()
	p, err := c.compile(compiler, t)
	if err != nil {
		return nil, err
	}
	search := minimise.NewRestart(geometry.Energy(p, p.Loss.Eval, c.Rate), c.Mode, nil, 1)
	for range attempts {
		p.Loss.Reweight(randomWeights(p, rng))
		found := search.Minimise()
		if !usable(found) {
			continue
		}
		theta := make([]float64, len(found.X))
		for j, chart := range geometry.PlainCharts(p) {
			theta[j] = chart.Constrain(found.X[j])
		}
		return theta, nil
	}
	return nil, errNoMode()
}

// usable accepts a search that stopped short, as those of many parameters do: it is within a small part of an sd.
func usable(found minimise.Result) bool {
	return found.Status != minimise.Diverged && found.Status != minimise.Undefined
}

func errNoMode() error {
	return fault.New(fault.Calibration, `With its gaps filled, the table gives the posterior no mode to draw them from. Choose another loss, or set data.missing to "omit".`)
}

// randomWeights is the Bayesian bootstrap (Rubin 1981) of the independent units. Unlike a resample it drops no row, and so no rare category.
func randomWeights(p *problem.Problem, rng *rand.Rand) []float64 {
	units, weights := p.Units, slices.Clone(p.Loss.Weights())
	if units.Dependence == problem.Independent {
		for i, count := range weights {
			weights[i] = distuv.Gamma{Alpha: count, Beta: 1, Src: rng}.Rand()
		}
		return weights
	}
	// The times of a series share a weight in blocks, whose length grows at the usual rate.
	length := 1
	if units.Dependence == problem.Serial {
		length = int(math.Ceil(math.Cbrt(units.Count)))
	}
	ofBlock := make([]float64, int(units.Count)/length+1)
	for k := range ofBlock {
		ofBlock[k] = rng.ExpFloat64()
	}
	clear(weights)
	for _, m := range units.Members {
		weights[m.Distinct] += m.Frequency * ofBlock[int(m.Unit)/length]
	}
	return weights
}
