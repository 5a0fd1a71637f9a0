package fit

import "genbayes/internal/spec"

// setAside lists the rows that have little say at the minimiser. It is nil for a loss that doesn't weigh its rows.
func (f Fit) setAside() []spec.WeightedRow {
	p, minimiser := f.Problem, f.Geometry.InsideMinimiser(f.Problem)
	if p.Kind.RowWeights == nil || minimiser == nil {
		return nil
	}
	w := p.Kind.RowWeights(p.Setup(), p.Loss, minimiser)
	if w.Weights == nil {
		return nil
	}
	rows := []spec.WeightedRow{}
	for i, distinct := range p.Frame.RowOf {
		if w.Weights[distinct] < w.Cutoff {
			rows = append(rows, spec.WeightedRow{Line: int(p.Frame.Lines[i]), Weight: spec.Number(w.Weights[distinct])})
		}
	}
	return rows
}
