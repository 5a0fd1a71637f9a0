// Package cmpsum computes the Conway-Maxwell-Poisson constant, the sum over the counts y of
// exp(logRate × y − nu × log y!), in a time that doesn't grow with the counts.
//
// The terms peak near the centre exp(logRate / nu), with a variance near centre / nu, and the
// term at 0 lies about depth = nu × centre below the peak on the log scale. Those choose the method.
package cmpsum

import (
	"math"
	"sort"

	"genbayes/internal/graph"
	"genbayes/internal/kernel"
)

const (
	// negligible is how far below the peak, on the log scale, the terms are left out.
	negligible = 34
	// From this depth and this variance on, the asymptotic series is right to about 1e-11.
	leastDepth, leastVariance = 80, 5
	// farthest is the last count that is summed. A distribution that reaches past it is taken to diverge.
	farthest = 1e13
)

// Sum is the logarithm of the constant, and its derivatives in logRate and −nu, which are means under the distribution.
type Sum struct{ Log, Mean, MeanLogFactorial float64 }

// Summer holds a quadrature rule, and its kernel.
type Summer struct {
	// rule has the nodes, the logarithms of their factorials, and how many counts each stands for.
	rule             [][]float64
	loop             *kernel.Loop
	uniforms, totals []float64
	interpolator
}

// New returns a Summer. Its rule is the trapezoid rule in k after the substitution y(k), which starts as
// y = k and bends smoothly to a geometric progression. So it is the sum itself over the first counts, and
// past them, where the terms are smooth, sum, integral and rule agree to rounding.
func New(c *kernel.Compiler) *Summer {
	// Short of leastDepth, a peak's width in log y is over 1/√80, on which this growth leaves no error that shows.
	const bend, bendWidth, growth = 36.0, 4.5, 0.07
	s := &Summer{rule: make([][]float64, 3), uniforms: make([]float64, 3), totals: make([]float64, 3)}
	for k, y := 0.0, 0.0; y < farthest; k++ {
		z, geometric := (k-bend)/bendWidth, bend*math.Exp(growth*(k-bend))
		share, slope := graph.Compute(graph.Phi, 0, z, 0, 0), math.Exp(-z*z/2)/(bendWidth*math.Sqrt(2*math.Pi))
		if k == 0 {
			share, slope = 0, 0
		}
		y = k + share*(geometric-k)
		for column, value := range []float64{y, logFactorial(y), 1 + slope*(geometric-k) + share*(growth*geometric-1)} {
			s.rule[column] = append(s.rule[column], value)
		}
	}
	g := graph.New()
	at, u := g.Inputs(graph.Data, 3), g.Inputs(graph.Param, 3)
	term := g.Mul(at[2], g.Exp(g.Sub(g.Mul(u[0], at[0]), g.Add(g.Mul(u[1], at[1]), u[2]))))
	s.loop = c.Loop(kernel.LoopSpec{Graph: g, Columns: at, Uniforms: u, Sums: []graph.Node{term, g.Mul(term, at[0]), g.Mul(term, at[1])}})
	return s
}

// Sums fills out with the sums at scale × logRates[i] and scale × nus[i], and reports whether they all converge.
func (s *Summer) Sums(out []Sum, logRates, nus []float64, scale float64) bool {
	for first := 0; first < len(out); {
		last := first + 1
		for last < len(out) && nus[last] == nus[first] {
			last++
		}
		s.run(out[first:last], logRates[first:last], scale, scale*nus[first])
		first = last
	}
	for _, sum := range out {
		if !(math.Abs(sum.Log) <= math.MaxFloat64) {
			return false
		}
	}
	return true
}

