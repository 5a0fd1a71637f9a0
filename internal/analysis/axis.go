package analysis

import (
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"genbayes/internal/domain"
	"genbayes/internal/formula"
	"genbayes/internal/spec"
	"genbayes/internal/table"
)

// typicalGroup labels the group whose intercept is 0.
const typicalGroup = "(a typical group)"

// axis is a column of predictors, as the user's table has it.
type axis struct {
	name string
	// values has one for each fitted row: a number, a date in days, or a category's place among the labels.
	values []float64
	labels []string
	// numbers is set where the categories stand for numbers in the table.
	numbers       []float64
	isDate, whole bool
	// varies is false for a column that has no effect to show, and is only held.
	varies bool
	// typical is the median, or the commonest category.
	typical float64
}

// axes describes each column that the model takes as given, except cbind's trials.
func (r response) axes() (all []axis, _ error) {
	whole := r.Table.Whole()
	rows, frequencies := placesOf(r.Frame.Lines, whole.Lines()), lineFrequencies(r.Dataset)
	for _, v := range r.Outline.Variables {
		if !v.Given || r.Formula != nil && slices.Contains(r.Formula.Response.Trials, v.Name) {
			continue
		}
		for _, name := range r.Frame.Columns[v.Name] {
			if slices.ContainsFunc(all, func(a axis) bool { return a.name == name }) {
				continue
			}
			role := r.roleOf(name)
			if role.Groups {
				all = append(all, axis{name: name, labels: []string{typicalGroup}})
				continue
			}
			isCategory := role.Values != nil || v.Domain.Name == domain.Category.Name || v.Domain.Name == domain.Ordinal.Name
			a, err := readAxis(r.Table, name, isCategory, rows)
			if err != nil {
				return nil, err
			}
			a.whole = v.Domain.Discrete()
			a.varies = !role.Offset && slices.Min(a.values) < slices.Max(a.values)
			a.typical = a.typicalValue(frequencies)
			all = append(all, a)
		}
	}
	return all, nil
}

// roleOf returns what a formula does with a column, or the zero value for another kind of model.
func (r response) roleOf(column string) formula.Predictor {
	if r.Formula != nil {
		for _, p := range r.Formula.Predictors {
			if p.Column == column {
				return p
			}
		}
	}
	return formula.Predictor{}
}

// readAxis reads a column on some of the table's rows, and keeps only the categories that occur there.
func readAxis(t *table.Table, name string, isCategory bool, rows []int) (axis, error) {
	info, err := t.Lookup(name)
	if err != nil {
		return axis{}, err
	}
	a := axis{name: name}
	if !isCategory && (info.Kind == table.Number || info.Kind == table.Date) {
		numbers, err := t.Whole().Numbers(name)
		if err != nil {
			return a, err
		}
		a.values, a.isDate = gather([][]float64{numbers}, rows)[0], info.Kind == table.Date
		return a, nil
	}
	labels, codes, err := t.Whole().Categories(name)
	if err != nil {
		return a, err
	}
	occurs, places := make([]bool, len(labels)), make([]float64, len(labels))
	for _, row := range rows {
		occurs[codes[row]] = true
	}
	for code, label := range labels {
		if !occurs[code] {
			continue
		}
		places[code], a.labels = float64(len(a.labels)), append(a.labels, label)
		if number, err := strconv.ParseFloat(label, 64); err == nil && info.Kind == table.Number {
			a.numbers = append(a.numbers, number)
		}
	}
	for _, row := range rows {
		a.values = append(a.values, places[codes[row]])
	}
	return a, nil
}

func (a axis) typicalValue(frequencies []float64) float64 {
	if a.labels != nil {
		totals := make([]float64, len(a.labels))
		for i, place := range a.values {
			totals[int(place)] += frequencies[i]
		}
		return float64(floats.MaxIdx(totals))
	}
	values, weights := slices.Clone(a.values), slices.Clone(frequencies)
	stat.SortWeighted(values, weights)
	return stat.Quantile(0.5, stat.Empirical, values, weights)
}

// effect returns the axis's effect, with no figures yet.
func (a axis) effect(points int) spec.Effect {
	e := spec.Effect{Predictor: a.name, Kind: "number", Held: map[string]any{}}
	distinct := slices.Compact(slices.Sorted(slices.Values(a.values)))
	switch {
	case a.labels != nil:
		e.Kind, e.At, e.Labels = "category", distinct, a.labels
	case len(distinct) == 2 || a.whole && len(distinct) <= points:
		e.At = distinct
	default:
		e.At = floats.Span(make([]float64, points), distinct[0], distinct[len(distinct)-1])
		if a.whole || a.isDate && !slices.ContainsFunc(distinct, func(days float64) bool { return days != math.Round(days) }) {
			for i, x := range e.At {
				e.At[i] = math.Round(x)
			}
			e.At = slices.Compact(e.At)
		}
	}
	if a.isDate {
		e.Kind = "date"
		for _, days := range e.At {
			e.Labels = append(e.Labels, table.FormatDate(days))
		}
	}
	return e
}

// describe returns a value as users write it.
func (a axis) describe(value float64) any {
	switch {
	case a.labels != nil:
		return a.labels[int(value)]
	case a.isDate:
		return table.FormatDate(value)
	}
	return value
}

// extend adds values of the axis to a column of new rows.
func (a axis) extend(column table.Derived, values []float64) table.Derived {
	column.Name = a.name
	if a.numbers == nil {
		column.Levels, column.Values = a.labels, append(column.Values, values...)
		return column
	}
	for _, place := range values {
		column.Values = append(column.Values, a.numbers[int(place)])
	}
	return column
}

// rows returns fitted rows, evenly spaced if there are too many. responses has one for each distinct row.
func (a axis) rows(frame *table.Frame, responses []float64) (rows spec.EffectRows) {
	count := min(len(a.values), mostEffectRows)
	for k := range count {
		i := int(int64(k) * int64(len(a.values)) / int64(count))
		rows.Lines, rows.At, rows.Response = append(rows.Lines, int(frame.Lines[i])), append(rows.At, a.values[i]), append(rows.Response, responses[frame.RowOf[i]])
	}
	return rows
}
