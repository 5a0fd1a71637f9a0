// Package impute fills a table's gaps with draws from the model itself.
package impute

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/stat"

	"genbayes/internal/domain"
	"genbayes/internal/fault"
	"genbayes/internal/graph"
	"genbayes/internal/kernel"
	"genbayes/internal/predict"
	"genbayes/internal/problem"
	"genbayes/internal/table"
)

// sweeps is how often each gap is visited for one draw of the parameters, so that the gaps of a row can follow each other.
const sweeps = 5

// Table is a dataset's observations one by one, each with a value in every gap.
type Table struct {
	data problem.Dataset
	// columns are in the order of the model's Row. used gives each observation its place among the file's used rows.
	columns [][]float64
	used    []int
	// gaps lists, for each coordinate of the data, the observations that lack it. spreads are of the values that are there.
	gaps     [][]int
	spreads  []float64
	redrawer predict.Redrawer
}

// NewTable starts each gap at a value that its column has elsewhere.
func NewTable(c *kernel.Compiler, d problem.Dataset, rng *rand.Rand) (_ *Table, err error) {
	defer fault.Catch(&err)
	if d.Model.LogP == graph.None {
		return nil, fault.New(fault.Job, `Gaps are drawn from the model's density, and a simulator has none. Set data.missing to "omit".`)
	}
	t := &Table{data: d}
	if t.used, err = observations(d); err != nil {
		return nil, err
	}
	distinct := d.Rows().Columns
	t.columns = kernel.NewColumns(len(distinct), len(t.used))
	for k, column := range distinct {
		for i, row := range t.used {
			t.columns[k][i] = column[d.Frame.RowOf[row]]
		}
	}
	for j, x := range d.Model.Data {
		seen := slices.DeleteFunc(slices.Clone(t.columns[j]), math.IsNaN)
		if len(seen) == 0 {
			return nil, fault.New(fault.Data, "Column %q has no value in any row that can be used.", x.Label)
		}
		var gaps []int
		for i, value := range t.columns[j] {
			if math.IsNaN(value) {
				gaps, t.columns[j][i] = append(gaps, i), seen[rng.IntN(len(seen))]
			}
		}
		t.gaps, t.spreads = append(t.gaps, gaps), append(t.spreads, spread(x.Domain, seen))
	}
	t.redrawer = predict.NewRedrawer(c, d.Model)
	return t, nil
}

// observations repeats each used row by its frequency, since each of those has gaps of its own.
func observations(d problem.Dataset) (used []int, _ error) {
	if most := predict.MaxCells / len(d.Model.Row()); float64(d.Frame.Report.Observations) > float64(most) {
		return nil, fault.New(fault.Limit, `Gaps can be imputed in at most %d observations of this model, frequencies included. Set data.missing to "omit".`, most)
	}
	frequencies := slices.Repeat([]float64{1}, len(d.Frame.RowOf))
	if d.Frame.Unused != nil {
		frequencies = d.Frame.Unused.Weights()
	}
	for row, frequency := range frequencies {
		used = append(used, slices.Repeat([]int{row}, int(frequency))...)
	}
	return used, nil
}

// spread is the sd on the scale that the gaps move on, or 1 where there is none.
func spread(within domain.Domain, values []float64) float64 {
	if within == domain.Positive {
		values = slices.Clone(values)
		for i, value := range values {
			values[i] = math.Log(value)
		}
	}
	if sd := stat.StdDev(values, nil); domain.Positive.Contains(sd) {
		return sd
	}
	return 1
}

// Redraw moves the gaps towards their distribution at theta, given the rest of their rows.
func (t *Table) Redraw(rng *rand.Rand, theta []float64) {
	for range sweeps {
		for j, rows := range t.gaps {
			if rows != nil {
				t.redrawer.Redraw(rng, theta, t.columns, j, rows, t.spreads[j])
			}
		}
	}
}

// Filling returns the gaps' values, coordinate by coordinate.
func (t *Table) Filling() (values []float64) {
	for j, rows := range t.gaps {
		values = append(values, at(t.columns[j], rows)...)
	}
	return values
}

// Fill is the inverse of Filling.
func (t *Table) Fill(values []float64) {
	for j, rows := range t.gaps {
		for k, row := range rows {
			t.columns[j][row] = values[k]
		}
		values = values[len(rows):]
	}
}

// Completed returns the dataset as it is filled now, with the same model, lines, clusters and times.
func (t *Table) Completed() problem.Dataset {
	columns := kernel.NewColumns(len(t.columns), len(t.used))
	for k, column := range t.columns {
		copy(columns[k], column)
	}
	merged, frame := table.Merge(t.data.ByVariable(columns), nil), *t.data.Frame
	frame.Values, frame.Weights, frame.RowOf, frame.Gaps = merged.Values, merged.Weights, merged.RowOf, 0
	if len(t.used) > len(frame.Lines) {
		frame.Lines, frame.Cluster, frame.Time = at(frame.Lines, t.used), at(frame.Cluster, t.used), at(frame.Time, t.used)
		frame.Unused = nil // it shows the file's rows, with their frequencies
	}
	return problem.Dataset{Source: t.data.Source, Frame: &frame, Model: t.data.Model}
}

// at returns the values at some places, or nil if there are no values.
func at[T any](values []T, places []int) (picked []T) {
	if values == nil {
		return nil
	}
	for _, place := range places {
		picked = append(picked, values[place])
	}
	return picked
}

// At returns a dataset with its gaps, if it has any, drawn at one value of the parameters.
func At(c *kernel.Compiler, d problem.Dataset, theta []float64, rng *rand.Rand) (problem.Dataset, error) {
	if d.Frame.Gaps == 0 {
		return d, nil
	}
	t, err := NewTable(c, d, rng)
	if err != nil {
		return d, err
	}
	for range t.BurnIn() {
		t.Redraw(rng, theta)
	}
	return t.Completed(), nil
}
