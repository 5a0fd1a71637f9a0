package calibrate

import (
	"cmp"
	"fmt"

	"genbayes/internal/fault"
	"genbayes/internal/model"
	"genbayes/internal/spec"
)

// Kinds is the table of methods.
func Kinds() []Kind {
	return []Kind{
		auto(),
		bootstrap(),
		asymptotic(),
		matsubara2022(),
		information(),
		coverage(),
		sandwich(),
	}
}

// Kind is one value of learningRate.method.
type Kind struct {
	spec.Choice
	// Loss names the only loss that the method is for, or is "".
	Loss string
	// Tolerant says that the method still gives a rate under another loss, and warns.
	Tolerant bool
	// MostParameters is 0 where there is no limit.
	MostParameters int
	// NeedsMinimum asks for the loss's minimum even where a fit could do without it.
	NeedsMinimum bool
	// smallSample asks for the sandwich with its corrections for few rows.
	smallSample bool

	calibrate func(evidence, spec.LearningRate) (Outcome, error)
}

var replicatesOption = spec.Option{Key: "replicates", Title: "Resamples", Default: "Automatic"}

// fixed stands for a learning rate that is given as a number.
func fixed() Kind {
	return Kind{Choice: spec.Choice{Name: "fixed"}, calibrate: func(_ evidence, o spec.LearningRate) (Outcome, error) {
		return Outcome{Rate: o.Value, Method: "fixed"}, nil
	}}
}

func (k Kind) isFor(loss string) bool { return k.Loss == "" || k.Loss == loss }

func (k Kind) handles(m *model.Model) bool {
	return k.MostParameters == 0 || len(m.Params) <= k.MostParameters
}

// Fitting lists the methods that suit a model and a loss.
func Fitting(m *model.Model, loss string) []string {
	return spec.Names(Kinds(), func(k Kind) bool { return k.isFor(loss) && k.handles(m) })
}

// Method is a kind with a job's options for it.
type Method struct {
	Kind
	Options spec.LearningRate
	// Warnings name what the job asks for to no effect, or against the method's purpose.
	Warnings []fault.Warning
}

// Resolve returns the method that the options name or imply. It fails unless that can run on the model and the loss.
func Resolve(m *model.Model, loss string, o spec.LearningRate) (Method, error) {
	if o.Value > 0 {
		return Method{Kind: fixed(), Options: o}, nil
	}
	if o.Method == "" && (o.Minimisers != nil || o.Replicates > 0) {
		o.Method = bootstrap().Name
	}
	o.Method = cmp.Or(o.Method, Auto)
	kind, err := spec.Find(Kinds(), "learningRate.method", o.Method)
	if err != nil {
		return Method{}, err
	}
	method := Method{Kind: kind, Options: o}
	if !kind.isFor(loss) {
		mismatch := fmt.Sprintf("The %q method is for the %s loss, and this job's is %s. Methods that suit it: %s.", kind.Name, kind.Loss, loss, fault.List(Fitting(m, loss), 9))
		if !kind.Tolerant {
			return method, fault.New(fault.Calibration, "%s", mismatch)
		}
		method.Warnings = append(method.Warnings, fault.Warn("unsuited-method", "%s", mismatch))
	}
	for _, key := range kind.Unused(o, "method") {
		if key == "minimisers" {
			return method, fault.New(fault.Job, `learningRate.minimisers is for the "bootstrap" method only.`)
		}
		method.Warnings = append(method.Warnings, fault.Warn("ignored-option", "learningRate.%s has no effect on the %q method. Remove it.", key, kind.Name))
	}
	switch {
	case len(o.Minimisers) == 1:
		return method, fault.New(fault.Job, "One resample shows no spread. Use 100 or more.")
	case !kind.handles(m):
		return method, failure(kind.Name, fmt.Sprintf("it handles at most %d parameters", kind.MostParameters), useAuto)
	}
	return method, nil
}
