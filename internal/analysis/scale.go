package analysis

import (
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"genbayes/internal/fault"
	"genbayes/internal/model"
)

// scale takes one coordinate of a job's data to the scale on which it is scored.
type scale struct {
	coordinate int
	apply      func(float64) float64
}

func unchanged(x float64) float64 { return x }

// inverses undo the usual transforms of a response, up to a change of origin and units.
// A reciprocal is not among them, since its predictions have no mean and so no finite score.
var inverses = []func(float64) float64{
	unchanged, math.Exp, math.Exp2, math.Log,
	func(x float64) float64 { return math.Pow(10, x) },
	func(x float64) float64 { return math.Pow(max(x, 0), 2) },
	func(x float64) float64 { return x * x * x },
}

// sameValue is how closely, relative to its range, one column must give another to be a transform of it.
const sameValue = 1e-9

// mapping returns the function that turns one column into another, or nil if none of the inverses does.
func mapping(from, to []float64) func(float64) float64 {
	if slices.Equal(from, to) {
		return unchanged
	}
	low, high := floats.MinIdx(to), floats.MaxIdx(to)
	for _, inverse := range inverses {
		origin := inverse(from[low])
		slope := (to[high] - to[low]) / (inverse(from[high]) - origin)
		apply := func(x float64) float64 { return to[low] + slope*(inverse(x)-origin) }
		if slices.EqualFunc(from, to, func(x, y float64) bool { return math.Abs(apply(x)-y) <= sameValue*(to[high]-to[low]) }) {
			return apply
		}
	}
	return nil
}

// responses returns a job's data on the shared lines.
func (c candidate) responses() [][]float64 {
	data, _ := response{Dataset: c.Dataset}.observed()
	rows := make([]int, len(c.rows))
	for i, row := range c.rows {
		rows[i] = int(c.Frame.RowOf[row])
	}
	return gather(data, rows)
}

// shareScale chooses the scale of the scores. It is the jobs' own if they all have one, and otherwise that of the table's column.
func (v *validation) shareScale() error {
	first := v.candidates[0]
	labels := labelsOfData(first.Model)
	v.observed = first.responses()
	owns := make([][][]float64, len(v.candidates))
	for j, c := range v.candidates {
		if len(c.Model.Data) != len(labels) {
			return v.unlike(j)
		}
		owns[j] = c.responses()
	}
	for k, label := range labels {
		coordinates, alike := make([]int, len(owns)), true
		for j, c := range v.candidates {
			if len(labels) > 1 {
				coordinates[j] = slices.Index(labelsOfData(c.Model), label)
			}
			if coordinates[j] < 0 {
				return v.unlike(j)
			}
			alike = alike && slices.Equal(owns[j][coordinates[j]], owns[0][k])
		}
		if !alike {
			v.observed[k] = v.untransformed(label, owns[0][k])
		}
		for j := range v.candidates {
			apply := mapping(owns[j][coordinates[j]], v.observed[k])
			if apply == nil {
				return v.unlike(j)
			}
			v.candidates[j].scales = append(v.candidates[j].scales, scale{coordinates[j], apply})
		}
	}
	return nil
}

func labelsOfData(m *model.Model) (labels []string) {
	for _, x := range m.Data {
		labels = append(labels, x.Label)
	}
	return labels
}

// untransformed finds the file's column that the first job's response was made from. Failing that, it returns the response.
func (v validation) untransformed(label string, values []float64) []float64 {
	t := v.candidates[0].Table
	rows := placesOf(v.lines, t.Whole().Lines())
	// The file's own columns come before those that a formula derives.
	for _, column := range t.Columns() {
		if !strings.Contains(strings.ToLower(label), strings.ToLower(column.Name)) {
			continue
		}
		numbers, err := t.Whole().Numbers(column.Name)
		if err == nil && mapping(values, pickRows(numbers, rows)) != nil {
			return pickRows(numbers, rows)
		}
	}
	return values
}

func (v validation) unlike(job int) error {
	describe := func(c candidate) string {
		if c.Formula != nil {
			return c.Formula.Response.Name
		}
		return fault.List(labelsOfData(c.Model), 4)
	}
	return fault.New(fault.Job, "Job 1 models %s and job %d models %s, and their values differ, so their scores can't be compared. "+
		"The jobs need the same table and response. One may take its logarithm or root, or change its units.", describe(v.candidates[0]), job+1, describe(v.candidates[job]))
}

// columnUnits makes several columns count alike in a distance, by their sds. One column keeps its own units.
func (v validation) columnUnits() []float64 {
	units := slices.Repeat([]float64{1}, len(v.observed))
	for k, column := range v.observed {
		if sd := stat.StdDev(column, pickRows(lineFrequencies(v.candidates[0].Dataset), v.candidates[0].rows)); sd > 0 && len(units) > 1 {
			units[k] = sd
		}
	}
	return units
}
