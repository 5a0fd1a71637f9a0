package fit

import "genbayes/internal/spec"

// A row whose weight is below this has been set aside.
const littleWeight = 0.1

// setAside lists the rows that have little say at the minimiser. It is nil for a loss that doesn't weigh its rows.
func (f Fit) setAside() []spec.WeightedRow {
	p, minimiser := f.Problem, f.Geometry.InsideMinimiser(f.Problem)
	if p.Kind.RowWeights == nil || minimiser == nil {
		return nil
	}
	weights := p.Kind.RowWeights(p.Setup(), minimiser)
	if weights == nil {
		return nil
	}
	rows := []spec.WeightedRow{}
	for i, distinct := range p.Frame.RowOf {
		if weights[distinct] < littleWeight {
			rows = append(rows, spec.WeightedRow{Line: int(p.Frame.Lines[i]), Weight: spec.Number(weights[distinct])})
		}
	}
	return rows
}
