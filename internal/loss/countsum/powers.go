package countsum

import (
	"math"
	"sort"

	"genbayes/internal/graph"
	"genbayes/internal/kernel"
)

// NegativeBinomial sums a negative binomial's probabilities to a power.
type NegativeBinomial struct {
	rule
	exponent float64
	// ways and slopes hold the first nodes' coefficients under shape, which successive sums often share.
	shape        float64
	ways, slopes []float64
}

// NewNegativeBinomial takes the power.
func NewNegativeBinomial(c *kernel.Compiler, exponent float64) *NegativeBinomial {
	return &NegativeBinomial{rule: newRule(c), exponent: exponent}
}

func digamma(x float64) float64 { return graph.Compute(graph.Polygamma, 0, x, 0, 0) }

// At returns the sum for a mean and a shape.
func (n *NegativeBinomial) At(logMean, shape float64) Sum {
	// Past a mean of about 10⁷ the terms lose their digits, and the distribution is a gamma's, whose sum falls as a power of its mean.
	const largest = 16
	e := n.exponent
	if logMean > largest {
		sum := n.At(largest, shape)
		return Sum{sum.Log + (1-e)*(logMean-largest), 1 - e, sum.InShape}
	}
	mean := math.Exp(logMean)
	if !(shape > 0 && shape < math.Inf(1) && mean > 0) {
		return Sum{Log: math.NaN()}
	}
	// A log probability is ways + y × logChance + constant, where ways is log Γ(y + shape) / y!.
	logChance, logRest := -math.Log1p(shape/mean), -math.Log1p(mean/shape)
	sum := n.byRule
	if e/(1/mean+1/shape) > narrowPeak {
		sum = n.aroundPeak
	}
	total, count, slope := sum(mean, shape, logChance, shape*logRest-lgamma(shape))
	excess := (count - mean) / (mean + shape)
	return Sum{math.Log(total), e * shape * excess, e * (slope - digamma(shape) + logRest - excess)}
}

// byRule returns the sum, and the means under its terms of y and of digamma(y + shape).
func (n *NegativeBinomial) byRule(mean, shape, logChance, constant float64) (total, count, slope float64) {
	if shape != n.shape {
		n.shape, n.ways, n.slopes = shape, n.ways[:0], n.slopes[:0]
	}
	logTerm := func(k int) float64 {
		for next := len(n.ways); next <= k; next++ {
			n.ways, n.slopes = append(n.ways, lgamma(n.nodes[next]+shape)-n.logFactorials[next]), append(n.slopes, digamma(n.nodes[next]+shape))
		}
		return n.exponent * (n.ways[k] + n.nodes[k]*logChance)
	}
	last := sort.SearchFloat64s(n.nodes, mean)
	least := logTerm(last) - negligible
	for logTerm(last) > least && last+1 < len(n.nodes) {
		last++
	}
	return n.total(last+1, n.exponent*logChance, n.exponent, n.exponent*constant, n.ways, n.slopes)
}

// aroundPeak returns the same by the trapezoid rule in log y, whose error at this step is e⁻⁴⁰.
func (n *NegativeBinomial) aroundPeak(mean, shape, logChance, constant float64) (total, count, slope float64) {
	const least = 1e-15 // of the total
	step := 0.7 * math.Sqrt((1/mean+1/shape)/n.exponent)
	ratio := math.Exp(step)
	for _, side := range [][2]float64{{mean, ratio}, {mean / ratio, 1 / ratio}} {
		for y, term := side[0], math.Inf(1); term > least*total; y *= side[1] {
			term = y * step * math.Exp(n.exponent*(lgamma(y+shape)-logFactorial(y)+y*logChance+constant))
			total, count, slope = total+term, count+term*y, slope+term*digamma(y+shape)
		}
	}
	return total, count / total, slope / total
}
