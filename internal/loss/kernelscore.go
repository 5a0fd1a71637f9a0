package loss

import (
	"genbayes/internal/estimate"
	"genbayes/internal/model"
	"genbayes/internal/target"
)

func needsDraws(m *model.Model) string {
	if !estimate.CanSimulate(m) {
		return "draws from the model, which takes a simulator or ~ statements"
	}
	return ""
}

// newKernelScore builds the mmd and energy losses, in closed form where the graph shows one.
func newKernelScore(s Setup) (target.Loss, error) {
	if s.Options.Kind == "mmd" && s.Options.LengthScale == 0 {
		s.Options.LengthScale = estimate.NearDistance(s.Table, len(s.Model.Data))
	}
	if term, ok := estimate.ClosedKernelScore(s.Model, kernelOf(s)); ok {
		return NewSum(s, term), nil
	}
	k := kernelOf(s)
	if k.LengthScale == 0 && !s.Model.Discrete() {
		k = softEnergy(s)
	}
	if grid := estimate.NewQuadrature(s.Compiler, s.Model, s.Table, k); grid != nil {
		return grid, nil
	}
	return fix(s, estimate.NewKernelScore(s.Model, s.Table, k)), nil
}

func softEnergy(s Setup) estimate.Kernel {
	return estimate.Kernel{Softness: estimate.NearDistance(s.Table, len(s.Model.Data)) / 4}
}

// kernelOf relies on the energy loss having no length scale.
func kernelOf(s Setup) estimate.Kernel { return estimate.Kernel{LengthScale: s.Options.LengthScale} }
