package job

import (
	"math/rand/v2"
	"slices"

	"genbayes/internal/calibrate"
	"genbayes/internal/fault"
	"genbayes/internal/linalg"
	"genbayes/internal/loss"
	"genbayes/internal/model"
	"genbayes/internal/spec"
	"genbayes/internal/target"
)

// sampler is one value of sampler.kind.
type sampler struct {
	name string
	// needs says what a model and loss lack for this sampler, or returns "".
	needs func(*model.Model, spec.Loss) string
	// prepare runs once, before the chains. It fills in the plan and the defaults of
	// its Options, and returns roughly the operations of one chain.
	prepare func(*Session, *plan, calibration) float64
	// chain runs on any worker. It returns the declared parameters' draws, by draw and then parameter.
	chain func(s *Session, p *plan, index int, rng *rand.Rand) ([]float64, chainReport)
}

// samplers is in order of preference: "auto" is the first that fits, unless automaticSampler names one.
func samplers() []sampler {
	return []sampler{conjugateSampler(), nutsSampler(), metropolisSampler(), zigzagSampler(), pseudoMarginalSampler()}
}

// plan is what every chain is told.
type plan struct {
	Options spec.Sampler
	Rate    float64
	// Adjustment is the sandwich's, or nil.
	Adjustment *calibrate.Adjustment
	// Loss has its defaults filled in, for the chains that simulate it and so never build it.
	Loss spec.Loss
	approximation
	// automatic lets prepare change the sampler, because the job named none.
	automatic bool
	// extra is for the sampler's own use.
	extra []float64
}

func (p *plan) encode() []byte {
	return pack(p, slices.Concat(p.modes...), p.covariance, p.extra)
}

func decodePlan(data []byte, parameters int) *plan {
	p := new(plan)
	arrays := unpack(data, p)
	p.modes, p.covariance, p.extra = linalg.Rows(arrays[0], parameters), arrays[1], arrays[2]
	return p
}

// adjusted returns the loss that a plan samples with.
func (s *Session) adjusted(p *plan) target.Func {
	if p.Adjustment != nil {
		return p.Adjustment.Apply(s.sampledLoss(), s.compiler)
	}
	return s.sampledLoss()
}

// chainReport is one chain's figures.
type chainReport struct {
	spec.SamplerReport
	DepthLimitHits int
	// Warnings are reported once for each code.
	Warnings []fault.Warning
}

func (s *Session) chooseSampler() sampler {
	m, o := s.needModel(), &s.job.Sampler
	check(loss.Check(m, &s.job.Loss))
	if s.automatic = o.Kind == "" || o.Kind == "auto"; s.automatic {
		o.Kind = s.automaticSampler()
	}
	var fitting []string
	lack := "a loss of another kind"
	for _, kind := range samplers() {
		asked := kind.name == o.Kind
		if !asked && o.Kind != "" {
			continue
		}
		if lack = kind.needs(m, s.job.Loss); lack == "" {
			o.Kind = kind.name
			return kind
		}
	}
	for _, kind := range samplers() {
		if kind.needs(m, s.job.Loss) == "" {
			fitting = append(fitting, kind.name)
		}
	}
	panic(fault.New(fault.Sampler, "The %s sampler needs %s. Samplers that fit this job: %s.", o.Kind, lack, fault.List(fitting, len(fitting))))
}

// sampling is the chains, combined.
type sampling struct {
	draws    []float64 // by parameter or report, then chain, then draw
	report   spec.SamplerReport
	warnings []fault.Warning
}

func (s *Session) sample(kind sampler, c calibration) sampling {
	p := &plan{Options: s.job.Sampler, Rate: float64(c.report.LearningRate), Adjustment: c.adjustment, automatic: s.automatic}
	cost := kind.prepare(s, p, c)
	s.job.Sampler = p.Options
	chains, draws := p.Options.Chains, p.Options.Draws
	run := sampling{draws: make([]float64, (len(s.model.Params)+len(s.model.Reports))*chains*draws)}
	var total chainReport
	outputs := s.spread("sample", "chain", p.encode(), chains, cost*float64(chains))
	for index := range outputs {
		var own chainReport
		for j, column := range unpack(outputs[index], &own) {
			copy(run.draws[(j*chains+index)*draws:], column)
		}
		total.add(own, index, chains)
		outputs[index] = nil
	}
	s.refuseRunaways(p, run.draws, total.Divergences != nil && *total.Divergences > 0)
	total.Kind = p.Options.Kind
	run.report, run.warnings = total.SamplerReport, append(total.Warnings, samplerWarnings(total, chains*draws)...)
	return run
}

