package job

import (
	"cmp"
	"math/rand/v2"
	"slices"

	"genbayes/internal/estimate"
	"genbayes/internal/fault"
	"genbayes/internal/graph"
	"genbayes/internal/linalg"
	"genbayes/internal/loss"
	"genbayes/internal/model"
	"genbayes/internal/spec"
	"genbayes/internal/zigzag"
)

const (
	zigzagSimulations = 2
	// By default a proposal uses about this many of the model's draws, or of an exact loss's rows.
	zigzagBatch = 8
	// Past this many proposals for each draw, zig-zag is not chosen unasked, and past the second it refuses.
	slowEffort, hopelessEffort = 1e4, 1e7
)

func zigzagSampler() sampler { return sampler{"zigzag", needsGradient, prepareZigzag, zigzagChain} }

func needsGradient(m *model.Model, o spec.Loss) string {
	if loss.IsSimulated(m, o) && estimate.NewSimulator(m).Jumps {
		return "an unbiased gradient, and this simulator has none: its draws jump where a parameter moves a threshold on the noise"
	}
	return ""
}

// zigzagPlan is what prepareZigzag leaves in a plan's extra.
type zigzagPlan struct {
	pilot
	// inCharts says that the sandwich's map is made affine in unconstrained space, because as declared it would leave the domain.
	inCharts bool
}

func (z zigzagPlan) encode() []float64 {
	flag := 0.0
	if z.inCharts {
		flag = 1
	}
	return slices.Concat([]float64{flag}, z.centre, z.covariance, slices.Concat(z.points...))
}

func decodeZigzagPlan(extra []float64, n int) zigzagPlan {
	return zigzagPlan{pilot{extra[1:][:n], extra[1+n:][:n*n], linalg.Rows(extra[1+n+n*n:], n)}, extra[0] == 1}
}

// builtZigzag keeps a sampler, with its tables of bounds, for a session's other chains.
type builtZigzag struct {
	*zigzag.Sampler
	plan string
}

func prepareZigzag(s *Session, p *plan, c calibration) float64 {
	const mostParameters = 300
	count, asked := len(s.model.Params), *p
	if count > mostParameters {
		panic(fault.New(fault.Limit, "Zig-zag takes at most %d parameters, and this model has %d. Use the nuts sampler.", mostParameters, count))
	}
	simulated := loss.IsSimulated(s.model, s.job.Loss)
	p.approximation = s.approximate(s.adjusted(p), p.Rate, c.minimiser, c.adjustment != nil)
	z := zigzagPlan{pilot: s.runPilot(p)}
	z.inCharts = p.Adjustment != nil && (p.Adjustment.Curved() || s.mapLeavesDomain(p, z.pilot))
	p.extra, p.Loss = z.encode(), s.job.Loss
	if simulated {
		p.Loss.Simulations = cmp.Or(p.Loss.Simulations, zigzagSimulations)
	}
	if simulated || loss.OnlyPairwise(s.loss) {
		p.Options.Subsample = cmp.Or(p.Options.Subsample, max(1, zigzagBatch/max(1, p.Loss.Simulations)))
	}
	iterations := fillDefaults(&p.Options, count)
	built, err := s.needZigzag(p)
	if err == nil && built.Effort() > hopelessEffort {
		err = zigzag.ErrNoBound
	}
	if p.automatic && s.job.Loss.Simulations == 0 && (err != nil || built.Effort() > slowEffort) {
		*p = asked
		p.Options.Kind = "nuts"
		return prepareMCMC(s, p, c)
	}
	s.checkZigzag(err)
	s.job.Loss = p.Loss
	return iterations * (3e4*built.Effort() + 20*float64(count)*loss.Cost(s.loss))
}

// checkZigzag adds the alternatives to an error.
func (s *Session) checkZigzag(err error) {
	if err == nil {
		return
	}
	advice := `Set sampler.kind to "nuts", which needs no bound.`
	if loss.IsSimulated(s.model, s.job.Loss) {
		advice = `Set sampler.kind to "pseudo-marginal", or to "nuts" without loss.simulations. Neither needs a bound.`
	}
	known := fault.From(err)
	panic(fault.New(known.Code, "%s %s", known.Message, advice))
}

// stretched returns the parameters at the pilot's points, moved to well past where a chain will go.
func (s *Session) stretched(p *plan, from pilot) (points [][]float64) {
	const factor = 2
	for _, u := range from.points {
		far := slices.Clone(from.centre)
		linalg.AddScaled(far, -factor, from.centre)
		linalg.AddScaled(far, factor, u)
		theta := slices.Clone(s.needSpace(p.Knees).constrain(far))
		if a := p.Adjustment; a != nil {
			offset := slices.Clone(theta)
			linalg.AddScaled(offset, -1, a.Centre)
			linalg.MulVec(theta, a.Matrix, offset)
			linalg.AddScaled(theta, 1, a.Centre)
		}
		points = append(points, theta)
	}
	return points
}

func (s *Session) outsideDomain(theta []float64) bool {
	for j, param := range s.model.Params {
		if !param.Domain.Contains(theta[j]) {
			return true
		}
	}
	return false
}

func (s *Session) mapLeavesDomain(p *plan, from pilot) bool {
	return slices.ContainsFunc(s.stretched(p, from), s.outsideDomain)
}

