package job

import (
	"fmt"
	"math"
	"slices"

	"genbayes/internal/fault"
	"genbayes/internal/linalg"
	"genbayes/internal/loss"
	"genbayes/internal/loss/stein"
	"genbayes/internal/minimise"
	"genbayes/internal/model"
	"genbayes/internal/spec"
)

func (s *Session) minimiseCall() spec.Minimum {
	r := s.minimum()
	if r.Unbounded && !r.Converged {
		panic(s.unbounded("so it has no minimiser", r.Escape))
	}
	return spec.Minimum{Params: named(s.model.Params, r.X), Loss: spec.Number(r.Value), Converged: r.Converged}
}

// minimum returns the best local minimum of the loss from a few starts. The prior has a say in which that is,
// for a loss can be lowest at absurd values, as discrete ksd is where the model is uniform. It panics
// if the loss has no lower bound, unless the prior holds the posterior back from the fall.
func (s *Session) minimum() minimise.Result {
	f, starts, bounds := s.sampledLoss(), s.startingPoints(), model.Domains(s.model.Params)
	s.progress("minimise", 0)
	const mostSearches = 5
	searches := int(max(1, min(mostSearches, 1e9/(loss.Cost(s.loss)*float64(50+10*len(bounds))))))
	if s.reduced != nil {
		searches = 1 // a quadratic has one minimum
	}
	// With large covariates, every draw from the prior can land where the loss is flat.
	neutral := make([]float64, len(bounds))
	for j, d := range bounds {
		neutral[j] = minimise.Neutral(d)
	}
	starts = slices.Insert(starts, 1, neutral)
	prior := s.logPrior()
	thorough := minimise.Options{LogPrior: prior}
	best := minimise.Minimise(f, starts[0], bounds, thorough)
	for k, start := range starts[1:min(mostSearches, len(starts))] {
		// A poor start can run away or stall where a good one would not, so a failure earns more searches.
		if k+1 >= searches && (best.Converged && !slices.Contains(best.Level, true) || s.reduced != nil || len(bounds) > minimise.MaxDense) {
			break
		}
		if other := minimise.Minimise(f, start, bounds, minimise.Options{Local: true}); thorough.Prefers(other, best) {
			best = minimise.Minimise(f, other.X, bounds, thorough)
		}
	}
	if summed, ok := s.loss.(*loss.Normalised); ok && summed.CutShort(best.X) {
		panic(fault.New(fault.Loss, "The %s loss must sum over every count, and the fit to these data has a tail too long for that sum to be finished. %s",
			s.job.Loss.Kind, loss.Alternatives(s.model, s.job.Loss.Kind)))
	}
	if !s.canFall() {
		best.Unbounded = false // only rounding error can make it seem so
	}
	if best.Unbounded {
		inside := starts[0]
		if best.Converged {
			inside = best.X
		}
		// Under dfd the fall is exponential, and what a prior holds back from it is no estimate.
		if s.job.Loss.Kind == "dfd" && !best.Converged || !(f(best.Escape, nil)-prior(best.Escape, nil) > f(inside, nil)-prior(inside, nil)) {
			panic(s.unbounded("so there is no posterior", best.Escape))
		}
	}
	return best
}

// canFall reports whether some data could leave the job's loss without a lower bound.
func (s *Session) canFall() bool {
	switch s.job.Loss.Kind {
	case "dfd", "score-matching":
		return true
	case "likelihood", "beta":
		return !s.model.Discrete() // a density can be infinite, and a probability can't
	}
	return false
}

