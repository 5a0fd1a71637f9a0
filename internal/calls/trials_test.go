package calls

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"

	"gonum.org/v1/gonum/stat/distuv"

	"genbayes/internal/domain"
)

// trial is a model, a table that was drawn from it by other means than the engine's, and the values that made the table.
type trial struct {
	source, data string
	truth        map[string]float64
	// firm, if not nil, picks the values that must be right whatever the fit warns of.
	firm   func(name string) bool
	losses []string
	// settings are further keys of the job, each after a comma.
	settings string
}

// drawTrial returns a trial of one of the sizes, and its job.
func drawTrial(rng *rand.Rand, sizes ...int) (_ trial, job string) {
	draw := oneOf(rng, familyTrial, familyTrial, familyTrial, familyTrial, familyTrial, ridgeTrial, networkTrial, ordinalTrial)
	made := draw(rng, oneOf(rng, sizes...))
	job = `"model": ` + sourced(made.source) + made.settings
	if loss := oneOf(rng, made.losses...); loss != "" {
		job += fmt.Sprintf(`, "loss": {"kind": %q}`, loss)
	}
	return made, job
}

// trialFamily has the parameters a and b.
type trialFamily struct {
	// declarations has UNIT for the data's unit, which the priors follow.
	declarations, law string
	// domains starts with the family's own. The others are narrower, in that unit.
	domains []domain.Domain
	truth   func(unit float64) (a, b float64)
	draw    func(rng *rand.Rand, a, b float64) float64
}

func between(name string, lo, hi float64) domain.Domain {
	return domain.Domain{Name: name, Lo: lo, Hi: hi, Step: map[string]float64{"int": 1}[name]}
}

const (
	realAndPositive = "param a ~ normal(0, 10 * UNIT)\nparam b : positive ~ normal(0, 10 * UNIT)"
	twoPositives    = "param a : positive ~ normal(0, 10)\nparam b : positive ~ normal(0, 10 / UNIT)"
)

var trialFamilies = []trialFamily{
	{realAndPositive, "normal(a, b)", []domain.Domain{domain.Real, domain.Positive, between("real", -1, 3)},
		func(unit float64) (a, b float64) { return unit, unit },
		func(rng *rand.Rand, a, b float64) float64 { return a + b*rng.NormFloat64() }},
	{realAndPositive, "student_t(5, a, b)", []domain.Domain{domain.Real, domain.Positive},
		func(unit float64) (a, b float64) { return 2 * unit, unit },
		func(rng *rand.Rand, a, b float64) float64 {
			return distuv.StudentsT{Mu: a, Sigma: b, Nu: 5, Src: rng}.Rand()
		}},
	{twoPositives, "gamma(a, b)", []domain.Domain{domain.Positive, between("real", 0, 5)},
		func(unit float64) (a, b float64) { return 3, 1 / unit },
		func(rng *rand.Rand, a, b float64) float64 { return distuv.Gamma{Alpha: a, Beta: b, Src: rng}.Rand() }},
	{"param a ~ normal(log(UNIT), 5)\nparam b : positive ~ normal(0, 5)", "lognormal(a, b)", []domain.Domain{domain.Positive, between("real", 0, 3)},
		func(unit float64) (a, b float64) { return math.Log(unit), 0.6 },
		func(rng *rand.Rand, a, b float64) float64 { return math.Exp(a + b*rng.NormFloat64()) }},
	{"param a : positive ~ normal(0, 10 * UNIT)", "poisson(a)", []domain.Domain{domain.Count, between("int", 1, 50), between("int", 0, 3)},
		func(unit float64) (a, b float64) { return 2 * unit, 0 },
		func(rng *rand.Rand, a, _ float64) float64 { return distuv.Poisson{Lambda: a, Src: rng}.Rand() }},
	{"param a : positive ~ normal(0, 10 * UNIT)\nparam b : positive ~ normal(0, 10)", "neg_binomial_2(a, b)", []domain.Domain{domain.Count, between("int", 1, 30)},
		func(unit float64) (a, b float64) { return 4 * unit, 3 },
		func(rng *rand.Rand, a, b float64) float64 {
			return distuv.Poisson{Lambda: distuv.Gamma{Alpha: b, Beta: b / a, Src: rng}.Rand(), Src: rng}.Rand()
		}},
	{"param a : unit ~ beta(1, 1)", "binomial(10, a)", []domain.Domain{between("int", 0, 10), between("int", 2, 10)},
		func(float64) (a, b float64) { return 0.3, 0 },
		func(rng *rand.Rand, a, _ float64) float64 { return distuv.Binomial{N: 10, P: a, Src: rng}.Rand() }},
}

func oneOf[T any](rng *rand.Rand, choices ...T) T { return choices[rng.IntN(len(choices))] }

