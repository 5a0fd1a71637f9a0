package sample

import (
	"genbayes/internal/geometry"
	"genbayes/internal/model"
	"genbayes/internal/problem"
	"genbayes/internal/tasks"
)

// slowChain is how many iterations pass between the reports of a chain whose every iteration is slow.
const slowChain = 10

// reportInterval spaces out a chain's reports. They cost as much as many steps of a small model, and only a slow one needs them often.
func reportInterval(p *problem.Problem) int { return int(max(1, min(400, 2e7/gradientCost(p)))) }

// watch returns a chain's OnDraw, which reports progress and a thinned trace. sp is nil for a chain that moves in the working coordinates.
func watch(p *problem.Problem, sp *geometry.Space, chain, every int, report tasks.Reporter) func(done, total int, x []float64) {
	const tracedParameters, tracedDraws = 6, 200
	if report == nil {
		return nil
	}
	m := p.Model
	traced := m.Params[:min(tracedParameters, len(m.Params))]
	labels := map[string]string{}
	for _, scalar := range traced {
		labels[scalar.Name] = scalar.Label
	}
	declare := problem.Compile(p.Compiler, m, model.DeclaredNodes(traced))
	values := map[string][]float64{}
	return func(done, total int, x []float64) {
		if x != nil && done%max(1, total/tracedDraws) == 0 {
			if sp != nil {
				x = sp.Constrain(x)
			}
			for j, value := range declare(x) {
				values[traced[j].Name] = append(values[traced[j].Name], value)
			}
		}
		if done%every != 0 && done != total {
			return
		}
		progress := tasks.Progress{Phase: "sample", Fraction: float64(done) / float64(total)}
		if len(values) > 0 {
			progress.Trace = &tasks.Trace{Chain: chain, Values: values, Labels: labels}
			values = map[string][]float64{}
		}
		report(progress)
	}
}
