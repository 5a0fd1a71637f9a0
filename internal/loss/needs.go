package loss

import (
	"genbayes/internal/graph"
	"genbayes/internal/model"
)

const needsDensity = "a density, and this model has only a simulator"

func needsDiscreteDensity(m *model.Model) string {
	if m.LogP != graph.None && !m.Discrete() {
		return "discrete data, and this model's are continuous"
	}
	return needsDensityOfOneKind(m)
}

func needsContinuousDensity(m *model.Model) string {
	if m.LogP != graph.None && !m.Continuous() {
		return "continuous data, and this model's are discrete"
	}
	return needsDensityOfOneKind(m)
}

func needsDensityOfOneKind(m *model.Model) string {
	switch {
	case m.LogP == graph.None:
		return needsDensity
	case !m.Discrete() && !m.Continuous():
		return "data that are all discrete or all continuous, and this model mixes the two"
	}
	return ""
}
