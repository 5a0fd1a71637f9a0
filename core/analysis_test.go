package core

import (
	"context"
	"math"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"
)

func TestEveryCallOfTheJavaScriptAPIIsHere(t *testing.T) {
	read := func(path string) string {
		text, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		return string(text)
	}
	_, engine, _ := strings.Cut(read("../js/src/engine-types.ts"), "export interface Engine {")
	own := read("core.go") + read("analysis.go") + read("predictions.go")
	calls := regexp.MustCompile(`(?m)^  (\w)(\w+)\(`).FindAllStringSubmatch(engine, -1)
	for _, call := range calls {
		if name := strings.ToUpper(call[1]) + call[2]; name != "Close" && !strings.Contains(own, "\nfunc "+name+"(") {
			t.Errorf("there is no %s", name)
		}
	}
	if len(calls) < 13 {
		t.Errorf("only %d calls were found", len(calls))
	}
}

func TestAnalysesOfANormalMean(t *testing.T) {
	ctx := context.Background()
	job := Job{
		Model: Model{Source: "data x : real\nparam m ~ normal(0, 10)\nx ~ normal(m, 1)"}, Data: Data{Text: "x\n1\n2\n3\n9\n"},
		Loss: Loss{Kind: "likelihood"}, LearningRate: LearningRate{Value: 1},
	}
	expect := func(what string, holds bool, err error) {
		t.Helper()
		if err != nil || !holds {
			t.Fatalf("%s is wrong, with the error %v", what, err)
		}
	}
	result, err := Fit(ctx, job)
	expect("the fit", true, err)
	prior, err := Prior(ctx, job, 0)
	expect("the prior", len(prior["m"]) == 1000, err)
	check, err := Predictive(ctx, result, 20)
	expect("the check", check.Replicates == 20 && len(check.Marginals) == 1, err)
	rows, err := RowInfluence(ctx, result)
	expect("the rows' influence", len(rows.Size) == 4 && rows.Size[3] == slices.Max(rows.Size), err)
	// To first order, a point moves the mean by its residual over the posterior's precision.
	influence, err := Influence(ctx, result, [][]float64{{8}})
	expect("a point's influence", err == nil && math.Abs(influence.MeanShift["m"][0]/((8-15/4.01)/4.01)-1) < 0.1, err)
	study, err := Study(ctx, job, Params{"m": 1}, StudyOptions{Datasets: 8, Rows: 25, Methods: []LearningRate{{Value: 1}, {Method: "sandwich"}}})
	expect("the study", len(study.Methods) == 2 && math.Abs(float64(study.Methods[0].Parameters[0].Width)/(2*1.96/5)-1) < 0.1, err)
	inspection, err := Inspect(ctx, job)
	expect("the inspection", slices.Contains(inspection.Samplers, "conjugate"), err)
	preview, err := ReadTable(ctx, job.Data)
	expect("the preview", preview.Rows == 4, err)
	expect("the list of models", len(Models()) > 10, nil)
}
