package formula

import (
	"fmt"
	"slices"
	"strings"

	"genbayes/internal/fault"
)

// regression is a formula that has met its table.
type regression struct {
	*frame
	response  *response
	groupings []*grouping
	// dispersion and its basis are nil without a formula for it.
	mean, dispersion           *design
	meanBasis, dispersionBasis *basis
	units                      units
	// predictors are the columns that the right sides use, and givens adds those of the trials.
	predictors, givens []*input
}

func (g *regression) designs() []*design {
	if g.dispersion == nil {
		return []*design{g.mean}
	}
	return []*design{g.mean, g.dispersion}
}

// write returns the model's text, and the names in it of the linear predictor and the expected response.
func (g *regression) write(stated statedPriors) (w *writer, eta, mu string) {
	r := g.response
	w = &writer{names: g.names, stated: stated, statedAt: map[int]string{}}
	w.line("loss auto")
	w.section(r.family.about + ": " + oneLine(g.request.Formula))
	g.writeColumns(w)

	w.section("Priors are on the table's own scale. A coefficient's centre takes out what the columns' origins\n# put in, so the intercept's prior is at their means. An offset or a multiplier only helps the sampler.")
	p := w.predictor(g.mean, g.meanBasis, "b")
	p.list(r.cuts == 0)
	extra := ""
	if r.family.name == "com-poisson" && g.dispersion == nil {
		extra = g.writeMagnification(p)
	}
	addends := p.coefficients(r.cuts == 0)
	if r.cuts > 0 {
		extra = g.writeCuts(p)
	}
	if r.family.dispersion != "" && extra == "" {
		extra = g.writeDispersion(w)
	}
	for _, group := range g.groupings {
		addends = append(addends, g.writeGroups(w, group))
	}
	if len(w.order) == 0 {
		g.mean.at.fail(fault.Model, "the formula leaves nothing to estimate. Add a term, or keep the intercept.")
	}

	eta, mu = w.names.fresh("eta"), w.names.fresh("mu")
	mean, statement, about := r.family.mean, r.family.statement, "the expected response"
	switch {
	case r.trials != nil:
		statement, about = "{y} ~ binomial_logit({trials}, {eta})", "the chance of a success"
	case r.cuts > 0:
		mean = r.expectedCategory()
	case r.family.name == "com-poisson":
		about = "a value near the expected response"
	}
	w.section("The linear predictor, and " + about)
	w.sum(eta, addends)
	trials := ""
	if r.trials != nil {
		trials = r.trials.write().text
	}
	fill := strings.NewReplacer("{y}", identifier(r.data.Name), "{eta}", eta, "{mu}", mu, "{extra}", extra, "{trials}", trials)
	w.line("let %s = %s\n%s", mu, fill.Replace(mean), fill.Replace(statement))
	return w, eta, mu
}

func (g *regression) writeColumns(w *writer) {
	r := g.response
	domain := r.family.domain
	if r.trials != nil {
		domain = "count"
	}
	var derived []string
	for _, in := range append([]*input{r.data}, g.givens...) {
		if in.derive != nil {
			derived = append(derived, identifier(in.Name))
		}
	}
	if derived != nil {
		w.line("# The formula adds %s to the table. To fit this text alone, the table needs the same.", fault.List(derived, len(derived)))
	}
	w.line("data %s : %s%s", identifier(r.data.Name), domain, legend(labelsOf(r.levels), 0))
	for _, in := range g.givens {
		w.given(in)
	}
	var definitions []string
	for _, d := range g.designs() {
		for _, v := range d.values() {
			if v.definition != nil {
				definitions = append(definitions, v.definition())
			}
		}
	}
	if definitions != nil {
		w.section("Orthonormal polynomials, by their recurrence")
		w.line("%s", strings.Join(definitions, "\n"))
	}
}

// shownAs returns a parameter's name in results. It goes in brackets if a coefficient has taken it.
func (g *regression) shownAs(w *writer, name string) string {
	if slices.Contains(w.order, name) {
		g.note("A coefficient is called %s, so the family's own %[1]s is called (%[1]s).", name)
		name = "(" + name + ")"
	}
	w.order = append(w.order, name)
	return name
}

