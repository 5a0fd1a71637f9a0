package table

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"genbayes/internal/fault"
)

// blankMissingWords applies data.missingCodes to text. It comes before the decimal mark is settled, which depends on what is text.
func (t *Table) blankMissingWords(codes []any) {
	words := map[string]bool{}
	for _, code := range codes {
		words[fold(written(code))] = true
	}
	if len(words) > 0 {
		t.blank(func(_ *column, x cell) bool { return x.isText() && words[fold(string(x.text(t.words)))] })
	}
}

// blankMissingNumbers applies data.missingCodes to numbers, and to the codes of value labels.
func (t *Table) blankMissingNumbers(codes []any) {
	numbers := map[float64]bool{}
	for _, code := range codes {
		if x, shape := parseNumber([]byte(written(code))); shape != notNumber {
			numbers[x] = true
		}
	}
	if len(numbers) == 0 {
		return
	}
	t.blank(func(c *column, x cell) bool {
		if x.isText() && c.codes != nil {
			return numbers[c.codes[string(x.text(t.words))]]
		}
		return x.isNumber() && !c.labels && numbers[x.number()]
	})
}

func (t *Table) blank(isCode func(*column, cell) bool) {
	var changed []*column
	total := 0
	for _, c := range t.columns {
		before := total
		for i, x := range c.cells {
			if isCode(c, x) {
				c.cells[i] = missingCell
				total++
			}
		}
		if total > before {
			c.recount(t.words)
			changed = append(changed, c)
		}
	}
	if changed != nil {
		t.note("By data.missingCodes, %s in %s counted as missing.", counted(total, "value"), quotedNames(changed))
	}
}

// looksLikeCode reports whether x is one of the numbers that codebooks use for missing answers:
// 99, 999, … and the two below each, 88, 777 and the like, the negatives of those, and -7 to -9.
func looksLikeCode(x float64) bool {
	size := math.Abs(x)
	if size < 7 || size > 1e9 || size != math.Floor(size) {
		return false
	}
	for ones := 11.0; 7*ones <= size; ones = 10*ones + 1 {
		if size == 7*ones || size == 8*ones || size >= 9*ones-2 && size <= 9*ones {
			return true
		}
	}
	return x >= -9 && x <= -7
}

func codeAdvice(x float64) string {
	if !looksLikeCode(x) {
		return ""
	}
	return fmt.Sprintf(" If %s means missing, list it in data.missingCodes.", formatNumber(x))
}

// warnOfMissingCodes names the values that look like codes and stand apart: farther from the rest of
// the column than its range, or negative where none of the rest are.
func (b *binder) warnOfMissingCodes(x coordinate) {
	const fewestOthers = 5 // fewer say too little of the column's range
	suspects := map[float64]*lineList{}
	lo, hi, others := math.Inf(1), math.Inf(-1), 0
	for i, v := range x.values {
		switch {
		case looksLikeCode(v):
			if suspects[v] == nil {
				suspects[v] = &lineList{}
			}
			suspects[v].add(b.line(i))
		case !math.IsNaN(v) && !math.IsInf(v, 0):
			if v < lo {
				lo = v
			}
			if v > hi {
				hi = v
			}
			others++
		}
	}
	var codes, places []string
	for _, code := range slices.Sorted(maps.Keys(suspects)) {
		if code > hi+(hi-lo) || code < lo-(hi-lo) || code < 0 && lo >= 0 {
			codes = append(codes, formatNumber(code))
			places = append(places, fmt.Sprintf("%s (%s)", formatNumber(code), suspects[code].in(&b.Table)))
		}
	}
	if codes != nil && others >= fewestOthers && hi > lo {
		b.warn("missing-codes", `Column %s has %s, far from its other values, which run from %.6g to %.6g. If that means missing, set data.missingCodes to [%s].`,
			quote(x.label), fault.List(places, 4), lo, hi, strings.Join(codes, ", "))
	}
}
