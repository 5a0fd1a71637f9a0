package calls

import (
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"genbayes/internal/fault"
)

// regressionRows has two strongly correlated predictors, of which the first acts on the response.
func regressionRows(count int, respond func(eta float64, rng *rand.Rand) float64) (rows [][]float64, table string) {
	table = drawnTable("z1,z2,y", count, func(rng *rand.Rand) []float64 {
		z := 0.5 + rng.NormFloat64()
		rows = append(rows, []float64{z, z + 0.3*rng.NormFloat64(), respond(0.6*z, rng)})
		return rows[len(rows)-1]
	})
	return rows, table
}

// midpoints returns a quadrature rule's nodes, and their common weight.
func midpoints(lo, hi float64, count int) (nodes []float64, width float64) {
	width = (hi - lo) / float64(count)
	for i := range count {
		nodes = append(nodes, lo+(float64(i)+0.5)*width)
	}
	return nodes, width
}

// sparseCase is a model of two sparse slopes and one other parameter, written a second time for quadrature.
type sparseCase struct {
	name, source, table string
	rows                [][]float64
	slopes, other       [2]float64
	slab                func(b, other float64) float64
	logPrior            func(other float64) float64
	logLikelihood       func(y, eta, other float64) float64
	samplers            []string
}

const casesInclusion = 0.4

// bruteForce returns the slopes' inclusion probabilities, and the three means.
func (c sparseCase) bruteForce() (inclusion [2]float64, means [3]float64) {
	slopes, width := midpoints(c.slopes[0], c.slopes[1], 70)
	others, _ := midpoints(c.other[0], c.other[1], 40)
	slopes = append(slopes, 0)
	mass := func(b, other float64) float64 {
		if b == 0 {
			return 1 - casesInclusion
		}
		return casesInclusion * width * c.slab(b, other)
	}
	total := 0.0
	for _, other := range others {
		for _, first := range slopes {
			for _, second := range slopes {
				logDensity := c.logPrior(other)
				for _, row := range c.rows {
					logDensity += c.logLikelihood(row[2], first*row[0]+second*row[1], other)
				}
				weight := math.Exp(logDensity) * mass(first, other) * mass(second, other)
				total += weight
				for j, x := range []float64{other, first, second} {
					means[j] += weight * x
					if j > 0 && x != 0 {
						inclusion[j-1] += weight
					}
				}
			}
		}
	}
	return [2]float64{inclusion[0] / total, inclusion[1] / total}, [3]float64{means[0] / total, means[1] / total, means[2] / total}
}

