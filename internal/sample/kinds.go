// Package sample draws from a calibrated posterior. Each sampler has a file, which
// readies the chains and runs one. The algorithms themselves are in mcmc and zigzag.
package sample

import (
	"cmp"
	"math/rand/v2"

	"genbayes/internal/fault"
	"genbayes/internal/geometry"
	"genbayes/internal/loss"
	"genbayes/internal/model"
	"genbayes/internal/problem"
	"genbayes/internal/spec"
	"genbayes/internal/tasks"
)

// Kinds is the table of samplers. A job that names none gets the first that claims it, or else the first that fits.
func Kinds() []Kind {
	return []Kind{
		conjugate(),
		nuts(),
		metropolis(),
		zigzagKind(),
		pseudoMarginal(),
		reversibleJump(),
		normalGibbs(),
	}
}

// Auto describes the word that leaves the choice open.
var Auto = spec.Choice{Name: "auto", Title: "Automatic", About: "The fastest sampler that suits the model and the loss."}

// Kind is one value of sampler.kind.
type Kind struct {
	spec.Choice
	// Needs says what a request lacks for this sampler, or returns "".
	Needs func(Request) string
	// Claims, which may be nil, reports whether a request that names no sampler means this one.
	Claims func(Request) bool
	// Selects says that it can draw parameters that are exactly 0.
	Selects bool
	// MostParameters is 0 where there is no limit.
	MostParameters int

	// Prepare runs once. It returns the plan with all that the chains need, their options' defaults included.
	Prepare func(*problem.Problem, geometry.Geometry, Plan) (Prepared, error)
	// Start readies one worker to run a plan's chains.
	Start func(*problem.Problem, Plan) (ChainFunc, error)
}

// Request is what a sampler is chosen by.
type Request struct {
	Model       *model.Model
	Loss        loss.Kind
	LossOptions spec.Loss
	Options     spec.Sampler
	// FixedRate says that the job gives its learning rate as a number, and so expects exact draws.
	FixedRate bool
}

func (r Request) simulated() bool { return r.Loss.Simulated(r.Model, r.LossOptions) }

// Prepared is a plan that is ready to run.
type Prepared struct {
	Plan
	// Cost is roughly the operations of one chain.
	Cost float64
	// Chain, if not nil, spares this worker its Start.
	Chain ChainFunc
}

// ChainFunc runs one chain.
type ChainFunc func(index int, rng *rand.Rand, report tasks.Reporter) (Chain, error)

// Options that several samplers have.
var (
	spacingOption = spec.Option{Key: "spacing", Title: "Spacing", Default: "Automatic"}
	acceptOption  = spec.Option{Key: "targetAccept", Title: "Target acceptance", Default: "Automatic"}
	metricOption  = spec.Option{Key: "metric"}
)

// lack says what a request lacks for this sampler, or returns "".
func (k Kind) lack(r Request) string {
	if spiked := Spiked(r.Model); spiked != nil && !k.Selects {
		return "parameters that are never exactly 0, and " + r.Model.Params[spiked[0]].Name + " has a sparse prior"
	}
	return k.Needs(r)
}

func (k Kind) handles(m *model.Model) bool {
	return k.MostParameters == 0 || len(m.Params) <= k.MostParameters
}

// Fitting lists the samplers that can serve a request.
func Fitting(r Request) []string {
	return spec.Names(Kinds(), func(k Kind) bool { return k.lack(r) == "" && k.handles(r.Model) })
}

// Sampler is a kind with a job's options for it.
type Sampler struct {
	Kind
	Options spec.Sampler
	// Automatic says that the job named no sampler, so that this one may hand over to another.
	Automatic bool
	// Warnings name what the job asks for to no effect.
	Warnings []fault.Warning
}

// Resolve returns the sampler that a request names or implies. It fails unless that can run.
func Resolve(r Request) (Sampler, error) {
	s := Sampler{Options: r.Options, Automatic: r.Options.Kind == "" || r.Options.Kind == Auto.Name}
	s.Options.Chains, s.Options.Draws = cmp.Or(r.Options.Chains, 4), cmp.Or(r.Options.Draws, 1000)
	fitting := Fitting(r)
	if s.Automatic {
		claiming := spec.Names(Kinds(), func(k Kind) bool { return k.Claims != nil && k.Claims(r) })
		s.Options.Kind = append(append(claiming, fitting...), nutsName)[0]
		if Spiked(r.Model) != nil && !tooWideToJump(r) {
			s.Options.Kind = reversibleJump().Name
		}
	}
	var err error
	if s.Kind, err = spec.Find(Kinds(), "sampler.kind", s.Options.Kind); err != nil {
		return s, err
	}
	others := "Samplers that fit this job: " + fault.List(fitting, len(fitting)) + "."
	if len(fitting) == 0 && Spiked(r.Model) != nil {
		others = "No other sampler can select for this job. An inclusion probability of 1 turns selection off."
	}
	if lack := s.lack(r); lack != "" {
		return s, fault.New(fault.Sampler, "The %s sampler needs %s. %s", s.Name, lack, others)
	}
	if !s.handles(r.Model) {
		return s, fault.New(fault.Limit, "The %s sampler takes at most %d parameters, and this model has %d. %s",
			s.Name, s.MostParameters, len(r.Model.Params), others)
	}
	for _, key := range s.Unused(r.Options, "kind", "chains", "warmup", "draws") {
		s.Warnings = append(s.Warnings, fault.Warn("ignored-option", "sampler.%s has no effect on the %s sampler. Remove it, or choose another sampler.", key, s.Name))
	}
	return s, problem.CheckDrawLimit(r.Model, float64(s.Options.Chains)*float64(s.Options.Draws))
}
