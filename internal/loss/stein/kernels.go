package stein

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distuv"

	"genbayes/internal/domain"
	"genbayes/internal/fault"
	"genbayes/internal/graph"
)

// pair holds the parts of the Stein kernel that are free of the parameters. With the scores a,
//
//	u(x, y) = Σ a(x) a(y) k + a(x) withX + a(y) withY, over the coordinates, plus constant.
type pair struct {
	k, constant  graph.Node
	withX, withY []graph.Node
	// atLeastOne, unless it is Zero, is a node that is never below 1, though intervals can't show it.
	atLeastOne graph.Node
}

// Kernel is a base kernel together with its Stein operator.
type Kernel interface {
	// features lists what pair needs to know of each row.
	features() []graph.Node
	// pair returns scale times the parts for two rows, given as stand-ins for their features.
	pair(g *graph.Graph, x, y []graph.Node, scale graph.Node) pair
	// waves writes the kernel as an average of cos(ω · (position(x) − position(y))) over frequencies ω.
	waves(g *graph.Graph) waves
}

// waves describes a kernel's Fourier features f = cos(ω · position + phase). The part of the
// Stein operator that lacks the score turns f into factor × (inPhase × f + inQuadrature × sin(…)).
type waves struct {
	positions, factors []graph.Node
	frequency          func(rng *rand.Rand) []float64
	response           func(frequency float64) (inPhase, inQuadrature float64)
}

// Multiquadric is k(x, y) = (1 + (x − y)ᵀ Σ⁻¹ (x − y))^−exponent, with the Langevin operator.
type Multiquadric struct {
	positions, whitened, weights []graph.Node      // whitened is Σ⁻¹ x
	scale                        blas64.Triangular // the U for which Σ is Uᵀ U
	precision                    mat.Symmetric
	exponent                     float64
}

// NewMultiquadric takes Σ as scale.
func NewMultiquadric(g *graph.Graph, positions, weights []graph.Node, scale []float64, exponent float64) (Multiquadric, error) {
	var factor mat.Cholesky
	if floats.HasNaN(scale) || math.IsInf(floats.Norm(scale, math.Inf(1)), 1) || !factor.Factorize(mat.NewSymDense(len(positions), scale)) {
		return Multiquadric{}, fault.New(fault.Data, "The columns' covariance can't scale the kernel: there are too few rows, a column is a combination of others, or the values are too large. Set loss.lengthScale.")
	}
	var precision mat.SymDense
	_ = factor.InverseTo(&precision) // it complains of columns in very different units, which do no harm
	upper := factor.RawU().(*mat.TriDense).RawTriangular()
	k := Multiquadric{positions: positions, weights: weights, scale: upper, precision: &precision, exponent: exponent}
	for r := range positions {
		row := mat.Row(nil, r, k.precision)
		terms := make([]graph.Term, len(row))
		for c, entry := range row {
			terms[c] = graph.Term{Scale: entry, Node: positions[c]}
		}
		k.whitened = append(k.whitened, g.Sum(terms...))
	}
	return k, nil
}

func (k Multiquadric) features() []graph.Node {
	return slices.Concat(k.positions, k.whitened, k.weights)
}

func (k Multiquadric) pair(g *graph.Graph, x, y []graph.Node, scale graph.Node) (p pair) {
	d := len(k.positions)
	apart, squares := make([]graph.Node, d), []graph.Node{graph.One}
	for c := range d {
		apart[c] = g.Sub(x[d+c], y[d+c])
		squares = append(squares, g.Mul(g.Sub(x[c], y[c]), apart[c]))
	}
	base := g.Add(squares...)
	power := g.Power(base, -k.exponent)
	inverse := g.Square(power)
	if k.exponent != 0.5 {
		inverse = g.Apply(graph.Recip, base)
	}
	p.k, p.atLeastOne = g.Mul(scale, power), base
	slope := g.Apply(graph.Hold, g.Scale(2*k.exponent, g.Mul(p.k, inverse)))
	var flat, curved []graph.Node
	for c := range d {
		weightX, weightY, derivative := x[2*d+c], y[2*d+c], g.Mul(slope, apart[c])
		p.withX, p.withY = append(p.withX, g.Mul(derivative, weightY)), append(p.withY, g.Neg(g.Mul(derivative, weightX)))
		both := g.Mul(weightX, weightY)
		flat, curved = append(flat, g.Scale(k.precision.At(c, c), both)), append(curved, g.Mul(both, g.Square(apart[c])))
	}
	p.constant = g.Mul(slope, g.Sub(g.Add(flat...), g.Scale(2*k.exponent+2, g.Mul(inverse, g.Add(curved...)))))
	return p
}