func sparseCases() []sparseCase {
	reals, realTable := regressionRows(20, func(eta float64, rng *rand.Rand) float64 { return eta + rng.NormFloat64() })
	tosses, tossTable := regressionRows(25, func(eta float64, rng *rand.Rand) float64 {
		return distuv.Bernoulli{P: 1 / (1 + math.Exp(-2*eta)), Src: rng}.Rand()
	})
	source := func(y, other, slopes, slab, law string) string {
		return fmt.Sprintf("given z[2]\ndata y : %s\nparam %s\nparam b[2] %s ~ sparse(%g, %s)\ny ~ %s", y, other, slopes, casesInclusion, slab, law)
	}
	standard := func(b, _ float64) float64 { return distuv.UnitNormal.Prob(b) }
	shifted := func(y, eta, a float64) float64 { return distuv.UnitNormal.LogProb(y - eta - a) }
	both, exact, wide, near := []string{"reversible-jump", "normal-gibbs"}, []string{"reversible-jump"}, [2]float64{-3.5, 3.5}, [2]float64{-1.5, 1.5}
	intercept := func(name, slopes, slab string, span [2]float64, density func(b, _ float64) float64, samplers []string) sparseCase {
		return sparseCase{name, source("real", "a ~ normal(0, 1)", slopes, slab, "normal(a + dot(b, z), 1)"), realTable, reals, span, near, density, distuv.UnitNormal.LogProb, shifted, samplers}
	}
	return []sparseCase{
		intercept("normal slab", "", "normal(0, 1)", wide, standard, both),
		intercept("Cauchy slab", "", "cauchy(0, 0.4)", wide, func(b, _ float64) float64 { return distuv.StudentsT{Nu: 1, Sigma: 0.4}.Prob(b) }, both),
		intercept("half-normal slab", ": positive", "normal(0, 1)", [2]float64{0, 2}, func(b, _ float64) float64 { return 2 * standard(b, 0) }, both),
		intercept("slab that is 0 at 0", "", "gamma(3, 4)", [2]float64{0, 2}, func(b, _ float64) float64 { return distuv.Gamma{Alpha: 3, Beta: 4}.Prob(b) }, both),
		intercept("slab apart from 0", "", "uniform(0.3, 1)", [2]float64{0.3, 1}, func(_, _ float64) float64 { return 1 / 0.7 }, both),
		{"logistic", source("binary", "a ~ normal(0, 1)", "", "normal(0, 1)", "bernoulli_logit(a + dot(b, z))"), tossTable, tosses, [2]float64{-4.5, 4.5}, wide, standard,
			distuv.UnitNormal.LogProb, func(y, eta, a float64) float64 { return y*(eta+a) - math.Log1p(math.Exp(eta+a)) }, exact},
		{"unknown sd", source("real", "sigma : positive ~ exponential(1)", "", "normal(0, 1)", "normal(dot(b, z), sigma)"), realTable, reals, wide, [2]float64{0.3, 2.8}, standard,
			distuv.Exponential{Rate: 1}.LogProb, func(y, eta, sigma float64) float64 { return distuv.Normal{Mu: eta, Sigma: sigma}.LogProb(y) }, exact},
		{"hierarchical slab", source("real", "tau : positive ~ gamma(6, 8)", "", "normal(0, tau)", "normal(dot(b, z), 1)"), realTable, reals, wide, [2]float64{0.05, 2.5},
			func(b, tau float64) float64 { return distuv.Normal{Sigma: tau}.Prob(b) }, distuv.Gamma{Alpha: 6, Beta: 8}.LogProb,
			func(y, eta, _ float64) float64 { return shifted(y, eta, 0) }, exact},
	}
}

func sparseJob(source, sampler string) string {
	return fmt.Sprintf(`"model": %s, "data": {"columns": {"z": ["z1", "z2"], "y": ["y"]}}, "loss": {"kind": "likelihood"}, "learningRate": 1, "sampler": {"kind": %q, "draws": 2500}`,
		sourced(source), sampler)
}

// The normal approximation is tried where it is exact: a quadratic loss, and a normal prior for the other parameter.
func TestSelectionAgreesWithQuadrature(t *testing.T) {
	const quadratureError = 0.002
	for _, c := range sparseCases() {
		inclusion, means := c.bruteForce()
		for _, sampler := range c.samplers {
			got := fitOf(t, sparseJob(c.source, sampler), c.table)
			for j, row := range got.Summary {
				if !(math.Abs(float64(row.Mean)-means[j]) < 4.5*float64(row.MCSE)+quadratureError && row.MCSE < 0.02) {
					t.Errorf("%s, %s: %s has the mean %g ± %g, not %g", c.name, sampler, row.Name, row.Mean, row.MCSE, means[j])
				}
				if j == 0 {
					continue
				}
				s := row.Selection
				if !(math.Abs(float64(s.Inclusion)-inclusion[j-1]) < 4.5*float64(s.InclusionMCSE)+quadratureError && s.InclusionMCSE < 0.025) {
					t.Errorf("%s, %s: %s has the inclusion %g ± %g, not %g", c.name, sampler, row.Name, s.Inclusion, s.InclusionMCSE, inclusion[j-1])
				}
				if odds := float64(s.BayesFactor) * casesInclusion / (1 - casesInclusion); math.Abs(odds/(1+odds)-float64(s.Inclusion)) > 1e-9 {
					t.Errorf("%s, %s: a Bayes factor of %g doesn't give the inclusion %g", c.name, sampler, s.BayesFactor, s.Inclusion)
				}
			}
		}
	}
}

