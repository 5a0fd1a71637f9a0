package calls

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"

	"genbayes/internal/spec"
)

// posteriorOf is a fit, with what it takes to ask about it.
type posteriorOf struct {
	t      *testing.T
	worker *Worker
	fitted
}

func fitFor(t *testing.T, job, data string) posteriorOf {
	t.Helper()
	job += `, "sampler": {"chains": 1, "draws": 500, "warmup": 300}`
	return posteriorOf{t, opened(t, job, data, Host{}), fitOf(t, job, data)}
}

// at applies a function to each draw, which it reads by name.
func (p posteriorOf) at(f func(value func(string) float64) float64) []float64 {
	length := len(p.draws) / len(p.Summary)
	values := make([]float64, length)
	for k := range values {
		values[k] = f(func(name string) float64 {
			row := slices.IndexFunc(p.Summary, func(row spec.SummaryRow) bool { return row.Name == name })
			if row < 0 {
				p.t.Fatalf("no parameter %s", name)
			}
			return p.draws[row*length+k]
		})
	}
	return values
}

func (p posteriorOf) parameterDraws() []float64 {
	count := 0
	for _, row := range p.Summary {
		if !row.Derived {
			count++
		}
	}
	return p.draws[:count*len(p.draws)/len(p.Summary)]
}

func askOf[T any](p posteriorOf, method, args string) T {
	p.t.Helper()
	answer, _ := called[T](p.t, p.worker, method, args, p.parameterDraws())
	return answer
}

func (p posteriorOf) predict(kind, rows string) []spec.Prediction {
	p.t.Helper()
	return askOf[[]spec.Prediction](p, "predict", fmt.Sprintf(`{"kind": %q, "data": {"text": %q}}`, kind, rows))
}

func (p posteriorOf) refuses(method, args, wanted string) {
	p.t.Helper()
	if _, err := p.worker.Call(method, []byte(args), p.parameterDraws()); err == nil || !strings.Contains(err.Error(), wanted) {
		p.t.Errorf("%s %s gave %v, not an error with %q", method, args, err, wanted)
	}
}

func near[T ~float64](t *testing.T, what string, got T, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(float64(got)-want) <= tolerance) {
		t.Errorf("%s is %g, not %g within %g", what, got, want, tolerance)
	}
}

func invLogit(x float64) float64 { return 1 / (1 + math.Exp(-x)) }

// mixedTable has a response for each family, a number, a category and twelve groups.
func mixedTable(rows int) string {
	rng, lines := rand.New(rand.NewPCG(3, 4)), []string{"y,count,yes,no,rating,x,kind,g,day"}
	for i := range rows {
		x, group := 0.5+2*rng.Float64(), i%12
		eta := 0.6*x + 0.4*float64(i%3) + 0.5*math.Sin(float64(7*group))
		yes := 0
		for range 8 {
			if rng.Float64() < invLogit(eta-1.5) {
				yes++
			}
		}
		rating := []int{1, 2, 5}[min(2, max(0, int(eta-0.3+rng.NormFloat64())))]
		lines = append(lines, fmt.Sprintf("%g,%d,%d,%d,%d,%g,%c,s%d,2020-%02d-%02d", math.Exp(eta+0.3*rng.NormFloat64()),
			int(math.Exp(eta)*(0.5+rng.Float64())), yes, 8-yes, rating, x, 'a'+i%3, group, 1+i/28%12, 1+i%28))
	}
	return strings.Join(lines, "\n") + "\n"
}

func formulaJob(formula, family string) string {
	return fmt.Sprintf(`"model": {"formula": %q, "family": %q}`, formula, family)
}

