package analysis

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"genbayes/internal/fault"
	"genbayes/internal/problem"
	"genbayes/internal/table"
)

const (
	defaultFolds = 10
	// mostFolds limits the refits of one job.
	mostFolds = 1000
)

// folds shares out observations for cross-validation.
type folds struct {
	count int
	// portions are in order of fold.
	portions []portion
	// units counts what the standard error takes as independent: observations, clusters, or a series' blocks.
	units      float64
	dependence problem.Dependence
}

// A portion is the observations of one row that are in one fold. Only a row with a frequency has several.
type portion struct {
	row, fold, unit int
	weight          float64
}

// chooseFolds follows the cluster and the time that any job names.
func (v validation) chooseFolds(asked *int) (folds, error) {
	var cluster []int32
	var time []float64
	frequencies := pickRows(lineFrequencies(v.candidates[0].Dataset), v.candidates[0].rows)
	for j, c := range v.candidates {
		ownCluster, ownTime := pickRows(c.Frame.Cluster, c.rows), pickRows(c.Frame.Time, c.rows)
		switch {
		case !slices.Equal(frequencies, pickRows(lineFrequencies(c.Dataset), c.rows)):
			return folds{}, fault.New(fault.Job, "Jobs 1 and %d count the rows differently. Give them the same data.frequency.", j+1)
		case cluster != nil && ownCluster != nil && !slices.Equal(renumbered(cluster), renumbered(ownCluster)), time != nil && ownTime != nil && !slices.Equal(time, ownTime):
			return folds{}, fault.New(fault.Job, "Job %d groups or orders the rows otherwise than an earlier job, so they can't share folds. Give them the same data.cluster and data.time.", j+1)
		}
		if ownCluster != nil {
			cluster = ownCluster
		}
		if ownTime != nil {
			time = ownTime
		}
	}
	units := problem.Units{Count: floats.Sum(frequencies)}
	if cluster != nil || time != nil {
		units = problem.NewUnits(&table.Frame{RowOf: make([]int32, len(v.lines))}, cluster, time)
	}
	most := int(min(units.Count, mostFolds))
	count := *cmp.Or(asked, new(min(defaultFolds, most)))
	if most < 2 {
		return folds{}, fault.New(fault.Data, "Cross-validation needs at least two rows, or two clusters.")
	}
	if count < 2 || count > most {
		return folds{}, fault.New(fault.Job, "folds must be from 2 to %d for these rows.", most)
	}
	return newFolds(units, frequencies, time, count, problem.SeedOf(v.call.Job).Stream("folds", 0)), nil
}

func pickRows[T any](values []T, rows []int) (picked []T) {
	if values == nil {
		return nil
	}
	for _, row := range rows {
		picked = append(picked, values[row])
	}
	return picked
}

// renumbered numbers clusters as they first appear.
func renumbered(cluster []int32) []int {
	numbers, found := map[int32]int{}, make([]int, len(cluster))
	for i, code := range cluster {
		numbers[code] = cmp.Or(numbers[code], len(numbers)+1)
		found[i] = numbers[code]
	}
	return found
}

func newFolds(units problem.Units, frequencies, time []float64, count int, rng *rand.Rand) folds {
	f := folds{units: units.Count, dependence: units.Dependence}
	switch units.Dependence {
	case problem.Clustered:
		shuffled := rng.Perm(int(units.Count))
		for _, m := range units.Members {
			f.portions = append(f.portions, portion{int(m.Row), shuffled[m.Unit] % count, int(m.Unit), frequencies[m.Row]})
		}
	case problem.Serial:
		byTime := slices.SortedStableFunc(slices.Values(units.Members), func(a, b problem.Member) int { return cmp.Compare(time[a.Row], time[b.Row]) })
		for k, m := range byTime {
			block := int(int64(k) * int64(count) / int64(len(byTime)))
			f.portions = append(f.portions, portion{int(m.Row), block, block, frequencies[m.Row]})
		}
		f.units = float64(count)
	default:
		f.portions = dealObservations(frequencies, count, rng)
	}
	slices.SortStableFunc(f.portions, func(a, b portion) int { return a.fold - b.fold })
	// Chance may leave a fold empty when there are few observations.
	last := -1
	for i, p := range f.portions {
		if p.fold != last {
			last, f.count = p.fold, f.count+1
		}
		f.portions[i].fold = f.count - 1
	}
	return f
}

// dealObservations deals out the rows in turn, and sends a row's further observations each to a fold at random.
// An even split of those would make every fold a copy of the rest, and so reward overfitting.
func dealObservations(frequencies []float64, count int, rng *rand.Rand) (portions []portion) {
	for turn, row := range rng.Perm(len(frequencies)) {
		left := frequencies[row] - 1
		if left == 0 {
			portions = append(portions, portion{row: row, fold: turn % count, weight: 1})
			continue
		}
		for fold := range count {
			weight := left
			if fold < count-1 && left > 0 {
				weight = distuv.Binomial{N: left, P: 1 / float64(count-fold), Src: rng}.Rand()
			}
			left -= weight
			if fold == turn%count {
				weight++
			}
			if weight > 0 {
				portions = append(portions, portion{row: row, fold: fold, weight: weight})
			}
		}
	}
	return portions
}

func (f folds) weights() []float64 {
	weights := make([]float64, len(f.portions))
	for i, p := range f.portions {
		weights[i] = p.weight
	}
	return weights
}

// rowsOf lists the rows of one fold's portions.
func (f folds) rowsOf(fold int) (rows []int) {
	for _, p := range f.portions {
		if p.fold == fold {
			rows = append(rows, p.row)
		}
	}
	return rows
}

// standardError is that of the mean of a value for each portion.
func (f folds) standardError(values []float64) float64 {
	weights := f.weights()
	mean, variance := stat.MeanVariance(values, weights)
	if f.dependence == problem.Independent {
		return math.Sqrt(variance / f.units)
	}
	totals := make([]float64, int(f.units))
	for i, p := range f.portions {
		totals[p.unit] += p.weight * (values[i] - mean)
	}
	return math.Sqrt(floats.Dot(totals, totals)*f.units/(f.units-1)) / floats.Sum(weights)
}
