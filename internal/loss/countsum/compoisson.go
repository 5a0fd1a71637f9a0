package countsum

import (
	"math"
	"sort"

	"genbayes/internal/kernel"
)

// From this variance on, a narrow peak's asymptotic series is right to about 1e-11.
const leastVariance = 5

// ComPoisson computes the Conway-Maxwell-Poisson constant, the sum of exp(logRate × y − nu × log y!). Its
// derivatives in logRate and −nu are the means of y and log y!. The terms peak near the centre exp(logRate / nu), with a
// variance near centre / nu, and the term at 0 lies about depth = nu × centre below the peak on the log scale.
type ComPoisson struct{ rule }

// NewComPoisson compiles the sum over the rule's nodes.
func NewComPoisson(c *kernel.Compiler) *ComPoisson { return &ComPoisson{newRule(c)} }

// At returns one sum. Its Log is +Inf or NaN if it diverges.
func (s *ComPoisson) At(logRate, nu float64) Sum {
	logCentre := logRate / nu
	centre := math.Exp(logCentre)
	switch {
	case nu*centre >= narrowPeak && centre >= leastVariance*nu:
		return asymptotic(logCentre, centre, nu)
	case !(nu >= 0 && centre < farthest):
		return Sum{Log: math.Inf(1)}
	case nu*centre < narrowPeak:
		return s.byRule(logRate, nu, centre)
	}
	return aroundPeak(logRate, nu, math.Floor(centre))
}

// Powers returns the sum of the probabilities to the power e.
func (s *ComPoisson) Powers(logRate, nu, e float64) Sum {
	logCentre := logRate / nu
	if centre := math.Exp(logCentre); nu*centre < narrowPeak || centre < leastVariance*e*nu {
		mass, powered := s.At(logRate, nu), s.At(e*logRate, e*nu)
		return Sum{powered.Log - e*mass.Log, e * (powered.InLogRate - mass.InLogRate), e * (powered.InShape - mass.InShape)}
	}
	// The two series' leading terms cancel, so they are left out.
	depth := nu * math.Exp(logCentre)
	mass, massInDepth, massInSquare := correct(depth, nu)
	powered, inDepth, inSquare := correct(e*depth, e*nu)
	inDepth = inDepth/powered - e*massInDepth/mass
	inCentre := inDepth + (1-e)/2
	inNu := (inDepth+(e-1)/2)/nu + 2*nu*e*(e*inSquare/powered-massInSquare/mass) // with the centre held
	log := math.Log(powered) - e*math.Log(mass) - ((e-1)*(logCentre+math.Log(2*math.Pi/nu))+math.Log(e))/2
	return Sum{log, inCentre / nu, inNu - inCentre*logCentre/nu}
}

func (s *ComPoisson) byRule(logRate, nu, centre float64) Sum {
	nodes, logFactorials := s.nodes, s.logFactorials
	logTerm := func(k int) float64 { return logRate*nodes[k] - nu*logFactorials[k] }
	top := max(sort.SearchFloat64s(nodes, centre)-1, 0)
	peak := logTerm(top)
	count := top + sort.Search(len(nodes)-top, func(k int) bool { return logTerm(top+k) < peak-negligible })
	if count == len(nodes) {
		return Sum{Log: math.Inf(1)}
	}
	total, mean, meanLogFactorial := s.total(count+1, logRate, -nu, -peak, logFactorials, logFactorials)
	return Sum{peak + math.Log(total), mean, -meanLogFactorial}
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
	return Sum{logRate*mode - nu*atMode + math.Log(total), mode + offsets/total, -atMode - logRatios/total}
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

// correct returns the series, and its derivatives in log depth and in nu².
func correct(depth, nu float64) (correction, inDepth, inSquare float64) {
	correction = 1
	square, power := nu*nu, 1.0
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
	return correction, inDepth, inSquare
}

func asymptotic(logCentre, centre, nu float64) Sum {
	depth := nu * centre
	correction, inDepth, inSquare := correct(depth, nu)
	logWidth := logCentre + math.Log(2*math.Pi)
	mean := centre + ((1-nu)/2+inDepth/correction)/nu
	inNu := centre - logWidth/2 - 1/(2*nu) + (inDepth/nu+2*nu*inSquare)/correction // with the centre held
	return Sum{depth + (1-nu)/2*logWidth + math.Log(correction*correction/nu)/2, mean, inNu - mean*logCentre}
}
