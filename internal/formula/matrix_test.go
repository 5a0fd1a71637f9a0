package formula

import (
	"encoding/json"
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"slices"
	"strings"
	"testing"
)

// matchR compares the designs that the texts compute with the output of testdata/matrices.R.
func matchR(t *testing.T, output []byte) {
	var matrices []struct {
		Formula string
		Rows    int
		Names   []string
		Sums    []float64
	}
	if err := json.Unmarshal(output, &matrices); err != nil || len(matrices) == 0 {
		t.Fatalf("%v in %s", err, output)
	}
	data := read(t, string(must(os.ReadFile("testdata/table.csv"))))
	for _, want := range matrices {
		b := build(t, Request{Formula: want.Formula, Family: "gaussian"}, data)
		if names := b.names(); !slices.Equal(names, append(want.Names, "sigma")) || len(b.frame.RowOf) != want.Rows {
			t.Errorf("%s has %d rows and\n%q, and R has %d and\n%q", want.Formula, len(b.frame.RowOf), names, want.Rows, want.Names)
			continue
		}
		for j, name := range want.Names {
			sum := 0.0
			for i, x := range b.mean(t, name) {
				sum += math.Sin(float64(i+1)) * x
			}
			if !(math.Abs(sum-want.Sums[j]) < 1e-7*(1+math.Abs(sum))) {
				t.Errorf("%s: column %s sums to %v, and R's to %v", want.Formula, name, sum, want.Sums[j])
			}
		}
	}
}

func TestDesignsMatchThoseThatRMade(t *testing.T) {
	matchR(t, must(os.ReadFile("testdata/matrices.json")))
}

func randomTerms(random *rand.Rand, depth int) string {
	leaves := []string{"x", "z", "a", "b", "ok", "smokes", "factor(k)", "log(`body mass`)", "poly(x, 2)", "I(z^2)"}
	if depth == 0 || random.IntN(5) == 0 {
		return leaves[random.IntN(len(leaves))]
	}
	left, right := randomTerms(random, depth-1), randomTerms(random, depth-1)
	switch random.IntN(8) {
	case 0:
		return "(" + left + " + " + right + " + k)^2"
	case 1:
		return "(" + left + " + " + right + ")"
	case 2:
		return "(k + " + left + " - " + right + ")"
	}
	return left + []string{" + ", " + ", ":", " * ", " / ", " %in% "}[random.IntN(6)] + right
}

func TestGeneratedDesignsMatchR(t *testing.T) {
	if _, err := exec.LookPath("Rscript"); err != nil {
		t.Skip("R isn't installed; TestDesignsMatchThoseThatRMade stands in")
	}
	random := rand.New(rand.NewPCG(1, 2))
	var formulas []string
	for range 200 {
		formulas = append(formulas, "y ~ "+randomTerms(random, 2)+[]string{"", "", " - 1", " + 0"}[random.IntN(4)])
	}
	r := exec.Command("Rscript", "testdata/matrices.R", "testdata/table.csv")
	r.Stdin, r.Stderr = strings.NewReader(strings.Join(formulas, "\n")+"\n"), os.Stderr
	matchR(t, must(r.Output()))
}
