package job

import (
	"genbayes/internal/calibrate"
	"genbayes/internal/fault"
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
}

func (s *Session) learningRates(*model.Model) []string { return nil }

func (s *Session) calibrate() calibration {
	if s.job.LearningRate.Value == 0 {
		panic(fault.New(fault.Calibration, "Give learningRate as a number."))
	}
	return calibration{report: spec.Calibration{LearningRate: spec.Number(s.job.LearningRate.Value), Method: "fixed"}}
}

func (s *Session) minimiseCall() spec.Minimum {
	m := s.needModel()
	r := minimise.Minimise(s.sampledLoss(), s.startingPoints()[0], model.Domains(m.Params), minimise.Options{})
	return spec.Minimum{Params: named(m.Params, r.X), Loss: spec.Number(r.Value), Converged: r.Converged}
}