func TestCertainVerdictsAreFiniteAndRaiseNoAlarm(t *testing.T) {
	table := drawnTable("z1,z2,y", 200, func(rng *rand.Rand) []float64 {
		z := rng.NormFloat64()
		return []float64{z, rng.NormFloat64(), 50*z + rng.NormFloat64()}
	})
	for _, sampler := range []string{"reversible-jump", "normal-gibbs"} {
		got := fitOf(t, sparseJob("given z[2]\ndata y : real\nparam b[2] ~ sparse(0.0001, normal(0, 1000))\ny ~ normal(dot(b, z), 1)", sampler), table)
		present, absent := got.Summary[0], got.Summary[1]
		if present.Evidence != "present" || present.Inclusion != 1 || !(present.BayesFactor < math.MaxFloat64) {
			t.Errorf("%s: a huge effect has %+v", sampler, *present.Selection)
		}
		if absent.Evidence != "absent" || absent.SD != 0 || !(absent.BayesFactor > 0) {
			t.Errorf("%s: no effect has %+v and the sd %g", sampler, *absent.Selection, absent.SD)
		}
		for _, w := range got.Warnings {
			if w.Code == "poor-mixing" || w.Code == "low-ess" || w.Code == "noisy-inclusion" {
				t.Errorf("%s: %s", sampler, w.Message)
			}
		}
	}
}

func TestSamplersWithoutSelectionRefuseSpikes(t *testing.T) {
	c := sparseCases()[0]
	for _, sampler := range []string{"conjugate", "nuts", "mh", "zigzag", "pseudo-marginal"} {
		_, err := opened(t, sparseJob(c.source, sampler), c.table, Host{}).Call("fit", nil, nil)
		if err == nil || fault.From(err).Code != fault.Sampler || !strings.Contains(err.Error(), "reversible-jump and normal-gibbs") {
			t.Errorf("%s: %v", sampler, err)
		}
	}
}

func TestSelectionGivesTheSameDrawsOnOtherWorkers(t *testing.T) {
	c, phases := sparseCases()[1], []string{}
	for _, sampler := range []string{`"reversible-jump", "warmup": 9000`, `"normal-gibbs", "spacing": 40`} {
		job := strings.Replace(sparseJob(c.source, "?"), `"?"`, sampler, 1)
		_, spread := called[fitted](t, opened(t, job, c.table, elsewhere(t, job, c.table, &phases)), "fit", "", nil)
		if !reflect.DeepEqual(spread, fitOf(t, job, c.table).draws) {
			t.Errorf("%s: the draws differ", sampler)
		}
	}
	if len(phases) != 2 {
		t.Errorf("only %q were shared", phases)
	}
}

func TestSlopesAreSelectedBesideVaryingIntercepts(t *testing.T) {
	count := 0
	table := drawnTable("y,x,noise,g", 60, func(rng *rand.Rand) []float64 {
		count++
		x, g := rng.NormFloat64(), float64(count%6)
		return []float64{200 + 10*x + 8*g + 5*rng.NormFloat64(), x, rng.NormFloat64(), g}
	})
	got := fitOf(t, `"model": {"formula": "y ~ x + noise + (1 | g)", "priors": {"slopes": "sparse(0.5, normal(0, 20))"}}`, table)
	if x, noise := got.row("x"), got.row("noise"); x.Evidence != "present" || math.Abs(float64(x.Mean)-10) > 3*float64(x.SD) || noise.Inclusion > 0.3 || len(got.Warnings) > 0 {
		t.Errorf("x is %g ± %g and %s, noise has the inclusion %g, and the warnings are %v", x.Mean, x.SD, x.Evidence, noise.Inclusion, got.Warnings)
	}
}
