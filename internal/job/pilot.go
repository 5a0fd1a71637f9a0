package job

import (
	"slices"

	"genbayes/internal/linalg"
	"genbayes/internal/loss"
	"genbayes/internal/sample"
)

// pilot describes the posterior in unconstrained space, for samplers that are slow to learn its shape themselves.
type pilot struct {
	centre, covariance []float64
	// points are spread over it, for chains to start from.
	points [][]float64
}

// runPilot makes a short NUTS run on the loss as minimisers see it. Where that would
// be slow, the rows are many, and Laplace's approximation in the plan serves instead.
func (s *Session) runPilot(p *plan) pilot {
	const points, affordable = 64, 3e6
	n, rng := len(s.model.Params), s.random("pilot", 0)
	logDensity := s.needSpace(p.Knees).logDensity(s.adjusted(p), p.Rate)
	if len(p.covariance) == n*n && n <= 20 && loss.Cost(s.loss) > affordable {
		found := pilot{centre: p.modes[0], covariance: p.covariance}
		for chain := range 8 {
			found.points = append(found.points, p.start(chain, logDensity, rng))
		}
		return found
	}
	draws := 256 + 16*n
	chain := must(sample.NUTS(logDensity, sample.Options{
		Warmup: sample.DefaultWarmup("nuts", n), Draws: draws, Start: p.start(0, logDensity, rng), Covariance: p.covariance, Products: s.compiler,
	}, rng))
	found := pilot{centre: make([]float64, n), covariance: make([]float64, n*n)}
	for i, u := range linalg.Rows(chain.Draws, n) {
		if linalg.AddScaled(found.centre, 1/float64(draws), u); i%(draws/points) == 0 {
			found.points = append(found.points, slices.Clone(u))
		}
	}
	for _, u := range linalg.Rows(chain.Draws, n) {
		linalg.AddScaled(u, -1, found.centre)
		for j, row := range linalg.Rows(found.covariance, n) {
			linalg.AddScaled(row, u[j]/float64(draws), u)
		}
	}
	// Chains must start at the other modes too, or R-hat couldn't show them.
	for chain := 1; chain < len(p.modes); chain++ {
		for range points / 2 {
			found.points = append(found.points, p.start(chain, logDensity, rng))
		}
	}
	return found
}
