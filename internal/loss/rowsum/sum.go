package rowsum

import (
	"genbayes/internal/graph"
	"genbayes/internal/kernel"
)

// Sum is a compiled sum over rows. It implements target.Loss.
type Sum struct {
	// Table and Terms are what it was compiled from.
	Table
	Terms []graph.Node

	compiler      *kernel.Compiler
	coefficients  kernel.Map
	plain, merged []*part
	// condensed, unless nil, stands for the plain parts while the table's own weights are in force.
	condensed  []weightedPart
	inForce    []float64
	reweighted bool
	degree     int
	work       float64
	// Every part runs on one tile of rows before the next tile, while the columns are still in the cache.
	tileRows int

	graph                    *graph.Graph
	params, coefficientNodes []graph.Node
	derivatives              *derivatives

	// Scratch.
	values, numbers, totals []float64
	linears, slopes         [][]float64
	window, few             [][]float64
}

// matrix is a linear sum: numbers of coefficients, and their features' columns.
type matrix struct {
	coefficients []int32
	features     [][]float64
	// Each lookup adds one more coefficient to each row, and gives its number.
	lookups [][]int32
}

// part is one term over the table's rows, or many equal terms over their distinct cells.
type part struct {
	template *template
	uniforms []int32
	linears  []matrix
	features [][]float64
	columns  [][]float64 // the loop's: the weight, the linear sums, the features

	// leads says that the next part's linear sum has the same features as this one's, so that the two run as one.
	leads bool

	cellOf      [][]int32 // for each merged term, each row's cell
	cellWeights []float64
	cellValues  []float64
}

// Weights implements target.Loss.
func (s *Sum) Weights() []float64 { return s.Table.Weights }

// Sides implements target.Loss.
func (s *Sum) Sides() float64 { return 1 }

// Quadratic reports whether the sum is a quadratic in the parameters.
func (s *Sum) Quadratic() bool { return s.degree <= 2 }

// Cost roughly counts the operations of a gradient, and of a change of weights.
func (s *Sum) Cost() (eval, reweight float64) {
	for _, p := range s.merged {
		reweight += 8 * float64(len(p.cellOf)*len(s.Table.Weights))
	}
	return s.work, reweight
}

// Reweight implements target.Loss. The weights must not change while they are in force.
func (s *Sum) Reweight(weights []float64) {
	s.inForce, s.reweighted = weights, weights != nil
	if !s.reweighted {
		s.inForce = s.Table.Weights
	}
	for _, p := range s.merged {
		totals := p.cellWeights
		clear(totals)
		for _, cells := range p.cellOf {
			for i, w := range s.inForce[:len(cells)] {
				totals[cells[i]] += w
			}
		}
	}
}

// partsInForce lists what Eval reads.
func (s *Sum) partsInForce() (parts []weightedPart) {
	for _, p := range s.merged {
		parts = append(parts, weightedPart{p, p.cellWeights})
	}
	if s.condensed != nil && !s.reweighted {
		return append(parts, s.condensed...)
	}
	for _, p := range s.plain {
		parts = append(parts, weightedPart{p, s.inForce})
	}
	return parts
}

// Eval implements target.Loss.
func (s *Sum) Eval(theta, grad []float64) (total float64) {
	s.values = s.coefficients.Forward(theta)
	var seeds []float64
	if grad != nil {
		seeds = s.coefficients.Seeds()
		clear(seeds)
	}
	for _, p := range s.merged {
		total += s.evalPart(p, 0, p.cellWeights, seeds, grad != nil)
	}
	if s.condensed != nil && !s.reweighted {
		total += s.evalCondensed(seeds, grad != nil)
	} else {
		total += s.evalPlain(seeds, grad != nil)
	}
	if grad != nil {
		copy(grad, s.coefficients.Backward())
	}
	return total
}

func (s *Sum) evalCondensed(seeds []float64, withGradient bool) (total float64) {
	for _, p := range s.condensed {
		for first := 0; first < len(p.weights); first += s.tileRows {
			total += s.evalPart(p.part, first, p.weights[first:min(first+s.tileRows, len(p.weights))], seeds, withGradient)
		}
	}
	return total
}

func (s *Sum) evalPlain(seeds []float64, withGradient bool) (total float64) {
	for first := 0; first < len(s.inForce) && s.plain != nil; first += s.tileRows {
		weights := s.inForce[first:min(first+s.tileRows, len(s.inForce))]
		for i := 0; i < len(s.plain); i++ {
			if p := s.plain[i]; p.leads {
				i++
				total += s.evalCouple(p, s.plain[i], first, weights, seeds, withGradient)
			} else {
				total += s.evalPart(p, first, weights, seeds, withGradient)
			}
		}
	}
	return total
}

