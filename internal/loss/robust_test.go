package loss

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/integrate/quad"

	"genbayes/internal/model"
	"genbayes/internal/spec"
)

func TestClosedFormsOfBetaMatchQuadrature(t *testing.T) {
	const power, unit = 0.4, 3.0
	for _, c := range [][2]string{
		{"real", "normal(a, b)"}, {"real", "student_t(3 + a, a, b)"}, {"real", "cauchy(a, b)"}, {"real", "logistic(a, b)"}, {"real", "double_exponential(0, b)"},
		{"positive", "lognormal(a, b)"}, {"positive", "exponential(b)"}, {"positive", "gamma(a, b)"}, {"positive", "inv_gamma(2 * a, b)"}, {"unit", "beta(2 * a, 3 * b)"},
	} {
		source := "data x : " + c[0] + "\nparam a : positive ~ normal(0, 1)\nparam b : positive ~ normal(0, 1)\nx ~ " + c[1]
		b := randomSetup(t, source, 1, 5, spec.Loss{Kind: "beta", Power: power, LengthScale: unit})
		if b.kind.Simulated(b.Model, b.Options) {
			t.Fatalf("%s is simulated", c[1])
		}
		chart := model.Chart{Domain: b.Model.Data[0].Domain}
		powered := func(u float64) float64 {
			if x := chart.Constrain(math.Sinh(u)); chart.Domain.Contains(x) && math.Abs(chart.Slope(x)) > 1e-200 {
				return math.Exp((1+power)*b.logP([]float64{x})) * chart.Slope(x) * math.Cosh(u)
			}
			return 0
		}
		reach := 5.0
		if c[0] == "real" {
			reach = 14
		}
		integral := quad.Fixed(powered, -reach, 0, 300, nil, 0) + quad.Fixed(powered, 0, reach, 300, nil, 0)
		for i, got := range checkConsistent(t, build(t, b.Setup), b.theta, b.Table.Weights) {
			if want := math.Pow(unit, power) * (integral - (1+1/power)*math.Exp(power*b.logP(b.rows[i]))); !(math.Abs(got-want) < 1e-7) {
				t.Errorf("%s: row %d's term is %g, and by quadrature %g", c[1], i, got, want)
			}
		}
	}
}

const comPoissonRegression = "given z\ndata y : count\nparam b[3] ~ normal(0, 1)\nparam nu : positive ~ normal(0, 1)\nlogp = nu * exp(b[3] * z) * (y * (b[1] + b[2] * z) - lgamma(y + 1))"

func TestComPoissonMatchesTheSumOverEveryState(t *testing.T) {
	for _, c := range []struct {
		theta []float64
		scale float64 // of the counts
	}{{[]float64{1, 0.5, 0.3, 1.3}, 1}, {[]float64{6, 0.2, 0, 0.02}, 200}, {[]float64{5.3, 0.01, 0.2, 6}, 100}} {
		for _, o := range []spec.Loss{{Kind: "likelihood"}, {Kind: "beta", Power: 0.4}} {
			b := randomSetup(t, comPoissonRegression, 1, 60, o)
			for i := range b.rows {
				b.Table.Columns[0][i] *= c.scale
			}
			plain := newSummedLikelihood
			if o.Kind == "beta" {
				plain = newSummedBeta
			}
			summed, err := plain(b.Setup)
			quick := build(t, b.Setup)
			if _, isQuick := quick.(*comPoisson); err != nil || !isQuick {
				t.Fatalf("the loss is a %T, and the plain one's error %v", quick, err)
			}
			want := make([]float64, len(b.rows))
			summed.Rows(c.theta, 0, want)
			for i, got := range checkConsistent(t, quick, c.theta, b.Table.Weights) {
				if !(math.Abs(got-want[i]) < 1e-9*(1+math.Abs(want[i]))) {
					t.Errorf("%s at %v: row %d's term is %g, and by the plain sum %g", o.Kind, c.theta, i, got, want[i])
				}
			}
		}
	}
}

func TestOnlyTheComPoissonFormIsTakenForIt(t *testing.T) {
	for _, extra := range []string{"b * (y == 0)", "b * y^2", "b * y * lgamma(y + 1)", "b * log(y + 1)", "b * abs(y - 2)"} {
		b := randomSetup(t, "data y : count\nparam b ~ normal(0, 1)\nlogp = b * y - lgamma(y + 1) + "+extra, 1, 5, spec.Loss{Kind: "likelihood"})
		if _, _, ok := comPoissonForm(b.Model); ok {
			t.Errorf("a term %s went unnoticed", extra)
		}
	}
}
