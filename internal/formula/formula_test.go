package formula

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"genbayes/internal/fault"
	"genbayes/internal/model"
)

const small = `id,y,count,x,body mass,colour,same,grade,answer,code,shape,mu,t
1,1.5,0,2,60,red,k,low,alive,2,0.3,1,1
2,2.5,3,0,72,blue,k,high,dead,4,0.1,5,2
3,-1,1,5,55,green,k,mid,alive,4,0.7,2,2
4,4,7,3,80,red,k,low,dead,2,0.2,2,3
5,3,2,1,66,blue,k,mid,dead,2,0.9,7,4
6,0.5,2,4,59,green,k,high,alive,4,0.4,3,5
`

func TestMistakesHaveAPlaceAndAHint(t *testing.T) {
	data := read(t, small)
	for _, c := range []struct {
		Request
		column int
		words  string
	}{
		{Request{Formula: "y ~ x + color"}, 9, "Did you mean colour?"},
		{Request{Formula: "y ~ . - color"}, 9, "Did you mean colour?"},
		{Request{Formula: "y ~ body mass"}, 10, "backticks"},
		{Request{Formula: "y ~ body"}, 5, "write `body mass`"},
		{Request{Formula: "y ~ sqr(x)"}, 5, `Did you mean "sqrt"?`},
		{Request{Formula: "y ~ x +"}, 8, "the end of the formula"},
		{Request{Formula: "y ~ (x + count"}, 15, "expected )"},
		{Request{Formula: "y = x"}, 1, "needs a ~"},
		{Request{Formula: "~ x"}, 1, "write the response"},
		{Request{Formula: "y ~ x + x^2"}, 10, "write I(x^2)"},
		{Request{Formula: "y ~ 2 * x"}, 5, "I(2 * x)"},
		{Request{Formula: "colour ~ x"}, 1, "blue, green and red"},
		{Request{Formula: "answer ~ x", Family: "gaussian"}, 1, `"binomial"`},
		{Request{Formula: "y ~ x", Family: "poisson"}, 1, "-1 at line 4"},
		{Request{Formula: "shape ~ x", Family: "poisson"}, 1, "0.3 at line 2"},
		{Request{Formula: "count ~ x", Family: "gamma"}, 1, "0 at line 2"},
		{Request{Formula: "count ~ x", Family: "binomial"}, 1, "cbind"},
		{Request{Formula: "grade ~ x", Family: "ordinal"}, 1, "data.levels"},
		{Request{Formula: "cbind(count, x - count) ~ y"}, 14, "-3 at line 3"},
		{Request{Formula: "y ~ I(1 + log(x))"}, 11, "line 3 of the table, where x is 0"},
		{Request{Formula: "y ~ log(colour)"}, 9, "holds categories"},
		{Request{Formula: "y ~ x + same"}, 9, `"k" in every row`},
		{Request{Formula: "y ~ id"}, 5, "identifier"},
		{Request{Formula: "y ~ x + y"}, 9, "is the response"},
		{Request{Formula: "y ~ poly(code, 2)"}, 5, "needs 3 different values"},
		{Request{Formula: `y ~ I(colour == "rde")`}, 17, `Did you mean "red"?`},
		{Request{Formula: "y ~ (1 + x | colour)"}, 6, "(1 | a/b)"},
		{Request{Formula: "y ~ x:(1 | colour)"}, 8, "(1 | a/b)"},
		{Request{Formula: "y ~ lag(y)"}, 5, "data.time"},
		{Request{Formula: "y ~ lag(y)", Time: "t"}, 5, "line 3 and line 4"},
		{Request{Formula: "count ~ x", Family: "poisson", Dispersion: "~ y"}, 3, "no dispersion"},
		{Request{Formula: "y ~ x", Dispersion: "~ x + cuont"}, 7, "Did you mean count?"},
		{Request{Formula: "y ~ x", Family: "logistic"}, 0, `Did you mean "binomial"?`},
		{Request{Formula: "y ~ colour", Priors: map[string]string{"colorred": "flat"}}, 0, `Did you mean "colourred"?`},
		{Request{Formula: "y ~ x", Priors: map[string]string{"slopes": "norml(0, 1)"}}, 0, `"slopes" the prior "norml(0, 1)"`},
		{Request{Formula: "y ~ x", Priors: map[string]string{"x": "normal(0, 1"}}, 0, "never closed"},
		{Request{Formula: "y ~ x", Priors: map[string]string{"x": "normal(0, -1)"}}, 0, "must be positive"},
		{Request{Formula: "y ~ x", Priors: map[string]string{"x": "3"}}, 0, "expected a prior"},
	} {
		_, err := Translate(c.Request, data)
		if err == nil {
			t.Errorf("%+v was accepted", c.Request)
			continue
		}
		source := formulaSource
		if c.Dispersion != "" {
			source = dispersionSource
		}
		if e := fault.From(err); e.Column != c.column || !strings.Contains(e.Message, c.words) || c.column > 0 && (e.Source != source || e.Line != 1) {
			t.Errorf("%+v: got %#v", c.Request, e)
		}
	}
}

