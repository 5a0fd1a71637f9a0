package formula

import (
	"strings"

	"genbayes/internal/fault"
)

// family is a regression's distribution. In its texts {y} is the response, {eta} the
// linear predictor, {mu} the expected response and {extra} the dispersion or the cuts.
type family struct {
	name, about     string
	domain          string
	mean, statement string
	// counts marks the families of counts, which share a Poisson pilot fit.
	counts bool
	// dispersion names the family's positive parameter, if it has one. Unless that is in the
	// response's units, its logarithm has the prior normal(logCentre, logWidth).
	dispersion          string
	logCentre, logWidth float64
}

var families = []*family{
	{name: "gaussian", about: "A linear regression", domain: "real", mean: "{eta}", statement: "{y} ~ normal({mu}, {extra})", dispersion: "sigma"},
	{name: "binomial", about: "A logistic regression", domain: "binary", mean: "inv_logit({eta})", statement: "{y} ~ bernoulli_logit({eta})"},
	{name: "poisson", about: "A Poisson regression", domain: "count", mean: "exp({eta})", statement: "{y} ~ poisson_log({eta})", counts: true},
	// Counts that aren't over-dispersed put no upper limit on the shape, so this prior is the narrowest.
	{name: "negative-binomial", about: "A negative binomial regression", domain: "count", mean: "exp({eta})", statement: "{y} ~ neg_binomial_2({mu}, {extra})",
		counts: true, dispersion: "shape", logCentre: 1, logWidth: 3},
	{name: "com-poisson", about: "A Conway-Maxwell-Poisson regression", domain: "count", mean: "exp({eta})", statement: "logp = {extra} * ({y} * {eta} - lgamma({y} + 1))",
		counts: true, dispersion: "nu", logCentre: 0, logWidth: 4},
	{name: "gamma", about: "A gamma regression", domain: "positive", mean: "exp({eta})", statement: "{y} ~ gamma({extra}, {extra} / {mu})",
		dispersion: "shape", logCentre: 2, logWidth: 6},
	{name: "ordinal", about: "A proportional-odds regression", domain: "ordinal", statement: "{y} ~ ordered_logistic({eta}, {extra})"},
}

// Families lists the names that Request.Family accepts.
func Families() (names []string) {
	for _, f := range families {
		names = append(names, f.name)
	}
	return names
}

// otherNames maps what other programs call the families.
var otherNames = map[string]string{
	"normal": "gaussian", "linear": "gaussian", "logistic": "binomial", "logit": "binomial", "bernoulli": "binomial", "quasibinomial": "binomial",
	"quasipoisson": "poisson", "negbin": "negative-binomial", "negbinomial": "negative-binomial", "nb": "negative-binomial", "cmp": "com-poisson", "cumulative": "ordinal",
}

func familyNamed(name string) *family {
	for _, f := range families {
		if f.name == name {
			return f
		}
	}
	meant := name
	if other, known := otherNames[strings.ToLower(name)]; known {
		meant = other
	}
	panic(fault.New(fault.Job, "model.family can't be %q. The families are %s.%s", name, fault.List(Families(), len(families)), fault.Hint(meant, Families())))
}
