package simd

import (
	"math"

	"genbayes/internal/graph"
)

// lgammaSeries interpolates lgamma(2 + z) / z at Chebyshev points of |z| ≤ ½.
var lgammaSeries = []float64{
	0.42278433509846713, 0.3224670334241132, -0.06735230105319563, 0.02058080842778338, -0.007385551028935545,
	0.002890510330865901, -0.0011927539009983087, 0.0005096695196526673, -0.00022315497746292723, 9.945761692157133e-05,
	-4.4923727564247656e-05, 2.050601970174762e-05, -9.45628851510172e-06, 4.3828545383846665e-06, -1.9743106888421067e-06,
	9.242852225162277e-07, -5.811277768921246e-07, 2.7475390051909663e-07,
}

// lgamma uses Stirling's series from 8 up. Below, it steps to 2 + z, so that it keeps its digits near the zeros at 1 and 2.
func (p *program) lgamma(x value) value {
	const stirlingFrom = 8
	one, nearest := p.num(1), p.unary(vNearest, x)
	z := p.sub(x, nearest)
	above := one
	for k := 2.0; k < stirlingFrom; k++ {
		above = p.mul(above, p.choose(p.binary(vLt, p.num(k), nearest), p.plus(z, k), one))
	}
	under, small := p.below(nearest, 2), p.below(x, stirlingFrom)
	steps := p.choose(under, p.choose(p.below(nearest, 1), p.mul(x, p.plus(x, 1)), x), above)
	log := p.log(p.choose(small, steps, x))
	stepped := p.add(p.mul(z, p.polynomial(z, lgammaSeries)), p.binary(vXor, log, p.binary(vAnd, under, p.bits(signBit))))

	series := graph.PolygammaSeries(0)
	for k := range series {
		series[k] /= float64(2*k + 1)
	}
	inverse := p.div(one, x)
	tail := p.plus(p.mul(inverse, p.polynomial(p.mul(inverse, inverse), series[:])), math.Log(2*math.Pi)/2-0.5)
	stirling := p.add(p.mul(p.plus(x, -0.5), p.plus(log, -1)), tail)

	pole := p.choose(p.binary(vEq, x, nearest), p.num(math.Inf(1)), p.num(math.NaN()))
	return p.choose(p.binary(vLe, x, p.num(0)), pole, p.choose(small, stepped, stirling))
}

func (p *program) polygamma(order int, x value) value {
	one, factorial := p.num(1), math.Gamma(float64(order+1))
	power := func(base value, exponent int) value {
		result := base
		for range exponent - 1 {
			result = p.mul(result, base)
		}
		return result
	}
	sum := p.num(0)
	for k := range graph.PolygammaShift {
		sum = p.add(sum, p.div(p.num(factorial), power(p.plus(x, float64(k)), order+1)))
	}
	shifted := p.plus(x, graph.PolygammaShift)
	inverse := p.div(one, shifted)
	square, series := p.mul(inverse, inverse), graph.PolygammaSeries(order)
	tail := p.add(p.mul(square, p.polynomial(square, series[:])), p.times(inverse, factorial/2))
	if order == 0 {
		sum = p.sub(p.sub(p.log(shifted), tail), sum)
	} else if sum = p.add(sum, p.mul(p.plus(tail, factorial/float64(order)), power(inverse, order))); order%2 == 0 {
		sum = p.unary(vNeg, sum)
	}
	return p.choose(p.binary(vLt, p.num(0), x), sum, p.num(math.NaN()))
}

// tailSeries interpolates Φ(−a) exp(a²/2) (a + 5) at Chebyshev points of t = (a − 5) / (a + 5), for a ≥ 0.
var tailSeries = []float64{
	0.769193049750063, -0.6653825028900568, 0.49530561596998063, -0.31353315667128584, 0.16502036617018967,
	-0.06911863870695671, 0.02079506680331947, -0.002993376760347635, -0.0007978694284287862, 0.0005448989774454366,
	-5.9375585163440916e-05, -4.976236467507681e-05, 1.6680843519640492e-05, 3.979457180792049e-06, -2.768861633372941e-06,
	-3.337060350835977e-07, 4.334561019475754e-07, 3.87533092243584e-08, -6.740161179772032e-08, -7.068045653980906e-09,
	9.268659037027118e-09, 1.322102962781694e-09, -7.842796363635921e-10, -1.4191921893580604e-10,
}

func (p *program) phi(x value) value {
	a := p.binary(vPmin, p.unary(vAbs, x), p.num(40))
	inverse := p.div(p.num(1), p.plus(a, 5))
	ratio := p.mul(p.polynomial(p.mul(p.plus(a, -5), inverse), tailSeries), inverse)
	// The square of a's first 26 bits is exact, and the rest of a² is a small correction.
	high := p.binary(vAnd, a, p.bits(0xfffffffff8000000))
	rest := p.times(p.mul(p.sub(a, high), p.add(a, high)), -0.5)
	density := p.mul(p.exp(p.times(p.mul(high, high), -0.5)), p.polynomial(rest, []float64{1, 1, 0.5, 1.0 / 6}))
	tail := p.mul(ratio, density)
	return p.choose(p.below(x, 0), tail, p.sub(p.num(1), tail))
}
