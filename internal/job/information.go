package job

import (
	"slices"

	"genbayes/internal/calibrate"
	"genbayes/internal/fault"
	"genbayes/internal/loss"
	"genbayes/internal/predict"
	"genbayes/internal/table"
)

// informationRate gives the method its draws: rows from the fitted model, and parameters from the prior.
func (s *Session) informationRate(p *calibrate.Problem) (calibrate.Outcome, error) {
	if !p.Minimum.Converged {
		return calibrate.Outcome{}, fault.New(fault.Calibration, `The "information" method needs the likelihood's maximum, and none was found. Use "auto".`)
	}
	m, observed := s.model, s.rows()
	// Each row is differentiated at each draw, so both are fewer where that is costly.
	const budget = 1e10
	perRow := 2 * float64(len(m.Params)) * loss.Cost(s.loss) / float64(len(observed.Weights))
	rows := int(max(1000, min(10_000, budget/1000/perRow)))
	draws := s.priorDraws("information", int(max(100, min(1000, budget/perRow/float64(rows+len(observed.Weights))))))
	if draws == nil {
		return calibrate.Outcome{}, fault.New(fault.Calibration, `The "information" method needs draws from the prior, and a parameter's domain holds almost none of its prior's mass. Use "auto".`)
	}
	given := predict.Spread(observed.Columns[len(m.Data):], observed.Weights, rows)
	data, err := predict.NewSimulator(s.compiler, m).Draw(s.random("information", 1), p.Minimum.X, given, rows)
	if err != nil {
		return calibrate.Outcome{}, err
	}
	frame := table.Merge(byVariable(s.outline, m, data, given), nil)
	frame.Labels = slices.Clone(s.frame.Labels)
	return p.Information(s.on(s.job, frame).needLoss(), draws)
}
