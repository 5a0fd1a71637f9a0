package core_test

import (
	"context"
	"errors"
	"fmt"
	"log"

	"genbayes/core"
)

const counts = `
data x : count
param rate : positive ~ gamma(2, 1)
x ~ poisson(rate)`

// With the likelihood and a learning rate of 1 this is standard Bayes, and the posterior is Gamma(302, 101).
func ExampleFit() {
	result, err := core.Fit(context.Background(), core.Job{
		Model:        core.Model{Source: counts},
		Data:         core.Data{Text: "calls,days\n1,20\n3,60\n5,20", Frequency: "days"},
		Loss:         core.Loss{Kind: "likelihood"},
		LearningRate: core.LearningRate{Value: 1},
	})
	if err != nil {
		log.Fatal(err)
	}
	rate := result.Summary[0]
	fmt.Printf("%s = %.1f ± %.1f, from %d chains\n", rate.Name, rate.Mean, rate.SD, len(result.Draws["rate"]))
	// Output: rate = 3.0 ± 0.2, from 4 chains
}

func ExampleMinimise() {
	job, err := core.ParseJob([]byte(`{
		"model": "poisson",
		"data": {"table": {"x": [0, 2, 3, 5]}},
		"loss": {"kind": "likelihood"}
	}`))
	if err != nil {
		log.Fatal(err)
	}
	minimum, err := core.Minimise(context.Background(), job)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.3f\n", minimum.Params["lambda"])
	// Output: 2.500
}

func ExampleError() {
	_, err := core.Fit(context.Background(), core.Job{
		Model: core.Model{Name: "poisson"},
		Data:  core.Data{Text: "x\n3\n-1\n"},
	})
	if failure, ok := errors.AsType[*core.Error](err); ok {
		fmt.Println(failure.Code, "on line", failure.Line)
	}
	// Output: data-domain on line 3
}
