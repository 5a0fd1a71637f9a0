package job

import (
	"genbayes/internal/calibrate"
	"genbayes/internal/fault"
)

func (s *Session) informationRate(*calibrate.Problem) (calibrate.Outcome, error) {
	return calibrate.Outcome{}, fault.New(fault.Calibration, `The "information" method needs draws from the model.`)
}