func (g *regression) writeCuts(p *predictorText) string {
	name, shown := p.writer.names.fresh("cut"), g.shownAs(p.writer, "cut")
	centre := p.centre(0, -1, name)
	prior := fmt.Sprintf("normal(%s, %s)", centre, scale(p.basis.axes[0].width))
	p.param(fmt.Sprintf("%s[%d]", name, g.response.cuts), shown, " : ordered offset "+centre, prior, shown)
	return name
}

// categoryValues returns what each ordinal category counts as in a mean: its own number, or 1, 2, … for words.
func (r *response) categoryValues() (values []float64) {
	for k, l := range r.levels {
		if r.y.categorical() && !r.y.logical {
			l.code = float64(k + 1)
		}
		values = append(values, l.code)
	}
	return values
}

func (r *response) expectedCategory() string {
	values := r.categoryValues()
	mean := number(values[0])
	for k := 1; k < len(values); k++ {
		above := atom(fmt.Sprintf("inv_logit({eta} - {extra}[%d])", k))
		if rise := significant(values[k]-values[k-1], 12); rise != 1 {
			above = binary(number(rise), "*", above)
		}
		mean = binary(mean, "+", above)
	}
	return mean.text
}

// spreadPrior is brms's prior for a standard deviation.
func (g *regression) spreadPrior() (clauses, prior string) {
	return " : positive multiplier " + scale(g.units.step), fmt.Sprintf("student_t(3, 0, %s)", scale(priorWidths*g.units.size))
}

func (g *regression) writeDispersion(w *writer) string {
	family := g.response.family
	name := w.names.fresh(family.dispersion)
	if g.dispersion != nil {
		w.section("The logarithm of " + family.dispersion + ": " + oneLine(g.request.Dispersion))
		p := w.predictor(g.dispersion, g.dispersionBasis, name)
		p.list(true)
		addends := p.coefficients(true)
		logarithm := w.names.fresh("log_" + name)
		w.sum(logarithm, addends)
		w.line("let %s = exp(%s)", name, logarithm)
		return name
	}
	clauses, prior := " : positive", fmt.Sprintf("lognormal(%g, %g)", family.logCentre, family.logWidth)
	if family.name == "gaussian" {
		clauses, prior = g.spreadPrior()
	}
	shown := g.shownAs(w, family.dispersion)
	w.param(name, shown, clauses, prior, shown)
	return name
}

// writeMagnification declares the com-poisson family's nu, ahead of the coefficients whose scale it sets, and returns its name.
//
// As nu falls the counts become geometric, and a given effect on their mean needs a coefficient that grows as 1 / nu. Priors of a
// fixed width would leave far more room there than elsewhere, and so pull nu down. Its own prior is nearly level in log nu, but
// falls away where the magnification passes about ten, since the coefficients have no limit at 0.
func (g *regression) writeMagnification(p *predictorText) string {
	const tail, cutOff = 0.25, 0.2
	w := p.writer
	nu, factor := w.names.fresh("nu"), w.names.fresh("magnification")
	share := 1 / (1 + g.average(func(row int) float64 { return g.response.y.numbers[row] }))
	shown := g.shownAs(w, "nu")
	w.param(nu, shown, " : positive", fmt.Sprintf("inv_gamma(%g, %s)", tail, scale(cutOff*share)), shown)
	w.line("let %s = 1 + %s * (1 / %s - 1)  # of a coefficient, over its effect on the log of the mean", factor, scale(share), nu)
	p.magnified = " * " + factor
	return nu
}

// writeGroups declares a varying intercept, and returns a row's.
func (g *regression) writeGroups(w *writer, group *grouping) expression {
	w.section("An intercept for each " + group.name)
	sd, effects := w.names.fresh("sd_"+group.name), w.names.fresh("u_"+group.name)
	shown := g.shownAs(w, "sd("+group.name+")")
	clauses, prior := g.spreadPrior()
	w.param(sd, shown, clauses, prior, shown)
	w.param(effects+"["+group.column.size+"]", group.name, "", "normal(0, "+sd+")")
	return atom(effects + "[" + identifier(group.column.Name) + "]")
}
