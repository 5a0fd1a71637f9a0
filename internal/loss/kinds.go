package loss

import (
	"slices"

	"genbayes/internal/fault"
	"genbayes/internal/model"
	"genbayes/internal/spec"
	"genbayes/internal/target"
)

// Kinds is the table of losses. A job that names none gets the first that fits its model.
func Kinds() []Kind {
	return []Kind{
		dfd(),
		ksd(),
		likelihood(),
		pseudoLikelihood(),
		ratioMatching(),
		scoreMatching(),
		mmd(),
		energy(),
		beta(),
	}
}

// Kind is one value of loss.kind. Only Choice, Needs and Build are required.
type Kind struct {
	spec.Choice
	// Needs says what a model lacks for this loss, or returns "".
	Needs func(*model.Model) string
	// Check refuses options that don't suit a model.
	Check func(*model.Model, spec.Loss) error
	// Defaults returns the setup's options with those that were left out filled in.
	Defaults func(Setup) spec.Loss
	// Build compiles the loss, from a setup that has its defaults.
	Build func(Setup) (target.Loss, error)

	// Falls says whether some data leave the loss with no lower bound.
	Falls func(*model.Model) Fall
	// LogScore marks a sum of log probabilities, which is already on the prior's scale.
	LogScore bool
	// Local marks a loss that sees only the density's shape near each row, and so not the weights of separate modes.
	Local bool
	// NeedsForQuadratic says why the loss isn't a quadratic in a model's parameters, or returns "".
	NeedsForQuadratic func(*model.Model) string
	Estimator         *Estimator
	// RowWeights weighs the rows at theta, given what Build made of the setup. Some options leave it no weights to give.
	RowWeights func(s Setup, built target.Loss, theta []float64) Weighting
	// Unit is set for a loss that lets the rows that don't fit go, and whose minimum is therefore sought from BulkFits.
	// It gives the size that the data's units lend to a row's term.
	Unit func(Setup) float64
}

// Fall is how a loss can go to −∞.
type Fall int

// A prior can hold a posterior back from a loss that Falls. What it holds back from an exponential fall is no estimate.
const (
	Bounded Fall = iota
	Falls
	FallsExponentially
)

// Options that several losses have.
var (
	lengthScaleOption = spec.Option{Key: "lengthScale", Title: "Length scale", Default: "From the data"}
	simulationsOption = spec.Option{Key: "simulations", Title: "Simulations", Default: "Automatic"}
)

// Fall says how the loss can go to −∞ under a model.
func (k Kind) Fall(m *model.Model) Fall {
	if k.Falls == nil {
		return Bounded
	}
	return k.Falls(m)
}

// WithDefaults returns the setup with the kind's name and its defaults in the options.
func (k Kind) WithDefaults(s Setup) Setup {
	s.Options.Kind = k.Name
	if k.Defaults != nil {
		s.Options = k.Defaults(s)
	}
	return s
}

// Fitting lists the losses that fit a model, the default first.
func Fitting(m *model.Model) []string {
	return spec.Names(Kinds(), func(k Kind) bool { return k.Needs(m) == "" })
}

// Alternatives names, in a sentence, the losses that fit a model apart from the given one.
func Alternatives(m *model.Model, except string) string {
	names := slices.DeleteFunc(Fitting(m), func(name string) bool { return name == except })
	if len(names) == 0 {
		return "No other loss fits this model; write it with ~ statements, and more will."
	}
	return "Losses that fit this model: " + fault.List(names, len(names)) + "."
}

// Safest names the most efficient loss that fits a model and has a lower bound on any data, or returns "".
func Safest(m *model.Model) string {
	preferred := []Kind{likelihood(), pseudoLikelihood(), ksd(), mmd()}
	if len(m.Data) > 1 {
		preferred = preferred[1:] // its sum over the states may be too long
	}
	return append(spec.Names(preferred, func(k Kind) bool { return k.Needs(m) == "" && k.Fall(m) == Bounded }), "")[0]
}

// Choose returns the options with the name of a loss in them: the job's, the model's own, or the first that fits. It follows rules.
func Choose(m *model.Model, o spec.Loss) (_ spec.Loss, err error) {
	if o.Kind == "" && m.Loss != "" {
		o.Kind = m.Loss
		if words := spec.Names(Choices(), nil); !slices.Contains(words, m.Loss) {
			defer fault.Catch(&err)
			m.LossAt.Fail(fault.Model, "there is no loss %q; the choices are %s.%s", m.Loss, fault.List(words, len(words)), fault.Hint(m.Loss, words))
		}
	}
	if o.Kind == "" {
		o.Kind = firstFitting(m, Kinds()...)
	}
	for _, rule := range Rules() {
		if rule.Name == o.Kind {
			return rule.choose(m, o), nil
		}
	}
	return o, nil
}

// Choices describes every word that loss.kind accepts.
func Choices() []spec.Choice { return append(spec.Choices(Kinds()), spec.Choices(Rules())...) }

// Resolve returns the kind that the options mean. It fails unless kind and options fit the model.
func Resolve(m *model.Model, o spec.Loss) (kind Kind, err error) {
	if o, err = Choose(m, o); err != nil {
		return kind, err
	}
	if kind, err = spec.Find(Kinds(), "loss.kind", o.Kind); err != nil {
		return kind, err
	}
	if lack := kind.Needs(m); lack != "" {
		return kind, fault.New(fault.Loss, "The %s loss needs %s. %s", o.Kind, lack, Alternatives(m, o.Kind))
	}
	if unused := kind.Unused(o, "kind"); unused != nil {
		return kind, fault.New(fault.Loss, "loss.%s has no meaning for the %s loss. Remove it, or choose another loss.", unused[0], o.Kind)
	}
	if kind.Check != nil {
		err = kind.Check(m, o)
	}
	return kind, err
}
