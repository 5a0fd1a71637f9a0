package calls

import (
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
	"testing"

	"genbayes/internal/fault"
	"genbayes/internal/fit"
	"genbayes/internal/problem"
)

var (
	truthTrials    = flag.Int("trials", 60, "how many random fits TestFitsHoldTheTruthOrSaySo makes")
	truthFirst     = flag.Int("first", 0, "the number of its first")
	truthSimulated = flag.Bool("simulated", false, "whether its losses are the simulated ones, which take up to minutes each, or the rest")
)

// In hardTrials a prior pulls the posterior along a curved ridge: in 360, to a second mode of the adjusted loss.
var hardTrials = []int{133, 191, 360, 401}

func isSimulated(job, data string) bool {
	parsed := must(fit.Parse([]byte("{" + job + "}")))
	m := must(problem.Load(problem.Input{Job: parsed, Data: []byte(data)})).Model
	r, err := fit.Resolve(parsed, m)
	return err == nil && r.Loss.Simulated(m, r.Job.Loss)
}

// numberedTrial draws until the loss is of the sort that the flag asks for.
func numberedTrial(number int) (_ trial, job string) {
	rng, sizes := rand.New(rand.NewPCG(uint64(number), 14)), []int{15, 60, 300, 300}
	sampler := ""
	if *truthSimulated {
		sizes, sampler = sizes[:2], `, "sampler": {"chains": 2}`
	}
	for {
		if made, job := drawTrial(rng, sizes...); isSimulated(job, made.data) == *truthSimulated {
			return made, job + sampler
		}
	}
}

// excuses reports whether a warning tells the user that an estimate may be far from the truth.
func excuses(w fault.Warning) bool {
	return !slices.Contains([]string{"wide-intervals", "loss-changed", "fixed-draws", "low-ess"}, w.Code)
}

// For a longer run: go test ./internal/calls -run HoldTheTruth -trials 400 -timeout 30m
func TestFitsHoldTheTruthOrSaySo(t *testing.T) {
	// With 15 rows an interval's tails are Student's, which pass this about once in 5,000 times.
	const mostSDs = 5
	notFinite, judged := regexp.MustCompile(`\b(Inf|NaN)\b`), 0
	var numbers []int
	for number := range *truthTrials {
		numbers = append(numbers, *truthFirst+number)
	}
	if *truthFirst == 0 && !*truthSimulated {
		numbers = append(numbers, hardTrials...)
		slices.Sort(numbers)
	}
	for _, number := range slices.Compact(numbers) {
		t.Run(fmt.Sprint(number), func(t *testing.T) {
			made, job := numberedTrial(number)
			t.Log(job, strings.Count(made.data, "\n")-1)
			f, err := tryRegression(job, made.data)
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
			excused := slices.ContainsFunc(f.Warnings, excuses)
			if !excused {
				judged++
			}
			for _, row := range f.Summary {
				if excused && (made.firm == nil || !made.firm(row.Name)) {
					continue
				}
				if truth := made.truth[row.Name]; !(math.Abs(float64(row.Mean)-truth) < mostSDs*float64(row.SD)) {
					t.Errorf("with no warning that excuses it, %s is %g ± %g for a true %g", row.Name, row.Mean, row.SD, truth)
				}
			}
		})
	}
	if t.Logf("%d of %d fits were judged", judged, *truthTrials); *truthTrials >= 30 && 4*judged < *truthTrials {
		t.Error("too many had a warning or an error")
	}
}