// Any string of a formula's pieces gives an error, or a text that builds.
func TestNoFormulaPanics(t *testing.T) {
	random, data := rand.New(rand.NewPCG(11, 12)), read(t, small)
	operands := strings.Fields(`x y count colour code answer mu . 0 1 "red" log(x) exp(x) factor(code) I(x>2) poly(x,2) lag(x) lag(colour) (1|code) (1|colour/answer) offset(mu) scale(x) factor(1) I(1) TRUE cbind(count,x) (-x) relevel(colour,"red")`)
	operators := strings.Fields("+ + + - : * / ^ | == &")
	for range 4000 {
		text := operands[random.IntN(len(operands))] + " ~ " + operands[random.IntN(len(operands))]
		for range random.IntN(3) {
			text += operators[random.IntN(len(operators))] + operands[random.IntN(len(operands))]
		}
		request := Request{Formula: text, Family: append(Families(), "")[random.IntN(8)], Time: "id"}
		if _, err := Translate(request, data); err == nil {
			build(t, request, data)
		}
	}
}

func TestFamiliesHaveTheirDensitiesAndNames(t *testing.T) {
	data := read(t, small)
	lgamma := func(x float64) float64 { y, _ := math.Lgamma(x); return y }
	// In the second row count is 3 and x is 0. The intercept is 0.5, and each later parameter is one more.
	mu, p := math.Exp(0.5), logistic(0.5)
	for _, c := range []struct {
		Request
		names string
		logP  float64
	}{
		{Request{Formula: "y ~ x"}, "(Intercept) x sigma", -math.Log(2.5*math.Sqrt(2*math.Pi)) - 0.32},
		{Request{Formula: "y ~ x", Dispersion: "~ x"}, "(Intercept) x sigma:(Intercept) sigma:x", -2.5 - math.Log(2*math.Pi)/2 - 2*math.Exp(-5)},
		{Request{Formula: "answer ~ x"}, "(Intercept) x", math.Log(p)},
		{Request{Formula: "code ~ x"}, "(Intercept) x", math.Log(p)},
		{Request{Formula: "colour == 'red' ~ x"}, "(Intercept) x", math.Log(1 - p)},
		{Request{Formula: "cbind(count, code) ~ x"}, "(Intercept) x", math.Log(35 * math.Pow(p, 3) * math.Pow(1-p, 4))},
		{Request{Formula: "count ~ x + offset(log(mu))", Family: "poisson"}, "(Intercept) x", 3*math.Log(5*mu) - 5*mu - math.Log(6)},
		{Request{Formula: "count ~ x", Family: "negative-binomial"}, "(Intercept) x shape", lgamma(5.5) - lgamma(2.5) - math.Log(6) + 3*math.Log(mu/(mu+2.5)) + 2.5*math.Log(2.5/(mu+2.5))},
		{Request{Formula: "count ~ x", Family: "com-poisson"}, "(Intercept) x nu", 2.5 * (1.5 - math.Log(6))},
		{Request{Formula: "mu ~ x:shape", Family: "gamma"}, "(Intercept) x:shape shape", 2.5*math.Log(2.5/mu) + 1.5*math.Log(5) - 12.5/mu - lgamma(2.5)},
		{Request{Formula: "count ~ I(x + 1e4) + offset(-5e3)", Family: "ordinal"}, "I(x + 10000) cut[1] cut[2] cut[3] cut[4]", math.Log(logistic(4.5) - logistic(3.5))},
		{Request{Formula: "count ~ x", Family: "ordinal"}, "x cut[1] cut[2] cut[3] cut[4]", math.Log(logistic(4.5) - logistic(3.5))},
	} {
		b := build(t, c.Request, data)
		theta := make([]float64, len(b.model.Params))
		for rank, j := range b.Order(model.Names(b.model.Params)) {
			theta[j] = 0.5 + float64(rank)
		}
		logP := b.at(b.model.LogP, must(b.model.FromDeclared(theta)))[b.frame.RowOf[1]]
		if names := strings.Join(b.names(), " "); names != c.names || math.Abs(logP-c.logP) > 1e-9 {
			t.Errorf("%+v has %s and a log density of %v, not %v", c.Request, names, logP, c.logP)
		}
	}
	if names := build(t, Request{Formula: "mu ~ shape", Family: "gamma"}, data).names(); !slices.Equal(names, []string{"(Intercept)", "shape", "(shape)"}) {
		t.Errorf("beside a column called shape, the names are %q", names)
	}
}

