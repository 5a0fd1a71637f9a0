package problem

import (
	"testing"

	"genbayes/internal/kernel"
	"genbayes/internal/model"
)

func TestColumnsAreRightAcrossBlocksAndInAnyOrder(t *testing.T) {
	outline, err := model.Declare("data x : real\nparam a[3] ~ normal(0, 1)\nx ~ normal(a[1] + a[2] + a[3], 1)\nreport gap = a[1] - a[3]", nil)
	if err != nil {
		t.Fatal(err)
	}
	m, err := outline.Build([][]string{{"x"}})
	if err != nil {
		t.Fatal(err)
	}
	// So many points leave room for three of the four columns in a block.
	points, distinct := make([][]float64, mostInBlock/3), [][]float64{{1, 2, 4}, {8, 16, 32}, {3, 5, 7}}
	for i := range points {
		points[i] = distinct[i%3]
	}
	table := Tabulate(kernel.New(nil), m, points).InOrder([]int{2, 0, 1})
	for _, j := range []int{0, 2, 3, 1} {
		for i, got := range table.Column(j) {
			a := points[i]
			if want := [...]float64{a[2], a[0], a[1], a[0] - a[2]}[j]; got != want {
				t.Fatalf("column %d has %g at point %d, want %g", j, got, i, want)
			}
		}
	}
}
