package formula

import (
	"maps"
	"math"
	"slices"
	"strings"

	"genbayes/internal/fault"
	"genbayes/internal/lang"
	"genbayes/internal/model"
)

// units describes the response on its link's scale, less any offset.
type units struct {
	// size is the root mean square about the level, and step the spread of the bulk of the rows.
	level, size, step float64
}

// leastStep keeps the working coordinates of a least-squares fit small where the response's MAD is tiny against its size.
const leastStep = 0.01

// meanPriors sets the default priors of the linear predictor.
func (f *frame) meanPriors(d *design, r *response) (*basis, units) {
	s := f.dropAliases(d)
	if r.family.counts || r.family.dispersion == "" {
		return f.linkBasis(d, r, s), units{size: 1, step: 1}
	}
	working := func(row int) float64 { return r.y.numbers[row] - d.offset(row) }
	if r.family.name == "gamma" {
		working = func(row int) float64 { return math.Log(r.y.numbers[row]) - d.offset(row) }
	}
	var u units
	y := s.vector(working)
	u.level, u.step = s.bulk(y)
	u.size = math.Sqrt(f.average(func(row int) float64 { return square(working(row) - u.level) }))
	if !finite(u.size) || u.size == 0 {
		r.node.start().fail(fault.Data, "%s has no spread that can be worked with: it equals the offset, or its values are too large or too small to square.", r.written)
	}
	u.step = max(u.step, leastStep*u.size)
	if r.family.name == "gamma" { // the log of a mean may lie well above the mean of the logs
		u.size = max(u.size, 1)
	}
	b := newBasis(d.coefficients, s)
	b.setPriors(u.level, u.size, u.step)
	_, residual := b.qr.project(y)
	if len(s.rows) == len(f.rows) && norm(residual) <= roundingError*norm(y) {
		f.warn("perfect-fit", "The terms fit %s exactly, which leaves nothing from which to estimate %s. Look for a predictor that restates the response, or use fewer terms.", r.written, r.family.dispersion)
	}
	return b, u
}

func (f *frame) average(at func(row int) float64) float64 {
	var sum, count float64
	for _, row := range f.rows {
		sum, count = sum+f.frequency(row)*at(row), count+f.frequency(row)
	}
	return sum / count
}

// linkLevel is the intercept of a regression of counts or categories that has no slopes.
func (f *frame) linkLevel(d *design, r *response) float64 {
	const half = 0.5 // of a count, which keeps the logarithms finite
	meanOffset := f.average(d.offset)
	var successes, failures, exposure float64
	var outcomes []outcome
	for _, row := range f.rows {
		outcomes = r.outcomes(outcomes[:0], row)
		for _, o := range outcomes {
			successes, failures = successes+f.frequency(row)*o.count, failures+f.frequency(row)*(o.trials-o.count)
		}
		exposure += f.frequency(row) * math.Exp(d.offset(row)-meanOffset)
	}
	if !r.family.counts {
		return math.Log((successes+half)/(failures+half)) - meanOffset
	}
	if !finite(exposure) {
		d.offsets[0].node.start().fail(fault.Data, "an offset is on the log scale, and this one is too large for that. Write offset(log(%s)).", d.offsets[0].node)
	}
	return math.Log((successes+half)/exposure) - meanOffset
}

// dispersionPriors sets the default priors of the dispersion's logarithm.
func (f *frame) dispersionPriors(d *design, r *response, u units) *basis {
	b := newBasis(d.coefficients, f.dropAliases(d))
	level := r.family.logCentre
	if r.family.name == "gaussian" {
		level = math.Log(u.step)
	}
	b.setLinkPriors(level)
	return b
}

// allSlopes is the name that sets the prior of every slope.
const allSlopes = "slopes"

// statedPriors are the user's, by name.
type statedPriors map[string]string

func readPriors(given map[string]string) statedPriors {
	stated := statedPriors{}
	for _, name := range slices.Sorted(maps.Keys(given)) {
		_, err := lang.ParseExpr("prior", given[name])
		if err != nil {
			panic(badPrior(name, given[name], err))
		}
		text, _, _ := strings.Cut(given[name], "#")
		stated[name] = strings.Join(strings.Fields(text), " ")
	}
	return stated
}

func badPrior(name, prior string, err error) *fault.Error {
	message := err.Error()
	if _, reason, placed := strings.Cut(message, ": "); placed {
		message = reason
	}
	return fault.New(fault.Job, "model.priors gives %q the prior %q, but %s", name, prior, message)
}

// check reports a name that the model lacks, and a prior that the language refuses.
func (stated statedPriors) check(w *writer, dropped []string) {
	known := append(slices.Clone(w.order), allSlopes)
	for _, name := range slices.Sorted(maps.Keys(stated)) {
		if !slices.Contains(known, name) && !slices.Contains(dropped, name) {
			panic(fault.New(fault.Job, "model.priors names %q, but the model has %s.%s", name, fault.List(w.order, 2*mostNamed), fault.Hint(name, known)))
		}
	}
	if len(stated) == 0 {
		return
	}
	outline, err := model.Declare(w.text(), nil)
	if err == nil {
		_, err = outline.BuildWithout(nil, nil)
	}
	if err == nil {
		return
	}
	if name, stands := w.statedAt[fault.From(err).Line]; stands {
		panic(badPrior(name, stated[name], err))
	}
}
