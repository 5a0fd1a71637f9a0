package sample

import (
	"math/rand/v2"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"genbayes/internal/geometry"
	"genbayes/internal/mcmc"
	"genbayes/internal/problem"
)

// pilot describes the posterior in unconstrained space, for samplers that are slow to learn its shape themselves.
type pilot struct {
	Centre, Covariance []float64
	// Points are spread over it, for chains to start from.
	Points [][]float64
}

func (found pilot) start(rng *rand.Rand) []float64 { return found.Points[rng.IntN(len(found.Points))] }

// withPilot adds Laplace's approximation to a plan, and a short NUTS run on the loss as minimisers
// see it. Where that run would be slow, the rows are many, and the approximation serves instead.
func (plan Plan) withPilot(p *problem.Problem, g geometry.Geometry, rootScale bool) (_ Plan, err error) {
	const points, affordable, fewParameters = 64, 3e6, 20
	if plan.Laplace, err = geometry.Approximate(p, g, plan.posterior(p), rootScale); err != nil {
		return plan, err
	}
	n, rng := len(p.Bounds), p.Seed.Stream("pilot", 0)
	logDensity := plan.Space(p).LogDensity(plan.adjust(p, p.Eval), plan.Rate)
	start := plan.Starter(p.Compiler, logDensity)
	if len(plan.Covariance) == n*n && n <= fewParameters && p.Cost() > affordable {
		plan.Pilot = pilot{Centre: plan.Modes[0], Covariance: plan.Covariance}
		for chain := range 8 {
			plan.Pilot.Points = append(plan.Pilot.Points, start(chain, rng))
		}
		return plan, nil
	}
	length := 256 + 16*n
	run, err := mcmc.NUTS(logDensity, mcmc.Options{
		Warmup: mcmc.DefaultWarmup(nutsName, n), Draws: length, Start: start(0, rng), Covariance: plan.Covariance, Products: p.Compiler,
	}, rng)
	if err != nil {
		return plan, err
	}
	draws, covariance := mat.NewDense(length, n, run.Draws), new(mat.SymDense)
	stat.CovarianceMatrix(covariance, draws, nil)
	plan.Pilot.Covariance = geometry.Entries(covariance)
	for j := range n {
		plan.Pilot.Centre = append(plan.Pilot.Centre, stat.Mean(mat.Col(nil, j, draws), nil))
	}
	for i := 0; i < length; i += length / points {
		plan.Pilot.Points = append(plan.Pilot.Points, draws.RawRowView(i))
	}
	// Chains must start at the other modes too, or R-hat couldn't show them.
	for chain := 1; chain < len(plan.Modes); chain++ {
		for range points / 2 {
			plan.Pilot.Points = append(plan.Pilot.Points, start(chain, rng))
		}
	}
	return plan, nil
}