func TestExpectedResponsesAreThoseOfTheDraws(t *testing.T) {
	type value = func(string) float64
	eta := func(b value) float64 { return b("(Intercept)") + 1.5*b("x") + b("kindc") }
	handWritten := func(statement string) string {
		return `"data": {"columns": {"y": ["y"], "x": ["x"]}}, "model": ` + sourced("data y : positive\ngiven x : real\nparam b ~ normal(0, 1)\nparam s : positive ~ exponential(1)\n"+statement)
	}
	lognormal := fitFor(t, handWritten("y ~ lognormal(b * x, s)")+`, "loss": {"kind": "likelihood"}`, mixedTable(60))
	lognormalMean := func(b value) float64 { return math.Exp(1.5*b("b") + b("s")*b("s")/2) }
	for _, c := range []struct {
		job       string
		want      func(value) float64
		tolerance float64
	}{
		{formulaJob("log(y) ~ x + kind", "gaussian"), eta, 1e-9},
		{formulaJob("y ~ x + kind", "gamma"), func(b value) float64 { return math.Exp(eta(b)) }, 1e-9},
		{formulaJob("count ~ x + kind + offset(log(x))", "poisson"), func(b value) float64 { return 1.5 * math.Exp(eta(b)) }, 1e-9},
		{formulaJob("cbind(yes, no) ~ x + kind", "binomial"), func(b value) float64 { return invLogit(eta(b)) }, 1e-9},
		{formulaJob("rating ~ x + kind", "ordinal"), func(b value) float64 {
			return 1 + invLogit(1.5*b("x")+b("kindc")-b("cut[1]")) + 3*invLogit(1.5*b("x")+b("kindc")-b("cut[2]"))
		}, 1e-9},
		{formulaJob("count ~ x + kind", "com-poisson"), func(b value) float64 {
			total, sum := 0.0, 0.0
			for y := range 200 {
				logFactorial, _ := math.Lgamma(float64(y + 1))
				mass := math.Exp(b("nu") * (float64(y)*eta(b) - logFactorial))
				total, sum = total+mass, sum+mass*float64(y)
			}
			return sum / total
		}, 1e-5},
		{handWritten("y ~ lognormal(b * x, s)"), lognormalMean, 1e-9},
		{handWritten("normalised logp = -log(y * s) - (log(y) - b * x)^2 / (2 * s^2)"), lognormalMean, 1e-3},
		{handWritten("noise e ~ normal(0, 1)\ndraw y = exp(b * x + s * e)"), lognormalMean, 0.03},
	} {
		p := lognormal // the models that are written by hand are one model, and so share its draws
		p.worker = opened(t, c.job, mixedTable(60), Host{})
		if strings.Contains(c.job, "formula") {
			p = fitFor(t, c.job, mixedTable(60))
		}
		got, want := p.predict("mean", "x,kind\n1.5,c\n")[0], p.at(c.want)
		mean, sd := stat.MeanStdDev(want, nil)
		near(t, c.job+": the mean", got.Mean, mean, c.tolerance*mean)
		near(t, c.job+": the sd", got.SD, sd, c.tolerance*mean)
		if strings.Contains(c.job, "ordinal") {
			top := p.at(func(b value) float64 { return invLogit(1.5*b("x") + b("kindc") - b("cut[2]")) })
			near(t, "the chance of "+got.Probabilities[2].Category, got.Probabilities[2].Value, stat.Mean(top, nil), 1e-9)
		}
		// A new response has the same mean, within the error of 16,000 of them.
		fresh := p.predict("response", "x,kind,trials\n1.5,c,8\n")[0]
		near(t, c.job+": a new response's mean", fresh.Mean, mean, 4.5*float64(fresh.SD)/math.Sqrt(16000))
	}
}

