package fit

import (
	"slices"
	"strings"

	"genbayes/internal/calibrate"
	"genbayes/internal/fault"
	"genbayes/internal/formula"
	"genbayes/internal/loss"
	"genbayes/internal/model"
	"genbayes/internal/problem"
	"genbayes/internal/sample"
	"genbayes/internal/spec"
)

// Catalogue describes the three tables of kinds.
type Catalogue struct {
	Losses        []spec.Choice `json:"losses"`
	LearningRates []spec.Choice `json:"learningRates"`
	Samplers      []spec.Choice `json:"samplers"`
}

// Kinds returns every word that a job can choose its methods by.
func Kinds() Catalogue {
	return Catalogue{
		Losses:        loss.Choices(),
		LearningRates: spec.Choices(calibrate.Kinds()),
		Samplers:      slices.Insert(spec.Choices(sample.Kinds()), 0, sample.Auto),
	}
}

// Parse reads a job strictly, the names of its kinds included.
func Parse(text []byte) (spec.Job, error) {
	job, err := spec.Decode(text)
	known := Kinds()
	var families []spec.Choice
	for _, name := range formula.Families() {
		families = append(families, spec.Choice{Name: name})
	}
	for _, word := range []struct {
		key, name string
		choices   []spec.Choice
	}{
		{"model.family", job.Model.Family, families},
		{"loss.kind", job.Loss.Kind, known.Losses},
		{"learningRate.method", job.LearningRate.Method, known.LearningRates},
		{"sampler.kind", job.Sampler.Kind, known.Samplers},
	} {
		if err == nil && word.name != "" {
			_, err = spec.Find(word.choices, word.key, word.name)
		}
	}
	return job, err
}

// Resolved is a job with its kinds chosen, and with the defaults that need no data.
type Resolved struct {
	Job     spec.Job
	Loss    loss.Kind
	Method  calibrate.Method
	Sampler sample.Sampler
	// Reach is the furthest stage that the job allows. A call that stops before sampling needs no valid sampler.
	Reach Stage
}

// Resolve chooses a job's kinds. With an error, it still returns those that come before the one at fault.
func Resolve(job spec.Job, m *model.Model) (r Resolved, err error) {
	r.Job = job
	r.Job.Version, r.Job.Seed = spec.Version, new(int64(problem.SeedOf(job)))
	if r.Job.Loss, err = loss.Choose(m, job.Loss); err != nil {
		return r, err
	}
	if r.Loss, err = loss.Resolve(m, r.Job.Loss); err != nil {
		return r, err
	}
	r.Reach = Compiled
	if r.Method, err = calibrate.Resolve(m, r.Loss.Name, job.LearningRate); err != nil {
		return r, err
	}
	if err := checkGroups(job, m, r.Loss, r.Method); err != nil {
		return r, err
	}
	r.Job.LearningRate, r.Reach = r.Method.Options, Calibrated
	if r.Sampler, err = sample.Resolve(r.SamplerRequest(m)); err != nil {
		return r, err
	}
	r.Job.Sampler, r.Reach = r.Sampler.Options, Finished
	return r, nil
}

// checkGroups refuses the calibrations that aren't valid for a hierarchical model. Under auto its likelihood is left
// as it is, so data.cluster and data.time have a use only where they name its groups or give a formula its lags.
func checkGroups(job spec.Job, m *model.Model, kind loss.Kind, method calibrate.Method) error {
	isBayes := kind.Name == loss.Likelihood && method.Name == calibrate.Auto
	if job.LearningRate.Value > 0 || !(problem.Dataset{Model: m}).Hierarchical() {
		return nil
	}
	if job.Model.Formula != "" && !isBayes {
		return fault.New(fault.Calibration, "A varying intercept is fitted by ordinary Bayes, and has no valid calibration by the %q method under the %s loss. "+
			"Remove (1 | …) from the formula and name its column in data.cluster, or leave the loss and the learning rate at their defaults.", method.Name, kind.Name)
	}
	d := job.Data
	clusterIsGroup := d.Cluster == "" || slices.ContainsFunc(m.Given, func(x model.Scalar) bool { return x.Label == d.Cluster && x.Domain.Discrete() })
	if isBayes && !(clusterIsGroup && d.Time == "") && !strings.Contains(job.Model.Formula, "lag(") {
		return fault.New(fault.Calibration, "A hierarchical model is fitted by ordinary Bayes, which can't allow for data.cluster or data.time. "+
			"Put that dependence in the model, as a further varying intercept or a lag, or remove the varying intercepts and keep the key.")
	}
	return nil
}

// SamplerRequest returns what the job's sampler is chosen by.
func (r Resolved) SamplerRequest(m *model.Model) sample.Request {
	return sample.Request{Model: m, Loss: r.Loss, LossOptions: r.Job.Loss, Options: r.Job.Sampler, FixedRate: r.Job.LearningRate.Value > 0}
}

// Warnings name what the job asks for to no effect.
func (r Resolved) Warnings() []fault.Warning {
	return slices.Concat(r.Method.Warnings, r.Sampler.Warnings)
}
