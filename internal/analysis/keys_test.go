package analysis

import (
	"slices"
	"strings"
	"testing"

	"genbayes/internal/kernel"
	"genbayes/internal/problem"
	"genbayes/internal/spec"
)

func TestAStudysDataSetsKeepTheClustersAndTimes(t *testing.T) {
	const table = "y,x,site,t,n\n1,10,b,3,2\n2,20,a,1,1\n4,30,b,2,1\n"
	draw := func(data spec.Data, content []byte) (problem.Dataset, error) {
		source := "data y : real\ngiven x : real\nparam b ~ normal(0, 1)\ny ~ normal(b * x, 1)"
		c := Call{Input: problem.Input{Job: spec.Job{Model: spec.Model{Source: source}, Data: data, Loss: spec.Loss{Kind: "likelihood"}}, Data: content}}
		e, err := newExperiment(c, []byte(`{"params": {"b": 0}, "rows": 5}`))
		if err != nil {
			return problem.Dataset{}, err
		}
		_, d, err := e.draw(kernel.New(nil), "study", 0, 1)
		return d, err
	}
	for _, c := range []struct {
		data     spec.Data
		x, times []float64
		clusters []int32
	}{
		{spec.Data{Cluster: "site"}, []float64{10, 20, 30, 10, 20}, nil, []int32{1, 0, 1, 3, 2}},
		{spec.Data{Cluster: "site", Frequency: "n"}, []float64{10, 10, 20, 30, 10}, nil, []int32{1, 1, 0, 1, 3}},
		{spec.Data{Time: "t"}, []float64{10, 20, 30, 10, 20}, []float64{3, 1, 2, 6, 4}, nil},
		{spec.Data{Cluster: "site", Time: "t"}, []float64{10, 20, 30, 10, 20}, []float64{3, 1, 2, 3, 1}, []int32{1, 0, 1, 3, 2}},
	} {
		d, err := draw(c.data, []byte(table))
		if err != nil {
			t.Fatal(err)
		}
		if f := d.Frame; !slices.Equal(f.Cluster, c.clusters) || !slices.Equal(f.Time, c.times) || !slices.Equal(f.Values[1][0], c.x) {
			t.Errorf("%+v gave the clusters %v, times %v and covariates %v", c.data, f.Cluster, f.Time, f.Values[1][0])
		}
	}
	if _, err := draw(spec.Data{Time: "t", Frequency: "n"}, []byte(table)); err == nil || !strings.Contains(err.Error(), "line 2 stands for 2 rows") {
		t.Errorf("times with frequencies gave %v", err)
	}
}
