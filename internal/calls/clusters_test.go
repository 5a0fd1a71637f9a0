package calls

import (
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/stat"

	"genbayes/internal/spec"
)

func sitesTable(sites, each int) string {
	row := 0
	return drawnTable("x,site,t", each*sites, func(rng *rand.Rand) []float64 {
		row++
		return []float64{rng.NormFloat64(), float64(row % sites), float64(row)}
	})
}

const unitNormal = `"model": {"source": "data x : real\nparam m ~ normal(0, 100)\nx ~ normal(m, 1)"}, "loss": {"kind": "likelihood"}`

func TestAClustersInfluenceIsThatOfItsRowsTogether(t *testing.T) {
	data := sitesTable(10, 3)
	p := fitFor(t, unitNormal+`, "learningRate": 1, "data": {"cluster": "site"}`, data)
	got := askOf[spec.RowInfluence](p, "rowInfluence", `{"learningRate": 1}`).Clusters
	if len(got) != 10 || got[1].Cluster != "2" || got[1].Rows != 3 {
		t.Fatalf("got %+v", got)
	}
	var changes []float64
	for k := range 400 { // the draws that the call takes
		change, m := 0.0, p.draws[k*len(p.draws)/400]
		for _, row := range rowsOf(data) {
			if row[1] == 2 {
				change -= (row[0] - m) * (row[0] - m) / 2
			}
		}
		changes = append(changes, change)
	}
	near(t, "the size", got[1].Size, stat.PopStdDev(changes, nil), 1e-9)
}
