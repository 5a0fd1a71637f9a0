package formula

import (
	"slices"

	"genbayes/internal/fault"
	"genbayes/internal/table"
)

// Translation is a formula's model, with what it takes to fit it and to predict from it.
type Translation struct {
	// Source is the model's text.
	Source string
	// Table is the one to bind it to: the user's, with the derived columns and without the rows that have no lag.
	Table  *table.Table
	Family string
	// Notes say what was chosen for the user, such as the family, and need nothing done.
	Notes    []string
	Warnings []fault.Warning

	Response   Response
	Predictors []Predictor
	// LinearPredictor and Mean name the lets that hold a row's. Under cbind the mean is the chance of a success.
	LinearPredictor, Mean string
	// MeanIsApproximate is set for com-poisson, whose exact mean is a sum over the counts.
	MeanIsApproximate bool

	order    []string
	request  Request
	derived  []*input
	scalings map[string][2]float64
}

// Response describes the left side.
type Response struct {
	// Name is as R prints it, and Column is the text's data variable and its column in Translation.Table.
	Name, Column string
	// Trials names the given variables that only cbind's number of trials uses.
	Trials []string
	// Levels names the values 0, 1, … of a binary or ordinal response. Values are what an ordinal's count as in the mean.
	Levels []string
	Values []float64
}

// Predictor is a given variable of the text, and a column of Translation.Table.
type Predictor struct {
	Column string
	Kind   table.Kind
	// Levels names the categories that were fitted. Those of a number are the values that factor() made categories of,
	// and Values holds them: the text takes any other value for the baseline.
	Levels []string
	Values []float64
	// Groups marks the column of a varying intercept, Offset one that only offsets use, and Derived one that the formula added.
	Groups, Offset, Derived bool
}

func (g *regression) translation(w *writer, eta, mu string) Translation {
	r := g.response
	t := Translation{
		Source: w.text(), Table: g.withDerived(append([]*input{r.data}, g.givens...), g.unlagged), Family: r.family.name, Warnings: g.warnings,
		Response:        Response{Name: r.written, Column: r.data.Name, Levels: labelsOf(r.levels)},
		LinearPredictor: eta, Mean: mu, MeanIsApproximate: r.family.name == "com-poisson",
		order: w.order, request: g.request, scalings: g.scalings,
	}
	if r.cuts > 0 {
		t.Response.Values = r.categoryValues()
	}
	for _, in := range g.givens[len(g.predictors):] {
		t.Response.Trials = append(t.Response.Trials, in.Name)
	}
	var inTerms []*input
	for _, d := range g.designs() {
		inTerms = append(inTerms, inputsOf(slices.Concat(d.variables...))...)
	}
	for _, in := range g.predictors {
		p := Predictor{Column: in.Name, Kind: in.Kind, Levels: in.fittedLabels(), Groups: in.groups != nil, Derived: in.derive != nil}
		p.Offset = !p.Groups && !slices.Contains(inTerms, in)
		for _, l := range in.factor {
			p.Levels, p.Values = append(p.Levels, l.label), append(p.Values, l.code)
		}
		switch {
		case p.Groups:
			p.Kind, p.Levels = table.Category, in.groups
		case in.Kind == table.Logical:
			p.Levels = labelsOf(in.value().allLevels())
		}
		if p.Derived {
			t.derived = append(t.derived, in)
		}
		t.Predictors = append(t.Predictors, p)
	}
	if lost := countTrue(g.unlagged); lost > 0 {
		g.note("Rows with no earlier value for lag() were left out: %d of %d.", lost, g.size)
	}
	t.Notes = g.notes
	return t
}

func countTrue(flags []bool) (count int) {
	for _, is := range flags {
		count += int(truth(is))
	}
	return count
}

// Order returns the indices of a model's parameters in the order in which results list them, which is R's. The text
// can't declare them so, because the intercept's prior uses the slopes. The groups' own intercepts come last.
func (t Translation) Order(names []string) []int {
	rank := map[string]int{}
	for i, name := range t.order {
		rank[name] = i - len(t.order)
	}
	rankOf := func(name string) int {
		if known, listed := rank[name]; listed {
			return known
		}
		for _, cuts := range []string{"(cut)", "cut"} {
			if len(name) > len(cuts) && name[:len(cuts)+1] == cuts+"[" {
				return rank[cuts]
			}
		}
		return 0
	}
	indices := make([]int, len(names))
	for i := range indices {
		indices[i] = i
	}
	slices.SortStableFunc(indices, func(a, b int) int { return rankOf(names[a]) - rankOf(names[b]) })
	return indices
}

// ForNewRows adds the derived predictors that another table lacks, and checks the columns that factor() made
// categories of. It keeps every row, so one that has no lag has a gap.
func (t Translation) ForNewRows(rows *table.Table) (_ *table.Table, err error) {
	defer fault.Catch(&err)
	request := t.request
	request.Frequency = ""
	f := newFrame(request, rows)
	f.scalings = t.scalings
	var derived []*input
	for _, in := range t.derived {
		if _, absent := rows.Lookup(in.Name); absent != nil {
			fresh := inputOf(in.Name, in.derive(f))
			fresh.derive = in.derive
			derived = append(derived, fresh)
		}
	}
	for _, p := range t.Predictors {
		if p.Values == nil || p.Derived {
			continue
		}
		for row, x := range f.read(must(rows.Lookup(p.Column))).numbers {
			if finite(x) && !slices.Contains(p.Values, x) {
				panic(fault.New(fault.Data, "Column %q is %s at %s, which is not among the categories that the model was fitted to: %s.",
					p.Column, rNumber(x), f.whole.Place(row), fault.List(p.Levels, mostNamed)))
			}
		}
	}
	return f.withDerived(derived, nil), nil
}