func TestVaryingIntercepts(t *testing.T) {
	b := build(t, Request{Formula: "y ~ code + (1 | answer/code) + (1 | code)", Family: "gaussian"}, read(t, small))
	want := "(Intercept) code sigma sd(answer) sd(answer:code) sd(code) answer[alive] answer[dead] " +
		"answer:code[alive:2] answer:code[alive:4] answer:code[dead:2] answer:code[dead:4] code[2] code[4]"
	if got := strings.Join(b.names(), " "); got != want {
		t.Errorf("the names are %s", got)
	}
	if got := b.mean(t, "answer:code[alive:4]"); math.Abs(got[2]-1)+math.Abs(got[5]-1)+math.Abs(got[0])+math.Abs(got[1]) > 1e-9 {
		t.Errorf("the group's rows are %v", got)
	}
	fresh := must(b.ForNewRows(read(t, "answer,code\ndead,4\n")))
	if levels, _, _ := fresh.Whole().Categories("answer:code"); !slices.Equal(levels, []string{"dead:4"}) {
		t.Errorf("a new row is in %q", levels)
	}
}

func TestLagsStayWithinRunsOfTimes(t *testing.T) {
	start := time.Date(2019, 1, 1, 0, 0, 0, 0, time.UTC)
	for name, timeOf := range map[string]func(step int) any{
		"years":        func(step int) any { return 1990 + step },
		"twelfths":     func(step int) any { return math.Round(100*(1990+float64(step)/12)) / 100 },
		"days":         func(step int) any { return start.AddDate(0, 0, step).Format(time.DateOnly) },
		"month ends":   func(step int) any { return start.AddDate(0, step+1, -1).Format(time.DateOnly) },
		"yearly dates": func(step int) any { return start.AddDate(step, 0, 0).Format(time.DateOnly) },
	} {
		// Two series of 20 steps, shuffled, each without its step 9. The second follows the first without a gap.
		order := rand.New(rand.NewPCG(13, 14)).Perm(38)
		stepOf := func(i int) int { return order[i]/19*20 + order[i]%19 + int(truth(order[i]%19 >= 9)) }
		data := read(t, csvOf("y,step,when,site", 38, func(i int) []any { return []any{i * i % 7, stepOf(i), timeOf(stepOf(i)), order[i] / 19} }))
		b := build(t, Request{Formula: "y ~ lag(step, 3)", Time: "when", Cluster: "site"}, data)
		lags := b.mean(t, "lag(step, 3)")
		if len(lags) != 38-4*3 || len(b.frame.Warnings) > 0 {
			t.Errorf("%s: %d rows are used, with the warnings %v", name, len(lags), b.frame.Warnings)
		}
		for i, line := range b.frame.Lines {
			if want := float64(stepOf(int(line)-2) - 3); math.Abs(lags[i]-want) > 1e-9 {
				t.Errorf("%s: line %d has the lag %v, not %v", name, line, lags[i], want)
			}
		}
	}
}

func TestTheDotAndThePredictorsDescription(t *testing.T) {
	data := read(t, "id,y,x,site,n,g,w\n1,2,1,a,1,5,3\n2,4,3,a,2,5,1\n3,1,2,b,1,7,4\n4,8,9,b,0,6,2\n5,3,5,c,3,7,2\n6,6,4,c,1,5,8\n")
	b := build(t, Request{Formula: "log(y) ~ . - g - w + factor(g) + offset(w)", Cluster: "site", Frequency: "n"}, data)
	if got := strings.Join(b.names(), " "); got != "(Intercept) x factor(g)7 sigma" || b.Response.Column != "log(y)" {
		t.Errorf("the names are %s, and the response %+v", got, b.Response)
	}
	if p := b.Predictors; len(p) != 3 || !slices.Equal(p[1].Values, []float64{5, 7}) || p[0].Offset || !p[2].Offset {
		t.Errorf("the predictors are %+v", p)
	}
	if _, err := b.ForNewRows(read(t, "x,g,w\n1,6,1\n")); err == nil || !strings.Contains(err.Error(), "5 and 7") {
		t.Errorf("a level that wasn't fitted gives %v", err)
	}
}
