package simd

import (
	"math"

	"genbayes/internal/graph"
)

const (
	signBit = 1 << 63
	// Adding rounder rounds to a whole number, and leaves that number in the low bits.
	rounder = 0x1.8p52
	// ln 2 in two parts. The first ends in zeros, so its whole multiples are exact.
	ln2High = 0x1.62e42feep-1
	ln2Low  = math.Ln2 - ln2High
)

// expRatio returns (eʳ − 1) / 2 as a fraction, for |r| ≤ ln(2) / 2. It comes from tanh(r/2) ≈ odd / even, which
// interpolates at Chebyshev points to 10⁻¹⁷. The division costs less than the six more terms of a polynomial.
func (p *program) expRatio(r value) (above, below value) {
	const constant = 1008.2982749302679
	square := p.mul(r, r)
	even := p.plus(p.mul(p.plus(square, 112.03018222553312), square), constant)
	odd := p.mul(p.plus(p.mul(p.plus(p.times(square, 0.0333185527533003), 14.00266299067279), square), constant/2), r)
	return odd, p.sub(even, odd)
}

// splitExp writes x as k ln 2 + r, and returns 2ᵏ⁻¹ and r. With half the power,
// the scale is finite wherever eˣ is, and is 0 where eˣ is under 2⁻¹⁰²¹.
func (p *program) splitExp(x value) (halfScale, r value) {
	x = p.clamp(x, -708.5, 710)
	shifted := p.plus(p.times(x, math.Log2E), rounder+1022)
	k := p.plus(shifted, -(rounder + 1022))
	return p.shift(vShl, shifted, 52), p.sub(p.sub(x, p.times(k, ln2High)), p.times(k, ln2Low))
}

func (p *program) exp(x value) value {
	halfScale, r := p.splitExp(x)
	above, below := p.expRatio(r)
	return p.mul(p.plus(p.div(p.times(above, 4), below), 2), halfScale)
}

func (p *program) expOfMinusAbs(x value) value { return p.exp(p.binary(vOr, x, p.bits(signBit))) }

func (p *program) expm1(x value) value {
	halfScale, r := p.splitExp(x)
	above, below := p.expRatio(r)
	small := p.div(p.add(above, above), below)
	return p.times(p.add(p.mul(halfScale, small), p.plus(halfScale, -0.5)), 2)
}

func (p *program) tanh(x value) value {
	t := p.expm1(p.times(p.unary(vAbs, x), -2))
	return p.binary(vOr, p.unary(vAbs, p.div(t, p.plus(t, 2))), p.binary(vAnd, x, p.bits(signBit)))
}

// logNearOne returns log(1 + f) for √½ ≤ 1 + f ≤ √2, as 2 atanh(s) with s = f / (2 + f).
func (p *program) logNearOne(f value) value {
	series := make([]float64, 9)
	for k := range series {
		series[k] = 2 / float64(2*k+3)
	}
	s := p.div(f, p.plus(f, 2))
	square := p.mul(s, s)
	return p.sub(f, p.mul(s, p.sub(f, p.mul(square, p.polynomial(square, series)))))
}

func (p *program) log(x value) value {
	subnormal := p.below(x, 0x1p-1022)
	normal := p.choose(subnormal, p.times(x, 0x1p54), x)
	// Moving the bits by 1 − √½ puts the boundary between exponents at √½.
	one := math.Float64bits(1)
	exponent := p.shift(vShr, p.binary(vIntAdd, normal, p.bits(one-math.Float64bits(math.Sqrt2/2))), 52)
	mantissa := p.binary(vIntSub, p.binary(vIntAdd, normal, p.bits(one)), p.shift(vShl, exponent, 52))
	k := p.plus(p.binary(vOr, exponent, p.num(0x1p52)), -(0x1p52 + 1023))
	k = p.sub(k, p.binary(vAnd, subnormal, p.num(54)))
	result := p.add(p.times(k, ln2High), p.add(p.logNearOne(p.plus(mantissa, -1)), p.times(k, ln2Low)))

	special := p.choose(p.equals(x, 0), p.num(math.Inf(-1)), p.binary(vOr, x, p.below(x, 0))) // all ones is a NaN
	return p.choose(p.binary(vAnd, p.binary(vLt, p.num(0), x), p.below(x, math.Inf(1))), result, special)
}

// mostFactors keeps a product of mantissas in range, even if all are of subnormal numbers.
const mostFactors = 16

