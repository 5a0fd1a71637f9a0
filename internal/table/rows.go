package table

import (
	"slices"

	"genbayes/internal/domain"
	"genbayes/internal/fault"
)

const (
	// maxFrequency keeps sums of frequencies exact.
	maxFrequency = 1e12
	// negligibleLoss is the share of rows below which leaving them out is usually held to be harmless.
	negligibleLoss = 0.05
)

// findRowColumns finds the columns that describe rows, and are not variables.
func (b *binder) findRowColumns(index map[string][]*column) {
	find := func(name, key string) *column {
		if name == "" {
			return nil
		}
		return b.find(index, name, key)
	}
	b.frequency, b.cluster, b.time = find(b.Frequency, "data.frequency"), find(b.Cluster, "data.cluster"), find(b.Time, "data.time")
}

func (b *binder) rowColumns() []*column {
	return slices.DeleteFunc([]*column{b.frequency, b.cluster, b.time}, func(c *column) bool { return c == nil })
}

// chooseRows keeps the rows that have every value that they need, and a frequency above 0.
func (b *binder) chooseRows() {
	var modelled, needed []*column
	for v, variable := range b.variables {
		if variable.Given {
			needed = append(needed, b.chosen[v]...)
		} else {
			modelled = append(modelled, b.chosen[v]...)
		}
	}
	b.keepRows(modelled, append(needed, b.rowColumns()...))
}

// keepRows keeps the rows with no gap in the needed columns, and all of the modelled ones or, to impute, any.
func (b *binder) keepRows(modelled, needed []*column) {
	dataGaps, gappyData := b.countGaps(modelled)
	otherGaps, gappy := b.countGaps(needed)
	gappy = append(gappyData, without(gappy, gappyData)...)
	var dropped lineList
	imputable := 0
	b.rows = make([]int32, 0, len(b.lines))
	for i, line := range b.lines {
		partial := otherGaps[i] == 0 && dataGaps[i] > 0 && int(dataGaps[i]) < len(modelled)
		if partial {
			imputable++
		}
		if otherGaps[i]+dataGaps[i] == 0 || partial && b.Impute {
			b.rows = append(b.rows, int32(i))
		} else {
			dropped.add(int(line))
		}
	}
	advice := ""
	if !b.Impute && imputable > 0 && float64(dropped.count) > negligibleLoss*float64(len(b.lines)) {
		advice = ` To keep the rows that have some of their values, set data.missing to "impute".`
	}
	if len(b.rows) == 0 {
		panic(fault.New(fault.Data, "Every row has a missing value in %s.%s", quotedNames(gappy), advice))
	}
	if dropped.count > 0 {
		b.warn("missing-values", "Left out %s of %d for a missing value in %s: %s.%s", counted(dropped.count, "row"), len(b.lines), quotedNames(gappy), dropped.in(&b.Table), advice)
	}
	b.readFrequencies()
}

// countGaps counts each row's missing values among the columns, and returns those that have any.
func (b *binder) countGaps(columns []*column) (gaps []int32, gappy []*column) {
	gaps = make([]int32, len(b.lines))
	for _, c := range columns {
		if c.problem != nil {
			panic(c.problem)
		}
		if c.errors.count > 0 {
			b.warn("spreadsheet-errors", "Column %s has a spreadsheet's error, such as %s, which was read as missing: %s.", quote(c.name), c.firstError, c.errors.in(&b.Table))
		}
		if c.missing() == len(c.cells) {
			panic(fault.New(fault.Data, "Column %s has no values.", quote(c.name)))
		}
		if c.missing() == 0 {
			continue
		}
		gappy = append(gappy, c)
		for i, x := range c.cells {
			if x == missingCell {
				gaps[i]++
			}
		}
	}
	return gaps, gappy
}

func (b *binder) readFrequencies() {
	if b.frequency == nil {
		b.weights = slices.Repeat([]float64{1}, len(b.rows))
		return
	}
	x := b.plainNumbers(b.frequency)
	b.require(x, func(v float64) bool { return domain.Count.Contains(v) && v <= maxFrequency }, "is not a frequency (0, 1, 2, …)")
	kept := 0
	for i, weight := range x.values {
		if weight > 0 {
			b.rows[kept], x.values[kept] = b.rows[i], weight
			kept++
		}
	}
	if kept == 0 {
		panic(fault.New(fault.Data, "Every frequency in column %s is 0.", quote(b.frequency.name)))
	}
	b.rows, b.weights = b.rows[:kept], x.values[:kept]
}

// carry gives the frame each used row's cluster and time.
func (b *binder) carry(f *Frame) {
	if b.cluster != nil {
		f.Clusters, f.Cluster = b.categories(b.cluster, nil)
	}
	switch {
	case b.time == nil:
	case b.time.levels != nil && b.time.codes == nil:
		f.Time = b.scores(b.time, 0).values
	case b.time.categorical() && b.time.codes == nil && !b.time.date:
		panic(fault.New(fault.Data, "data.time needs numbers, or dates such as 2024-01-31, but column %s has %s. Rewrite them, or give their order in data.levels.",
			quote(b.time.name), quote(b.show(b.time.cells[b.rows[0]]))))
	default:
		times := b.plainNumbers(b.time)
		b.require(times, domain.Real.Contains, "is not a time")
		f.Time = times.values
	}
}
