package model

import (
	"math"
	"slices"

	"genbayes/internal/domain"
	"genbayes/internal/fault"
	"genbayes/internal/graph"
	"genbayes/internal/lang"
)

// transform sets a parameter's declared value and working domain from its offset and multiplier. These never change
// what the model means, so one that would make a bound move with other parameters, or move a spike off 0, is left out.
func (b *builder) transform(st lang.Statement, s *Scalar, indices []int) {
	g := b.g
	s.offset, s.multiplier = b.clause(st.Offset, graph.Zero), b.clause(st.Multiplier, graph.One)
	if g.IsConst(s.multiplier) && g.Value(s.multiplier) <= 0 {
		st.Multiplier.At().Fail(fault.Model, "a multiplier must be positive, and this is %g.", g.Value(s.multiplier))
	}
	if st.Domain != nil && st.Domain.Name == "ordered" {
		s.increment = b.continuesOrder(st, s, indices)
	}
	if s.increment {
		s.offset, s.Domain = b.m.Params[len(b.m.Params)-1].Declared, domain.Domain{Name: "real", Hi: math.Inf(1)}
	} else {
		if s.Inclusion > 0 && s.Inclusion < 1 || !s.setWorkingDomain(g) {
			s.offset = graph.Zero
		}
		if !s.setWorkingDomain(g) {
			s.multiplier, s.Domain = graph.One, s.DeclaredDomain
		}
	}
	s.Declared = g.Add(s.offset, g.Mul(s.multiplier, s.Node))
	b.m.transformed = b.m.transformed || s.Declared != s.Node
}

func (b *builder) clause(e lang.Expr, otherwise graph.Node) graph.Node {
	if e == nil {
		return otherwise
	}
	n := b.expr(e)
	if b.g.Deps(n)&^graph.Param != 0 {
		e.At().Fail(fault.Model, "an offset or a multiplier may use only constants, centre(…), spread(…) and earlier parameters.")
	}
	if b.g.IsConst(n) && !domain.Real.Contains(b.g.Value(n)) {
		e.At().Fail(fault.Model, "an offset or a multiplier must be a finite number.")
	}
	return n
}

// setWorkingDomain reports false if a bound of the working coordinate would depend on other parameters.
func (s *Scalar) setWorkingDomain(g *graph.Graph) bool {
	s.Domain = s.DeclaredDomain
	for _, bound := range []*float64{&s.Domain.Lo, &s.Domain.Hi} {
		if math.IsInf(*bound, 0) {
			continue
		}
		moved := g.Div(g.Sub(g.Const(*bound), s.offset), s.multiplier)
		if !g.IsConst(moved) {
			return false
		}
		*bound = g.Value(moved)
	}
	return true
}

// continuesOrder reports whether an element of an ordered array must exceed the one before it. A table is ordered along its last index.
func (b *builder) continuesOrder(st lang.Statement, s *Scalar, indices []int) bool {
	last := len(indices) - 1
	switch {
	case last < 0 || st.Sets[len(st.Sets)-1].Kind >= lang.Pairs:
		st.Domain.Fail(fault.Model, "ordered is for a vector, as in `param %s[3] : ordered`.", st.Name)
	case s.Inclusion > 0:
		st.Family.Fail(fault.Model, "an ordered vector can't be sparse.")
	}
	continues := b.previous != nil && slices.Equal(b.previous[:last], indices[:last])
	if !math.IsInf(s.DeclaredDomain.Hi, 1) || continues && s.DeclaredDomain.Lo > b.m.Params[len(b.m.Params)-1].DeclaredDomain.Lo {
		st.Family.Fail(fault.Model, "an ordered vector needs a prior that allows every value above its first element, such as a normal.")
	}
	return continues
}

// Transformed reports whether any parameter's declared value differs from its working coordinate.
func (m *Model) Transformed() bool { return m.transformed }

// ToDeclared returns the parameters' declared values at the working coordinates w. For many points, compile DeclaredNodes.
func (m *Model) ToDeclared(w []float64) []float64 {
	if !m.transformed {
		return slices.Clone(w)
	}
	return m.Graph.Evaluate(DeclaredNodes(m.Params), Nodes(m.Params), w)
}

// FromDeclared is the inverse of ToDeclared. A value may lie on a bound of its domain, but not past it.
func (m *Model) FromDeclared(theta []float64) ([]float64, error) {
	p := point{g: m.Graph}
	w := make([]float64, len(m.Params))
	for i, param := range m.Params {
		w[i] = p.setDeclared(&param, theta[i])
		switch d := param.DeclaredDomain; {
		case !domain.Real.Contains(theta[i]):
			return nil, fault.New(fault.Job, "%s must be a finite number.", param.Name)
		case theta[i] < d.Lo:
			return nil, fault.New(fault.Job, "%s is %g, and it must be above %g.", param.Name, theta[i], d.Lo)
		case theta[i] > d.Hi:
			return nil, fault.New(fault.Job, "%s is %g, and it must be below %g.", param.Name, theta[i], d.Hi)
		case !domain.Positive.Contains(p.value(param.multiplier)) || !domain.Real.Contains(w[i]):
			return nil, fault.New(fault.Job, "At these parameters %s needs a finite offset and a positive multiplier.", param.Name)
		case param.increment && theta[i] < theta[i-1]:
			return nil, fault.New(fault.Job, "%s is %g, and it must be above %s, which is %g.", param.Name, theta[i], m.Params[i-1].Name, theta[i-1])
		}
	}
	return w, nil
}

// point holds the working coordinates of the parameters that have been set so far.
type point struct {
	g       *graph.Graph
	working graph.Map[float64]
	// Scratch for draws from the prior.
	args, values []float64
}

func (p *point) value(n graph.Node) float64 {
	if p.g.IsConst(n) {
		return p.g.Value(n)
	}
	if value, found := p.working.Get(n); found {
		return value
	}
	inputs := p.g.InputsUnder(graph.Param, n)
	return p.g.Evaluate([]graph.Node{n}, inputs, each(inputs, p.working.At))[0]
}

// setDeclared gives a parameter a declared value, and returns its working coordinate.
func (p *point) setDeclared(param *Scalar, value float64) float64 {
	w := (value - p.value(param.offset)) / p.value(param.multiplier)
	p.working.Set(param.Node, w)
	return w
}
