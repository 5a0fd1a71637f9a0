package analysis

import (
	"math"
	"reflect"
	"testing"

	"genbayes/internal/calibrate"
	"genbayes/internal/fault"
	"genbayes/internal/spec"
)

func recordOf(rate, mean, lower, upper spec.Number, warning string) *record {
	return newRecord(spec.Result{
		LearningRate: rate, Warnings: []fault.Warning{{Code: warning}},
		Summary: []spec.SummaryRow{{Name: "a", Mean: mean, Q025: lower, Q975: upper}, {Derived: true}},
	}, []string{"a"})
}

func TestFailedFitsAreCountedAndLeftOut(t *testing.T) {
	records := []*record{recordOf(1, 2, 0, 4, "divergences"), nil, recordOf(3, 4, 3, 5, calibrate.Narrow)}
	want := spec.StudyMethod{Method: "m", Failed: 1, Warned: 1, MeanLearningRate: 2, Parameters: []spec.StudyParameter{
		{Name: "a", Coverage: 0.5, CoverageError: spec.Number(math.Sqrt(0.125)), Bias: 2, Width: 3},
	}}
	if got := summariseRecords("m", records, []string{"a"}, []float64{1}); !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v, want %+v", got, want)
	}
	if got := summariseRecords("m", records[1:2], []string{"a"}, []float64{1}); !math.IsNaN(float64(got.Parameters[0].Coverage)) {
		t.Errorf("with no fits, got %+v", got)
	}
}
