package analysis

import (
	"cmp"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"genbayes/internal/fault"
	"genbayes/internal/kernel"
	"genbayes/internal/model"
	"genbayes/internal/predict"
	"genbayes/internal/problem"
	"genbayes/internal/spec"
	"genbayes/internal/table"
)

// defaultRows is how many rows are simulated for a job that has no data.
const defaultRows = 1000

// design is what rows are simulated from, apart from the random numbers.
type design struct {
	// Dataset's frame has labels and levels for every variable, and values for those that the table gave.
	problem.Dataset
	theta []float64
	rows  int
	// given has a column of that many rows for each of the model's covariates.
	given [][]float64
}

// newDesign builds a model to fit the parameters, with the job's covariates.
func newDesign(source problem.Source, args SimulateArgs) (d design, err error) {
	if err := checkSizes(source.Outline, args.Sizes); err != nil {
		return d, err
	}
	if d.Dataset, err = bestReading(source, args); err != nil {
		return d, err
	}
	if d.theta, err = problem.Working(d.Model, args.Params); err != nil {
		return d, err
	}
	d.rows = *cmp.Or(args.Rows, new(defaultRows))
	if source.Table != nil && args.Rows == nil {
		d.rows = int(min(float64(d.Frame.Report.Observations), math.MaxInt32))
	}
	if err := predict.CheckSize(d.Model, d.rows); err != nil {
		return d, err
	}
	if len(d.Model.Given) > 0 {
		columns := d.Rows().Columns
		d.given = covariateRows(columns[len(columns)-len(d.Model.Given):], d.Frame, d.rows)
	}
	return d, nil
}

// bestReading gives a model its sizes and covariates: from the whole table, or from only its covariates and the sizes that
// the parameters' names suggest. The reading that names the parameters best is the one whose faults the user should hear of.
func bestReading(source problem.Source, args SimulateArgs) (best problem.Dataset, failure error) {
	hasCovariates := slices.ContainsFunc(source.Outline.Variables, func(v model.Variable) bool { return v.Given })
	if source.Table == nil && hasCovariates {
		return best, fault.New(fault.Job, "The model has covariates, so the job needs data that hold them.")
	}
	if source.Table != nil {
		best, failure = source.Bind()
		if !hasCovariates || failure == nil && misnamed(best.Model, args.Params) == 0 {
			return best, failure
		}
	}
	for _, sizes := range guessSizes(source.Outline, args.Params, args.Sizes) {
		d, err := bindCovariates(source, sizes)
		switch {
		case err != nil:
			failure = err
		case misnamed(d.Model, args.Params) == 0:
			return d, nil
		case best.Model == nil || misnamed(d.Model, args.Params) < misnamed(best.Model, args.Params):
			best = d
		}
	}
	if best.Model == nil {
		return best, failure
	}
	return best, nil
}

// misnamed counts the parameters that have no value, and the values that belong to nothing.
func misnamed(m *model.Model, params spec.Params) int {
	wrong := len(params) + len(m.Params)
	for i, scalar := range slices.Concat(m.Params, m.Reports) {
		if _, found := params[scalar.Name]; found && i < len(m.Params) {
			wrong -= 2
		} else if found {
			wrong--
		}
	}
	return wrong
}

// bindCovariates builds the model with no data, at those sizes.
func bindCovariates(source problem.Source, sizes map[string]int) (d problem.Dataset, err error) {
	variables, binding, bound := source.Outline.Variables, source.Binding, new(table.Frame)
	for _, v := range variables {
		if !v.Given {
			binding.Absent = append(binding.Absent, v.Name)
		}
	}
	if source.Table != nil {
		covariates := slices.DeleteFunc(problem.Variables(variables), func(v table.Variable) bool { return !v.Given })
		if bound, err = table.Bind(source.Table, covariates, binding); err != nil {
			return d, err
		}
	}
	frame, sizes, next := *bound, maps.Clone(sizes), 0
	frame.Values, frame.Labels, frame.Levels = make([][][]float64, len(variables)), make([][]string, len(variables)), make([][][]string, len(variables))
	for i, v := range variables {
		if !v.Given {
			continue
		}
		frame.Values[i], frame.Labels[i], frame.Levels[i] = bound.Values[next], bound.Labels[next], bound.Levels[next]
		if v.LevelsName != "" {
			sizes[v.LevelsName] = len(frame.Levels[i][0])
		}
		next++
	}
	m, err := source.Outline.BuildWithout(frame.Labels, sizes)
	if err != nil {
		return d, err
	}
	for _, x := range m.Data {
		i := slices.IndexFunc(variables, func(v model.Variable) bool { return x.Name == v.Name || strings.HasPrefix(x.Name, v.Name+"[") })
		frame.Labels[i] = append(frame.Labels[i], x.Label)
	}
	return problem.Dataset{Source: source, Frame: &frame, Model: m}, nil
}

func openSizes(outline *model.Outline) (names []string) {
	for _, v := range outline.Variables {
		if v.Size == 0 && !slices.Contains(names, v.SizeName) {
			names = append(names, v.SizeName)
		}
	}
	return names
}

func checkSizes(outline *model.Outline, sizes map[string]int) error {
	open := openSizes(outline)
	for _, name := range slices.Sorted(maps.Keys(sizes)) {
		if !slices.Contains(open, name) {
			return fault.New(fault.Job, "The model has no open size %q.%s", name, fault.Hint(name, open))
		}
		if sizes[name] < 1 || sizes[name] > table.MaxColumns {
			return fault.New(fault.Job, "The size %s must be from 1 to %d.", name, table.MaxColumns)
		}
	}
	return nil
}

// guessSizes tries for the sizes that are not given each highest index among the parameters, and then the model's smallest.
func guessSizes(outline *model.Outline, params spec.Params, given map[string]int) (guesses []map[string]int) {
	highest := map[string]int{}
	for name := range params {
		base, indices, _ := strings.Cut(strings.TrimSuffix(name, "]"), "[")
		for index := range strings.SplitSeq(indices, ",") {
			if number, err := strconv.Atoi(index); err == nil && number <= table.MaxColumns {
				highest[base] = max(highest[base], number)
			}
		}
	}
	for _, size := range slices.Backward(slices.Compact(slices.Sorted(maps.Values(highest)))) {
		guess := map[string]int{}
		for _, name := range openSizes(outline) {
			guess[name] = cmp.Or(given[name], max(size, 1))
		}
		guesses = append(guesses, guess)
	}
	asGiven := map[string]int{}
	maps.Copy(asGiven, given)
	return append(guesses, asGiven)
}

// covariateRows goes through the file's rows in order, and round again if more are wanted. With frequencies, it takes each in proportion.
func covariateRows(distinct [][]float64, frame *table.Frame, rows int) [][]float64 {
	if float64(frame.Report.Observations) != float64(len(frame.RowOf)) {
		return predict.Spread(distinct, frame.Weights, rows)
	}
	columns := kernel.NewColumns(len(distinct), rows)
	for k, column := range columns {
		for i := range column {
			column[i] = distinct[k][frame.RowOf[i%len(frame.RowOf)]]
		}
	}
	return columns
}
