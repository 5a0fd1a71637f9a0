package formula

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"genbayes/internal/fault"
	"genbayes/internal/table"
)

// grouping is a varying intercept.
type grouping struct {
	name    string
	members []*node
	values  []*value
	// column holds the groups, and is declared as a category.
	column *input
}

func (f *frame) readGroupings(t *terms) (all []*grouping) {
	for _, members := range t.groupings {
		g := &grouping{members: members}
		var names []string
		for _, n := range members {
			g.values, names = append(g.values, f.value(n)), append(names, n.String())
		}
		g.name = strings.Join(names, ":")
		if !slices.ContainsFunc(all, func(other *grouping) bool { return other.name == g.name }) {
			all = append(all, g)
		}
	}
	return all
}

// settleGroups gives the groups a column. The table's own will do unless the formula also computes with it.
func (f *frame) settleGroups(g *grouping, computed []*input) {
	own := g.values[0].column
	if len(g.members) > 1 || own == nil || own.Kind != table.Category && slices.Contains(computed, own) {
		own = f.derive(g.name, func(f *frame) *value { return f.combinations(g.members) }).column
	}
	g.column = own
	levels := f.usedLevels(own.value().asFactor())
	own.groups = labelsOf(levels)
	if len(levels) < 2 {
		g.members[0].start().fail(fault.Data, "%s has one group, so its intercept can't vary. Leave it out.", g.name)
	}
}

// combinations makes a category of the combinations of levels that occur.
func (f *frame) combinations(members []*node) *value {
	all := &value{numbers: make([]float64, f.size), levels: []level{{}}}
	for i, n := range members {
		member := inputOf("", f.value(n).asFactor())
		index := map[[2]float64]float64{}
		var pairs [][2]float64
		for row, code := range member.values {
			pair := [2]float64{all.numbers[row], code}
			if _, seen := index[pair]; !seen && finite(pair[0]+pair[1]) {
				index[pair], pairs = 0, append(pairs, pair)
			}
		}
		slices.SortFunc(pairs, func(a, b [2]float64) int { return cmp.Or(cmp.Compare(a[0], b[0]), cmp.Compare(a[1], b[1])) })
		levels := make([]level, len(pairs))
		for k, pair := range pairs {
			label := member.levels[int(pair[1])]
			if i > 0 {
				label = all.levels[int(pair[0])].label + ":" + label
			}
			levels[k], index[pair] = level{label, float64(k)}, float64(k)
		}
		for row, code := range member.values {
			combined, defined := index[[2]float64{all.numbers[row], code}]
			if !defined {
				combined = math.NaN()
			}
			all.numbers[row] = combined
		}
		all.levels = levels
	}
	return all
}