// unbounded explains a loss that falls without limit towards escape.
func (s *Session) unbounded(consequence string, escape []float64) *fault.Error {
	cause := "This happens when the model can put all its weight on the observed values, as with equal rows or more parameters than the rows can fix."
	if s.job.Loss.Kind == "dfd" {
		cause = "This happens with sparse data, such as counts that are all 0, or categories and combinations that are never observed."
	}
	for _, warning := range s.frame.Warnings {
		if warning.Code == "constant-column" {
			cause = warning.Message
		}
	}
	advice, fitting := loss.Alternatives(s.model, s.job.Loss.Kind), loss.Fitting(s.model)
	safe := []string{"ksd", "mmd", "energy"}
	if s.model.Discrete() {
		safe = append([]string{"pseudo-likelihood"}, safe...)
		if len(s.model.Data) == 1 {
			safe = append([]string{"likelihood"}, safe...)
		}
	}
	if at := slices.IndexFunc(safe, func(kind string) bool { return slices.Contains(fitting, kind) }); at >= 0 {
		advice = fmt.Sprintf("The %q loss always has a lower bound: set loss.kind to use it.", safe[at])
	}
	return fault.New(fault.Unbounded, "The %s loss has no lower bound on these data, %s: it falls without limit as %s. %s %s",
		s.job.Loss.Kind, consequence, s.describeEscape(escape), cause, advice)
}

// describeEscape names the parameter that has gone furthest, in unconstrained space, of those that the loss still moves with.
func (s *Session) describeEscape(escape []float64) string {
	params, grad := s.model.Params, make([]float64, len(escape))
	value := s.sampledLoss()(escape, grad)
	furthest, reach := 0, 0.0
	for j, p := range params {
		chart := model.Chart{Domain: p.Domain}
		distance := math.Abs(chart.Unconstrain(escape[j]))
		if pull := math.Abs(grad[j] * chart.Slope(escape[j]) / value); pull < 1e-3 {
			distance *= 1e3 * pull // it may only be resting at a bound
		}
		if distance > reach {
			furthest, reach = j, distance
		}
	}
	p, x := params[furthest], escape[furthest]
	end := p.Domain.Hi
	if x < minimise.Neutral(p.Domain) {
		end = p.Domain.Lo
	}
	switch {
	case math.IsInf(end, 1):
		return p.Label + " grows"
	case math.IsInf(end, -1):
		return p.Label + " grows more negative"
	}
	return fmt.Sprintf("%s nears %g", p.Label, end)
}

// refuseRunaways panics if a chain has crossed a ridge into a fall that the look around the minimum missed.
// Such a chain ends far above the mode's density, or turns back from the fall with a divergence.
func (s *Session) refuseRunaways(p *plan, draws []float64, diverged bool) {
	if len(p.modes) == 0 || !s.canFall() {
		return
	}
	sp, o, count := s.needSpace(p.Knees), p.Options, len(s.model.Params)
	energy := negated(sp.logDensity(s.adjusted(p), p.Rate))
	atMode := energy(p.modes[0], nil)
	deep := atMode - 1e3*(1+math.Abs(atMode))
	at := func(draw int) []float64 {
		theta := make([]float64, count)
		for j := range theta {
			theta[j] = draws[j*o.Chains*o.Draws+draw]
		}
		return sp.unconstrain(theta)
	}
	var suspects [][]float64
	for chain := range o.Chains {
		if u := at((chain+1)*o.Draws - 1); energy(u, nil) < atMode-10 {
			suspects = append(suspects, u)
		}
	}
	if diverged && count <= minimise.MaxDense {
		for _, draw := range outermost(draws[:count*o.Chains*o.Draws], count, 4) {
			suspects = append(suspects, at(draw))
		}
	}
	for _, u := range suspects {
		if !(energy(u, nil) < deep) {
			found := minimise.Minimise(energy, u, nil, minimise.Options{Local: true, Tolerance: 1e-3})
			if u = found.X; !found.Unbounded && !(found.Value < deep) {
				continue
			}
		}
		panic(s.unbounded("so there is no posterior", sp.constrain(u)))
	}
}

// outermost returns the few draws that lie furthest from the mean, in sds. draws is by parameter.
func outermost(draws []float64, parameters, few int) (found []int) {
	distances := make([]float64, len(draws)/parameters)
	ones := slices.Repeat([]float64{1}, len(distances))
	for _, column := range linalg.Rows(draws, len(distances)) {
		if mean, variance := stein.Moments(column, ones); variance > 0 && !math.IsInf(variance, 0) {
			for i, x := range column {
				distances[i] += (x - mean) * (x - mean) / variance
			}
		}
	}
	for range min(few, len(distances)) {
		furthest := slices.Index(distances, slices.Max(distances))
		found, distances[furthest] = append(found, furthest), -1
	}
	return found
}
