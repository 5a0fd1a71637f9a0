package formula

import (
	"fmt"
	"math"
	"slices"
	"strings"
)

// predictorText writes the parameters of one linear predictor.
type predictorText struct {
	*writer
	design *design
	basis  *basis
	names  []string
	// reach bounds each user's coefficient while the working coordinates are about 1.
	reach    []float64
	declared []bool
}

func (w *writer) predictor(d *design, b *basis, stem string) *predictorText {
	p := &predictorText{writer: w, design: d, basis: b, reach: make([]float64, len(b.axes)), declared: make([]bool, len(b.axes))}
	for _, a := range b.axes {
		p.names = append(p.names, w.names.fresh(stem+"_"+a.name))
	}
	for j, a := range slices.Backward(b.axes) {
		p.reach[j] = a.unit
		for k, shift := range a.shifts {
			if k > j {
				a.shifts[k] = within(shift, shiftPrecision*a.unit/p.reach[k])
				p.reach[j] += math.Abs(a.shifts[k]) * p.reach[k]
			}
		}
	}
	return p
}

func (p *predictorText) index(c *coefficient) int {
	return slices.IndexFunc(p.basis.axes, func(a *axis) bool { return a.coefficient == c })
}

// centre writes where a coefficient lies when its counterpart on the basis is at its location. A cut is an intercept with the sign turned.
func (p *predictorText) centre(j int, sign float64, name string) string {
	a := p.basis.axes[j]
	location := number(sign * within(a.location, shiftPrecision*a.unit))
	var addends []expression
	for k, shift := range a.shifts {
		if shift != 0 {
			p.declare(k)
			addends = append(addends, binary(number(-sign*shift), "*", atom(p.names[k])))
		}
	}
	if addends == nil {
		return location.text
	}
	if location.text != "0" {
		addends = slices.Insert(addends, 0, location)
	}
	name = p.writer.names.fresh("centre_" + name)
	p.sum(name, addends)
	return name
}

// declare writes a coefficient, after those that its centre uses.
func (p *predictorText) declare(j int) {
	if p.declared[j] {
		return
	}
	p.declared[j] = true
	a, keys := p.basis.axes[j], []string{p.design.prefix + p.basis.axes[j].name}
	if a.parts != nil && p.design.prefix == "" {
		keys = append(keys, allSlopes)
	}
	stated := ""
	for _, key := range slices.Backward(keys) {
		if prior, given := p.stated[key]; given {
			stated = prior
		}
	}
	centre, clauses := "0", " multiplier "+scale(a.unit)
	if !strings.HasPrefix(stated, "sparse") { // a spike must stay at the working coordinate's 0
		centre = p.centre(j, 1, p.names[j])
	}
	if centre != "0" {
		clauses = " offset " + centre + clauses
	}
	p.param(p.names[j], keys[0], clauses, fmt.Sprintf("normal(%s, %s)", centre, scale(a.width)), keys...)
}

// coefficients declares the design's coefficients, but for an intercept that cuts replace, and returns the predictor's addends.
func (p *predictorText) coefficients(withIntercept bool) (addends []expression) {
	for _, c := range p.design.coefficients {
		if c.parts == nil && !withIntercept {
			continue
		}
		j := p.index(c)
		addend := atom(p.names[j])
		for _, factor := range c.parts {
			addend = binary(addend, "*", factor.expression())
		}
		if c.parts != nil {
			p.declare(j)
		}
		addends, p.order = append(addends, addend), append(p.order, p.design.prefix+c.name)
	}
	if withIntercept && p.basis.hasIntercept() {
		p.declare(0)
	}
	for _, offset := range p.design.offsets {
		addends = append(addends, offset.write())
	}
	return addends
}

func (p *part) expression() expression {
	if p.indicator {
		return p.isLevel(p.level)
	}
	return p.write()
}
