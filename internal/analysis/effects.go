package analysis

import (
	"cmp"
	"slices"
	"strings"

	"genbayes/internal/fault"
	"genbayes/internal/spec"
	"genbayes/internal/table"
)

const (
	defaultEffectPoints, mostEffectPoints = 50, 1000
	// mostEffectRows is as many fitted rows as a plot can show.
	mostEffectRows = 5000
)

// EffectsArgs are the arguments of Effects. Points is how many values of a numeric predictor to take.
type EffectsArgs struct{ Points *int }

// Effects gives the expected response along each predictor, with the others at typical values.
func Effects(c Call, args EffectsArgs) (found spec.List[spec.Effect], _ error) {
	points := *cmp.Or(args.Points, new(defaultEffectPoints))
	if points < 2 || points > mostEffectPoints {
		return nil, fault.New(fault.Job, "points must be from 2 to %d.", mostEffectPoints)
	}
	r, err := c.singleResponse("effects")
	if err != nil {
		return nil, err
	}
	axes, err := r.axes()
	if err != nil {
		return nil, err
	}
	// All the effects' rows go in one table, one effect after another.
	columns := make([]table.Derived, len(axes))
	observed, _ := r.observed()
	for _, along := range axes {
		if !along.varies {
			continue
		}
		effect := along.effect(points)
		effect.Response, effect.Observed = r.name(), along.rows(r.Frame, observed[0])
		for j, other := range axes {
			at := effect.At
			if other.name != along.name {
				at, effect.Held[other.name] = slices.Repeat([]float64{other.typical}, len(at)), other.describe(other.typical)
			}
			columns[j] = other.extend(columns[j], at)
		}
		found = append(found, effect)
	}
	if found == nil {
		return nil, nil
	}
	predictions, err := c.predictGrid(r, columns)
	if err != nil {
		return nil, err
	}
	for k := range found {
		e := &found[k]
		for _, p := range predictions[:len(e.At)] {
			e.Mean, e.Q025, e.Q975 = append(e.Mean, float64(p.Mean)), append(e.Q025, float64(p.Q025)), append(e.Q975, float64(p.Q975))
		}
		predictions = predictions[len(e.At):]
	}
	return found, nil
}

// predictGrid reads the columns as a user's new rows are read, so that they meet the same transforms and codings.
func (c Call) predictGrid(r response, columns []table.Derived) ([]spec.Prediction, error) {
	blank, err := table.Read([]byte("(row)\n"+strings.Repeat("0\n", len(columns[0].Values))), table.Options{Header: new(true)})
	if err != nil {
		return nil, err
	}
	wanted, err := r.casesOf(blank.With(columns, nil), false)
	if err != nil {
		return nil, err
	}
	return predictor{Call: c, response: r, ofTypicalGroup: true}.predict(wanted)
}