// familyTrial draws a family, a domain and a unit.
func familyTrial(rng *rand.Rand, rows int) trial {
	family := oneOf(rng, trialFamilies...)
	d, unit, local := oneOf(rng, family.domains...), oneOf(rng, 1e-3, 1, 1e4), "score-matching"
	switch {
	case d.Discrete() && d.Finite():
		unit, local = 1, "dfd"
	case d.Discrete():
		unit, local = oneOf(rng, 0.3, 1, 30), "dfd"
	case d.Finite():
		d.Lo, d.Hi = unit*d.Lo, unit*d.Hi
	}
	// Only the losses that are normalised can tell a truncated law from a whole one, so they get the larger share.
	losses := oneOf(rng, []string{"likelihood"}, []string{"auto", "robust", "beta", "mmd", "energy"}, []string{"", "ksd", local})
	if slices.Contains(losses, "ksd") && !d.Discrete() {
		rows = min(rows, 60) // it takes every pair
	}
	a, b := family.truth(unit)
	data := "x\n"
	for rows > 0 {
		if x := family.draw(rng, a, b); d.Contains(x) {
			data, rows = data+fmt.Sprintln(x), rows-1
		}
	}
	return trial{
		source: fmt.Sprintf("data x : %s\n%s\nx ~ %s", d, strings.ReplaceAll(family.declarations, "UNIT", fmt.Sprint(unit)), family.law),
		data:   data, truth: map[string]float64{"a": a, "b": b},
		losses: losses,
	}
}

// fittedMean names a report of the rows' mean, which the data fix even where the prior decides the parameters.
const fittedMean = "fitted_mean"

// ridgeTrial draws Conway-Maxwell-Poisson counts. Under-dispersion puts the truth far along a curved ridge from the prior.
func ridgeTrial(rng *rand.Rand, rows int) trial {
	const centre, states = 6, 60
	nu := oneOf(rng, 0.8, 3, 6)
	masses := make([]float64, states)
	for x := range masses {
		logFactorial, _ := math.Lgamma(float64(x + 1))
		masses[x] = math.Exp(nu * (float64(x)*math.Log(centre) - logFactorial))
	}
	law, data := distuv.NewCategorical(masses, rng), "x\n"
	for range rows {
		data += fmt.Sprintln(law.Rand())
	}
	return trial{
		source: "data x : count\nparam lambda : positive ~ chi_square(3)\nparam nu : positive ~ chi_square(3)\n" +
			"logp = x * log(lambda) - nu * lgamma(x + 1)\nreport " + fittedMean + " = lambda^(1 / nu) - (nu - 1) / (2 * nu)",
		data: data, truth: map[string]float64{"lambda": math.Pow(centre, nu), "nu": nu, fittedMean: law.Mean()},
		losses: []string{"likelihood"}, firm: func(name string) bool { return name == fittedMean },
	}
}

// networkTrial draws coin flips, so every field and edge is 0. Its short tables have more items than rows, and no minimiser.
func networkTrial(rng *rand.Rand, rows int) trial {
	items := 4
	if rows < 100 {
		items, rows = 14, 8
	}
	var data strings.Builder
	for row := range rows + 1 {
		cells := make([]string, items)
		for j := range cells {
			if cells[j] = fmt.Sprint(rng.IntN(2)); row == 0 {
				cells[j] = fmt.Sprint("x", j)
			}
		}
		data.WriteString(strings.Join(cells, ",") + "\n")
	}
	return trial{
		source: "data x[d] : binary\nparam a[d] ~ normal(0, 2)\nparam b[pairs(d)] ~ normal(0, 1)\n" +
			"logp = dot(a, x) + sum((j, k) in pairs(d), b[j, k] * x[j] * x[k])",
		data: data.String(), losses: []string{"", "pseudo-likelihood", "pseudo-likelihood"},
		firm:     func(string) bool { return true }, // the truth is at the prior's centre
		settings: oneOf(rng, "", "", `, "learningRate": {"method": "bootstrap", "replicates": 40}`),
	}
}

// ordinalTrial draws a regression with four ordered categories.
func ordinalTrial(rng *rand.Rand, rows int) trial {
	data := "y,z\n"
	for range rows {
		z := rng.NormFloat64()
		latent := z + math.Log(rng.ExpFloat64()/rng.ExpFloat64())
		data += fmt.Sprintf("%g,%g\n", min(max(math.Ceil(latent), -1), 2)+1, z)
	}
	return trial{
		source: "given z\ndata y : int(0, 3)\nparam slope ~ normal(0, 3)\nparam first ~ normal(0, 3)\nparam gap : positive ~ normal(0, 3)\n" +
			"let cuts[k in 1:3] = first + (k - 1) * gap\ny ~ ordered_logistic(slope * z, cuts)",
		data: data, truth: map[string]float64{"slope": 1, "first": -1, "gap": 1},
		losses: []string{"", "likelihood", "dfd"},
	}
}
