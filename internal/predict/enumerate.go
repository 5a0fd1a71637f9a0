package predict

import (
	"math"
	"math/rand/v2"
	"slices"

	"genbayes/internal/graph"
	"genbayes/internal/kernel"
	"genbayes/internal/model"
)

// Past these sizes, Markov chains are quicker than listing every state.
const (
	mostStates     = 1 << 14
	mostStateCells = 1 << 21 // states × distinct covariates
)

// enumeration draws exactly from a model with few joint states.
type enumeration struct {
	logP *formula
	// states has a column for each coordinate, and a row for each joint state.
	states, totals [][]float64
}

func countStates(m *model.Model) float64 {
	count := 1.0
	for _, x := range m.Data {
		if !x.Domain.Discrete() {
			return math.Inf(1)
		}
		count *= (x.Domain.Hi-x.Domain.Lo)/x.Domain.Step + 1
	}
	return count
}

func canEnumerate(m *model.Model, groups int) bool {
	count := countStates(m)
	return count <= mostStates && count*float64(groups) <= mostStateCells
}

func newEnumeration(s *Simulator) *enumeration {
	m, count := s.model, int(countStates(s.model))
	e := &enumeration{states: kernel.NewColumns(len(m.Data), count), totals: kernel.NewColumns(1, count)}
	e.logP = s.inputs(model.Nodes(m.Data), model.Nodes(slices.Concat(m.Params, m.Given))).compile([]graph.Node{m.LogP})
	stride := 1
	for j, x := range m.Data {
		for i := range count {
			e.states[j][i] = x.Domain.Lo + x.Domain.Step*float64(i/stride%x.Domain.States())
		}
		stride *= x.Domain.States()
	}
	return e
}

func (e *enumeration) draw(rng *rand.Rand, theta []float64, groups []group, data [][]float64) error {
	totals, uniforms := e.totals[0], slices.Clone(theta)
	for _, g := range groups {
		uniforms = append(uniforms[:len(theta)], g.given...)
		e.logP.run(len(totals), e.states, uniforms, e.totals, nil)
		peak := highest(totals)
		if math.IsInf(peak, 0) {
			return massless()
		}
		total := 0.0
		for i, log := range totals {
			total += math.Exp(log - peak)
			totals[i] = total
		}
		for _, row := range g.rows {
			state := choose(rng, totals)
			for j, column := range e.states {
				data[j][row] = column[state]
			}
		}
	}
	return nil
}

// highest returns the largest of some log densities, and turns the undefined ones into no mass.
func highest(logs []float64) float64 {
	peak := math.Inf(-1)
	for i, log := range logs {
		if log > peak {
			peak = log
		} else if math.IsNaN(log) {
			logs[i] = math.Inf(-1)
		}
	}
	return peak
}
