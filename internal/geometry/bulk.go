package geometry

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"genbayes/internal/fault"
	"genbayes/internal/loss"
	"genbayes/internal/minimise"
	"genbayes/internal/problem"
	"genbayes/internal/target"
)

// seeksBulk reports whether the loss's minimum is sought from fits to the bulk of the rows.
func seeksBulk(p *problem.Problem) bool {
	return p.Kind.Unit != nil && p.Kind.Estimator.Exact(p.Model) && len(p.Bounds) <= minimise.MaxDense && !mostlyTied(p)
}

// bulkMinimiser returns the lowest local minimum that keeps most of the rows, or nil if it finds none.
// The loss can fall without limit, or have a deep minimum, where the model closes in on a few rows. Those are no estimates.
func bulkMinimiser(p *problem.Problem, start []float64) []float64 {
	whole := p.Setup()
	sample, fewer := loss.Sampled(whole)
	starts := loss.BulkFits(sample, p.LogPrior, start)
	if fewer {
		if onSample, err := p.Kind.Build(sample); err == nil {
			minima := localMinima(p, sample, onSample, starts)
			// A sample can lack a rare category, so the plain start stays.
			starts = append(minima[:min(2, len(minima))], start)
		}
	}
	if minima := localMinima(p, whole, p.Loss, starts); minima != nil {
		return minima[0]
	}
	return nil
}

// localMinima returns the distinct minima that keep most of the rows, the best first.
func localMinima(p *problem.Problem, s loss.Setup, l target.Loss, starts [][]float64) (minima [][]float64) {
	const tolerance, distinct = 1e-5, 1e-3 // in the loss's own unit
	type minimum struct {
		minimise.Result
		merit float64
	}
	var found []minimum
	var seen []float64
	unit, total := p.Kind.Unit(s), loss.FairTotal(s, l)
	for _, start := range starts {
		r := minimise.Minimise(inUnits(l.Eval, unit), start, p.Bounds, minimise.Options{Local: true, Tolerance: tolerance, MaxEvaluations: 500 + 40*len(start)})
		if r.Status != minimise.Converged || slices.ContainsFunc(seen, func(value float64) bool { return math.Abs(value-r.Value) < distinct }) {
			continue
		}
		seen = append(seen, r.Value)
		if collapsed(s, r.Value) || !p.Kind.RowWeights(s, l, r.X).KeepsBulk(s) {
			continue
		}
		merit := -total(r.X)
		if p.Model.Discrete() {
			// The loss may be lowest at infinity, as when the rows that are kept are separated. The prior tells such a point from a minimum.
			merit += p.LogPrior(r.X, nil)
		}
		found = append(found, minimum{r, merit})
	}
	slices.SortStableFunc(found, func(a, b minimum) int { return cmp.Compare(b.merit, a.merit) })
	for _, r := range found {
		minima = append(minima, r.X)
	}
	return minima
}

// ownMinimum measures the minimum that start is near, and doesn't leave its basin.
func ownMinimum(p *problem.Problem, start []float64) minimise.Result {
	unit := p.Kind.Unit(p.Setup())
	f := inUnits(p.Eval, unit)
	found := minimise.Minimise(f, start, p.Bounds, minimise.Options{Local: true})
	// Only the wider search marks the directions in which the loss is level.
	if wider := minimise.Minimise(f, found.X, p.Bounds, minimise.Options{LogPrior: p.LogPrior}); wider.Status == minimise.Converged && !(minimise.Options{}).Prefers(wider, found) {
		found = wider
	}
	found.Value, found.Escape = unit*found.Value, nil
	floats.Scale(unit, found.Hessian)
	floats.Scale(unit, found.Curvature)
	return found
}

// collapsed reports whether a loss, in its own unit, is so low that only rounding error has stopped its fall.
func collapsed(s loss.Setup, value float64) bool {
	const densest = 1e8 // times the density of the data's own spread, in each coordinate
	return value/s.Table.Observations() < -math.Pow(densest, s.Options.Power*float64(len(s.Model.Data)))/s.Options.Power
}

// inUnits divides a function by unit, so that a search's tolerances mean the same whatever the data's units are.
func inUnits(f target.Func, unit float64) target.Func {
	return func(theta, grad []float64) float64 {
		value := f(theta, grad)
		floats.Scale(1/unit, grad)
		return value / unit
	}
}

// commonestValue returns the commonest value of the data's first coordinate, and its share of the observations.
func commonestValue(p *problem.Problem) (value, share float64) {
	rows, counts, most := p.Rows(), map[float64]float64{}, 0.0
	for i, x := range rows.Columns[0] {
		if counts[x] += rows.Weights[i]; counts[x] > most {
			value, most = x, counts[x]
		}
	}
	return value, most / rows.Observations()
}

// mostlyTied reports whether the bulk of a continuous model's data is one value, to which a robust fit can only collapse.
func mostlyTied(p *problem.Problem) bool {
	_, share := commonestValue(p)
	return share > 0.5 && p.Kind.Fall(p.Model) != loss.Bounded
}

func errCollapsed(p *problem.Problem) error {
	value, share := commonestValue(p)
	// At the default power, a normal model's loss falls without limit once about this share of the rows fit exactly.
	const manyTies = 0.25
	cause := "the model fits a large share of the rows exactly, as it can when there are few rows for each parameter. Use fewer terms, a lower loss.power"
	if share > manyTies {
		amount := "many"
		if share > 0.5 {
			amount = "most"
		}
		cause = fmt.Sprintf("%s of the responses are equal: %.0f%% of %s is %g. A robust fit takes those for the whole distribution, and the rest for outliers. "+
			"Model them apart (whether a row has that value, by a binomial, and then the other rows alone), use a family for counts or ordered categories", amount, 100*share, p.Model.Data[0].Label, value)
	}
	return fault.New(fault.Unbounded, `The scale collapses to 0 under the %s loss, because %s, or set loss.kind to "likelihood".`, p.Kind.Name, cause)
}
