package job

import (
	"genbayes/internal/fault"
	"genbayes/internal/spec"
	"genbayes/internal/target"
)

// Probe returns the compiled loss and params in its order, for benchmarks that time the loss alone.
func (s *Session) Probe(params spec.Params) (l target.Loss, theta []float64, err error) {
	defer fault.Catch(&err)
	return s.needLoss(), ordered(s.model, params), nil
}