// add takes in one chain's figures: counts add up, rates are averaged, and the rest is the first chain's.
func (total *chainReport) add(own chainReport, index, chains int) {
	if index == 0 {
		total.Metric, total.Skeleton = own.Metric, own.Skeleton
	}
	total.Gradients += own.Gradients
	total.Proposals += own.Proposals
	total.DepthLimitHits += own.DepthLimitHits
	total.StepSize += own.StepSize / spec.Number(chains)
	total.Acceptance += own.Acceptance / spec.Number(chains)
	total.Divergences, total.BoundViolations = addCounts(total.Divergences, own.Divergences), addCounts(total.BoundViolations, own.BoundViolations)
	for _, w := range own.Warnings {
		if !slices.ContainsFunc(total.Warnings, func(old fault.Warning) bool { return old.Code == w.Code }) {
			total.Warnings = append(total.Warnings, w)
		}
	}
}

func addCounts(total, own *int) *int {
	if total == nil || own == nil {
		return own
	}
	return new(*total + *own)
}

func samplerWarnings(total chainReport, draws int) (warnings []fault.Warning) {
	if total.Divergences != nil && *total.Divergences > 0 {
		warnings = append(warnings, fault.Warn("divergences", "%d of the %d draws ended in a divergence, so part of the posterior may have been missed. "+
			"Raise sampler.targetAccept to 0.95 or more. If they remain, tighten the priors or rescale the model.", *total.Divergences, draws))
	}
	if total.DepthLimitHits > draws/100 {
		warnings = append(warnings, fault.Warn("tree-depth", "%d of the %d draws were cut short at the longest path that the sampler takes, which makes it slow "+
			"but not wrong. Standardise the covariates, lengthen the warm-up, or try sampler.metric \"dense\".", total.DepthLimitHits, draws))
	}
	return warnings
}

func (s *Session) chainTask(shared []byte, index int) []byte {
	count := len(s.needModel().Params)
	p := decodePlan(shared, count)
	kinds := samplers()
	kind := kinds[slices.IndexFunc(kinds, func(k sampler) bool { return k.name == p.Options.Kind })]
	check(loss.Check(s.model, &s.job.Loss))
	draws, report := kind.chain(s, p, index, s.random("chain", index))
	columns := s.newDrawColumns(p.Options.Draws)
	for i := range p.Options.Draws {
		s.record(columns, i, draws[i*count:][:count])
	}
	return pack(report, columns...)
}

// watch returns a chain's OnDraw, which reports progress and a thinned trace.
// constrain gives the declared parameters at a point of the chain, and may be nil if they are the same.
func (s *Session) watch(chain int, constrain func([]float64) []float64) func(done, total int, x []float64) {
	// Reports cost as much as many steps of a small model, and only a slow one needs them often.
	return s.watchEvery(int(max(1, min(400, 2e7/loss.Cost(s.loss)))), chain, constrain)
}

func (s *Session) watchEvery(every, chain int, constrain func([]float64) []float64) func(done, total int, x []float64) {
	const tracedParameters, tracedDraws = 6, 200
	if s.host.Progress == nil {
		return nil
	}
	traced := s.model.Params[:min(tracedParameters, len(s.model.Params))]
	labels := map[string]string{}
	for _, scalar := range traced {
		labels[scalar.Name] = scalar.Label
	}
	var values [][]float64
	return func(done, total int, x []float64) {
		if x != nil && done%max(1, total/tracedDraws) == 0 {
			if constrain != nil {
				x = constrain(x)
			}
			values = append(values, slices.Clone(x[:len(traced)]))
		}
		if done%every != 0 && done != total {
			return
		}
		p := Progress{Phase: "sample", Fraction: float64(done) / float64(total)}
		if len(values) > 0 {
			p.Trace = &Trace{Chain: chain, Values: map[string][]float64{}, Labels: labels}
			for j, scalar := range traced {
				for _, draw := range values {
					p.Trace.Values[scalar.Name] = append(p.Trace.Values[scalar.Name], draw[j])
				}
			}
		}
		values = values[:0]
		s.report(p)
	}
}
