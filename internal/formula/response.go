package formula

import (
	"cmp"
	"math"
	"slices"
	"strconv"

	"genbayes/internal/fault"
	"genbayes/internal/table"
)

// mostCategories is the most that an ordinal response may have. More are a measurement.
const mostCategories = 100

// response is the left side of a formula.
type response struct {
	node    *node
	written string
	family  *family
	// y is the response as written, or cbind's successes. trials is nil without cbind.
	y, failures, trials *value
	// data is the column that the text models.
	data *input
	// levels are a binary or ordinal response's, and scores numbers each row's from 0.
	levels []level
	scores []float64
	cuts   int
}

func (f *frame) readResponse(left *node) *response {
	r := &response{node: left, written: left.String()}
	if !left.calls("cbind") {
		r.y = f.value(left)
		if r.y.inputs == nil {
			left.start().fail(fault.Model, "the response must use a column of the table.")
		}
		return r
	}
	if len(left.operands) != 2 || f.request.Family != "" && f.request.Family != "binomial" {
		left.fail(fault.Model, "%s", misplaced["cbind"])
	}
	r.y, r.failures = f.quantity(left.operands[0]), f.quantity(left.operands[1])
	return r
}

func (r *response) values() []*value {
	if r.failures != nil {
		return []*value{r.y, r.failures}
	}
	return []*value{r.y}
}

// settle chooses the family, once the rows are known, and checks the response against it.
func (f *frame) settle(r *response) {
	switch {
	case f.request.Family != "":
		r.family = familyNamed(f.request.Family)
	case r.failures != nil:
		r.family = familyNamed("binomial")
		f.note("The family is binomial, because the response is counts of successes and failures.")
	case f.distinctValues(r.y, 3) == 2:
		r.family = familyNamed("binomial")
		f.note("The family is binomial, because %s has two values. Set model.family for another.", r.written)
	default:
		r.family = familyNamed("gaussian")
		f.note("The family is gaussian, which is the default. Set model.family for another.")
	}
	switch {
	case r.failures != nil:
		f.settleTrials(r)
	case r.family.name == "binomial":
		f.settleBinary(r)
	case r.family.name == "ordinal":
		f.settleOrdinal(r)
	default:
		f.settleNumbers(r)
	}
}

// distinctValues counts a value's different numbers, up to most.
func (f *frame) distinctValues(v *value, most int) int {
	var seen []float64
	for _, row := range f.rows {
		if len(seen) < most && !slices.Contains(seen, v.numbers[row]) {
			seen = append(seen, v.numbers[row])
		}
	}
	return len(seen)
}

// columnOf returns the column that holds a value, deriving one unless the table's own will do.
func (f *frame) columnOf(v *value, own bool, name string, numbers []float64) *input {
	if v.column != nil && own {
		return v.column
	}
	return f.derive(name, func(*frame) *value { return &value{numbers: numbers} }).column
}

func (f *frame) require(v *value, holds func(float64) bool, otherwise string) {
	for _, row := range f.rows {
		if !holds(v.numbers[row]) {
			v.node.start().fail(fault.Domain, "%s is %s at %s of the table, but %s", v.node, rNumber(v.numbers[row]), f.whole.Place(row), otherwise)
		}
	}
}

func (f *frame) requireCounts(v *value, fractionHint string) {
	f.require(v, func(x float64) bool { return x >= 0 }, "a count can't be negative. If that means missing, list it in data.missingCodes.")
	f.require(v, func(x float64) bool { return x == math.Floor(x) }, "a count must be a whole number. "+fractionHint)
}

func (f *frame) settleNumbers(r *response) {
	if r.y.levels != nil && !r.y.logical {
		labels := labelsOf(f.usedLevels(r.y))
		hint := `If they have an order, use the family "ordinal" and give it in data.levels. To model one of them, write I(` + r.written + " == " + strconv.Quote(labels[0]) + ")."
		if len(labels) == 2 {
			hint = `For two categories, use the family "binomial".`
		}
		r.node.start().fail(fault.Data, "the %s family needs numbers, but %s holds categories: %s. %s", r.family.name, r.written, fault.List(labels, mostNamed), hint)
	}
	switch {
	case r.family.counts:
		f.requireCounts(r.y, `For a rate, model the count and add offset(log(exposure)); for a positive measurement, use the family "gamma".`)
	case f.distinctValues(r.y, 2) == 1:
		r.node.start().fail(fault.Data, "%s is %s in every row that is used, so there is nothing to explain.", r.written, rNumber(r.y.numbers[f.rows[0]]))
	case r.family.name == "gamma":
		f.require(r.y, func(x float64) bool { return x > 0 }, `the gamma family needs values above 0. With zeros, use "gaussian", or "poisson" for counts.`)
	}
	r.data = f.columnOf(r.y, true, r.written, r.y.numbers)
}

