package job

import (
	"cmp"
	"encoding/json"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"genbayes/internal/fault"
	"genbayes/internal/kernel"
	"genbayes/internal/model"
	"genbayes/internal/predict"
	"genbayes/internal/spec"
	"genbayes/internal/table"
)

// defaultRows is how many rows are simulated for a job that has no data.
const defaultRows = 1000

// design is what rows are simulated from, apart from the random numbers.
type design struct {
	model *model.Model
	theta []float64
	rows  int
	// given has a column of that many rows for each of the model's covariates.
	given [][]float64
}

// design builds a model to fit the parameters, with the job's covariates. rows may be 0, for as many as the job's data have.
func (s *Session) design(outline *model.Outline, params spec.Params, rows int, sizes map[string]int) design {
	checkSizes(outline, sizes)
	// The reading that names the parameters best is the one whose faults the user should hear of.
	var d design
	var frame *table.Frame
	var failure error
	fewest := math.MaxInt
	for _, read := range s.readings(outline, params, sizes) {
		m, bound, given, err := read.try()
		if err != nil {
			failure = err
		} else if wrong := misnamed(m, params); wrong < fewest {
			d, frame, fewest = design{model: m, given: given}, bound, wrong
		}
		if fewest == 0 {
			break
		}
	}
	if d.model == nil {
		check(failure)
	}
	if d.theta, d.rows = ordered(d.model, params), cmp.Or(rows, defaultRows); frame != nil && rows == 0 {
		d.rows = int(min(float64(frame.Report.Observations), math.MaxInt32))
	}
	if check(predict.CheckSize(d.model, d.rows)); len(d.model.Given) > 0 {
		d.given = covariateRows(d.given, frame, d.rows)
	}
	return d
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

// A reading is one way to give a model its sizes and covariates. It returns the covariates' distinct rows.
type reading func() (*model.Model, *table.Frame, [][]float64)

func (read reading) try() (m *model.Model, frame *table.Frame, given [][]float64, err error) {
	defer fault.Catch(&err)
	m, frame, given = read()
	return m, frame, given, nil
}

// readings lists, best first: the whole table; only its covariates; and with no table, the sizes that the parameters' names suggest.
func (s *Session) readings(outline *model.Outline, params spec.Params, sizes map[string]int) (all []reading) {
	hasCovariates := slices.ContainsFunc(outline.Variables, func(v model.Variable) bool { return v.Given })
	if s.data == nil && hasCovariates {
		panic(fault.New(fault.Job, "The model has covariates, so the job needs data that hold them."))
	}
	var read *table.Table
	if s.data != nil {
		read = s.readTable()
		all = append(all, func() (*model.Model, *table.Frame, [][]float64) { return s.bindSome(outline, read, sizes, true) })
		if !hasCovariates {
			return all
		}
	}
	for _, guess := range guessSizes(outline, params, sizes) {
		all = append(all, func() (*model.Model, *table.Frame, [][]float64) {
			if read == nil {
				return must(outline.BuildWithout(nil, guess)), nil, nil
			}
			return s.bindSome(outline, read, guess, false)
		})
	}
	return all
}

// bindSome binds the covariates, and the data too if asked.
func (s *Session) bindSome(outline *model.Outline, t *table.Table, sizes map[string]int, withData bool) (*model.Model, *table.Frame, [][]float64) {
	binding := s.binding()
	var variables []table.Variable
	for _, v := range outline.Variables {
		if v.Given || withData {
			variables = append(variables, tableVariable(v))
		} else {
			binding.Absent = append(binding.Absent, v.Name)
		}
	}
	frame := must(table.Bind(t, variables, binding))
	labels := make([][]string, len(outline.Variables))
	for i, v := range outline.Variables {
		labels[i] = frame.Report.Variables[v.Name]
	}
	var given [][]float64
	for i, v := range variables {
		if v.Given {
			given = append(given, frame.Values[i]...)
		}
	}
	return must(outline.BuildWithout(labels, sizes)), frame, given
}

func openSizes(outline *model.Outline) (names []string) {
	for _, v := range outline.Variables {
		if v.Size == 0 && !slices.Contains(names, v.SizeName) {
			names = append(names, v.SizeName)
		}
	}
	return names
}

func checkSizes(outline *model.Outline, sizes map[string]int) {
	for _, name := range slices.Sorted(maps.Keys(sizes)) {
		if open := openSizes(outline); !slices.Contains(open, name) {
			panic(fault.New(fault.Job, "The model has no open size %q.%s", name, fault.Hint(name, open)))
		} else if sizes[name] < 1 || sizes[name] > table.MaxColumns {
			panic(fault.New(fault.Job, "The size %s must be from 1 to %d.", name, table.MaxColumns))
		}
	}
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
	return append(guesses, given)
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

// simulateCall answers with an object of columns, written by hand so that they keep the model's order.
func (s *Session) simulateCall(r request) json.RawMessage {
	var args struct {
		Params spec.Params
		Rows   *int
		Sizes  map[string]int
	}
	r.read(&args)
	rows := 0
	if args.Rows != nil {
		if rows = *args.Rows; rows < 1 {
			panic(fault.New(fault.Job, "rows must be at least 1."))
		}
	}
	d := s.design(s.needOutline(), args.Params, rows, args.Sizes)
	s.progress("simulate", 0)
	columns := append(must(predict.NewSimulator(s.compiler, d.model).Draw(s.random("simulate", 0), d.theta, d.given, d.rows)), d.given...)
	text, taken := []byte{}, map[string]bool{}
	for j, x := range slices.Concat(d.model.Data, d.model.Given) {
		name := x.Label
		for taken[name] {
			name += "'"
		}
		taken[name] = true
		text = append(append(append(text, ','), must(json.Marshal(name))...), ':')
		text = append(text, must(spec.Numbers(columns[j]).MarshalJSON())...)
	}
	text[0] = '{'
	s.progress("simulate", 1)
	return append(text, '}')
}
