package analysis

import (
	"math"
	"math/rand/v2"
	"slices"

	"genbayes/internal/domain"
	"genbayes/internal/fault"
	"genbayes/internal/graph"
	"genbayes/internal/kernel"
	"genbayes/internal/model"
	"genbayes/internal/predict"
	"genbayes/internal/problem"
)

// response is a model's data as predictions show them. That is as the model has them, except
// that a formula's ordinal scores are the categories' own numbers, and cbind's successes are a share of the trials.
type response struct {
	problem.Dataset
	compiler  *kernel.Compiler
	simulator *predict.Simulator
}

func newResponse(compiler *kernel.Compiler, d problem.Dataset) response {
	return response{d, compiler, predict.NewSimulator(compiler, d.Model)}
}

// singleResponse is for the calls that need one column of data.
func (c Call) singleResponse(call string) (response, error) {
	d, err := problem.Load(c.Input)
	if err != nil {
		return response{}, err
	}
	if count := len(d.Model.Data); count != 1 {
		return response{}, fault.New(fault.Job, "%s needs a model of one response, and this one models %d columns together. To set it beside its data, use predictive.", call, count)
	}
	return newResponse(c.Compiler, d), nil
}

func (r response) name() string {
	if r.Formula != nil {
		return r.Formula.Response.Name
	}
	return r.Model.Data[0].Label
}

// isShare reports whether the response is cbind's.
func (r response) isShare() bool {
	return r.Formula != nil && r.Formula.Family == "binomial" && r.Model.Data[0].Domain != domain.Binary
}

// show turns the model's values into the response's, in place. given has the covariates of the same rows.
func (r response) show(values []float64, given [][]float64) {
	switch {
	case r.isShare():
		trials := r.Model.Data[0].Distribution.Args[0]
		for i, count := range r.Model.Graph.Column(trials, func(input graph.Node) []float64 {
			return given[slices.Index(model.Nodes(r.Model.Given), input)]
		}, len(values)) {
			values[i] /= count
		}
	case r.Formula != nil && r.Formula.Response.Values != nil:
		for i, score := range values {
			values[i] = r.Formula.Response.Values[int(score)]
		}
	}
}

// observed returns the responses and the covariates of the frame's distinct rows, each as columns.
func (r response) observed() (data, given [][]float64) {
	columns := r.Rows().Columns
	data, given = columns[:len(r.Model.Data)], columns[len(r.Model.Data):]
	data[0] = slices.Clone(data[0])
	r.show(data[0], given)
	return data, given
}

// categories names an ordinal response's states, and is nil for any other.
func (r response) categories() []string {
	if r.Model.Data[0].Domain.Name != domain.Ordinal.Name || r.Model.LogP == graph.None {
		return nil
	}
	if r.Formula != nil {
		return r.Formula.Response.Levels
	}
	return r.Frame.Levels[slices.IndexFunc(r.Outline.Variables, func(v model.Variable) bool { return !v.Given })][0]
}

func (r response) mean() predict.Mean {
	if r.isShare() {
		return r.simulator.MeanOf(r.Model.Data[0].Distribution.Args[1])
	}
	if r.categories() == nil {
		return r.simulator.Mean()
	}
	g, chances := r.Model.Graph, predict.Chances(r.Model)
	values := make([]float64, len(chances))
	for k := range values {
		values[k] = float64(k)
	}
	r.show(values, nil)
	for k, value := range values {
		chances[k] = g.Scale(value, chances[k])
	}
	return r.simulator.MeanOf(g.Add(chances...))
}

// simulate draws new responses, so many at each draw of the parameters. They come by coordinate, then row, then draw.
func (r response) simulate(rng *rand.Rand, draws, given [][]float64, rows, repeats int) ([][][]float64, error) {
	repeated := make([][]float64, len(given))
	for c, column := range given {
		repeated[c] = slices.Repeat(column[:rows], repeats)
	}
	all := make([][][]float64, len(r.Model.Data))
	for j := range all {
		all[j] = kernel.NewColumns(rows, len(draws)*repeats)
	}
	for k, theta := range draws {
		data, err := r.simulator.Draw(rng, theta, repeated, rows*repeats)
		if err != nil {
			return nil, err
		}
		r.show(data[0], repeated)
		for j, column := range data {
			for at, value := range column {
				all[j][at%rows][k*repeats+at/rows] = value
			}
		}
	}
	return all, nil
}

func finite(x float64) bool { return !math.IsNaN(x) && !math.IsInf(x, 0) }

// gather returns some rows of each column.
func gather(columns [][]float64, rows []int) [][]float64 {
	picked := kernel.NewColumns(len(columns), len(rows))
	for c, column := range columns {
		for i, row := range rows {
			picked[c][i] = column[row]
		}
	}
	return picked
}