// At returns one sum. Its Log is +Inf or NaN if it diverges.
func (s *Summer) At(logRate, nu float64) Sum {
	logCentre := logRate / nu
	centre := math.Exp(logCentre)
	switch {
	case !(nu >= 0 && centre < farthest):
		return Sum{Log: math.Inf(1)}
	case nu*centre < leastDepth:
		return s.byRule(logRate, nu, centre)
	case centre < leastVariance*nu:
		return aroundPeak(logRate, nu, math.Floor(centre))
	}
	return asymptotic(logCentre, centre, nu)
}

func (s *Summer) byRule(logRate, nu, centre float64) Sum {
	nodes, logFactorials := s.rule[0], s.rule[1]
	logTerm := func(k int) float64 { return logRate*nodes[k] - nu*logFactorials[k] }
	top := max(sort.SearchFloat64s(nodes, centre)-1, 0)
	peak := logTerm(top)
	count := top + sort.Search(len(nodes)-top, func(k int) bool { return logTerm(top+k) < peak-negligible })
	if count == len(nodes) {
		return Sum{Log: math.Inf(1)}
	}
	s.uniforms[0], s.uniforms[1], s.uniforms[2] = logRate, nu, peak
	s.loop.Run(count+1, s.rule, s.uniforms, nil, s.totals)
	return Sum{peak + math.Log(s.totals[0]), s.totals[1] / s.totals[0], s.totals[2] / s.totals[0]}
}

// aroundPeak adds up the few terms of a narrow peak.
func aroundPeak(logRate, nu, mode float64) Sum {
	total, offsets, logRatios := 1.0, 0.0, 0.0
	for _, step := range []float64{-1, 1} {
		logRatio, logTerm := 0.0, 0.0 // of the factorial and the term, to the mode's
		for y := mode + step; y >= 0 && logTerm > -negligible; y += step {
			logRatio += step * math.Log(max(y, y-step))
			logTerm = logRate*(y-mode) - nu*logRatio
			term := math.Exp(logTerm)
			total, offsets, logRatios = total+term, offsets+term*(y-mode), logRatios+term*logRatio
		}
	}
	atMode := logFactorial(mode)
	return Sum{logRate*mode - nu*atMode + math.Log(total), mode + offsets/total, atMode + logRatios/total}
}

func logFactorial(y float64) float64 {
	value, _ := math.Lgamma(y + 1)
	return value
}

// series has, for k from 1, the factor of depth⁻ᵏ in the expansion of Gaunt, Iyengar, Olde Daalhuis
// and Simsek (2019): nu² − 1, times a polynomial in nu² with its highest power first, over a divisor.
var series = []struct {
	polynomial []float64
	divisor    float64
}{
	{[]float64{1}, 24},
	{[]float64{1, 23}, 1152},
	{[]float64{5, -298, 11237}, 414720},
	{[]float64{5, -1887, -241041, 2482411}, 39813120},
	{[]float64{7, -7420, 1451274, -220083004, 1363929895}, 6688604160},
	{[]float64{35, -78295, 76299326, 25171388146, -915974552561, 4175309343349}, 4815794995200},
}

func asymptotic(logCentre, centre, nu float64) Sum {
	// The correction, and its derivatives in log depth and in nu².
	correction, inDepth, inSquare := 1.0, 0.0, 0.0
	depth, square, power := nu*centre, nu*nu, 1.0
	for k, term := range series {
		value, slope := 0.0, 0.0
		for _, factor := range term.polynomial {
			value, slope = value*square+factor, slope*square+value
		}
		power /= depth
		size := power / term.divisor
		correction += (square - 1) * value * size
		inDepth -= float64(k+1) * (square - 1) * value * size
		inSquare += (value + (square-1)*slope) * size
	}
	logWidth := logCentre + math.Log(2*math.Pi)
	mean := centre + ((1-nu)/2+inDepth/correction)/nu
	inNu := centre - logWidth/2 - 1/(2*nu) + (inDepth/nu+2*nu*inSquare)/correction // with the centre held
	return Sum{depth + (1-nu)/2*logWidth + math.Log(correction*correction/nu)/2, mean, mean*logCentre - inNu}
}
