package model

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"genbayes/internal/domain"
	"genbayes/internal/fault"
	"genbayes/internal/graph"
	"genbayes/internal/lang"
)

// madToSD is 1 / Φ⁻¹(3/4), rounded as R's mad has it.
const madToSD = 1.4826

// rows is what a scope knows of the table.
type rows struct {
	columns          graph.Map[column] // by input
	weights          []float64         // nil where there is no table
	centres, spreads graph.Map[float64]
}

type column struct {
	domain domain.Domain
	values []float64
}

// ofColumn evaluates centre(x), spread(x) or top(x).
func (s *scope) ofColumn(call *lang.Call) float64 {
	needArguments(call, "x")
	x := s.expr(call.Args[0])
	if s.g.Deps(x)&^graph.Data != 0 {
		call.Args[0].At().Fail(fault.Model, "%s describes a column of the table, so it may use only data, covariates and constants.", call.Name)
	}
	switch call.Name {
	case "centre":
		return s.centre(x)
	case "spread":
		return s.spread(x)
	}
	c, isColumn := s.rows.columns.Get(x)
	if !isColumn || !c.domain.Discrete() || !c.domain.Finite() {
		call.Args[0].At().Fail(fault.Model, "top needs one coordinate that has a highest score, such as an ordinal one.")
	}
	return c.domain.Hi
}

// Observations counts the rows that the model was built on, frequencies included.
func (m *Model) Observations() float64 { return floats.Sum(m.scope.rows.weights) }

// CentreAndSpread returns centre(x) and spread(x) for a coordinate of the row. With no table they are 0 and 1.
func (m *Model) CentreAndSpread(x Scalar) (centre, spread float64) {
	return m.scope.centre(x.Node), m.scope.spread(x.Node)
}

// observed returns x's finite values in the rows where none of its cells is missing, with their weights.
func (s *scope) observed(x graph.Node) (values, weights []float64) {
	cells := func(input graph.Node) []float64 { return s.rows.columns.At(input).values }
	used := each(s.g.InputsUnder(graph.Data, x), cells)
	for row, value := range s.g.Column(x, cells, len(s.rows.weights)) {
		missing := slices.ContainsFunc(used, func(column []float64) bool { return math.IsNaN(column[row]) })
		if !missing && domain.Real.Contains(value) && s.rows.weights[row] > 0 {
			values, weights = append(values, value), append(weights, s.rows.weights[row])
		}
	}
	return values, weights
}

// centre is the median, or 0 where there are no values.
func (s *scope) centre(x graph.Node) float64 {
	if !s.rows.centres.Has(x) {
		s.rows.centres.Set(x, median(s.observed(x)))
	}
	return s.rows.centres.At(x)
}

// spread is the scaled MAD, else the sd, else 1: it is there to multiply and divide by.
func (s *scope) spread(x graph.Node) float64 {
	if s.rows.spreads.Has(x) {
		return s.rows.spreads.At(x)
	}
	values, weights := s.observed(x)
	centre := s.centre(x)
	spread := madToSD * median(each(values, func(value float64) float64 { return math.Abs(value - centre) }), weights)
	if spread == 0 && slices.ContainsFunc(values, func(value float64) bool { return value != centre }) {
		spread = stat.StdDev(values, weights)
	}
	if !domain.Positive.Contains(spread) {
		spread = 1
	}
	s.rows.spreads.Set(x, spread)
	return spread
}

// median is the weighted median, by quickselect. Where the weight splits evenly it is midway between two values.
func median(values, weights []float64) float64 {
	if len(values) == 0 {
		return 0
	}
	rows, wanted := make([]int, len(values)), 0.0
	for i := range rows {
		rows[i], wanted = i, wanted+weights[i]/2
	}
	// The candidates are rows, wanted is the weight to pass among them, and next is the least value above them.
	next, pivots := math.Inf(1), rand.New(rand.NewPCG(1, 1))
	for {
		pivot := values[rows[pivots.IntN(len(rows))]]
		below, tied, least := 0.0, 0.0, next
		for _, i := range rows {
			switch {
			case values[i] < pivot:
				below += weights[i]
			case values[i] == pivot:
				tied += weights[i]
			default:
				least = min(least, values[i])
			}
		}
		switch {
		case below > 0 && wanted <= below:
			rows, next = slices.DeleteFunc(rows, func(i int) bool { return values[i] >= pivot }), pivot
		case wanted > below+tied && least < next:
			rows, wanted = slices.DeleteFunc(rows, func(i int) bool { return values[i] <= pivot }), wanted-below-tied
		case wanted >= below+tied && !math.IsInf(least, 1):
			return pivot/2 + least/2
		default:
			return pivot
		}
	}
}
