package job

import (
	"cmp"
	"slices"

	"genbayes/internal/calibrate"
	"genbayes/internal/fault"
	"genbayes/internal/linalg"
	"genbayes/internal/loss"
	"genbayes/internal/minimise"
	"genbayes/internal/model"
	"genbayes/internal/spec"
)

// calibration is how the loss is to be weighed against the prior.
type calibration struct {
	report spec.Calibration
	// adjustment reshapes the loss, unless it is nil.
	adjustment *calibrate.Adjustment
	// minimiser is a good place to look for the posterior's mode, or nil.
	minimiser []float64
	outcome   calibrate.Outcome
}

// learningRates lists the methods that suit the job's loss.
func (s *Session) learningRates(*model.Model) []string {
	return slices.DeleteFunc(slices.Clone(spec.LearningRateMethods), func(method string) bool {
		return method == "information" && s.job.Loss.Kind != "likelihood" || method == "matsubara2022" && s.job.Loss.Kind != "ksd"
	})
}

func (s *Session) calibrate() calibration {
	s.checkLearningRate()
	p, params := s.needProblem(), s.model.Params
	s.progress("calibrate", 0)
	o := must(s.runMethod(p))
	if loss.IsSimulated(s.model, s.job.Loss) {
		o.Adjustment = p.Unscaled(o.Adjustment)
	}
	c := calibration{adjustment: o.Adjustment, outcome: o, report: spec.Calibration{
		LearningRate: spec.Number(o.Rate), Method: o.Method, Reason: o.Reason, StandardError: spec.Number(o.StandardError),
		Replicates: o.Replicates, Dropped: o.Dropped, Coverage: spec.Number(o.Coverage), Warnings: o.Warnings,
	}}
	if p.Minimum.Converged {
		c.report.Minimiser, c.minimiser = named(params, p.Minimum.X), p.OffBoundary()
	}
	if sds := p.SandwichSD(); sds != nil {
		c.report.SandwichSD = named(params, sds)
	}
	// Past this many numbers, they would swamp the rest of a stored result.
	const mostReported = 500_000
	if count := len(o.Minimisers); count > 0 && count*len(params) <= mostReported {
		c.report.Minimisers = map[string]spec.Numbers{}
		for j, column := range linalg.Rows(linalg.Transpose(slices.Concat(o.Minimisers...), count, len(params)), count) {
			c.report.Minimisers[params[j].Name] = column
		}
	}
	return c
}

// checkLearningRate fills in the default method, and refuses options that would have no effect.
func (s *Session) checkLearningRate() {
	check(loss.Check(s.needModel(), &s.job.Loss))
	r := &s.job.LearningRate
	if r.Value > 0 {
		return
	}
	if r.Method == "" && (r.Minimisers != nil || r.Replicates > 0) {
		r.Method = "bootstrap"
	}
	r.Method = cmp.Or(r.Method, "auto")
	switch {
	case r.Method == "information" && s.job.Loss.Kind != "likelihood":
		panic(fault.New(fault.Calibration, `The "information" method is for the likelihood loss, and this job's is %s. Methods that suit it: %s.`,
			s.job.Loss.Kind, fault.List(s.learningRates(s.model), 9)))
	case r.Minimisers != nil && r.Method != "bootstrap":
		panic(fault.New(fault.Job, `learningRate.minimisers is for the "bootstrap" method only.`))
	case len(r.Minimisers) == 1:
		panic(fault.New(fault.Job, "One resample shows no spread. Use 100 or more."))
	}
}

