package formula

import (
	"fmt"
	"slices"
	"strings"

	"genbayes/internal/fault"
	"genbayes/internal/table"
)

// chooseRows keeps the complete rows, which are those that binding the text will keep.
func (f *frame) chooseRows(inputs []*input) {
	var names []string
	for _, in := range inputs {
		names = append(names, in.Name)
	}
	view := must(f.withDerived(inputs, nil).Complete(names, f.request.binding()))
	rows := view.Rows()
	f.rows = make([]int, len(rows))
	for i, row := range rows {
		f.rows[i] = int(row)
	}
	for _, in := range inputs {
		if in.Kind != table.Category {
			continue
		}
		in.fitted = make([]int, len(in.levels))
		for k, l := range f.usedLevels(in.value()) {
			in.fitted[int(l.code)] = k + 1
		}
	}
}

// usedLevels returns the levels that the fitted rows have.
func (f *frame) usedLevels(v *value) []level {
	levels := v.allLevels()
	occurs := make(map[float64]bool, len(levels))
	for _, row := range f.rows {
		if len(occurs) == len(levels) {
			break
		}
		occurs[v.numbers[row]] = true
	}
	return slices.DeleteFunc(slices.Clone(levels), func(l level) bool { return !occurs[l.code] })
}

func (f *frame) predictorLevels(v *value) []level {
	levels, at := f.usedLevels(v), v.node.start()
	switch {
	case v.logical && v.levels == nil: // R keeps both, so that one that never varies is aliased
		return v.allLevels()
	case len(levels) == 1:
		at.fail(fault.Data, "%s is %q in every row that is used, so it has no effect to estimate. Leave it out, with - %[1]s after a dot.", v.node, levels[0].label)
	case len(levels) == len(f.rows) && f.frequencies == nil && f.request.Family != "binomial" && len(levels) > mostNamed:
		at.fail(fault.Data, "%s is different in every row, as an identifier is, so it can't be a predictor. Leave it out, with - %[1]s after a dot.", v.node)
	case len(levels) > table.MaxLevels:
		at.fail(fault.Limit, "%s has %d categories, and the limit is %d. For an intercept for each, write (1 | %[1]s).", v.node, len(levels), table.MaxLevels)
	}
	return levels
}

// requireFinite reports the first fitted row in which a value is not a number, at the operation that makes it so.
func (f *frame) requireFinite(v *value) {
	for _, row := range f.rows {
		if !finite(v.numbers[row]) {
			f.reportUndefined(v, row)
		}
	}
}

func finite(x float64) bool { return x-x == 0 }

func (f *frame) reportUndefined(v *value, row int) {
	var facts []string
	for _, operand := range v.operands {
		if !finite(operand.numbers[row]) {
			f.reportUndefined(operand, row)
		}
		if operand.inputs != nil {
			facts = append(facts, fmt.Sprintf("%s is %s", operand.node, rNumber(operand.numbers[row])))
		}
	}
	where, hint := "", "Correct that row, or list its value in data.missingCodes."
	if facts != nil {
		where = ", where " + fault.List(facts, mostNamed)
	}
	if v.node.call && strings.HasPrefix(v.node.text, "log") {
		hint = "A logarithm needs a value above 0. Leave out such rows, use log1p() or sqrt(), or model counts with the poisson family."
	}
	v.node.start().fail(fault.Domain, "%s has no finite value at %s of the table%s. %s", v.node, f.whole.Place(row), where, hint)
}
