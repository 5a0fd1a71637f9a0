package loss

import (
	"math/rand/v2"

	"genbayes/internal/estimate"
	"genbayes/internal/model"
	"genbayes/internal/spec"
	"genbayes/internal/target"
)

func mmd() Kind {
	return Kind{
		Choice: spec.Choice{Name: "mmd", Title: "Maximum mean discrepancy",
			About:   "Compares the model's draws with the data through a kernel. Robust, and fits simulators.",
			Options: []spec.Option{lengthScaleOption, simulationsOption}},
		Needs: needsDraws, Build: newKernelScore, Estimator: kernelScoreEstimator(estimate.Kernel{LengthScale: 1}), RowWeights: mmdWeights,
		Defaults: func(s Setup) spec.Loss {
			if s.Options.LengthScale == 0 {
				s.Options.LengthScale = estimate.NearDistance(s.Table, len(s.Model.Data))
			}
			return s.Options
		},
	}
}

func energy() Kind {
	return Kind{
		Choice: spec.Choice{Name: "energy", Title: "Energy score",
			About:   "Compares the model's draws with the data by distance, with no length scale to choose.",
			Options: []spec.Option{simulationsOption}},
		Needs: needsDraws, Build: newKernelScore, Estimator: kernelScoreEstimator(estimate.Kernel{}),
	}
}

// kernelScoreEstimator takes any kernel of the loss's family.
func kernelScoreEstimator(example estimate.Kernel) *Estimator {
	return &Estimator{
		Exact: func(m *model.Model) bool {
			_, closed := estimate.ClosedKernelScore(m, example)
			return closed
		},
		Expectations: func(s Setup) *estimate.Loss { return estimate.NewKernelScore(s.Model, s.Table, kernelOf(s)) },
		Store: func(s Setup, blocks int, rng *rand.Rand) *estimate.Stored {
			return estimate.StoreKernelScore(s.Compiler, s.Model, s.Table, kernelOf(s), s.Options.Simulations, blocks, rng)
		},
	}
}

func needsDraws(m *model.Model) string {
	if !estimate.CanSimulate(m) {
		return "draws from the model, which takes a simulator or ~ statements"
	}
	return ""
}

// newKernelScore builds the mmd and energy losses, in closed form where the graph shows one.
func newKernelScore(s Setup) (target.Loss, error) {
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
