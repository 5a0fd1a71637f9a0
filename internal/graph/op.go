package graph

import "math"

// Op is what a node does with its arguments.
type Op uint8

// The operations.
const (
	Const Op = iota
	Input
	Sum // offset + Σ scale × argument

	// Of one argument.
	Hold // the argument itself, kept whole so that sums share it and don't absorb it
	Recip
	Sqrt
	Abs
	Floor
	Exp
	Expm1
	Log
	Log1p
	Tanh
	Sin
	Cos
	Lgamma    // +Inf at 0, -1, …, and NaN at other negative numbers
	Polygamma // of the order in the node's value; NaN unless the argument is positive
	InvLogit
	Log1pExp
	Phi

	// Of two.
	Mul
	Guard // a × b, but 0 where a is 0, even if b is infinite or NaN
	Pow
	Min
	Max
	Less // comparisons give 1 or 0
	LessEqual
	Equal

	// Of three.
	If // b where a isn't 0, else c
)

// Compute applies any operation but Const, Input and Sum to numbers.
// value is the node's own, and arguments that the operation lacks are ignored.
func Compute(op Op, value, a, b, c float64) float64 {
	switch op {
	case Hold:
		return a
	case Recip:
		return 1 / a
	case Sqrt:
		return math.Sqrt(a)
	case Abs:
		return math.Abs(a)
	case Floor:
		return math.Floor(a)
	case Exp:
		return math.Exp(a)
	case Expm1:
		return math.Expm1(a)
	case Log:
		return math.Log(a)
	case Log1p:
		return math.Log1p(a)
	case Tanh:
		return math.Tanh(a)
	case Sin:
		return math.Sin(a)
	case Cos:
		return math.Cos(a)
	case Lgamma:
		return lgamma(a)
	case Polygamma:
		return polygamma(int(value), a)
	case InvLogit:
		return invLogit(a)
	case Log1pExp:
		return max(a, 0) + math.Log1p(math.Exp(-math.Abs(a)))
	case Phi:
		return math.Erfc(-a/math.Sqrt2) / 2
	case Mul:
		return a * b
	case Guard:
		return choose(a == 0, 0, a*b)
	case Pow:
		return math.Pow(a, b)
	case Min:
		return min(a, b)
	case Max:
		return max(a, b)
	case Less:
		return choose(a < b, 1, 0)
	case LessEqual:
		return choose(a <= b, 1, 0)
	case Equal:
		return choose(a == b, 1, 0)
	case If:
		return choose(a != 0, b, c)
	}
	panic("graph: Compute of an operation that has no fixed arguments")
}

func choose(test bool, a, b float64) float64 {
	if test {
		return a
	}
	return b
}

func invLogit(x float64) float64 {
	small := math.Exp(-math.Abs(x))
	return choose(x < 0, small, 1) / (1 + small)
}

func lgamma(x float64) float64 {
	if x <= 0 {
		return choose(x == math.Floor(x), math.Inf(1), math.NaN())
	}
	value, _ := math.Lgamma(x)
	return value
}

// PolygammaShift is how far the recurrence moves an argument before the asymptotic series is used.
const PolygammaShift = 12

// PolygammaSeries returns the factors c of the series Σ c[k] / x^(2k+2+order) in the
// asymptotic expansion of ±polygamma: B₂ₖ (2k + order − 1)! / (2k)!, for k from 1.
func PolygammaSeries(order int) [8]float64 {
	series := [...]float64{1.0 / 6, -1.0 / 30, 1.0 / 42, -1.0 / 30, 5.0 / 66, -691.0 / 2730, 7.0 / 6, -3617.0 / 510}
	for i := range series {
		k := float64(2*i + 2)
		series[i] /= k
		for j := range order {
			series[i] *= k + float64(j)
		}
	}
	return series
}

func polygamma(order int, x float64) float64 {
	if !(x > 0) {
		return math.NaN()
	}
	n := float64(order)
	factorial := math.Gamma(n + 1)
	sum := 0.0
	for ; x < PolygammaShift; x++ {
		sum += factorial / math.Pow(x, n+1)
	}
	series, tail := PolygammaSeries(order), 0.0
	for k := len(series) - 1; k >= 0; k-- {
		tail = (tail + series[k]) / (x * x)
	}
	tail += factorial / (2 * x)
	if order == 0 {
		return math.Log(x) - tail - sum
	}
	sum += (factorial/n + tail) / math.Pow(x, n)
	return choose(order%2 == 1, sum, -sum)
}
