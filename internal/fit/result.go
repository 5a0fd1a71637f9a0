package fit

import (
	"slices"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"genbayes/internal/calibrate"
	"genbayes/internal/geometry"
	"genbayes/internal/model"
	"genbayes/internal/posterior"
	"genbayes/internal/problem"
	"genbayes/internal/spec"
)

// Result is a finished fit.
type Result struct {
	spec.Result
	// Draws is laid out by summary row, then chain, then draw.
	Draws []float64
}

func (f Fit) summarise() Result {
	p, job := f.Problem, f.Resolved.Job
	job.Data.Columns, job.Loss, job.Sampler = p.Frame.Columns, f.Draws.Loss, f.Draws.Options
	calibration := f.CalibrationReport()
	draws := problem.Tabulate(p.Compiler, p.Model, f.Draws.Points)
	summary := summaryRows(p, draws.Columns(), job.Sampler.Draws, calibration.SandwichSD)
	warnings := slices.Concat(
		p.Frame.Warnings, calibration.Warnings, f.Resolved.Sampler.Warnings, f.Draws.Warnings,
		posterior.Warnings(summary, job.Sampler.Chains),
		calibrate.Review(p, f.Geometry, f.Calibration, f.marginals(summary)))
	return Result{Draws: draws.Values, Result: spec.Result{
		Version: spec.Version, Job: job, LearningRate: calibration.LearningRate, Calibration: calibration, Sampler: f.Draws.Report,
		Summary: summary, Warnings: warnings, Data: p.Frame.Report, Networks: networks(p.Model), Kernel: p.Compiler.Name(),
	}}
}

func summaryRows(p *problem.Problem, columns [][]float64, chainLength int, sandwichSD spec.Params) []spec.SummaryRow {
	var summariser posterior.Summariser
	scalars := slices.Concat(p.Model.Params, p.Model.Reports)
	rows := make([]spec.SummaryRow, len(scalars))
	for i, scalar := range scalars {
		if i%64 == 0 {
			p.Pool.Report.At("summarise", float64(i)/float64(len(scalars)))
		}
		row := summariser.Summarise(slices.Collect(slices.Chunk(columns[i], chainLength)))
		row.Name, row.Label, row.Derived, row.SandwichSD = scalar.Name, scalar.Label, i >= len(p.Bounds), spec.Number(sandwichSD[scalar.Name])
		rows[i] = row
	}
	return rows
}

// marginals describes the draws of the working coordinates. The summary has done so for those that are also the declared values.
func (f Fit) marginals(summary []spec.SummaryRow) []calibrate.Marginal {
	marginals := make([]calibrate.Marginal, len(f.Problem.Bounds))
	for j, param := range f.Problem.Model.Params {
		row := summary[j]
		m := calibrate.Marginal{
			Mean: float64(row.Mean), SD: float64(row.SD), ESS: float64(row.ESSBulk),
			Q025: float64(row.Q025), Median: float64(row.Q50), Q975: float64(row.Q975),
		}
		if param.Declared != param.Node {
			draws := make([]float64, len(f.Draws.Points))
			for i, point := range f.Draws.Points {
				draws[i] = point[j]
			}
			slices.Sort(draws)
			m.Mean, m.SD = stat.MeanStdDev(draws, nil)
			m.Q025, m.Median, m.Q975 = posterior.Quantile(draws, 0.025), posterior.Quantile(draws, 0.5), posterior.Quantile(draws, 0.975)
		}
		marginals[j] = m
	}
	return marginals
}

// CalibrationReport returns the calibration as users see it.
func (f Fit) CalibrationReport() spec.Calibration {
	// Past this many numbers, the resamples' minimisers would swamp the rest of a stored result.
	const mostReported = 500_000
	o, m, minimiser := f.Calibration, f.Problem.Model, f.Geometry.Minimum.X
	report := spec.Calibration{
		LearningRate: spec.Number(o.Rate), Method: o.Method, Reason: o.Reason, StandardError: spec.Number(o.StandardError),
		Replicates: o.Replicates, Dropped: o.Dropped, Coverage: spec.Number(o.Coverage), Warnings: slices.Concat(f.Resolved.Method.Warnings, o.Warnings),
	}
	if f.Geometry.InsideMinimiser(f.Problem) != nil {
		report.Minimiser = problem.Declared(m, minimiser)
	}
	if covariance := o.Covariance; covariance != nil {
		if m.Transformed() {
			covariance = geometry.Sandwich(mat.NewDense(len(m.Params), len(m.Params), problem.Jacobian(m, minimiser)), covariance)
		}
		report.SandwichSD = problem.Named(m.Params, geometry.SDs(covariance))
	}
	if count := len(o.Minimisers); count > 0 && count*len(m.Params) <= mostReported {
		report.Minimisers = problem.NamedColumns(m.Params, problem.Tabulate(f.Problem.Compiler, m, o.Minimisers).Columns())
	}
	return report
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
