package selection

import (
	"math"
	"math/rand/v2"
	"slices"

	"genbayes/internal/mcmc"
)

// line is a direction in which one spike's parameter moves at unit speed, and carries others along.
type line struct {
	// moved lists the parameters, with that one first, and speeds says how fast each goes.
	moved  []int
	speeds []float64
	// pull is how fast the block's gradient falls.
	pull []float64
	// On the line, that parameter is normal with this mean and precision, and keeps the others in their domains between lo and hi.
	mean, precision, lo, hi float64
}

// alone aims the line along a member's own axis.
func (l *line) alone(b *block, i int, theta []float64) {
	j := b.members[i]
	l.moved, l.speeds, l.pull = append(l.moved[:0], j), append(l.speeds[:0], 1), append(l.pull[:0], b.precision[i]...)
	l.precision, l.lo, l.hi = l.pull[i], math.Inf(-1), math.Inf(1)
	l.mean = theta[j] + b.gradient[i]/l.precision
}

// carrying aims the line along the regression of the block's other included members on this one. The odds
// of inclusion there are those with the others integrated out, so that correlated parameters can trade places.
func (l *line) carrying(b *block, i int, theta []float64, spikes []Spike) {
	j, column, factor := b.members[i], b.swept[i], 1.0
	l.precision = column[i]
	if b.included[i] {
		l.precision = -1 / column[i]
		factor = l.precision
	}
	l.moved, l.speeds, l.pull = append(l.moved[:0], j), append(l.speeds[:0], 1), slices.Grow(l.pull[:0], len(column))[:len(column)]
	l.lo, l.hi = math.Inf(-1), math.Inf(1)
	pull, included, slope := l.pull, b.included[:len(column)], b.gradient[i]
	for m, swept := range column {
		entry := factor * swept
		if !included[m] || entry == 0 || m == i {
			pull[m] = entry
			continue
		}
		k := b.members[m]
		l.moved, l.speeds, pull[m] = append(l.moved, k), append(l.speeds, -entry), 0
		slope -= entry * b.gradient[m]
		l.confine(theta[j]-(spikes[k].Domain.Lo-theta[k])/entry, theta[j]-(spikes[k].Domain.Hi-theta[k])/entry)
	}
	pull[i], l.mean = l.precision, theta[j]+slope/l.precision
}

// confine keeps the line between two ends, in either order.
func (l *line) confine(a, b float64) {
	if a > b {
		a, b = b, a
	}
	if a > l.lo {
		l.lo = a
	}
	if b < l.hi {
		l.hi = b
	}
}

// place writes the point of the line through from at which its parameter has that value.
func (l *line) place(to, from []float64, value float64) {
	step := value - from[l.moved[0]]
	for m, k := range l.moved {
		to[k] = from[k] + step*l.speeds[m]
	}
	to[l.moved[0]] = value
}

// draw returns a value from the line's normal distribution.
func (l *line) draw(rng *rand.Rand) float64 {
	root := math.Sqrt(l.precision)
	return l.mean + mcmc.TruncatedNormal((l.lo-l.mean)*root, (l.hi-l.mean)*root, rng)/root
}

// logMass is the logarithm of the density's integral along the line, over its value at 0.
func (l *line) logMass() float64 {
	root := math.Sqrt(l.precision)
	return l.precision*l.mean*l.mean/2 + math.Log(math.Sqrt2*math.SqrtPi/root) + logNormalMass((l.lo-l.mean)*root, (l.hi-l.mean)*root)
}

// logNormalMass returns the log probability that a standard normal lies between lo and hi.
func logNormalMass(lo, hi float64) float64 {
	const wholeMass = 8.3 // sds, past which the tail is lost in rounding
	switch {
	case lo < -wholeMass && hi > wholeMass:
		return 0
	case hi < -lo:
		return logNormalMass(-hi, -lo)
	}
	return logUpperTail(lo) + math.Log(-math.Expm1(logUpperTail(hi)-logUpperTail(lo)))
}

// logUpperTail goes on by the series of Mills's ratio before the tail underflows.
func logUpperTail(z float64) float64 {
	const farTail = 35
	if z < farTail {
		return math.Log(math.Erfc(z/math.Sqrt2) / 2)
	}
	return -z*z/2 - math.Log(z*math.Sqrt2*math.SqrtPi) + math.Log1p(-1/(z*z))
}
