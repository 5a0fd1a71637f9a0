package fit

import (
	"slices"
	"testing"

	"genbayes/internal/spec"
)

func TestDivergentDrawsAreDealtWithTheirValues(t *testing.T) {
	const length, chains, total = 134, 2, 400
	divergent := [][]int{{0, 70}, nil, {33, 34}}
	results, runs := make([]spec.Result, 3), make([][]float64, 3)
	for m := range runs {
		results[m].Sampler.Divergent = divergent[m]
		for i := range length {
			runs[m] = append(runs[m], float64(1000*m+i))
		}
	}
	draws := deal(runs, chains)
	found := each(dealDivergent(results, length, chains, total), func(place int) float64 { return draws[place] })
	if slices.Sort(found); !slices.Equal(found, []float64{0, 70, 2033, 2034}) {
		t.Errorf("The marked draws are %v.", found)
	}
}
