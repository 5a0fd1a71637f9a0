package formula

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// A pilot is a maximum-likelihood logistic or Poisson fit to a sample. It shows how large the
// coefficients are on a link's scale, and whether they run off to infinity.
type pilot struct {
	poisson bool
	cases   []pilotCase
	size    int
}

// outcome is a count, of successes unless the pilot is Poisson. An ordinal row has one
// for each cut, and each cut but the first adds a coefficient of its own to the intercept.
type outcome struct {
	count, trials float64
	cut           int
}

// pilotCase is an outcome with its row of the design, without the zeros.
type pilotCase struct {
	outcome
	frequency, offset float64
	columns           []int
	values            []float64
}

type pilotFit struct {
	estimate, errors []float64
	// direction is the way in which the likelihood rises for ever, or nil if it has a maximum.
	direction []float64
	// perfect counts the outcomes that the direction fits exactly.
	perfect int
}

const (
	mostNewtonSteps = 100
	mostHalvings    = 40
	// The search ends when a step gains this share of the information in the data.
	pilotTolerance = 1e-11
	// A step along a direction with no maximum moves some row's predictor by about 1, however little it gains.
	runawayStep = 0.1
	// ridge keeps the Hessian positive definite as the weights of separated rows vanish.
	ridge = 1e-14
)

// newPilot sets up a fit of the axes that aren't left out.
func (f *frame) newPilot(d *design, b *basis, r *response, leftOut map[string]bool) *pilot {
	p := &pilot{poisson: r.family.counts, size: len(b.axes) + max(r.cuts-1, 0)}
	var outcomes []outcome
	for i, row := range b.sample.rows {
		c := pilotCase{frequency: f.frequency(row), offset: d.offset(row)}
		for j, a := range b.axes {
			if a.vector[i] != 0 && !leftOut[a.term] {
				c.columns, c.values = append(c.columns, j), append(c.values, a.vector[i]/b.sample.ones[i])
			}
		}
		outcomes = r.outcomes(outcomes[:0], row)
		for _, o := range outcomes {
			own := c
			own.outcome = o
			if o.cut > 0 {
				own.columns, own.values = append(slices.Clip(c.columns), len(b.axes)+o.cut-1), append(slices.Clip(c.values), 1)
			}
			p.cases = append(p.cases, own)
		}
	}
	return p
}

func (c *pilotCase) dot(coefficients []float64) (sum float64) {
	for i, j := range c.columns {
		sum += c.values[i] * coefficients[j]
	}
	return sum
}

// moments returns a case's negative log likelihood, and its count's residual and variance.
func (p *pilot) moments(c *pilotCase, coefficients []float64) (loss, residual, variance float64) {
	eta := c.offset + c.dot(coefficients)
	if p.poisson {
		mean := math.Exp(eta)
		return mean - c.count*eta, c.count - mean, mean
	}
	odds := math.Exp(-math.Abs(eta))
	rare := odds / (1 + odds)
	unlikely, sign := c.count, 1.0
	if eta > 0 {
		unlikely, sign = c.trials-c.count, -1
	}
	return c.trials*math.Log1p(odds) + unlikely*math.Abs(eta), sign * (unlikely - c.trials*rare), c.trials * rare * (1 - rare)
}

func (p *pilot) loss(coefficients []float64) (total float64) {
	for i := range p.cases {
		loss, _, _ := p.moments(&p.cases[i], coefficients)
		total += p.cases[i].frequency * loss
	}
	return total
}

// derivatives returns the log likelihood, negated; its gradient; and the lower triangle of the information.
func (p *pilot) derivatives(coefficients []float64) (total float64, score, information []float64) {
	score, information = make([]float64, p.size), make([]float64, p.size*p.size)
	for i := range p.cases {
		c := &p.cases[i]
		loss, residual, variance := p.moments(c, coefficients)
		total += c.frequency * loss
		for a, j := range c.columns {
			score[j] += c.frequency * residual * c.values[a]
			weighted, line := c.frequency*variance*c.values[a], information[j*p.size:]
			for b, k := range c.columns[:a+1] {
				line[k] += weighted * c.values[b]
			}
		}
	}
	for j := range p.size {
		information[j*p.size+j] = max(information[j*p.size+j]*(1+ridge), math.SmallestNonzeroFloat32)
	}
	return total, score, information
}

// fit runs Newton's method, halving the steps that overshoot.
func (p *pilot) fit(start []float64) pilotFit {
	estimate := make([]float64, p.size)
	copy(estimate, start)
	tolerance := pilotTolerance
	for _, c := range p.cases {
		tolerance += pilotTolerance * c.frequency * max(c.trials, c.count)
	}
	factor := new(mat.Cholesky)
	var step []float64
	for range mostNewtonSteps {
		loss, score, information := p.derivatives(estimate)
		next := new(mat.Cholesky)
		if !next.Factorize(fromLower(information, p.size)) {
			break
		}
		factor, step = next, make([]float64, p.size)
		_ = factor.SolveVecTo(mat.NewVecDense(p.size, step), mat.NewVecDense(p.size, score)) // separated data are ill-conditioned, as expected
		if floats.Dot(step, score) < tolerance {
			break
		}
		for halvings := range mostHalvings {
			trial := slices.Clone(estimate)
			floats.AddScaled(trial, math.Ldexp(1, -halvings), step)
			if p.loss(trial) <= loss+tolerance {
				estimate = trial
				break
			}
		}
	}
	fit := pilotFit{estimate: estimate, errors: make([]float64, p.size)}
	if step == nil {
		return fit
	}
	var inverse mat.SymDense
	_ = factor.InverseTo(&inverse)
	for j := range p.size {
		fit.errors[j] = math.Sqrt(inverse.At(j, j))
	}
	if perfect := p.runaways(estimate, step); perfect > 0 {
		fit.direction, fit.perfect = step, perfect
	}
	return fit
}

// fromLower returns the symmetric matrix of which a holds the lower triangle.
func fromLower(a []float64, size int) *mat.SymDense {
	return mat.NewSymDense(size, mat.DenseCopyOf(mat.NewDense(size, size, a).T()).RawMatrix().Data)
}

// runaways counts the cases that the last Newton step still carries towards a perfect fit, or returns 0 if there is a maximum.
// Near a maximum a tiny step moves a far outlier a long way too, but what the step gains then comes from the other cases.
func (p *pilot) runaways(estimate, step []float64) (count int) {
	var theirGain, othersGain float64
	for i := range p.cases {
		c := &p.cases[i]
		move := c.dot(step)
		if p.resists(c.outcome, move) {
			return 0
		}
		_, _, variance := p.moments(c, estimate)
		if gain := c.frequency * variance * move * move; math.Abs(move) > runawayStep {
			count, theirGain = count+1, theirGain+gain
		} else {
			othersGain += gain
		}
	}
	if theirGain < othersGain {
		return 0
	}
	return count
}

// resists reports whether an outcome's likelihood falls in the end, as its predictor keeps moving that way.
func (p *pilot) resists(o outcome, move float64) bool {
	const still = 1e-3 // a thousandth of a runaway's step
	return move < -still && o.count > 0 || move > still && (p.poisson || o.count < o.trials)
}
