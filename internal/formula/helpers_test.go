package formula

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"genbayes/internal/graph"
	"genbayes/internal/model"
	"genbayes/internal/table"
)

func read(t testing.TB, csv string) *table.Table {
	t.Helper()
	data, err := table.Read([]byte(csv), table.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return data
}

// csvOf writes a table whose rows come from a function.
func csvOf(header string, rows int, row func(i int) []any) string {
	var text strings.Builder
	text.WriteString(header)
	for i := range rows {
		separator := "\n"
		for _, cell := range row(i) {
			fmt.Fprint(&text, separator, cell)
			separator = ","
		}
	}
	return text.String()
}

// built is a translation's text, bound to its table and built as any other model is.
type built struct {
	Translation
	model   *model.Model
	frame   *table.Frame
	columns map[graph.Node][]float64
}

func build(t testing.TB, request Request, data *table.Table) *built {
	t.Helper()
	translation, err := Translate(request, data)
	if err != nil {
		t.Fatalf("%s: %v", request.Formula, err)
	}
	check := func(err error) {
		t.Helper()
		if err != nil {
			t.Fatalf("%v\n%s", err, translation.Source)
		}
	}
	outline, err := model.Declare(translation.Source, nil)
	check(err)
	var variables []table.Variable
	for _, v := range outline.Variables {
		variables = append(variables, table.Variable{Name: v.Name, Given: v.Given, Domain: v.Domain, Size: v.Size})
	}
	b := &built{Translation: translation, columns: map[graph.Node][]float64{}}
	b.frame, err = table.Bind(translation.Table, variables, request.binding())
	check(err)
	b.model, err = outline.BuildOn(model.Columns{Labels: b.frame.Labels, Levels: b.frame.Levels, Values: b.frame.Values, Weights: b.frame.Weights})
	check(err)
	for i, n := range b.model.Row() {
		b.columns[n] = b.frame.Values[i][0]
	}
	return b
}

func (b *built) names() (names []string) {
	declared := model.Names(b.model.Params)
	for _, i := range b.Order(declared) {
		names = append(names, declared[i])
	}
	return names
}

// at computes a node for each distinct row, at the working coordinates w.
func (b *built) at(n graph.Node, w []float64) []float64 {
	g := b.model.Graph
	var constants []graph.Node
	for _, x := range w {
		constants = append(constants, g.Const(x))
	}
	n = g.Substitute([]graph.Node{n}, model.Nodes(b.model.Params), constants)[0]
	return g.Column(n, func(input graph.Node) []float64 { return b.columns[input] }, len(b.frame.Weights))
}

// mean gives a Gaussian model's mean in each used row, where one coefficient is 1 and the others are 0.
func (b *built) mean(t testing.TB, coefficient string) []float64 {
	t.Helper()
	theta := make([]float64, len(b.model.Params))
	for j, p := range b.model.Params {
		theta[j] = truth(p.Name == coefficient || p.Name == "sigma" || strings.HasPrefix(p.Name, "sd("))
	}
	w, err := b.model.FromDeclared(theta)
	if err != nil {
		t.Fatal(err)
	}
	distinct, mean := b.at(b.model.Data[0].Distribution.Args[0], w), []float64{}
	for _, row := range b.frame.RowOf {
		mean = append(mean, distinct[row])
	}
	return mean
}

// fit is a maximum in working coordinates, with the standard errors there.
type fit struct{ w, errors []float64 }

// maximise finds the posterior's mode, or without the prior the likelihood's, by Levenberg and Marquardt's method.
func (b *built) maximise(withPrior bool, start []float64) fit {
	g, params, n := b.model.Graph, model.Nodes(b.model.Params), len(b.model.Params)
	prior := g.Scale(truth(withPrior), b.model.LogPrior)
	total := func(row, once graph.Node, w []float64) float64 {
		return floats.Dot(b.frame.Weights, b.at(row, w)) + g.Evaluate([]graph.Node{once}, params, w)[0]
	}
	rowSlopes, priorSlopes := g.Gradient(b.model.LogP, params), g.Gradient(prior, params)
	w := slices.Clone(start)
	for j, p := range b.model.Params[len(start):] {
		w = append(w[:j], truth(p.Domain.Lo == 0))
	}
	errors := make([]float64, n)
	for damping, steps := 1e-6, 0; steps < 500; steps++ {
		score, information := make([]float64, n), make([]float64, n*n)
		for j := range n {
			score[j] = total(rowSlopes[j], priorSlopes[j], w)
			row, once := g.Gradient(rowSlopes[j], params), g.Gradient(priorSlopes[j], params)
			for k := range j + 1 {
				information[j*n+k] = -total(row[k], once[k], w)
			}
		}
		if factor := new(mat.Cholesky); factor.Factorize(fromLower(information, n)) {
			inverse, step := new(mat.SymDense), mat.NewVecDense(n, nil)
			_ = factor.InverseTo(inverse)
			step.MulVec(inverse, mat.NewVecDense(n, score))
			for j := range n {
				errors[j] = math.Sqrt(inverse.At(j, j))
			}
			if floats.Dot(step.RawVector().Data, score) < 1e-9 {
				return fit{w, errors}
			}
		}
		for ; damping < 1e12; damping *= 4 {
			damped, trial := slices.Clone(information), slices.Clone(score)
			for j := range n {
				damped[j*n+j] += damping * math.Abs(damped[j*n+j])
			}
			if factor := new(mat.Cholesky); factor.Factorize(fromLower(damped, n)) {
				_ = factor.SolveVecTo(mat.NewVecDense(n, trial), mat.NewVecDense(n, score))
				floats.AddScaled(trial, 1, w)
				if total(b.model.LogP, prior, trial) > total(b.model.LogP, prior, w) {
					w, damping = trial, damping/16
					break
				}
			}
		}
		if damping >= 1e12 {
			break
		}
	}
	return fit{w, errors}
}

func (b *built) estimates() map[string]float64 {
	estimates := map[string]float64{}
	for j, x := range b.model.ToDeclared(b.maximise(true, nil).w) {
		estimates[b.model.Params[j].Name] = x
	}
	return estimates
}

// priorsPull returns the most by which the prior moves an estimate, in standard errors, or changes such an error, as a share of it.
func (b *built) priorsPull() (shift, narrowing float64) {
	with := b.maximise(true, nil)
	without := b.maximise(false, with.w)
	for j, p := range b.model.Params {
		if p.Name == "shape" { // its prior is flat on the log scale, where the mode would have to be compared
			continue
		}
		shift = max(shift, math.Abs(with.w[j]-without.w[j])/without.errors[j])
		narrowing = max(narrowing, math.Abs(1-with.errors[j]/without.errors[j]))
	}
	return shift, narrowing
}
