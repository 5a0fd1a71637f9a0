package simd

import (
	"maps"
	"slices"

	"genbayes/internal/graph"
)

// lowering turns a graph's nodes into a program's values.
type lowering struct {
	*program
	g      *graph.Graph
	values graph.Map[value]
	// joins reports whether a logarithm may join others in its sum.
	joins func(log graph.Node) bool
	// outside supplies a node that was not lowered here: an input, or one computed earlier.
	outside func(graph.Node) value
}

func (l *lowering) of(n graph.Node) value {
	v, found := l.values.Get(n)
	if !found {
		if l.g.IsConst(n) {
			return l.num(l.g.Value(n))
		}
		v = l.outside(n)
		l.values.Set(n, v)
	}
	return v
}

var (
	directOps   = [...]opcode{graph.Sqrt: vSqrt, graph.Abs: vAbs, graph.Floor: vFloor, graph.Mul: vMul, graph.Min: vMin, graph.Max: vMax}
	comparisons = [...]opcode{graph.Less: vLt, graph.LessEqual: vLe, graph.Equal: vEq}
)

// lower adds a node whose arguments are lowered already, or come from outside.
func (l *lowering) lower(n graph.Node) {
	args := l.g.Args(n)
	var v value
	switch op := l.g.Op(n); op {
	case graph.Const, graph.Input:
		return
	case graph.Sum:
		v = l.sum(n)
	case graph.Hold:
		v = l.of(args[0])
	case graph.Recip:
		v = l.div(l.num(1), l.of(args[0]))
	case graph.Sqrt, graph.Abs, graph.Floor:
		v = l.unary(directOps[op], l.of(args[0]))
	case graph.Mul, graph.Min, graph.Max:
		v = l.binary(directOps[op], l.of(args[0]), l.of(args[1]))
	case graph.Guard:
		v = l.binary(vAnd, l.mul(l.of(args[0]), l.of(args[1])), l.mask(args[0]))
	case graph.Less, graph.LessEqual, graph.Equal:
		v = l.binary(vAnd, l.binary(comparisons[op], l.of(args[0]), l.of(args[1])), l.num(1))
	case graph.If:
		switch mask := l.mask(args[0]); graph.Zero {
		case args[2]:
			v = l.binary(vAnd, l.of(args[1]), mask)
		case args[1]:
			v = l.binary(vAndNot, l.of(args[2]), mask)
		default:
			v = l.choose(mask, l.of(args[1]), l.of(args[2]))
		}
	default:
		v = l.elementary(helper{op, int(l.g.Value(n))}, l.of(args[0]), l.of(args[len(args)-1]))
	}
	l.values.Set(n, v)
}

// mask returns all ones where a node isn't 0.
func (l *lowering) mask(n graph.Node) value {
	v := l.of(n)
	if op := l.g.Op(n); op >= graph.Less && op <= graph.Equal && l.code[v].op == vAnd {
		return l.code[v].args[0] // the comparison's own mask
	}
	return l.binary(vNe, v, l.num(0))
}

func (l *lowering) sum(n graph.Node) value {
	total := absent
	if offset := l.g.Value(n); offset != 0 {
		total = l.num(offset)
	}
	terms := l.terms(n)
	// Terms with a factor of -1 come last, so that there is something to subtract them from.
	for _, subtracting := range [...]bool{false, true} {
		for _, t := range terms {
			if subtracting != (t.scale == -1) {
				continue
			}
			term := t.value
			if t.scale != 1 && !subtracting {
				term = l.times(term, t.scale)
			}
			switch {
			case total == absent && subtracting:
				total = l.unary(vNeg, term)
			case total == absent:
				total = term
			case subtracting:
				total = l.sub(total, term)
			default:
				total = l.add(total, term)
			}
		}
	}
	return total
}

type scaled struct {
	scale float64
	value value
}

// terms lists a sum's terms. Many logarithms with one factor, as the steps of a series give, become a few logarithms of products.
func (l *lowering) terms(sum graph.Node) (terms []scaled) {
	const fewestLogs = 8
	args, scales := l.g.Args(sum), l.g.Scales(sum)
	logs := map[float64][]value{}
	isLog := func(n graph.Node) bool { return l.g.Op(n) == graph.Log && l.joins(n) }
	for i, arg := range args {
		if isLog(arg) {
			logs[scales[i]] = append(logs[scales[i]], l.of(l.g.Args(arg)[0]))
		}
	}
	for i, arg := range args {
		if !isLog(arg) || len(logs[scales[i]]) < fewestLogs {
			terms = append(terms, scaled{scales[i], l.of(arg)})
		}
	}
	for _, scale := range slices.Sorted(maps.Keys(logs)) {
		if len(logs[scale]) >= fewestLogs {
			for factors := range slices.Chunk(logs[scale], mostFactors) {
				terms = append(terms, scaled{scale, l.logOfProduct(factors)})
			}
		}
	}
	return terms
}

// helper names an elementary function. Order is a polygamma's.
type helper struct {
	op    graph.Op
	order int
}

// elementary writes a function out in place, or calls it once the program is long.
func (p *program) elementary(h helper, a, b value) value {
	if p.inline > 0 {
		p.inline--
		return p.expand(h, a, b)
	}
	m := p.module
	index, found := m.helpers[h]
	if !found {
		body, f := &program{}, newFunction(takesPair)
		result := body.expand(h, body.input(0, false), body.input(1, false))
		newWriter(body, f, []value{result}).write(f.get, func(_, local int) { f.get(local) })
		if index = m.add(f); m.helpers == nil {
			m.helpers = map[helper]int{}
		}
		m.helpers[h] = index
	}
	return p.push(callHelper, uint64(index), a, b, absent)
}

func (p *program) expand(h helper, x, y value) value {
	switch h.op {
	case graph.Exp:
		return p.exp(x)
	case graph.Expm1:
		return p.expm1(x)
	case graph.Log:
		return p.log(x)
	case graph.Log1p:
		return p.log1p(x)
	case graph.Tanh:
		return p.tanh(x)
	case graph.Sin:
		return p.sine(x, 0)
	case graph.Cos:
		return p.sine(x, 1)
	case graph.Lgamma:
		return p.lgamma(x)
	case graph.Polygamma:
		return p.polygamma(h.order, x)
	case graph.InvLogit:
		small := p.expOfMinusAbs(x)
		return p.div(p.choose(p.below(x, 0), small, p.num(1)), p.plus(small, 1))
	case graph.Log1pExp:
		return p.add(p.binary(vPmax, x, p.num(0)), p.log1pOfFraction(p.expOfMinusAbs(x)))
	case graph.Phi:
		return p.phi(x)
	case graph.Pow:
		return p.pow(x, y)
	}
	panic("simd: an operation has no vector form")
}
