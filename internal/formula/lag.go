package formula

import (
	"cmp"
	"math"
	"slices"

	"genbayes/internal/fault"
	"genbayes/internal/table"
)

// stepTolerance is how much longer than another one step of a series may be. Months run from 28 to 31 days,
// and in years to two decimals from 0.08 to 0.09.
const stepTolerance = 1.2

// lag returns the value some steps earlier, as a derived column.
func (f *frame) lag(n *node) *value {
	given := arguments(n, 1, "x", "k")
	steps := wholeNumber(given[1], "a lag", table.MaxRows)
	return f.derive(n.String(), func(f *frame) *value {
		x, previous := f.value(given[0]), f.series(n)
		lagged := &value{numbers: make([]float64, f.size), levels: x.levels, logical: x.logical}
		for row, earlier := range stepsBack(previous, steps) {
			lagged.numbers[row] = math.NaN()
			if earlier < 0 {
				continue
			}
			lagged.numbers[row] = x.numbers[earlier]
			if !finite(x.numbers[earlier]) && !x.missing(earlier) {
				f.reportUndefined(x, earlier)
			}
		}
		f.leaveOutUnlagged(lagged)
		return lagged
	}).as(n)
}

func (v *value) missing(row int) bool {
	return slices.ContainsFunc(v.inputs, func(in *input) bool { return math.IsNaN(in.values[row]) })
}

// leaveOutUnlagged marks the rows that have a place in a series but no lag.
func (f *frame) leaveOutUnlagged(lagged *value) {
	for row, x := range lagged.numbers {
		f.unlagged[row] = f.unlagged[row] || math.IsNaN(x) && f.previous[row] != unplaced
	}
	if !slices.ContainsFunc(lagged.numbers, finite) {
		panic(fault.New(fault.Data, "No row has an earlier one for lag() to use. Each series must be longer than the lag, in equal steps of %s.", f.request.Time))
	}
}

// In place of a predecessor, a row may start a run of times, or have no time or cluster at all.
const (
	starts   = -1
	unplaced = -2
)

// stepsBack follows predecessors a number of times, by repeated squaring.
func stepsBack(previous []int, steps int) []int {
	if steps == 1 {
		return previous
	}
	half := stepsBack(previous, steps/2)
	back := slices.Clone(half)
	for row := range back {
		if back[row] >= 0 {
			back[row] = half[back[row]]
		}
		if back[row] >= 0 && steps%2 == 1 {
			back[row] = previous[back[row]]
		}
	}
	return back
}

// series finds each row's predecessor: the row of its cluster that is one step earlier.
func (f *frame) series(lag *node) []int {
	if f.previous != nil {
		return f.previous
	}
	if f.request.Time == "" {
		lag.fail(fault.Job, "lag() needs the order of the rows. Name the column of times in data.time.")
	}
	column, clusters := f.keyColumn(f.request.Time), make([]float64, f.size)
	if column.categorical() && !column.column.Ordered {
		lag.fail(fault.Data, "lag() needs numbers, or dates such as 2024-01-31, but %s has %q. Rewrite them, or give their order in data.levels.", f.request.Time, column.allLevels()[0].label)
	}
	times := column.numbers
	if f.request.Cluster != "" {
		clusters = f.keyColumn(f.request.Cluster).numbers
	}
	f.previous, f.unlagged = slices.Repeat([]int{unplaced}, f.size), make([]bool, f.size)
	var order []int
	for row := range f.size {
		if finite(times[row]) && finite(clusters[row]) {
			order, f.previous[row] = append(order, row), starts
		}
	}
	slices.SortFunc(order, func(a, b int) int {
		return cmp.Or(cmp.Compare(clusters[a], clusters[b]), cmp.Compare(times[a], times[b]), a-b)
	})
	var intervals []float64
	for i := 1; i < len(order); i++ {
		earlier, row := order[i-1], order[i]
		if clusters[earlier] != clusters[row] {
			continue
		}
		if times[earlier] == times[row] {
			lag.fail(fault.Data, "%s and %s of the table have the same %s, so lag() can't order them. If they belong to different series, name the column of those in data.cluster.",
				f.whole.Place(earlier), f.whole.Place(row), f.request.Time)
		}
		f.previous[row], intervals = earlier, append(intervals, times[row]-times[earlier])
	}
	longest := stepTolerance * commonest(intervals)
	for row, earlier := range f.previous {
		if earlier >= 0 && times[row]-times[earlier] > longest {
			f.previous[row] = starts
		}
	}
	return f.previous
}

// commonest returns the shortest of the commonest intervals, taking those within the tolerance as equal.
func commonest(intervals []float64) (step float64) {
	slices.Sort(intervals)
	most, end := 0, 0
	for start, shortest := range intervals {
		for end < len(intervals) && intervals[end] <= stepTolerance*shortest {
			end++
		}
		if end-start > most {
			step, most = shortest, end-start
		}
	}
	return step
}
