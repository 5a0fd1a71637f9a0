package table

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"genbayes/internal/domain"
	"genbayes/internal/fault"
)

// manyScores is more categories than a rating scale has: 0 to 20 is the longest in common use.
const manyScores = 21

func isCategory(d domain.Domain) bool { return d.Name == domain.Category.Name }
func isOrdinal(d domain.Domain) bool  { return d.Name == domain.Ordinal.Name }

// categories returns a column's levels, and each used row's index among them, or -1 for a gap.
// The levels are those of Binding.Levels, or else those that occur. Words with no order of their
// own are sorted by compare, or as in English if that is nil.
func (b *binder) categories(c *column, compare func(a, b string) int) (levels []string, codes []int32) {
	found, codes := b.distinct(c)
	names := make([]string, len(found))
	for k, row := range found {
		names[k] = b.show(c.cells[b.rows[row]])
	}
	levels = b.Levels[c.name]
	if levels == nil {
		levels = b.sorted(c, names, compare)
	}
	index := newLevelIndex(levels)
	places := make([]int32, len(names))
	for k, name := range names {
		place, known := index.find(name)
		if !known {
			panic(b.errorAt(fault.Data, b.line(found[k]), c, "%s is not among the categories that the model was fitted to: %s.%s", quote(name), quotedList(levels), fault.Hint(name, levels)))
		}
		places[k] = int32(place)
	}
	for i, code := range codes {
		if code >= 0 {
			codes[i] = places[code]
		}
	}
	return levels, codes
}

// distinct numbers a column's values as they first appear, and returns the first used row with each.
func (b *binder) distinct(c *column) (firsts []int, codes []int32) {
	codes = make([]int32, len(b.rows))
	byNumber, byText := map[float64]int32{}, map[string]int32{}
	for i, row := range b.rows {
		value, code, known := c.cells[row], int32(-1), true
		if value.isNumber() {
			code, known = byNumber[value.number()]
		} else if value.isText() {
			code, known = byText[string(value.text(b.words))]
		}
		if !known {
			code, firsts = int32(len(firsts)), append(firsts, i)
			if value.isNumber() {
				byNumber[value.number()] = code
			} else {
				byText[string(value.text(b.words))] = code
			}
		}
		codes[i] = code
	}
	return firsts, codes
}

// sorted puts the names that occur in a column in order. Spellings of yes are one level, as are those of no.
func (b *binder) sorted(c *column, names []string, compare func(a, b string) int) []string {
	names = slices.Clone(names)
	switch {
	case c.levels != nil:
		index := newLevelIndex(c.levels)
		slices.SortFunc(names, func(x, y string) int { return index.exact[x] - index.exact[y] })
	case c.logical() && !slices.ContainsFunc(names, func(name string) bool { return truth(name) < 0 }):
		slices.SortStableFunc(names, func(x, y string) int { return truth(x) - truth(y) })
		names = slices.CompactFunc(names, func(x, y string) bool { return truth(x) == truth(y) })
	case c.texts == 0:
		sortByKey(names, func(name string) float64 { x, _ := parseNumber([]byte(name)); return x })
	case compare != nil:
		slices.SortFunc(names, compare)
	default:
		sortByKey(names, collationKey)
	}
	return names
}

func sortByKey[K cmp.Ordered](names []string, key func(string) K) {
	keys := make(map[string]K, len(names))
	for _, name := range names {
		keys[name] = key(name)
	}
	slices.SortFunc(names, func(x, y string) int { return cmp.Compare(keys[x], keys[y]) })
}

// truth is 1 for a way to write yes, 0 for no, and -1 for anything else.
func truth(name string) int {
	switch k := wordKind([]byte(name)); {
	case k == kindTrue || name == "1":
		return 1
	case k == kindFalse || name == "0":
		return 0
	}
	return -1
}

// A levelIndex finds a value among levels. Where they are a yes and a no, any spelling of those will do.
type levelIndex struct {
	exact   map[string]int
	byTruth map[int]int
}

