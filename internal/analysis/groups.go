package analysis

import (
	"slices"
	"strings"

	"genbayes/internal/fault"
	"genbayes/internal/model"
)

// grouping is a formula's varying intercept.
type grouping struct {
	column string
	levels []string
	// given is its place among the model's covariates, and sd and first are those of its sd and first group among the parameters.
	given, sd, first int
}

func (r response) groupings() (all []grouping) {
	if r.Formula == nil {
		return nil
	}
	names := model.Names(r.Model.Params)
	for _, p := range r.Formula.Predictors {
		if !p.Groups {
			continue
		}
		g := grouping{column: p.Column, levels: p.Levels, sd: -1, first: -1}
		g.given = slices.IndexFunc(r.Model.Given, func(x model.Scalar) bool { return x.Label == p.Column })
		for j, name := range names {
			// The parameters are named by the formula's term, which may be spelt otherwise than its column.
			term, isSD := strings.CutPrefix(strings.TrimSuffix(name, ")"), "sd(")
			if isSD && bareName(term) == bareName(p.Column) {
				g.sd, g.first = j, slices.Index(names, term+"["+p.Levels[0]+"]")
			}
		}
		all = append(all, g)
	}
	return all
}

var decorations = strings.NewReplacer("as.factor(", "", "factor(", "", "(", "", ")", "", "`", "", "'", "", " ", "")

func bareName(term string) string { return strings.ToLower(decorations.Replace(term)) }

// A cohort is the cases that are new in the same groupings.
type cohort struct {
	rows   []int
	unseen []grouping
}

func (r response) cohorts(c cases) (all []cohort) {
	groupings, places := r.groupings(), map[string]int{}
	for row := range c.count {
		var key string
		var unseen []grouping
		for _, g := range groupings {
			if c.given[g.given][row] > float64(len(g.levels)) {
				key, unseen = key+g.column+"\n", append(unseen, g)
			}
		}
		if _, seen := places[key]; !seen {
			places[key], all = len(all), append(all, cohort{unseen: unseen})
		}
		all[places[key]].rows = append(all[places[key]].rows, row)
	}
	return all
}

// asFirstGroups returns the draws with the first group of each grouping made a new one, whose intercept is
// its sd times a call of standard. New groups can share that one, since each row is summarised alone.
func (r response) asFirstGroups(draws [][]float64, unseen []grouping, standard func() float64) (moved [][]float64, err error) {
	if unseen == nil {
		return draws, nil
	}
	moved = make([][]float64, len(draws))
	for k, theta := range draws {
		declared := slices.Clone(r.Model.ToDeclared(theta))
		for _, g := range unseen {
			if g.first < 0 {
				return nil, fault.New(fault.Internal, "The intercepts of %s are not among the model's parameters.", g.column)
			}
			declared[g.first] = declared[g.sd] * standard()
		}
		if moved[k], err = r.Model.FromDeclared(declared); err != nil {
			return nil, err
		}
	}
	return moved, nil
}
