package geometry

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"
)

// groupedHessian adds a random curvature for each row of a table, to each pair of the row's groups.
func groupedHessian(count, rows int, groupsOf func(row int) []int, rng *rand.Rand) *mat.Dense {
	hessian := mat.NewDense(count, count, nil)
	for row := range rows {
		curvature, groups := 0.5+rng.Float64(), groupsOf(row)
		for _, a := range groups {
			for _, b := range groups {
				hessian.Set(a, b, hessian.At(a, b)+curvature)
			}
		}
	}
	return hessian
}

func TestSparseHessianOfGroupedRows(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for name, c := range map[string]struct {
		arrays []span
		groups func(row int) []int
		whole  bool
	}{
		"one factor":          {[]span{{0, 120}}, func(row int) []int { return []int{row % 120} }, true},
		"nested":              {[]span{{0, 40}, {40, 160}}, func(row int) []int { return []int{row % 40, 40 + row%120} }, true},
		"nested, inner first": {[]span{{0, 120}, {120, 160}}, func(row int) []int { return []int{row % 120, 120 + row%40} }, true},
		"long by short":       {[]span{{0, 120}, {120, 127}}, func(row int) []int { return []int{row % 120, 120 + row%7} }, true},
		"long by long":        {[]span{{0, 120}, {120, 161}}, func(row int) []int { return []int{row % 120, 120 + row%41} }, false},
	} {
		count, products := c.arrays[len(c.arrays)-1].end, 0
		want := groupedHessian(count, 500, c.groups, rng)
		diagonal, coupled, whole := sparseHessian(func(v []float64) []float64 {
			products++
			var image mat.VecDense
			image.MulVec(want, mat.NewVecDense(count, v))
			return image.RawVector().Data
		}, c.arrays, rng)
		if whole != c.whole || products > probes*len(c.arrays) {
			t.Errorf("%s: whole is %v after %d products", name, whole, products)
		}
		got := mat.NewDense(count, count, nil)
		for a, row := range coupled {
			if math.Abs(diagonal[a]-want.At(a, a)) > 1e-9 {
				t.Fatalf("%s: diagonal entry %d is %g, not %g", name, a, diagonal[a], want.At(a, a))
			}
			got.Set(a, a, diagonal[a])
			for _, entry := range row {
				got.Set(a, entry.Column, got.At(a, entry.Column)+entry.Value)
				got.Set(entry.Column, a, got.At(entry.Column, a)+entry.Value)
			}
		}
		if whole && !mat.EqualApprox(got, want, 1e-9) {
			t.Errorf("%s: the entries differ", name)
		}
	}
}