func (s *Session) needZigzag(p *plan) (*zigzag.Sampler, error) {
	key := string(p.encode())
	if s.zigzag.plan == key {
		return s.zigzag.Sampler, nil
	}
	setup, z := s.lossSetup(), decodeZigzagPlan(p.extra, len(s.model.Params))
	problem, err := s.zigzagProblem(p, z)
	if err != nil {
		return nil, err
	}
	if loss.IsSimulated(s.model, p.Loss) {
		setup.Options = &p.Loss
		problem.Loss = loss.Expectations(setup)
	} else {
		near := append([][]float64{slices.Clone(s.needSpace(p.Knees).constrain(z.centre))}, slices.DeleteFunc(s.stretched(p, z.pilot), s.outsideDomain)...)
		if problem.Loss, err = loss.Expand(setup, s.needLoss(), p.Options.Subsample > 0, near); err != nil {
			return nil, err
		}
	}
	var built *zigzag.Sampler
	if p.Options.Subsample > 0 {
		built, err = zigzag.Estimated(problem, p.Options.Subsample, p.Loss.Simulations)
	} else {
		built, err = zigzag.Exact(problem, s.sampledLoss())
	}
	if err == nil {
		s.zigzag = builtZigzag{built, key}
	}
	return built, err
}

// zigzagProblem writes the prior, and the parameters at which the loss is taken, in unconstrained space.
func (s *Session) zigzagProblem(p *plan, z zigzagPlan) (zigzag.Problem, error) {
	m, charts := s.model, s.needSpace(p.Knees).charts
	g := m.Graph
	constrain := func(u []graph.Node) (theta, logSlopes []graph.Node) {
		for j, chart := range charts {
			x, logSlope := chart.Nodes(g, u[j], g.Const(chart.Knee))
			theta, logSlopes = append(theta, g.Apply(graph.Hold, x)), append(logSlopes, logSlope)
		}
		return theta, logSlopes
	}
	free := g.Inputs(graph.Param, len(charts))
	theta, logSlopes := constrain(free)
	problem := zigzag.Problem{Compiler: s.compiler, Rate: p.Rate, Free: free, Params: theta, Centre: z.centre, Covariance: z.covariance,
		LogPrior: g.Add(append(logSlopes, g.Substitute([]graph.Node{m.LogPrior}, model.Nodes(m.Params), theta)[0])...)}
	a := p.Adjustment
	if a == nil {
		return problem, nil
	}
	if problem.Rate *= a.Scale; !z.inCharts {
		problem.Params = affine(g, a.Centre, a.Matrix, theta)
		return problem, nil
	}
	centre, matrix, ok := a.InCharts(charts)
	if !ok {
		return problem, fault.New(fault.Sampler, `Zig-zag can't use the sandwich adjustment at a parameter's boundary; the "bootstrap" learning rate suits it.`)
	}
	problem.Params, _ = constrain(affine(g, centre, matrix, free))
	return problem, nil
}

// affine returns centre + matrix (x − centre).
func affine(g *graph.Graph, centre, matrix []float64, x []graph.Node) []graph.Node {
	mapped := make([]graph.Node, len(x))
	for j, row := range linalg.Rows(matrix, len(x)) {
		terms := []graph.Term{{Scale: centre[j] - linalg.Dot(row, centre), Node: graph.One}}
		for k, entry := range row {
			terms = append(terms, graph.Term{Scale: entry, Node: x[k]})
		}
		mapped[j] = g.Apply(graph.Hold, g.Sum(terms...))
	}
	return mapped
}

func zigzagChain(s *Session, p *plan, index int, rng *rand.Rand) ([]float64, chainReport) {
	built, err := s.needZigzag(p)
	s.checkZigzag(err)
	count, skeleton := len(s.model.Params), 0
	sp, o, starts := s.needSpace(p.Knees), s.chainOptions(p), decodeZigzagPlan(p.extra, count).points
	o.Start, o.OnDraw = starts[rng.IntN(len(starts))], s.watchEvery(10, index, sp.constrain)
	if index == 0 {
		skeleton = p.Options.Skeleton
	}
	chain, err := built.Run(o, skeleton, rng)
	s.checkZigzag(err)
	for _, point := range slices.Concat(linalg.Rows(chain.Draws, count), linalg.Rows(chain.Turns, count)) {
		copy(point, sp.constrain(point))
	}
	report := chainReport{SamplerReport: spec.SamplerReport{
		Gradients: chain.Gradients, Proposals: chain.Proposals, Acceptance: spec.Number(chain.Acceptance), BoundViolations: &chain.Violations,
	}}
	if turns := len(chain.Times); turns > 0 {
		report.Skeleton = &spec.Skeleton{Time: chain.Times, Values: map[string]spec.Numbers{}}
		for j, values := range linalg.Rows(linalg.Transpose(chain.Turns, turns, count), turns) {
			report.Skeleton.Values[s.model.Params[j].Name] = values
		}
	}
	if chain.Violations > 0 {
		report.Warnings = append(report.Warnings, fault.Warn("bound-violations", "The zig-zag sampler's bound was violated, so these draws are not exact: "+
			"the gradient was undefined, or a simulated value fell past the cut tails. Look for values at which the model is undefined, and compare with another sampler."))
	}
	return chain.Draws, report
}
