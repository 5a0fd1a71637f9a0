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
	// centres holds the name of each centre that has been written.
	centres map[int]string
	// magnified is "", or multiplies each coefficient's scale by a function of the dispersion.
	magnified string
}

func (w *writer) predictor(d *design, b *basis, stem string) *predictorText {
	p := &predictorText{writer: w, design: d, basis: b, centres: map[int]string{}, reach: make([]float64, len(b.axes)), declared: make([]bool, len(b.axes))}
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
	if written := p.centres[j]; written != "" {
		return written
	}
	a := p.basis.axes[j]
	location := number(sign * a.roundedLocation())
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
	p.centres[j] = name
	return name
}

func (a *axis) roundedLocation() float64 { return within(a.location, shiftPrecision*a.unit) }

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
		centre, clauses = p.centre(j, 1, p.names[j]), clauses+p.magnified
	}
	if centre != "0" {
		clauses = " offset " + centre + clauses
	}
	p.param(p.names[j], keys[0], clauses, fmt.Sprintf("normal(%s, %s%s)", centre, scale(a.width), p.magnified), keys...)
}

// list adds the coefficients' names to the order of the results.
func (p *predictorText) list(withIntercept bool) {
	for _, c := range p.design.coefficients {
		if c.parts != nil || withIntercept {
			p.order = append(p.order, p.design.prefix+c.name)
		}
	}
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
		addends = append(addends, addend)
	}
	if withIntercept && p.basis.hasIntercept() {
		p.declare(0)
	}
	if p.cancels() {
		addends = p.centredAddends(withIntercept)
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

// mostCancellation is how many times larger than their sum a predictor's addends may be. Second derivatives lose twice its digits.
const mostCancellation = 1000

// cancels reports whether the plain sum of coefficient × column would lose too many digits, as it does far from a column's origin.
func (p *predictorText) cancels() bool {
	for j, a := range p.basis.axes {
		if p.reach[j] > mostCancellation*a.unit {
			return true
		}
	}
	return false
}

// centredAddends writes the same linear predictor as a sum over the centred columns.
func (p *predictorText) centredAddends(withIntercept bool) (addends []expression) {
	p.line("# These columns lie far from 0, so the same predictor is summed over centred ones, which keeps its digits.")
	columns := make([]expression, len(p.basis.axes))
	for k, a := range p.basis.axes {
		weight := atom(p.names[k])
		switch {
		case a.parts == nil && !withIntercept:
			weight = minus(atom(p.centre(k, -1, "cut")), -a.roundedLocation())
		case slices.ContainsFunc(a.shifts, func(shift float64) bool { return shift != 0 }):
			weight = minus(binary(weight, "-", atom(p.centre(k, 1, p.names[k]))), -a.roundedLocation())
		}
		if a.parts == nil {
			addends = append(addends, weight)
			continue
		}
		column := a.parts[0].expression()
		for _, factor := range a.parts[1:] {
			column = binary(column, "*", factor.expression())
		}
		centred := []expression{column}
		for j, earlier := range p.basis.axes[:k] {
			switch shift := number(-earlier.shifts[k]); {
			case earlier.shifts[k] == 0:
			case earlier.parts == nil:
				centred = append(centred, shift)
			default:
				centred = append(centred, binary(shift, "*", columns[j]))
			}
		}
		columns[k] = atom(p.writer.names.fresh("centred_" + a.name))
		p.sum(columns[k].text, centred)
		addends = append(addends, binary(weight, "*", columns[k]))
	}
	return addends
}
