package core_test

import (
	"context"
	"encoding/json"
	"errors"
	"math"
	"reflect"
	"runtime"
	"slices"
	"testing"
	"time"

	"genbayes/core"
)

func smallJob() core.Job {
	return core.Job{
		Model:        core.Model{Source: counts},
		Data:         core.Data{Text: "x,n\n0,9\n1,20\n2,28\n3,22\n4,12\n5,6\n7,3", Frequency: "n"},
		LearningRate: core.LearningRate{Method: "bootstrap", Replicates: 40},
		Sampler:      core.Sampler{Draws: 100},
	}
}

func TestTheResultsJobGivesTheSameDrawsOnAnyNumberOfGoroutines(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(3))
	first, err := core.Fit(t.Context(), smallJob())
	if err != nil {
		t.Fatal(err)
	}
	runtime.GOMAXPROCS(1)
	second, err := core.Fit(t.Context(), first.Job)
	if err != nil {
		t.Fatal(err)
	}
	if len(first.Draws["rate"][3]) != 100 || !reflect.DeepEqual(first.Draws, second.Draws) {
		t.Error("the draws differ")
	}
	calibration, err := core.Calibrate(t.Context(), smallJob())
	if err != nil || calibration.LearningRate != first.LearningRate {
		t.Errorf("Calibrate gave %v, %v, and Fit %v", calibration.LearningRate, err, first.LearningRate)
	}
}

func TestEachParameterGetsItsOwnMinimisers(t *testing.T) {
	job := smallJob()
	job.Model.Source = "data x[2] : real\nparam z ~ normal(0, 99)\nparam a ~ normal(0, 99)\nx[1] ~ normal(z, 1)\nx[2] ~ normal(a, 1)"
	job.Data, job.Loss.Kind = core.Data{Text: "u,v\n1,21\n2,23\n4,22\n3,25\n5,24"}, "likelihood"
	result, err := core.Fit(t.Context(), job)
	if err != nil {
		t.Fatal(err)
	}
	// They are resamples' means, so they lie within their own column's range.
	z, a := result.Calibration.Minimisers["z"], result.Calibration.Minimisers["a"]
	if len(z) != 40 || len(a) != 40 || slices.Max(z) > 5.1 || slices.Min(a) < 20.9 {
		t.Errorf("z has %v, and a %v", z, a)
	}
	if calibration, _ := core.Calibrate(t.Context(), job); !reflect.DeepEqual(calibration.Minimisers, result.Calibration.Minimisers) {
		t.Error("Calibrate and Fit differ")
	}
}

func TestSimulatedRowsHaveAGradientNearZeroAtTheTruth(t *testing.T) {
	const rows, rate = 2000, 4.0
	job := core.Job{Model: core.Model{Source: counts}, Loss: core.Loss{Kind: "likelihood"}}
	columns, err := core.Simulate(t.Context(), job, core.Params{"rate": rate}, rows)
	if err != nil || len(columns["x"]) != rows {
		t.Fatalf("%d rows, %v", len(columns["x"]), err)
	}
	job.Data.Table, _ = json.Marshal(columns)
	at, err := core.Evaluate(t.Context(), job, core.Params{"rate": rate})
	// The summed score has variance rows / rate.
	if err != nil || at.Gradient["rate"] == 0 || !(math.Abs(at.Gradient["rate"]) < 4*math.Sqrt(rows/rate)) {
		t.Errorf("got %+v, %v", at, err)
	}
}

func TestAContextStopsALongFit(t *testing.T) {
	job := smallJob()
	job.Sampler.Warmup = new(10_000_000)
	ctx, cancel := context.WithTimeout(t.Context(), 100*time.Millisecond)
	defer cancel()
	if _, err := core.Fit(ctx, job); !errors.Is(err, context.DeadlineExceeded) {
		t.Errorf("got %v", err)
	}
}

func TestBadJobsAreRefused(t *testing.T) {
	for name, spoil := range map[string]func(*core.Job){
		"a path":      func(j *core.Job) { j.Data.Path = "x.csv" },
		"two sources": func(j *core.Job) { j.Data.Bytes = []byte("x\n1") },
		"a NaN":       func(j *core.Job) { j.Loss.Power = math.NaN() },
		"a bad kind":  func(j *core.Job) { j.Loss.Kind = "dfdd" },
	} {
		job := smallJob()
		spoil(&job)
		_, err := core.Fit(t.Context(), job)
		if failure, ok := errors.AsType[*core.Error](err); !ok || failure.Code != "job" {
			t.Errorf("%s: got %v", name, err)
		}
	}
}