func newLevelIndex(levels []string) levelIndex {
	index := levelIndex{exact: make(map[string]int, len(levels)), byTruth: map[int]int{}}
	for k, level := range levels {
		index.exact[level], index.byTruth[truth(level)] = k, k
	}
	if _, others := index.byTruth[-1]; others || len(index.byTruth) < len(levels) {
		index.byTruth = nil
	}
	return index
}

func (index levelIndex) find(name string) (int, bool) {
	if k, ok := index.exact[name]; ok {
		return k, true
	}
	k, ok := index.byTruth[truth(name)]
	return k, ok
}

// scores numbers a column's categories, from the given number on.
func (b *binder) scores(c *column, from float64) coordinate {
	levels, codes := b.categories(c, nil)
	b.coding.levels[c.name] = levels
	x := coordinate{label: c.name, column: c, values: make([]float64, len(codes)), levels: levels}
	for i, code := range codes {
		x.values[i] = from + float64(code)
		if code < 0 {
			x.values[i] = math.NaN()
			x.gaps++
		}
	}
	return x
}

// numbered reads a column for a category or an ordinal variable.
func (b *binder) numbered(variable Variable, c *column) coordinate {
	x := b.scores(c, variable.Domain.Lo)
	if b.Levels[c.name] != nil {
		return x
	}
	if isOrdinal(variable.Domain) {
		b.checkOrdinal(x)
		return x
	}
	b.warnOfSpellings(c, x.levels)
	if d := variable.Domain; d.Finite() && len(x.levels) != d.States() {
		panic(fault.New(fault.Domain, "The model's %s has %d categories, but column %s has %d: %s.", variable.Name, d.States(), quote(c.name), len(x.levels), quotedList(x.levels)))
	}
	return x
}

func (b *binder) checkOrdinal(x coordinate) {
	c := x.column
	if c.levels == nil && c.categorical() && !c.date {
		panic(fault.New(fault.Data, `Column %s holds words, and nothing gives their order. Write them from lowest to highest in the job's data, as in "levels": {%[1]s: [%s]}, or leave the column out of data.columns.`,
			quote(c.name), strings.Join(quoteAll(x.levels[:min(len(x.levels), manyScores)]), ", ")))
	}
	if c.levels == nil {
		b.require(b.numbers(c), domain.Real.Contains, "is not a finite number")
	}
	if len(x.levels) > MaxLevels {
		panic(fault.New(fault.Limit, "Column %s has more than %d different values, which is the limit for ordered categories. Leave it out of data.columns.", quote(c.name), MaxLevels))
	}
	if len(x.levels) > manyScores {
		b.warn("many-categories", "Column %s has %d different values, and each was taken for a category. If it is a measurement, leave it out of data.columns.", quote(c.name), len(x.levels))
	}
	if skipped := b.skippedLevel(x); skipped != "" {
		b.note("No row has %s in column %s, so its %d categories were scored 0 to %d.", skipped, quote(c.name), len(x.levels), len(x.levels)-1)
	}
}

// skippedLevel names the first level that is missing between two that occur, or is empty.
func (b *binder) skippedLevel(x coordinate) string {
	for k := 1; k < len(x.levels); k++ {
		if all := x.column.levels; all != nil {
			if next := all[slices.Index(all, x.levels[k-1])+1]; next != x.levels[k] {
				return quote(next)
			}
			continue
		}
		below, _ := parseNumber([]byte(x.levels[k-1]))
		above, _ := parseNumber([]byte(x.levels[k]))
		if above > below+1 && domain.Integer.Contains(below) {
			return formatNumber(below + 1)
		}
	}
	return ""
}

func quoteAll(texts []string) []string {
	quoted := make([]string, len(texts))
	for i, text := range texts {
		quoted[i] = quote(text)
	}
	return quoted
}

func quotedList(texts []string) string { return fault.List(quoteAll(texts), 8) }
