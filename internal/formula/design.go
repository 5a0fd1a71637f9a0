package formula

import (
	"slices"
	"strings"

	"genbayes/internal/fault"
)

const interceptName = "(Intercept)"

// part is a factor of a design's column: a quantity, or the indicator of a level.
type part struct {
	name string
	*value
	// An indicator is 1 where its value's numbers equal level.
	indicator bool
	level     float64
}

func (p *part) at(row int) float64 {
	if p.indicator {
		return truth(p.numbers[row] == p.level)
	}
	return p.numbers[row]
}

// coefficient is a column of the design: the product of its parts. The intercept has none.
type coefficient struct {
	name, term string
	parts      []*part
}

func (c *coefficient) at(row int) float64 {
	product := 1.0
	for _, p := range c.parts {
		product *= p.at(row)
	}
	return product
}

// degree is the column's degree as a polynomial. It is 0 for an indicator.
func (c *coefficient) degree() (degree float64) {
	for _, p := range c.parts {
		if !p.indicator {
			degree += p.degree
		}
	}
	return degree
}

// design is the right side of a formula, on a table.
type design struct {
	terms *terms
	at    place
	// prefix starts the names of the coefficients in results, as in sigma:x.
	prefix string
	// variables holds each variable's quantities: one, or several for poly. It is nil for one that no term uses.
	variables    [][]*value
	offsets      []*value
	coefficients []*coefficient
}

// evaluate works out the variables of a right side.
func (f *frame) evaluate(right *node, t *terms) *design {
	d := &design{terms: t, at: right.start(), variables: make([][]*value, len(t.variables))}
	used := slices.Concat(t.list...)
	for i, n := range t.variables {
		switch {
		case !slices.Contains(used, i):
			if n.isName() {
				f.requireColumn(n)
			}
		case n.calls("poly"):
			d.variables[i] = f.poly(n)
		default:
			d.variables[i] = []*value{f.value(n)}
		}
	}
	for _, n := range t.offsets {
		d.offsets = append(d.offsets, f.quantity(n))
	}
	return d
}

func (d *design) values() []*value { return append(slices.Concat(d.variables...), d.offsets...) }

// code lists the columns, in the order and with the names of R's model.matrix.
func (f *frame) code(d *design) {
	parts := make([][]*part, len(d.variables))
	for i, values := range d.variables {
		for _, v := range values {
			parts[i] = append(parts[i], f.parts(v)...)
		}
	}
	if d.terms.intercept {
		d.coefficients = []*coefficient{{name: interceptName, term: interceptName}}
	}
	// Without an intercept, the first category keeps all its levels.
	hasBaseline := d.terms.intercept
	for i, members := range d.terms.list {
		columns := []*coefficient{{}}
		var names []string
		for _, v := range members {
			coded := parts[v]
			if coded[0].indicator {
				if hasBaseline && d.terms.contrasts(i, v) {
					coded = coded[1:]
				}
				hasBaseline = true
			}
			if len(d.coefficients)+len(columns)*len(coded) > maxCoefficients {
				d.terms.variables[v].start().fail(fault.Limit, "this makes more than %d coefficients, which is the limit. For many groups, write (1 | g).", maxCoefficients)
			}
			columns = interact(columns, coded)
			names = append(names, d.terms.variables[v].String())
		}
		for _, c := range columns {
			c.name, c.term = c.name[1:], strings.Join(names, ":")
		}
		d.coefficients = append(d.coefficients, columns...)
	}
	seen := map[string]*coefficient{}
	for _, c := range d.coefficients {
		if other := seen[c.name]; other != nil {
			d.at.fail(fault.Model, "%s and %s both make a coefficient called %s. Rename a column, or write factor() around the category.", other.term, c.term, c.name)
		}
		seen[c.name] = c
	}
}

// interact multiplies each column by each part. The columns vary fastest.
func interact(columns []*coefficient, parts []*part) (products []*coefficient) {
	for _, p := range parts {
		for _, c := range columns {
			products = append(products, &coefficient{name: c.name + ":" + p.name, parts: append(slices.Clip(c.parts), p)})
		}
	}
	return products
}

// parts returns a quantity itself, or an indicator for each level of a category.
func (f *frame) parts(v *value) (parts []*part) {
	if !v.categorical() {
		return []*part{{name: v.node.String() + v.suffix, value: v}}
	}
	levels := f.predictorLevels(v)
	if v.column != nil && v.column.levels == nil {
		v.column.factor = levels
	}
	for _, l := range levels {
		parts = append(parts, &part{name: v.node.String() + l.label, value: v, indicator: true, level: l.code})
	}
	return parts
}

// combine returns a weighted sum of columns, for each of the rows.
func combine(columns []*coefficient, weights []float64, rows []int) []float64 {
	sum := make([]float64, len(rows))
	for j, c := range columns {
		if weights[j] == 0 {
			continue
		}
		for i, row := range rows {
			sum[i] += weights[j] * c.at(row)
		}
	}
	return sum
}

func (d *design) offset(row int) (sum float64) {
	for _, v := range d.offsets {
		sum += v.numbers[row]
	}
	return sum
}
