package job

import (
	"cmp"
	"slices"

	"genbayes/internal/fault"
	"genbayes/internal/kernel"
	"genbayes/internal/model"
	"genbayes/internal/posterior"
	"genbayes/internal/spec"
)

// MaxDrawnNumbers limits chains × draws × (parameters + reports).
const MaxDrawnNumbers = 40_000_000

func checkDrawLimit(draws float64, scalars int) {
	if draws*float64(scalars) > MaxDrawnNumbers {
		panic(fault.New(fault.Limit, "%.0f draws of %d parameters and reports are past the limit of %d numbers. Ask for fewer chains or draws.", draws, scalars, MaxDrawnNumbers))
	}
}

// fit returns the result, and the draws by summary row, then chain, then draw.
func (s *Session) fit() (spec.Result, []float64) {
	m, o := s.needModel(), &s.job.Sampler
	o.Chains, o.Draws = cmp.Or(o.Chains, 4), cmp.Or(o.Draws, 1000)
	checkDrawLimit(float64(o.Chains)*float64(o.Draws), len(m.Params)+len(m.Reports))
	kind := s.chooseSampler()
	c := s.calibrate()
	run := s.sample(kind, c)

	result := spec.Result{
		Version: spec.Version, Job: s.job, LearningRate: c.report.LearningRate, Calibration: c.report,
		Sampler: run.report, Summary: s.summarise(run.draws), Data: s.frame.Report, Networks: networks(m), Kernel: s.compiler.Name(),
	}
	result.Warnings = slices.Concat(s.frame.Warnings, c.report.Warnings, run.warnings, posterior.Warnings(result.Summary, o.Chains), s.review(c, result.Summary))
	return result, run.draws
}

func (s *Session) summarise(draws []float64) []spec.SummaryRow {
	m, o := s.model, s.job.Sampler
	var summariser posterior.Summariser
	scalars, chains := slices.Concat(m.Params, m.Reports), make([][]float64, o.Chains)
	rows := make([]spec.SummaryRow, len(scalars))
	for i, scalar := range scalars {
		if i%64 == 0 {
			s.progress("summarise", float64(i)/float64(len(scalars)))
		}
		for c := range chains {
			chains[c] = draws[(i*o.Chains+c)*o.Draws:][:o.Draws]
		}
		rows[i] = summariser.Summarise(chains)
		rows[i].Name, rows[i].Label, rows[i].Derived = scalar.Name, scalar.Label, i >= len(m.Params)
	}
	return rows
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

// newDrawColumns returns a column for each parameter and then each report.
func (s *Session) newDrawColumns(draws int) [][]float64 {
	return kernel.NewColumns(len(s.model.Params)+len(s.model.Reports), draws)
}

// record writes the parameters, and the reports that follow from them, to one row of columns.
func (s *Session) record(columns [][]float64, row int, theta []float64) {
	for j, value := range theta {
		columns[j][row] = value
	}
	m := s.model
	if len(m.Reports) == 0 {
		return
	}
	if s.reports == nil {
		s.reports = s.compiler.PortableTape(m.Graph, kernel.Stage{Inputs: model.Nodes(m.Params), Outputs: model.Nodes(m.Reports)})
	}
	copy(s.reports.In(0), theta)
	for j, value := range s.reports.Run(0) {
		columns[len(theta)+j][row] = value
	}
}
