// Package formula translates a regression, as R writes it, into the model language.
//
// The text names the table's own columns and holds every constant that the table sets, so it
// means the same on new rows. Only what the language can't compute from a row becomes a derived column.
package formula

import (
	"genbayes/internal/fault"
	"genbayes/internal/lang"
	"genbayes/internal/table"
)

// The texts that an error's line and column can point into.
const (
	formulaSource    = "formula"
	dispersionSource = "dispersion"
)

// Request is what a job says about a regression. Only Formula is required.
type Request struct {
	Formula, Family, Dispersion string
	// Priors maps a parameter's name, or "slopes", to a prior in the model language.
	Priors map[string]string
	// Cluster, Time and Frequency name columns that "." leaves out.
	Cluster, Time, Frequency string
}

func (r Request) binding() table.Binding {
	return table.Binding{Cluster: r.Cluster, Time: r.Time, Frequency: r.Frequency}
}

// Translate writes the model that a request asks for, with priors in the table's units.
func Translate(request Request, t *table.Table) (_ Translation, err error) {
	defer fault.Catch(&err)
	if request.Family != "" {
		familyNamed(request.Family)
	}
	stated := readPriors(request.Priors)
	g := &regression{frame: newFrame(request, t)}
	if request.Frequency != "" {
		g.frequencies = g.keyColumn(request.Frequency).numbers
	}
	g.read()
	g.settleRows()
	for _, d := range g.designs() {
		g.code(d)
	}
	g.meanBasis, g.units = g.meanPriors(g.mean, g.response)
	if g.dispersion != nil {
		g.dispersionBasis = g.dispersionPriors(g.dispersion, g.response, g.units)
	}
	w, eta, mu := g.write(stated)
	if len(w.text()) > lang.MaxLength {
		g.mean.at.fail(fault.Limit, "%d coefficients make a model longer than the limit of %d bytes. For many groups, write (1 | g).", len(w.order), lang.MaxLength)
	}
	stated.check(w, g.dropped)
	return g.translation(w, eta, mu), nil
}
