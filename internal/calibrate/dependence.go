package calibrate

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"genbayes/internal/fault"
	"genbayes/internal/geometry"
	"genbayes/internal/model"
	"genbayes/internal/problem"
	"genbayes/internal/table"
)

// Dependent is the code of the warning that rows seem not to be independent.
const Dependent = "dependent-rows"

const (
	// falseAlarms is the chance of that warning on independent rows, over all columns and parameters.
	falseAlarms = 0.01
	// A variance that dependence multiplies by less than this still gives intervals 90% coverage.
	clearDesignEffect = 1.4
	// Up to this many parameters are tested, and this many columns.
	mostTested = 12
)

// candidate is a column along which rows may depend on each other.
type candidate struct {
	column string
	units  problem.Units
}

// ReviewDependence warns of a column along which the rows' scores are clearly correlated, in a job that declares no dependence.
func ReviewDependence(p *problem.Problem, g geometry.Geometry) []fault.Warning {
	v := g.Variability
	if p.Units.Dependence != problem.Independent || v == nil || v.Covariance == nil || p.Frame.Unused == nil {
		return nil
	}
	candidates := candidateColumns(p)
	if candidates == nil {
		return nil
	}
	tested := min(len(v.Free), mostTested)
	level := falseAlarms / float64(tested*len(candidates))
	worst, greatest := candidate{}, clearDesignEffect
	for k := range tested {
		influence := v.Influence(p, g.Minimum, k*len(v.Free)/tested)
		for _, c := range candidates {
			if effect, pValue := designEffect(c.units, influence); pValue < level && effect > greatest {
				worst, greatest = c, effect
			}
		}
	}
	if worst.column == "" {
		return nil
	}
	alike, key := "that share a value of", "data.cluster"
	if worst.units.Dependence == problem.Serial {
		alike, key = "that are near in", "data.time"
	}
	return []fault.Warning{fault.Warn(Dependent, "Rows %s %q are alike, and this fit takes every row as independent. Its intervals may be only %.0f%% as wide as they should be. Set %s to %q.",
		alike, worst.column, 100/math.Sqrt(greatest), key, worst.column)}
}

// candidateColumns returns the unused identifiers and times, and the times that are predictors, as in a trend.
func candidateColumns(p *problem.Problem) (found []candidate) {
	for _, info := range p.Frame.Unused.Columns() {
		if units, ok := unitsAlong(p.Frame, p.Frame.Unused, info, true); ok && len(found) < mostTested {
			found = append(found, candidate{info.Name, units})
		}
	}
	var used []string
	for _, v := range p.Outline.Variables {
		used = append(used, p.Frame.Columns[v.Name]...)
	}
	isTime := func(info table.Info) bool { return slices.Contains(used, info.Name) && looksLikeTime(info) }
	if !slices.ContainsFunc(p.Table.Columns(), isTime) {
		return found
	}
	view, err := p.Table.Complete(used, p.Binding)
	if err != nil || len(view.Lines()) != len(p.Frame.Lines) {
		return found
	}
	for _, info := range view.Columns() {
		isData := slices.ContainsFunc(p.Model.Data, func(x model.Scalar) bool { return x.Label == info.Name })
		if units, ok := unitsAlong(p.Frame, view, info, false); ok && !isData {
			found = append(found, candidate{info.Name, units})
		}
	}
	return found
}

func looksLikeTime(info table.Info) bool {
	return info.Kind == table.Date || info.Kind == table.Number && namesTime(info.Name)
}

// numbersGroups reports whether a column holds whole numbers that come in runs, or that count many groups from 0 or 1.
func numbersGroups(view *table.View, name string) bool {
	const longestScale = 12 // up to here, they may as well be ratings or months
	values, err := view.Numbers(name)
	if err != nil || slices.ContainsFunc(values, func(x float64) bool { return x != math.Floor(x) }) {
		return false
	}
	runs := slices.Compact(slices.Clone(values))
	distinct := slices.Compact(slices.Sorted(slices.Values(runs)))
	first, last := distinct[0], distinct[len(distinct)-1]
	return len(distinct) == len(runs) || (first == 0 || first == 1) && last > longestScale && int(last-first)+1 == len(distinct)
}

// unitsAlong makes a series of a time whose values all differ. If it may, it makes clusters of a column whose values repeat.
func unitsAlong(frame *table.Frame, view *table.View, info table.Info, mayCluster bool) (problem.Units, bool) {
	isLabel := info.Kind == table.Category || info.Kind == table.Number && mayCluster && (namesGroups(info.Name) || numbersGroups(view, info.Name))
	if !looksLikeTime(info) && !(isLabel && mayCluster) {
		return problem.Units{}, false
	}
	levels, codes, err := view.Categories(info.Name)
	switch {
	case err != nil || len(levels) < problem.FewestClusters || slices.Contains(codes, -1):
		return problem.Units{}, false
	case len(levels) < len(codes):
		return problem.NewUnits(frame, codes, nil), mayCluster
	}
	times, err := view.Numbers(info.Name)
	if err != nil || !looksLikeTime(info) {
		return problem.Units{}, false
	}
	return problem.NewUnits(frame, nil, times), true
}

// designEffect returns the factor by which dependence within the units multiplies the variance
// of a sum of influences, and the chance of one as great if the rows were independent.
func designEffect(u problem.Units, influence []float64) (effect, pValue float64) {
	// Each row meets the rows before it in its cluster, or the one before it in its series.
	var squares, products, noise, before, squaresBefore float64
	for k, m := range u.Members {
		if u.Dependence == problem.Clustered && k > 0 && m.Unit != u.Members[k-1].Unit {
			before, squaresBefore = 0, 0
		}
		x := m.Frequency * influence[m.Distinct]
		squares, products, noise = squares+x*x, products+x*before, noise+x*x*squaresBefore
		if u.Dependence == problem.Serial {
			before, squaresBefore = 0, 0
		}
		before, squaresBefore = before+x, squaresBefore+x*x
	}
	correlation := products / squares
	if !(correlation > 0) {
		return 1, 1
	}
	if u.Dependence == problem.Serial {
		return (1 + correlation) / (1 - correlation), distuv.UnitNormal.Survival(products / math.Sqrt(noise))
	}
	// The squared totals are a chi-square, of the degrees of freedom that match their variance.
	effect, freedom := 1+2*correlation, squares*squares/(2*noise)
	return effect, distuv.ChiSquared{K: freedom}.Survival(effect * freedom)
}