func (s *Session) runMethod(p *calibrate.Problem) (calibrate.Outcome, error) {
	r := s.job.LearningRate
	if r.Value > 0 {
		return calibrate.Outcome{Rate: r.Value, Method: "fixed"}, nil
	}
	// Unless the job names their number, resamples take a few seconds of one worker at most; longer, if it asked for them.
	budget := 2e11
	if r.Method == "auto" {
		budget = 4e10
	}
	p.Affordable = int(max(1, budget/s.resampleCost(p)))
	switch r.Method {
	case "sandwich":
		return p.Sandwich()
	case "asymptotic":
		return p.Asymptotic()
	case "matsubara2022":
		return p.Matsubara2022()
	case "auto":
		return p.Auto(r.Replicates)
	}
	if p.Minimum.X == nil {
		p.Minimum = s.minimum()
	}
	switch {
	case r.Method == "coverage":
		return p.Coverage(r.Replicates)
	case r.Method == "information":
		return s.informationRate(p)
	case r.Minimisers != nil:
		points := make([][]float64, len(r.Minimisers))
		for b, params := range r.Minimisers {
			points[b] = ordered(s.model, params)
		}
		return p.FromMinimisers(points)
	}
	return p.Bootstrap(r.Replicates)
}

// baseProblem is as much of the problem as a batch of resamples needs.
func (s *Session) baseProblem() *calibrate.Problem {
	m := s.needModel()
	labels := make([]string, len(m.Params))
	for j, p := range m.Params {
		labels[j] = p.Label
	}
	return &calibrate.Problem{
		Loss: s.needLoss(), LogPrior: s.logPrior(), Bounds: model.Domains(m.Params), Names: labels,
		Seed: scramble(uint64(*s.job.Seed)), Products: s.compiler,
	}
}

// needProblem also minimises the loss, unless the parameters are so many that few methods could use the minimum.
func (s *Session) needProblem() *calibrate.Problem {
	if s.problem != nil {
		return s.problem
	}
	p := s.baseProblem()
	if p.Start = s.startingPoints()[0]; len(p.Bounds) <= minimise.MaxDense {
		p.Minimum = s.minimum()
	}
	p.Spread = func(shared []byte, tasks int) ([][]byte, error) {
		return s.spread("calibrate", "resample", shared, tasks, float64(tasks*calibrate.BatchSize)*s.resampleCost(p)), nil
	}
	s.problem = p
	return p
}

// resampleCost roughly counts the operations of minimising one resample's loss.
func (s *Session) resampleCost(p *calibrate.Problem) float64 {
	count, reweight := float64(len(p.Bounds)), 0.0
	if costed, ok := p.Loss.(interface{ Cost() (float64, float64) }); ok {
		_, reweight = costed.Cost()
	}
	steps := 10.0
	if slices.Contains(p.Minimum.AtBoundary, true) || count > minimise.MaxDense {
		steps += min(count/2, 200)
	}
	step := loss.Cost(p.Loss) + 10_000 + count*(3000+30*min(count, minimise.MaxDense))
	return steps*step + 2*reweight + 300*float64(len(p.Loss.Weights()))
}

// priorDraws returns that many, or nil if the prior can't be drawn from.
func (s *Session) priorDraws(purpose string, count int) [][]float64 {
	m, rng := s.needModel(), s.random(purpose, 0)
	draws := linalg.Rows(make([]float64, count*len(m.Params)), len(m.Params))
	for _, theta := range draws {
		if !m.DrawPrior(rng, theta) {
			return nil
		}
	}
	return draws
}

// review puts the sandwich sds in the summary, and warns of intervals that mislead.
func (s *Session) review(c calibration, summary []spec.SummaryRow) []fault.Warning {
	p := s.needProblem()
	marginals := make([]calibrate.Marginal, len(p.Bounds))
	for j := range marginals {
		row := &summary[j]
		row.SandwichSD = spec.Number(c.report.SandwichSD[row.Name])
		marginals[j] = calibrate.Marginal{
			Mean: float64(row.Mean), SD: float64(row.SD), ESS: float64(row.ESSBulk),
			Q025: float64(row.Q025), Median: float64(row.Q50), Q975: float64(row.Q975),
		}
	}
	draws := s.priorDraws("review", max(200, min(600, 1_000_000/len(marginals))))
	return append(p.Review(c.outcome, marginals), p.ReviewInformation(marginals, draws)...)
}
