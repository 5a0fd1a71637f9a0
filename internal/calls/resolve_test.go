package calls

import (
	"fmt"
	"reflect"
	"slices"
	"strings"
	"testing"

	"genbayes/internal/fault"
	"genbayes/internal/fit"
	"genbayes/internal/spec"
)

func TestAStudyDoesNotDependOnTheOrderOfItsMethods(t *testing.T) {
	// This sampler chooses the number of simulations, which must not reach the next fit.
	job := `"model": ` + sourced("data x : real\nparam m ~ normal(0, 2)\nx ~ normal(m, 1)") +
		`, "loss": {"kind": "beta"}, "sampler": {"kind": "pseudo-marginal", "warmup": 20, "draws": 30, "spacing": 1}`
	study := func(methods string) []spec.StudyMethod {
		found, _ := called[spec.Study](t, opened(t, job, "", Host{}), "study", `{"params": {"m": 1}, "rows": 30, "datasets": 2, "methods": [`+methods+`]}`, nil)
		return found.Methods
	}
	forward, backward := study(`1, "sandwich", "asymptotic"`), study(`"asymptotic", "sandwich", 1`)
	if slices.Reverse(backward); !reflect.DeepEqual(forward, backward) || forward[1].Failed > 0 {
		t.Errorf("got %+v, and then %+v", forward, backward)
	}
}

func TestOptionsWithNoEffectAreWarnedOf(t *testing.T) {
	for job, says := range map[string]string{
		`"sampler": {"kind": "nuts", "subsample": 3}`:               "sampler.subsample",
		`"sampler": {"kind": "nuts", "blocks": 3}`:                  "sampler.blocks",
		`"sampler": {"kind": "nuts", "skeleton": 3}`:                "sampler.skeleton",
		`"learningRate": {"method": "sandwich", "replicates": 200}`: "learningRate.replicates",
	} {
		if got := fitOf(t, `"model": "poisson", `+job, fewCounts(60)); !got.warned("ignored-option", says) {
			t.Errorf("%s: got %v", job, got.Warnings)
		}
	}
}

// Whatever inspect lists runs with no complaint, and whatever it leaves out is refused or warned of, in the same words.
func TestInspectAndFitAgree(t *testing.T) {
	complaints := func(warnings []fault.Warning) (said string) {
		for _, w := range warnings {
			if slices.Contains([]string{"ignored-option", "unsuited-method", "fit-refused"}, w.Code) {
				said += w.Message
			}
		}
		return said
	}
	const short = `"chains": 1, "warmup": 10, "draws": 10`
	for base, data := range map[string]string{
		`"model": "poisson"`: fewCounts(40), `"model": "poisson", "loss": {"kind": "likelihood"}`: fewCounts(40), `"model": "normal-location"`: normalTable(20),
	} {
		offered, _ := called[spec.Inspection](t, opened(t, base, data, Host{}), "inspect", "", nil)
		listed := map[string]bool{}
		for _, method := range fit.Kinds().LearningRates {
			listed[fmt.Sprintf(`"learningRate": {"method": %q}, "sampler": {%s}`, method.Name, short)] = slices.Contains(offered.LearningRates, method.Name)
		}
		for _, sampler := range fit.Kinds().Samplers {
			listed[fmt.Sprintf(`"learningRate": 1, "sampler": {"kind": %q, %s}`, sampler.Name, short)] = slices.Contains(offered.Samplers, sampler.Name)
		}
		for choice, want := range listed {
			job := base + ", " + choice
			inspection, _ := called[spec.Inspection](t, opened(t, job, data, Host{}), "inspect", "", nil)
			f, err := opened(t, job, data, Host{}).call.Fit(fit.Finished)
			said := complaints(f.Result.Warnings)
			if err != nil {
				said = err.Error()
			}
			if said != complaints(inspection.Warnings) || (said == "") != want {
				t.Errorf("%s: listed is %v, inspect says %q, and the fit %q", job, want, complaints(inspection.Warnings), said)
			}
		}
	}
}

func TestAMisspeltKindGetsAHint(t *testing.T) {
	if _, err := Open([]byte(`{"loss": {"kind": "kds"}}`), nil, Host{}); err == nil || fault.From(err).Code != fault.Job || !strings.Contains(err.Error(), `Did you mean "ksd"?`) {
		t.Errorf("got %v", err)
	}
}
