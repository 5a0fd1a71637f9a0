package model

import (
	"maps"
	"slices"

	"genbayes/internal/domain"
	"genbayes/internal/fault"
	"genbayes/internal/lang"
)

// Variable is a data or given statement.
type Variable struct {
	Name          string
	Given, Vector bool
	Domain        domain.Domain
	// Size is 0 where the table's columns set it, and SizeName is then the size's name.
	Size     int
	SizeName string
	// LevelsName is the K of category(K), where that is a name that the table sets.
	LevelsName string
}

// Outline is what can be known of a model before it meets a table.
type Outline struct {
	Variables []Variable
	Constants map[string]float64
	// Loss is the unchecked word of the loss statement, or "", and LossAt is its place.
	Loss   string
	LossAt lang.Pos

	statements []lang.Statement
	overrides  map[string]float64
}

// Declare parses a model and finds its variables. overrides replace the values of const statements.
func Declare(source string, overrides map[string]float64) (outline *Outline, err error) {
	defer fault.Catch(&err)
	o := &Outline{Constants: map[string]float64{}, overrides: overrides}
	if o.statements, err = lang.Parse(source); err != nil {
		return nil, err
	}
	s := newScope()
	open := map[string]bool{} // names whose values wait for the table
	// Names that have no value at all without the table's rows.
	fromRows := map[string]bool{"top": true}
	for _, st := range o.statements {
		switch st.Keyword {
		case "loss":
			if o.Loss != "" {
				st.Fail(fault.Model, "the model names a loss already, at line %d.", o.LossAt.Line)
			}
			o.Loss, o.LossAt = st.Name, st.Pos
		case "let":
			fromRows[st.Name] = true
		case "const":
			_, overridden := overrides[st.Name]
			if fromRows[st.Name] = !overridden && mentions(st.Value, fromRows); fromRows[st.Name] {
				o.Constants[st.Name], open[st.Name] = 0, true
				continue
			}
			value := o.constant(s, st)
			s.defineNumber(st.Pos, st.Name, value)
			o.Constants[st.Name], open[st.Name] = value, mentions(st.Value, open)
		case "data", "given":
			if st.Domain != nil && mentions(st.Domain, fromRows) && st.Domain.Name != "category" {
				st.Domain.Fail(fault.Model, "a domain's bounds must be numbers or constants that don't depend on the table.")
			}
			v := o.variable(s, st, open)
			o.Variables = append(o.Variables, v)
			delete(fromRows, v.SizeName)
			fromRows[v.Name], fromRows[v.LevelsName] = true, true
		}
	}
	for _, name := range slices.Sorted(maps.Keys(overrides)) {
		if _, declared := o.Constants[name]; !declared {
			return nil, fault.New(fault.Job, "model.constants sets %q, but the model has no such const.%s", name, fault.Hint(name, slices.Collect(maps.Keys(o.Constants))))
		}
	}
	maps.DeleteFunc(o.Constants, func(name string, _ float64) bool { return open[name] })
	if !slices.ContainsFunc(o.Variables, func(v Variable) bool { return !v.Given }) {
		start.Fail(fault.Model, "the model declares no data. Begin with a statement such as `data x : count`.")
	}
	return o, nil
}

var start = lang.Pos{Source: "model", Line: 1, Column: 1}

func (o *Outline) constant(s *scope, st lang.Statement) float64 {
	if value, overridden := o.overrides[st.Name]; overridden {
		return value
	}
	return s.number(st.Value, "a const")
}

func (o *Outline) variable(s *scope, st lang.Statement, open map[string]bool) Variable {
	v := Variable{Name: st.Name, Given: st.Keyword == "given", Vector: st.Sets != nil, Domain: s.domain(st.Domain, dataDomains), Size: 1}
	if v.Vector {
		set := st.Sets[0]
		if len(st.Sets) > 1 || set.Kind != lang.Single || set.Names != nil {
			set.Fail(fault.Model, "a row's variable has one size, as in %s[d].", st.Name)
		}
		size := set.Args[0]
		name := plainName(size)
		if _, isSize := s.sizes[name]; name != "" && s.names[name] == nil {
			s.defineNumber(size.At(), name, assumedSize)
			s.sizes[name], open[name] = nil, true
		} else if !isSize {
			if name = ""; mentions(size, open) {
				set.Fail(fault.Model, "this size depends on the number of columns. Give it a new name, or a constant.")
			}
		}
		if v.Size, v.SizeName = 0, name; name == "" {
			if v.Size = s.whole(size, "a size"); v.Size < 1 || v.Size > MaxParameters {
				set.Fail(fault.Model, "a size must be from 1 to %d, and this is %d.", MaxParameters, v.Size)
			}
		}
	}
	if v.Domain == domain.Category {
		v.LevelsName = s.levelsName(st.Domain, open)
	}
	for _, other := range o.statements {
		if other.Keyword == "~" && other.Name == v.Name && (other.Sets == nil || other.Sets[0].Names != nil) {
			v.Domain = narrowed(v.Domain, other.Family.Name)
		}
	}
	return v
}

// levelsName returns the K of category(K), or "" where the number of labels is fixed.
func (s *scope) levelsName(call *lang.Call, open map[string]bool) string {
	if call.Args == nil {
		return ""
	}
	name := plainName(call.Args[0])
	if name != "" && s.names[name] == nil {
		s.defineNumber(call.Args[0].At(), name, assumedSize)
		s.sizes[name], open[name] = nil, true
	}
	if _, isSize := s.sizes[name]; isSize {
		return name
	}
	return ""
}

// narrowed cuts a variable's domain down to its family's support, so that values outside are caught in the table.
func narrowed(declared domain.Domain, family string) domain.Domain {
	if declared == domain.Ordinal || declared == domain.Category {
		return declared
	}
	if link, linked := links[family]; linked {
		family = link.family
	}
	if f := families[family]; f != nil && f.Support.Step == declared.Step && f.Support.Lo >= declared.Lo && f.Support.Hi <= declared.Hi {
		return f.Support
	}
	return declared
}

// plainName returns the name that an expression consists of, or "".
func plainName(e lang.Expr) string {
	if name, ok := e.(*lang.Name); ok && name.Indices == nil {
		return name.Name
	}
	return ""
}

// mentions reports whether an expression uses any of the names.
func mentions(e lang.Expr, names map[string]bool) bool {
	var parts []lang.Expr
	switch e := e.(type) {
	case *lang.Name:
		if names[e.Name] {
			return true
		}
		parts = e.Indices
	case *lang.Call:
		parts = e.Args
	case *lang.Negate:
		parts = append(parts, e.Operand)
	case *lang.Chain:
		parts = e.Operands
	case *lang.Sum:
		parts = append(parts, e.Body)
		for _, set := range e.Sets {
			parts = append(parts, set.Args...)
		}
	}
	return slices.ContainsFunc(parts, func(part lang.Expr) bool { return mentions(part, names) })
}
