package calls

import (
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"

	"genbayes/internal/spec"
)

// itemsTable has three items, of which a and b go together. In the second group, so do b and c.
func itemsTable(rows int, continuous bool) string {
	return drawnTable("a,b,c,group", rows, func(rng *rand.Rand) []float64 {
		group, b := float64(rng.IntN(2)), rng.NormFloat64()
		row := []float64{b + 0.5*rng.NormFloat64(), b, rng.NormFloat64() - group*b}
		for j, x := range row {
			if !continuous {
				row[j] = max(0, math.Copysign(1, x))
			}
		}
		return append(row, group)
	})
}

func rowsOf(table string) (rows [][]float64) {
	for _, line := range strings.Fields(table)[1:] {
		var row []float64
		for cell := range strings.SplitSeq(line, ",") {
			row = append(row, must(strconv.ParseFloat(cell, 64)))
		}
		rows = append(rows, row)
	}
	return rows
}

func TestCentralitiesAreThoseOfTheDraws(t *testing.T) {
	type value = func(string) float64
	data := itemsTable(200, false)
	p := fitFor(t, `"model": {"name": "ordinal-network", "constants": {"inclusion": 1}}, "data": {"columns": {"x": ["a", "b", "c"]}}`, data)
	got := askOf[[]spec.Centrality](p, "centrality", `{"communities": {"one": ["a", "b"], "two": ["c"]}}`)
	mean := func(f func(value) float64) float64 { return stat.Mean(p.at(f), nil) }
	near(t, "strength", got[1].Strength.Mean, mean(func(b value) float64 { return math.Abs(b("b[1,2]")) + math.Abs(b("b[2,3]")) }), 1e-9)
	near(t, "expected influence", got[1].ExpectedInfluence.Mean, mean(func(b value) float64 { return b("b[1,2]") + b("b[2,3]") }), 1e-9)
	near(t, "bridge strength", got[1].BridgeStrength.Mean, mean(func(b value) float64 { return math.Abs(b("b[2,3]")) }), 1e-9)
	rows := rowsOf(data)
	near(t, "predictability", got[1].Predictability.Mean, mean(func(b value) float64 {
		chances, within := []float64{}, 0.0
		for _, x := range rows {
			chance := invLogit(b("a[2,1]") + b("b[1,2]")*x[0] + b("b[2,3]")*x[2])
			chances, within = append(chances, chance), within+chance*(1-chance)/200
		}
		return stat.PopVariance(chances, nil) / (stat.PopVariance(chances, nil) + within)
	}), 1e-9)

	for _, same := range []string{`["one", "one", "two"]`, `{"a": "one", "b": "one", "c": "two"}`} {
		if again := askOf[[]spec.Centrality](p, "centrality", `{"communities": `+same+"}"); !reflect.DeepEqual(again, got) {
			t.Errorf("%s gave %+v", same, again)
		}
	}
	if plain := askOf[[]spec.Centrality](p, "centrality", "{}"); !math.IsNaN(float64(plain[0].BridgeStrength.Mean)) || plain[0].Groups != nil {
		t.Errorf("with no communities, got %+v", plain[0])
	}
	p.refuses("centrality", `{"communities": {"a": 1, "b": 1}}`, `the node "c" none`)
	p.refuses("centrality", `{"communities": {"one": ["a", "d"]}}`, `"d", which is not a node`)
	p.refuses("predict", "{}", "one response")
	fitFor(t, `"model": "normal-location"`, normalTable(20)).refuses("centrality", "{}", "needs a network")
}

// In the table, c is noise in the first group and half explained in the second, and a is four fifths explained in both.
func TestTwoGroupsHaveTheirOwnCentralities(t *testing.T) {
	p := fitFor(t, `"model": {"name": "gaussian-network-difference", "constants": {"inclusion": 1}}, "data": {"columns": {"x": ["a", "b", "c"]}}`, itemsTable(1000, true))
	got := askOf[[]spec.Centrality](p, "centrality", "{}")
	for g, want := range []float64{0, 0.5} {
		near(t, fmt.Sprint("c in group ", g), got[2].Groups[g].Predictability.Mean, want, 0.1)
		near(t, fmt.Sprint("a in group ", g), got[0].Groups[g].Predictability.Mean, 0.8, 0.05)
	}
	near(t, "the difference", got[2].Difference.ExpectedInfluence.Mean, stat.Mean(p.at(func(b func(string) float64) float64 { return b("delta[1,3]") + b("delta[2,3]") }), nil), 1e-9)
	if got[2].Groups[1].Group != "1" || got[2].Difference.Strength.Q025 <= 0 {
		t.Errorf("got %+v, with the difference %+v", got[2], got[2].Difference)
	}
}