func (f *frame) settleTrials(r *response) {
	const hint = "cbind() takes the numbers of successes and of failures."
	f.requireCounts(r.y, hint)
	f.require(r.failures, func(x float64) bool { return x >= 0 && x == math.Floor(x) }, "it must be a count. "+hint)
	r.data = f.columnOf(r.y, true, r.y.node.String(), r.y.numbers)
	failures := r.failures.node.unbracketed()
	if failures.is("-") && len(failures.operands) == 2 && failures.operands[1].String() == r.y.node.String() {
		r.trials = r.failures.operands[0]
	}
	if r.trials == nil || slices.Contains(r.trials.inputs, r.data) {
		r.trials = f.derive("trials", func(*frame) *value { return apply(r.node, r.values(), operators["+"], nil) })
	}
}

// score numbers the response's levels from 0.
func (f *frame) score(r *response, levels []level) {
	index := map[float64]float64{}
	for k, l := range levels {
		index[l.code] = float64(k)
	}
	r.levels, r.scores = levels, make([]float64, f.size)
	for row, x := range r.y.numbers {
		r.scores[row] = index[x]
		if math.IsNaN(x) {
			r.scores[row] = x
		}
	}
}

func (f *frame) settleBinary(r *response) {
	if f.distinctValues(r.y, 3) > 2 {
		r.node.start().fail(fault.Data, `the binomial family needs two values, but %s has more: %s. For counts write cbind(successes, failures), and for ordered categories use the family "ordinal".`,
			r.written, fault.List(labelsOf(f.usedLevels(r.y.asFactor())), 5))
	}
	levels := f.usedLevels(r.y.asFactor())
	first := levels[0].code
	switch {
	case r.y.logical:
		levels = r.y.allLevels()
	case len(levels) == 1 && r.y.levels == nil && (first == 0 || first == 1):
		levels = []level{{"0", 0}, {"1", 1}}
	case len(levels) == 1:
		r.node.start().fail(fault.Data, "%s is %s in every row that is used, so there is nothing to explain.", r.written, levels[0].label)
	}
	f.score(r, levels)
	// The table itself reads two words, and the usual pairs of numbers, as 0 and 1.
	codes := [2]float64{levels[0].code, levels[1].code}
	own := slices.Contains([][2]float64{{0, 1}, {1, 2}, {-1, 1}}, codes)
	if r.y.column != nil && r.y.column.Kind == table.Category {
		own = codes[0] < codes[1] && f.whole.NamesTwoStates(r.y.column.Name)
	}
	name := r.written
	if !r.y.logical {
		name += " is " + levels[1].label
	}
	r.data = f.columnOf(r.y, own, name, r.scores)
	f.note("The model is of the chance that %s is %s, and not %s.", r.written, levels[1].label, levels[0].label)
}

func (f *frame) settleOrdinal(r *response) {
	count, at := f.distinctValues(r.y, mostCategories+1), r.node.start()
	if count < 2 || count > mostCategories {
		at.fail(fault.Data, `an ordinal response has from 2 to %d categories, and %s doesn't. For a measurement, use the family "gaussian".`, mostCategories, r.written)
	}
	f.score(r, f.usedLevels(r.y.asFactor()))
	if c := r.y.column; c != nil && c.Kind == table.Category && !c.Ordered {
		at.fail(fault.Data, "%s holds words, and nothing gives their order. List them from lowest to highest in data.levels: they are %s.", r.written, fault.List(labelsOf(r.levels), 2*mostNamed))
	}
	r.cuts = count - 1
	r.data = f.columnOf(r.y, true, r.written, r.scores)
	if !slices.IsSortedFunc(r.levels, func(a, b level) int { return cmp.Compare(a.code, b.code) }) {
		at.fail(fault.Model, "give the order of an ordinal response in data.levels.")
	}
}

// outcomes appends what a row gives the pilot fit.
func (r *response) outcomes(list []outcome, row int) []outcome {
	switch {
	case r.family.counts:
		return append(list, outcome{count: r.y.numbers[row]})
	case r.trials != nil:
		if r.trials.numbers[row] == 0 {
			return list
		}
		return append(list, outcome{count: r.y.numbers[row], trials: r.trials.numbers[row]})
	}
	for cut := range len(r.levels) - 1 {
		list = append(list, outcome{count: truth(r.scores[row] > float64(cut)), trials: 1, cut: cut})
	}
	return list
}
