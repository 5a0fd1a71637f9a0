package fit

import (
	"slices"

	"genbayes/internal/calibrate"
	"genbayes/internal/fault"
	"genbayes/internal/model"
	"genbayes/internal/posterior"
	"genbayes/internal/problem"
	"genbayes/internal/sample"
	"genbayes/internal/spec"
	"genbayes/internal/target"
)

// Result is a finished fit.
type Result struct {
	spec.Result
	// Draws has a column for each summary row, which goes by chain and then draw.
	Draws *problem.Tabulation
}

func (f Fit) summarise() Result {
	p, job := f.Problem, f.Resolved.Job
	job.Loss, job.Sampler = f.Draws.Loss, f.Draws.Options
	if p.Formula != nil {
		job.Model.Family = p.Formula.Family
	} else {
		job.Data.Columns = p.Frame.Columns
	}
	calibration := f.CalibrationReport()
	draws := problem.Tabulate(p.Compiler, p.Model, f.Draws.Points)
	summary := summaryRows(p, draws, job.Sampler.Draws, calibration.SandwichSD)
	addSelection(summary, p.Model, f.Draws.LogOdds, len(f.Draws.LogOdds)/job.Sampler.Chains)
	warnings := slices.Concat(f.earlyWarnings(), f.Draws.Warnings, posterior.Warnings(summary, job.Sampler.Chains), f.allowForSelection(f.review(summary)))
	result := Result{Draws: draws, Result: spec.Result{
		Version: spec.Version, Job: job, LearningRate: calibration.LearningRate, Calibration: calibration, Sampler: f.Draws.Report,
		Summary: summary, Warnings: warnings, Data: p.Frame.Report, Networks: networks(p.Model), SetAside: f.setAside(), Kernel: p.Compiler.Name(),
	}}
	return result.inOrder(p.Listed())
}

// allowForSelection drops the warnings that hold a posterior against the fit with no zeros. The other parameters
// rightly move and narrow when some are dropped. Only where the sandwich wasn't used is narrowness still a likely fault.
func (f Fit) allowForSelection(warnings []fault.Warning) []fault.Warning {
	if sample.Spiked(f.Problem.Model) == nil {
		return warnings
	}
	return slices.DeleteFunc(warnings, func(w fault.Warning) bool {
		return w.Code == calibrate.PriorConflict && f.PriorWarnings == nil || w.Code == calibrate.Narrow && f.Calibration.Adjustment != nil
	})
}

// inOrder returns the result with its parameters' rows and draws in that order.
func (r Result) inOrder(order []int) Result {
	if slices.IsSorted(order) {
		return r
	}
	summary := slices.Clone(r.Summary)
	for to, from := range order {
		summary[to] = r.Summary[from]
	}
	r.Summary, r.Draws = summary, r.Draws.InOrder(order)
	return r
}

func summaryRows(p *problem.Problem, draws *problem.Tabulation, chainLength int, sandwichSD spec.Params) []spec.SummaryRow {
	var summariser posterior.Summariser
	scalars := slices.Concat(p.Model.Params, p.Model.Reports)
	rows := make([]spec.SummaryRow, len(scalars))
	for i, scalar := range scalars {
		if i%64 == 0 {
			p.Pool.Report.At("summarise", float64(i)/float64(len(scalars)))
		}
		row := summariser.Summarise(target.Rows(draws.Column(i), chainLength))
		row.Name, row.Label, row.Derived, row.SandwichSD = scalar.Name, scalar.Label, i >= len(p.Bounds), spec.Number(sandwichSD[scalar.Name])
		rows[i] = row
	}
	return rows
}

// addSelection gives the evidence for each parameter that may be 0 to its row.
func addSelection(rows []spec.SummaryRow, m *model.Model, logOdds [][]float64, chainLength int) {
	var summariser posterior.Summariser
	column := make([]float64, len(logOdds))
	for k, j := range sample.Spiked(m) {
		for i, draw := range logOdds {
			column[i] = draw[k]
		}
		rows[j].Selection = summariser.Selection(target.Rows(column, chainLength), m.Params[j].Inclusion)
	}
}

func networks(m *model.Model) (list []spec.Network) {
	for _, network := range m.Networks {
		edges := make([]spec.Edge, len(network.Edges))
		for i, edge := range network.Edges {
			edges[i] = spec.Edge(edge)
		}
		list = append(list, spec.Network{Name: network.Name, Nodes: network.Nodes, Edges: edges})
	}
	return list
}