// logOfProduct returns the sum of the factors' logarithms. It multiplies their mantissas and adds their exponents, so nothing overflows.
func (p *program) logOfProduct(factors []value) value {
	const exponentBits = 0x7ff << 52
	product, exponents, lowest := p.num(1), p.num(0x1p52), p.num(0)
	for _, x := range factors {
		power := p.binary(vPmin, p.binary(vAnd, x, p.bits(exponentBits)), p.num(0x1p1022))
		product = p.mul(product, p.mul(x, p.binary(vIntSub, p.bits(2*1023<<52), power)))
		exponents = p.binary(vIntAdd, exponents, p.shift(vShr, power, 52))
		lowest = p.binary(vPmin, lowest, x)
	}
	k := p.plus(exponents, -(0x1p52 + 1023*float64(len(factors))))
	total := p.add(p.add(p.times(k, ln2High), p.elementary(helper{op: graph.Log}, product, product)), p.times(k, ln2Low))
	return p.binary(vOr, total, p.below(lowest, 0)) // all ones is a NaN
}

// log1p adds to log(1 + x) what the rounding of 1 + x lost.
func (p *program) log1p(x value) value {
	u := p.plus(x, 1)
	lost := p.div(p.sub(x, p.plus(u, -1)), u)
	return p.add(p.log(u), p.binary(vAnd, lost, p.binary(vEq, lost, lost)))
}

// log1pOfFraction is log1p for 0 ≤ x ≤ 1, where the exponent is 0 or 1.
func (p *program) log1pOfFraction(x value) value {
	small := p.below(x, math.Sqrt2-1)
	f := p.choose(small, x, p.times(p.plus(x, -1), 0.5))
	return p.add(p.logNearOne(f), p.binary(vAndNot, p.num(math.Ln2), small))
}

// sine returns sin(x + quarters × π/2). The reduction is exact for |x| up to 10⁸; past
// that, the error is what rounding x itself would cause.
func (p *program) sine(x value, quarters float64) value {
	const first, second, third = 0x1.921fb5p0, 0x1.110b46p-26, 0x1.1a6263p-54
	k := p.unary(vNearest, p.times(x, 2/math.Pi))
	r := x
	for _, part := range []float64{first, second, third, math.Pi/2 - first - second - third} {
		r = p.sub(r, p.times(k, part))
	}
	r = p.clamp(r, -1, 1)
	var sinSeries, cosSeries []float64
	for n, term := 2, -0.5; n <= 16; n, term = n+2, -term/float64((n+1)*(n+2)) {
		cosSeries, sinSeries = append(cosSeries, term), append(sinSeries, term/float64(n+1))
	}
	square := p.mul(r, r)
	sin := p.add(r, p.mul(p.mul(r, square), p.polynomial(square, sinSeries)))
	cos := p.plus(p.mul(square, p.polynomial(square, cosSeries)), 1)
	quadrant := p.plus(k, rounder+quarters)
	even := p.equals(p.binary(vAnd, p.shift(vShl, quadrant, 62), p.num(2)), 0)
	return p.binary(vXor, p.choose(even, sin, cos), p.binary(vAnd, p.shift(vShl, quadrant, 62), p.bits(signBit)))
}

// pow multiplies out whole powers under 64, and otherwise takes exp(y log |x|), whose error grows with that product.
func (p *program) pow(x, y value) value {
	one, size, magnitude := p.num(1), p.unary(vAbs, x), p.unary(vAbs, y)
	whole := p.binary(vEq, y, p.unary(vFloor, y))
	product, square, left, odd := one, size, magnitude, absent
	for range 6 {
		half := p.times(left, 0.5)
		left = p.unary(vFloor, half)
		bit := p.binary(vNe, half, left)
		if odd == absent {
			odd = p.binary(vAnd, bit, whole)
		}
		product, square = p.choose(bit, p.mul(product, square), product), p.mul(square, square)
	}
	product = p.choose(p.below(y, 0), p.div(one, product), product)
	general := p.choose(p.equals(size, 1), one, p.exp(p.mul(y, p.log(size))))
	result := p.choose(p.binary(vAnd, whole, p.below(magnitude, 64)), product, general)
	result = p.binary(vOr, result, p.binary(vAnd, odd, p.binary(vAnd, x, p.bits(signBit))))
	negative := p.binary(vAnd, p.below(x, 0), p.binary(vNe, x, p.num(math.Inf(-1))))
	return p.binary(vOr, result, p.binary(vAndNot, negative, whole))
}
