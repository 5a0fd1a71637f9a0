package job

import (
	"math/rand/v2"
	"slices"

	"genbayes/internal/loss"
	"genbayes/internal/model"
	"genbayes/internal/sample"
	"genbayes/internal/spec"
)

// conjugateSampler draws from a posterior that is a normal distribution, cut to the parameters' domains.
func conjugateSampler() sampler {
	return sampler{"conjugate", needsConjugacy, prepareConjugate, conjugateChain}
}

func needsConjugacy(m *model.Model, o spec.Loss) string {
	if lack := loss.NeedsForQuadratic(m, o); lack != "" {
		return lack
	}
	for _, p := range m.Params {
		if p.Distribution.Name != "normal" {
			return "normal priors, and that of " + p.Name + " is " + p.Distribution.Name
		}
	}
	if m.Graph.Degree(m.LogPrior) > 2 {
		return "priors that are jointly normal, and here one depends on other parameters through more than its mean"
	}
	return ""
}

// prepareConjugate puts the precision matrix, and then the precision times the mean, in the plan.
func prepareConjugate(s *Session, p *plan, _ calibration) float64 {
	adjusted, count := s.adjusted(p), len(s.model.Params)
	data, prior := loss.ReadQuadratic(adjusted, count, s.compiler), loss.ReadQuadratic(s.logPrior(), count, s.compiler)
	own, theirs := append(slices.Concat(data.Hessian...), data.Linear...), append(slices.Concat(prior.Hessian...), prior.Linear...)
	for i := range own {
		if own[i] = p.Rate*own[i] - theirs[i]; i >= count*count {
			own[i] = -own[i]
		}
	}
	p.extra = own
	cost := fillDefaults(&p.Options, count) * 10 * float64(count*count)
	if slices.ContainsFunc(s.model.Params, func(p model.Scalar) bool { return p.Domain.Lo > -1e300 || p.Domain.Hi < 1e300 }) {
		cost *= 50 // each bounce off a bound costs as much as a free draw
	}
	return cost
}

func conjugateChain(s *Session, p *plan, index int, rng *rand.Rand) ([]float64, chainReport) {
	count := len(s.model.Params)
	lo, hi := make([]float64, count), make([]float64, count)
	for j, param := range s.model.Params {
		lo[j], hi[j] = param.Domain.Lo, param.Domain.Hi
	}
	o := s.chainOptions(p)
	o.OnDraw = s.watch(index, nil)
	return must(sample.Gaussian(p.extra[:count*count], p.extra[count*count:], lo, hi, o, rng)).Draws, chainReport{}
}
