package formula

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"genbayes/internal/lang"
	"genbayes/internal/table"
)

const (
	// scaleDigits is how many digits a prior's scale is written with.
	scaleDigits = 4
	// shiftPrecision is the most, in working units, by which rounding a centre may move a coefficient.
	shiftPrecision = 1e-4
	// lineWidth is where a sum is broken into lines.
	lineWidth = 100
)

// writer writes the model's text.
type writer struct {
	names  namer
	stated statedPriors
	lines  []string
	// order has the parameters' names as results should list them.
	order []string
	// statedAt maps the line of each of the user's priors to its name in model.priors.
	statedAt map[int]string
}

func (w *writer) text() string { return strings.Join(w.lines, "\n") + "\n" }

func (w *writer) line(format string, args ...any) {
	w.lines = append(w.lines, strings.Split(fmt.Sprintf(format, args...), "\n")...)
}

func (w *writer) section(comment string) { w.line("\n# %s", comment) }

func oneLine(text string) string { return strings.Join(strings.Fields(text), " ") }

// sum writes a let whose value is a sum, a few terms to a line.
func (w *writer) sum(name string, addends []expression) {
	line := "let " + name + " ="
	if addends == nil {
		line += " 0"
	}
	for i, e := range addends {
		text := e.atLeast(adding)
		if i > 0 {
			sign := " +"
			if e.precedence > adding && strings.HasPrefix(text, "-") {
				sign, text = " -", text[1:]
			}
			line += sign
			if len(line)+len(text) > lineWidth {
				w.line("%s", line)
				line = " "
			}
		}
		line += " " + text
	}
	w.line("%s", line)
}

func (w *writer) given(in *input) {
	name := identifier(in.Name)
	switch {
	case in.groups != nil:
		in.size = w.names.fresh("n_" + in.Name)
		w.line("given %s : category(%s)%s", name, in.size, in.legend())
	case in.Kind == table.Category:
		w.line("given %s : category(%d)%s", name, len(in.fittedLabels()), in.legend())
	case in.Kind == table.Logical:
		w.line("given %s : binary", name)
	case in.Kind == table.Date:
		w.line("given %s : real  # days since 1970-01-01", name)
	default:
		w.line("given %s : real", name)
	}
}

func (in *input) fittedLabels() (labels []string) {
	for k, code := range in.fitted {
		if code > 0 {
			labels = append(labels, in.levels[k])
		}
	}
	return labels
}

func (in *input) legend() string { return legend(in.fittedLabels(), 1) }

// legend is a comment that says which number stands for each label.
func legend(labels []string, first int) string {
	var items []string
	for k, label := range labels {
		if k == mostNamed {
			items = append(items, "…")
			break
		}
		items = append(items, fmt.Sprintf("%d = %s", first+k, oneLine(label)))
	}
	if items == nil || slices.Equal(labels, []string{"0", "1"}) && first == 0 {
		return ""
	}
	return "  # " + strings.Join(items, ", ")
}

// param declares a parameter, with the prior that the user gave under the first of keys, if any.
func (w *writer) param(name, shown, clauses, prior string, keys ...string) {
	for _, key := range keys {
		if stated, given := w.stated[key]; given {
			prior, w.statedAt[len(w.lines)+1] = stated, key
			break
		}
	}
	if stem, _, _ := strings.Cut(name, "["); stem != shown {
		name += " as " + lang.InQuotes(shown)
	}
	w.line("param %s%s ~ %s", name, clauses, prior)
}

func scale(x float64) string { return number(significant(x, scaleDigits)).text }

// within rounds x to the fewest digits that keep it within a tolerance.
func within(x, tolerance float64) float64 {
	if math.Abs(x) <= tolerance {
		return 0
	}
	digits := 1
	for math.Abs(significant(x, digits)-x) > tolerance {
		digits++
	}
	return significant(x, digits)
}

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