func (s *Sum) gather(coefficients []int32) []float64 { return s.gatherInto(s.numbers, coefficients) }

func (s *Sum) gatherInto(out []float64, coefficients []int32) []float64 {
	numbers, values := out[:len(coefficients)], s.values
	for i, k := range coefficients {
		numbers[i] = values[k]
	}
	return numbers
}

func addGathered(totals []float64, coefficients []int32, values []float64) {
	for i, k := range coefficients[:len(totals)] {
		totals[i] += values[k]
	}
}

func scatter(seeds []float64, coefficients []int32, totals []float64) {
	totals = totals[:len(coefficients)]
	for i, k := range coefficients {
		seeds[k] += totals[i]
	}
}

// from returns columns without their first rows.
func (s *Sum) from(columns [][]float64, first, count int) [][]float64 {
	if first == 0 {
		return columns
	}
	s.window = kernel.Window(s.window, columns, first, count)
	return s.window
}

// prepare computes a part's linear sums for as many rows as lead has, and returns its loop's columns.
func (s *Sum) prepare(p *part, first int, lead []float64) [][]float64 {
	rows := len(lead)
	for i := range p.linears {
		m := &p.linears[i]
		linear := s.linears[i][:rows]
		if len(m.features) == 0 {
			clear(linear)
		} else {
			s.compiler.Combine(linear, s.from(m.features, first, rows), s.gather(m.coefficients))
		}
		for _, lookup := range m.lookups {
			addGathered(linear, lookup[first:], s.values)
		}
		p.columns[1+i] = s.linears[i]
	}
	return s.loopColumns(p, first, lead)
}

func (s *Sum) loopColumns(p *part, first int, lead []float64) [][]float64 {
	if p.columns[0] = lead; first == 0 {
		return p.columns
	}
	s.window = append(s.window[:0], p.columns[:1+len(p.linears)]...)
	for _, feature := range p.features {
		s.window = append(s.window, feature[first:])
	}
	return s.window
}

// runLoop returns a part's value. For a gradient it also seeds the uniforms, and stores the slopes in the linear sums.
func (s *Sum) runLoop(p *part, columns, slopes [][]float64, seeds []float64, withGradient bool) float64 {
	if rows := len(columns[0]); withGradient {
		p.template.gradientLoop().Run(rows, columns, s.gather(p.uniforms), slopes, s.totals)
		scatter(seeds, p.uniforms, s.totals[1:])
	} else {
		p.template.valueLoop().Run(rows, columns, s.gather(p.uniforms), nil, s.totals)
	}
	return s.totals[0]
}

func (s *Sum) evalPart(p *part, first int, weights, seeds []float64, withGradient bool) float64 {
	rows, value := len(weights), s.runLoop(p, s.prepare(p, first, weights), s.slopes, seeds, withGradient)
	for i := 0; withGradient && i < len(p.linears); i++ {
		m := &p.linears[i]
		s.few[0] = s.slopes[i][:rows]
		if len(m.features) > 0 {
			s.compiler.Dots(s.totals, s.few[:1], s.from(m.features, first, rows))
			scatter(seeds, m.coefficients, s.totals)
		}
		for _, lookup := range m.lookups {
			scatter(seeds, lookup[first:first+rows], s.few[0])
		}
	}
	return value
}

// Rows implements target.Loss.
func (s *Sum) Rows(theta []float64, first int, out []float64) {
	s.values = s.coefficients.Forward(theta)
	clear(out)
	for _, p := range s.merged {
		p.cellValues = append(p.cellValues[:0], make([]float64, len(p.cellWeights))...)
		s.addRows(p, 0, p.cellValues)
		for _, cells := range p.cellOf {
			for i, cell := range cells[first : first+len(out)] {
				out[i] += p.cellValues[cell]
			}
		}
	}
	for done := 0; done < len(out); done += s.tileRows {
		for _, p := range s.plain {
			s.addRows(p, first+done, out[done:min(done+s.tileRows, len(out))])
		}
	}
}

func (s *Sum) addRows(p *part, first int, totals []float64) {
	columns := s.prepare(p, first, totals)
	s.few[0] = totals
	p.template.rowLoop().Run(len(totals), columns, s.gather(p.uniforms), s.few, nil)
}
