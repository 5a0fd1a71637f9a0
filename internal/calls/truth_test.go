package calls

import (
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"regexp"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"genbayes/internal/domain"
	"genbayes/internal/fault"
	"genbayes/internal/fit"
	"genbayes/internal/problem"
)

var (
	truthTrials = flag.Int("trials", 30, "how many random fits TestFitsHoldTheTruthOrSaySo makes")
	truthFirst  = flag.Int("first", 0, "the number of its first")
	truthSlow   = flag.Bool("simulated", false, "whether it also fits simulated losses, which are slow without SIMD kernels")
)

// trialFamily has the parameters a and b, and draws by other means than the engine's.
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

// drawTrial returns a job, a table from its model, and the parameters that made the table.
func drawTrial(number int) (job, data string, truth map[string]float64) {
	rng := rand.New(rand.NewPCG(uint64(number), 14))
	family := oneOf(rng, trialFamilies...)
	d, unit := oneOf(rng, family.domains...), oneOf(rng, 1e-3, 1, 1e4)
	losses := []string{"", "auto", "robust", "likelihood", "ksd", "beta", "mmd", "energy", "score-matching"}
	switch {
	case d.Discrete() && d.Finite():
		unit, losses[len(losses)-1] = 1, "dfd"
	case d.Discrete():
		unit, losses[len(losses)-1] = oneOf(rng, 0.3, 1, 30), "dfd"
	case d.Finite():
		d.Lo, d.Hi = unit*d.Lo, unit*d.Hi
	}
	a, b := family.truth(unit)
	data = "x\n"
	for rows := oneOf(rng, 15, 60, 300); rows > 0; {
		if x := family.draw(rng, a, b); d.Contains(x) {
			data, rows = data+fmt.Sprintln(x), rows-1
		}
	}
	source := fmt.Sprintf("data x : %s\n%s\nx ~ %s", d, strings.ReplaceAll(family.declarations, "UNIT", fmt.Sprint(unit)), family.law)
	job = `"model": ` + sourced(source)
	if loss := oneOf(rng, losses...); loss != "" {
		job += fmt.Sprintf(`, "loss": {"kind": %q}`, loss)
	}
	return job, data, map[string]float64{"a": a, "b": b}
}

func isSimulated(job, data string) bool {
	parsed := must(fit.Parse([]byte("{" + job + "}")))
	m := must(problem.Load(problem.Input{Job: parsed, Data: []byte(data)})).Model
	r, err := fit.Resolve(parsed, m)
	return err == nil && r.Loss.Simulated(m, r.Job.Loss)
}

// Run it for longer with: go test ./internal/calls -run HoldTheTruth -trials 1000 -simulated
func TestFitsHoldTheTruthOrSaySo(t *testing.T) {
	// With 15 rows an interval's tails are Student's, which pass this about once in 5,000 times.
	const mostSDs = 5
	notFinite, judged := regexp.MustCompile(`\b(Inf|NaN)\b`), 0
	for number := *truthFirst; number < *truthFirst+*truthTrials; number++ {
		t.Run(fmt.Sprint(number), func(t *testing.T) {
			job, data, truth := drawTrial(number)
			t.Log(job, strings.Count(data, "\n")-1)
			if !*truthSlow && isSimulated(job, data) {
				t.Skip("the loss is simulated")
			}
			f, err := tryRegression(job, data)
			if err != nil {
				f.Warnings = []fault.Warning{{Message: err.Error()}}
				if code := fault.From(err).Code; code == fault.Internal || code == fault.Model || code == fault.Job {
					t.Errorf("the fit failed: %v", err)
				}
			}
			for _, w := range f.Warnings {
				if t.Log(w); notFinite.MatchString(w.Message) {
					t.Errorf("a message holds a number that isn't finite")
				}
			}
			if len(f.Warnings) > 0 {
				return
			}
			judged++
			for _, row := range f.Summary {
				if !(math.Abs(float64(row.Mean)-truth[row.Name]) < mostSDs*float64(row.SD)) {
					t.Errorf("with no warning, %s is %g ± %g for a true %g", row.Name, row.Mean, row.SD, truth[row.Name])
				}
			}
		})
	}
	if *truthTrials >= 30 && 4*judged < *truthTrials {
		t.Errorf("only %d of %d fits had no warning or error", judged, *truthTrials)
	}
}
