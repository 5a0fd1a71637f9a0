// Package loss builds the losses that stand in for the negative log likelihood, one to a file.
package loss

import (
	"slices"

	"genbayes/internal/fault"
	"genbayes/internal/graph"
	"genbayes/internal/kernel"
	"genbayes/internal/loss/rowsum"
	"genbayes/internal/model"
	"genbayes/internal/spec"
	"genbayes/internal/target"
)

// Setup is what a loss is built from.
type Setup struct {
	Model *model.Model
	// Table holds the distinct rows, for the inputs Model.Row. A row of weight 0 can be
	// asked for its term, and has no say in defaults that come from the data.
	Table rowsum.Table
	// Options is the job's own: a loss writes the defaults that it chose into it.
	Options  *spec.Loss
	Compiler *kernel.Compiler
	Seed     uint64
}

// NewSum compiles the sum over the rows of the sum of terms. See rowsum.New.
func NewSum(s Setup, terms ...graph.Node) *rowsum.Sum {
	return rowsum.New(s.Compiler, s.Model.Graph, model.Nodes(s.Model.Params), s.Table, terms)
}

type kind struct {
	name    string
	options []string // the keys of the job's loss that apply
	// needs says what a model lacks for this loss, or returns "".
	needs func(*model.Model) string
	build func(Setup) (target.Loss, error)
}

// kinds is in order of preference: a model's default loss is the first that fits it.
func kinds() []kind {
	return []kind{
		{"dfd", nil, needsDiscreteDensity, newDFD},
		{"ksd", []string{"weight", "lengthScale", "exponent", "rank"}, needsDensityOfOneKind, newKSD},
		{"likelihood", nil, needsNormaliser, newLikelihood},
		{"pseudo-likelihood", nil, needsDiscreteDensity, newPseudoLikelihood},
		{"score-matching", nil, needsContinuousDensity, newScoreMatching},
		{"mmd", []string{"lengthScale", "simulations"}, needsDraws, newKernelScore},
		{"energy", []string{"simulations"}, needsDraws, newKernelScore},
		{"beta", []string{"power", "simulations"}, needsNormaliser, newBeta},
	}
}

const needsDensity = "a density, and this model has only a simulator"

func needsDiscreteDensity(m *model.Model) string {
	if m.LogP != graph.None && !m.Discrete() {
		return "discrete data, and this model's are continuous"
	}
	return needsDensityOfOneKind(m)
}

func needsContinuousDensity(m *model.Model) string {
	if m.LogP != graph.None && !m.Continuous() {
		return "continuous data, and this model's are discrete"
	}
	return needsDensityOfOneKind(m)
}

func needsDensityOfOneKind(m *model.Model) string {
	switch {
	case m.LogP == graph.None:
		return needsDensity
	case !m.Discrete() && !m.Continuous():
		return "data that are all discrete or all continuous, and this model mixes the two"
	}
	return ""
}

// Fitting lists the losses that fit a model, the default first.
func Fitting(m *model.Model) []string {
	var names []string
	for _, k := range kinds() {
		if k.needs(m) == "" {
			names = append(names, k.name)
		}
	}
	return names
}

// Alternatives names, in a sentence, the losses that fit a model apart from the given one.
func Alternatives(m *model.Model, except string) string {
	names := slices.DeleteFunc(Fitting(m), func(name string) bool { return name == except })
	if len(names) == 0 {
		return "No other loss fits this model; write it with ~ statements, and more will."
	}
	return "Losses that fit this model: " + fault.List(names, len(names)) + "."
}

// kindOf fills in the default kind, and fails unless the options fit the model.
func kindOf(m *model.Model, o *spec.Loss) kind {
	all := kinds()
	if o.Kind == "" {
		o.Kind = append(Fitting(m), all[0].name)[0]
	}
	at := slices.IndexFunc(all, func(k kind) bool { return k.name == o.Kind })
	if at < 0 {
		panic(fault.New(fault.Loss, "There is no loss %q. %s", o.Kind, Alternatives(m, "")))
	}
	if lack := all[at].needs(m); lack != "" {
		panic(fault.New(fault.Loss, "The %s loss needs %s. %s", o.Kind, lack, Alternatives(m, o.Kind)))
	}
	set := []bool{o.Weight != "", o.LengthScale != 0, o.Exponent != 0, o.Rank != 0, o.Power != 0, o.Simulations != 0}
	for i, option := range []string{"weight", "lengthScale", "exponent", "rank", "power", "simulations"} {
		if set[i] && !slices.Contains(all[at].options, option) {
			panic(fault.New(fault.Loss, "loss.%s has no meaning for the %s loss. Remove it, or choose another loss.", option, o.Kind))
		}
	}
	return all[at]
}

// Check fills in the default kind, and says whether the options fit the model.
func Check(m *model.Model, o *spec.Loss) (err error) {
	defer fault.Catch(&err)
	if kindOf(m, o); o.Weight != "" && o.Weight != robustWeight {
		_, err = m.Weights(o.Weight)
	}
	return err
}

// New builds the loss that the options name.
func New(s Setup) (built target.Loss, err error) {
	defer fault.Catch(&err)
	return kindOf(s.Model, s.Options).build(s)
}

// Tiled is a loss that starts with a costly pass, which other workers can share. Left alone, it makes the pass itself.
type Tiled interface {
	// Tiles returns how many tiles the pass has, which may be 0, and roughly the operations of them all.
	Tiles() (count int, cost float64)
	Tile(index int) []float64
	// Total is the sum of the tiles in order, or nil before the pass.
	Total() []float64
	SetTotal(total []float64)
}

// Cost roughly counts the operations of one of a loss's gradients.
func Cost(l target.Loss) float64 {
	if costed, ok := l.(interface{ Cost() (float64, float64) }); ok {
		eval, _ := costed.Cost()
		return eval
	}
	return 1000 * float64(len(l.Weights()))
}