func (k Multiquadric) waves(*graph.Graph) waves {
	return waves{k.positions, k.weights,
		func(rng *rand.Rand) []float64 {
			frequency := multiquadricFrequency(rng, len(k.positions), k.exponent)
			blas64.Trsv(blas.NoTrans, k.scale, blas64.Vector{N: len(frequency), Inc: 1, Data: frequency})
			return frequency
		},
		func(frequency float64) (float64, float64) { return 0, -frequency },
	}
}

// multiquadricFrequency draws from the spectrum of (1 + ‖δ‖²)^−exponent, a gamma mixture of Gaussian kernels.
func multiquadricFrequency(rng *rand.Rand, size int, exponent float64) []float64 {
	frequency, spread := make([]float64, size), math.Sqrt(2*distuv.Gamma{Alpha: exponent, Beta: 1, Src: rng}.Rand())
	for c := range frequency {
		frequency[c] = spread * rng.NormFloat64()
	}
	return frequency
}

// Hamming is k(x, y) = exp(−mismatches / d), with the difference operator.
type Hamming struct {
	Domains []domain.Domain
	// Above is each coordinate one state up, and WeightsAbove its weight at the row so changed.
	States, Above, WeightsAbove []graph.Node
}

func (k Hamming) features() []graph.Node { return slices.Concat(k.States, k.Above, k.WeightsAbove) }

func (k Hamming) pair(g *graph.Graph, x, y []graph.Node, scale graph.Node) (p pair) {
	d := len(k.States)
	matches, both := make([]graph.Node, d), make([]graph.Node, d)
	for c := range d {
		matches[c], both[c] = g.Apply(graph.Equal, x[c], y[c]), g.Mul(x[2*d+c], y[2*d+c])
	}
	p.k = g.Mul(scale, g.Exp(g.Shift(g.Scale(1/float64(d), g.Add(matches...)), -1)))
	// Moving a coordinate up loses a match, gains one, or does neither.
	lost, gained := g.Apply(graph.Hold, g.Scale(math.Exp(-1/float64(d)), p.k)), g.Apply(graph.Hold, g.Scale(math.Exp(1/float64(d)), p.k))
	for c := range d {
		moved := func(state, otherAbove graph.Node) graph.Node {
			if k.Domains[c].Finite() && k.Domains[c].States() == 2 {
				return g.Apply(graph.If, matches[c], lost, gained)
			}
			return g.Apply(graph.If, matches[c], lost, g.Apply(graph.If, g.Apply(graph.Equal, state, otherAbove), gained, p.k))
		}
		p.withX, p.withY = append(p.withX, g.Mul(moved(x[c], y[d+c]), y[2*d+c])), append(p.withY, g.Mul(moved(y[c], x[d+c]), x[2*d+c]))
	}
	p.constant = g.Mul(p.k, g.Add(both...))
	return p
}

// waves uses that a coordinate's factor is 1 with probability exp(−1/d), and otherwise tests for a match.
func (k Hamming) waves(g *graph.Graph) waves {
	steps := make([]graph.Node, len(k.States))
	for c, d := range k.Domains {
		steps[c] = g.Scale(1/d.Step, k.States[c])
	}
	return waves{steps, k.WeightsAbove,
		func(rng *rand.Rand) []float64 {
			frequency := make([]float64, len(k.States))
			for c, d := range k.Domains {
				if rng.Float64() < math.Exp(-1/float64(len(k.States))) {
					continue
				}
				turn := rng.Float64()
				if d.Finite() { // a whole number of turns, so that the wave wraps as the domain does
					turn = math.Floor(turn*float64(d.States())) / float64(d.States())
				}
				frequency[c] = 2 * math.Pi * turn
			}
			return frequency
		},
		func(frequency float64) (float64, float64) { return math.Cos(frequency), -math.Sin(frequency) },
	}
}
