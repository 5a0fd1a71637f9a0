package core

import (
	"math"
	"testing"
)

func TestAFormulaPredictsAndIsCompared(t *testing.T) {
	job := func(formula string) Job {
		return Job{
			Model: Model{Formula: formula}, LearningRate: LearningRate{Value: 1}, Sampler: Sampler{Chains: 1, Draws: 300, Warmup: new(200)},
			Data: Data{Text: "x,y\n1,2.1\n2,3.9\n3,6.2\n4,7.8\n5,10.1\n6,12.2\n7,13.8\n8,16.1\n9,17.9\n"},
		}
	}
	result, err := Fit(t.Context(), job("y ~ x"))
	if err != nil {
		t.Fatal(err)
	}
	rows, err := Predict(t.Context(), result, &Data{Table: []byte(`{"x": [10, null]}`)}, PredictOptions{})
	if err != nil || math.Abs(float64(rows[0].Mean)-20) > 0.2 || !math.IsNaN(float64(rows[1].Mean)) {
		t.Fatalf("got %+v, %v", rows, err)
	}
	fitted, err := Predict(t.Context(), result, nil, PredictOptions{})
	if err != nil || len(fitted) != 9 || *fitted[8].Observed != 17.9 {
		t.Fatalf("got %+v, %v", fitted, err)
	}
	effects, err := Effects(t.Context(), result, 2)
	if err != nil || effects[0].Mean[1] != float64(fitted[8].Mean) {
		t.Errorf("got %+v, %v", effects, err)
	}
	scores, err := Compare(t.Context(), []Job{job("y ~ 1"), job("y ~ x")}, 3)
	if err != nil || scores[0].Difference < 2 || scores[1].Difference != 0 {
		t.Errorf("got %+v, %v", scores, err)
	}
}

func TestTwoNodesShareTheirOneEdge(t *testing.T) {
	result, err := Fit(t.Context(), Job{
		Model: Model{Name: "ising-network"}, Loss: Loss{Kind: "likelihood"}, LearningRate: LearningRate{Value: 1},
		Data: Data{Text: "a,b,n\n0,0,40\n0,1,10\n1,0,10\n1,1,40\n", Frequency: "n"},
	})
	if err != nil {
		t.Fatal(err)
	}
	nodes, err := Centrality(t.Context(), result, CentralityOptions{Communities: map[string]string{"a": "one", "b": "two"}})
	if err != nil || math.Abs(float64(nodes[1].BridgeStrength.Mean-result.Summary[2].Mean)) > 1e-9 {
		t.Errorf("got %+v, %v", nodes, err)
	}
}