func TestNewRowsKeepTheirOrderAndGaps(t *testing.T) {
	p := fitFor(t, formulaJob("log(y) ~ log(x) + kind", "gaussian")+`, "data": {"missingCodes": [-99]}`, mixedTable(60))
	got := p.predict("mean", "kind,x\nb,2\nNA,1\na,-99\nb,2\na,1\n")
	if len(got) != 5 || !math.IsNaN(float64(got[1].Mean)) || !math.IsNaN(float64(got[2].SD)) || got[0].Interval != got[3].Interval || got[4].Line != 6 {
		t.Fatalf("got %+v", got)
	}
	near(t, "the baseline", got[4].Mean, float64(p.Summary[0].Mean), 1e-9)
	variance := stat.Mean(p.at(func(b func(string) float64) float64 { return b("sigma") * b("sigma") }), nil) + math.Pow(float64(got[4].SD), 2)
	near(t, "a new response's sd", p.predict("response", "kind,x\na,1\n")[0].SD, math.Sqrt(variance), 0.03*math.Sqrt(variance))

	p.refuses("predict", `{"data": {"text": "kind,x\na,1\nd,1\n"}}`, `Line 3, column "kind": "d" is not among the categories`)
	p.refuses("predict", `{"data": {"text": "kind,z\na,1\n"}}`, `no column "x"`)
	p.refuses("predict", `{"data": {"text": "kind,x\na,1\na,0\n"}}`, "no finite prediction at line 3")
	p.refuses("predict", `{"kind": "link"}`, `kind must be`)

	fitted, again := askOf[[]spec.Prediction](p, "predict", "{}"), p.predict("mean", mixedTable(60))
	for i, line := range strings.Split(mixedTable(60), "\n")[1:61] {
		var y float64
		must(fmt.Sscanf(line, "%g,", &y))
		near(t, "an observed response", *fitted[i].Observed, math.Log(y), 1e-12)
		near(t, "a fitted row", fitted[i].Mean, float64(again[i].Mean), 1e-12)
	}
}

func TestANewGroupIsDrawnFromItsSD(t *testing.T) {
	p := fitFor(t, formulaJob("log(y) ~ x + (1 | g)", "gaussian"), mixedTable(96))
	got := p.predict("mean", "x,g\n1,s3\n1,other\n1,s0\n")
	type value = func(string) float64
	typical := p.at(func(b value) float64 { return b("(Intercept)") + b("x") })
	for i, group := range map[int]string{0: "g[s3]", 2: "g[s0]"} {
		near(t, group, got[i].Mean, stat.Mean(typical, nil)+stat.Mean(p.at(func(b value) float64 { return b(group) }), nil), 1e-9)
	}
	sd := math.Sqrt(stat.Variance(typical, nil) + stat.Mean(p.at(func(b value) float64 { return b("sd(g)") * b("sd(g)") }), nil))
	near(t, "a new group's mean", got[1].Mean, stat.Mean(typical, nil), 4.5*sd/math.Sqrt(500))
	near(t, "a new group's sd", got[1].SD, sd, 4.5*sd/math.Sqrt(500))

	effects := askOf[[]spec.Effect](p, "effects", "{}")
	if len(effects) != 1 {
		t.Fatalf("got %d effects", len(effects))
	}
	x := effects[0].At[7]
	near(t, "a typical group", effects[0].Mean[7], stat.Mean(p.at(func(b value) float64 { return b("(Intercept)") + x*b("x") }), nil), 1e-9)
}

func TestEffectsArePredictionsAtTheHeldValues(t *testing.T) {
	for _, job := range []string{
		formulaJob("count ~ poly(x, 2) * kind + day + factor(rating)", "poisson"),
		`"model": "linear-regression", "learningRate": 1, "loss": {"kind": "likelihood"},
		 "data": {"columns": {"y": ["y"], "z": ["x", "kind", "day", "rating"]}, "intercept": true, "transform": {"z": ["standardise"]}}`,
	} {
		p := fitFor(t, job, mixedTable(61))
		effects := askOf[[]spec.Effect](p, "effects", `{"points": 5}`)
		if len(effects) != 4 || !slices.Equal(effects[1].Labels, []string{"a", "b", "c"}) || effects[2].Labels[0] != "2020-01-01" || effects[0].Held["kind"] != "a" {
			t.Fatalf("%s: got %+v", job, effects)
		}
		for _, e := range effects {
			for i, at := range e.At {
				header, row := e.Predictor, fmt.Sprint(at)
				if e.Labels != nil {
					row = e.Labels[i]
				}
				for name, value := range e.Held {
					header, row = header+","+name, fmt.Sprint(row, ",", value)
				}
				want := p.predict("mean", header+"\n"+row+"\n")[0]
				near(t, e.Predictor, e.Mean[i], float64(want.Mean), 1e-9)
				near(t, e.Predictor, e.Q975[i], float64(want.Q975), 1e-9)
			}
		}
	}
}
