package formula

import (
	"math"
	"math/rand/v2"
	"strings"
	"testing"
)

// awkward has what each warning needs. Its rare columns have a single row that a sample would miss.
func awkward(rows int) string {
	random := rand.New(rand.NewPCG(9, 10))
	return csvOf("y,x,z,total,same,a,b,coin,split,quasi,count,grade,rare,nearly,almost", rows, func(i int) []any {
		x, z, a, coin := random.NormFloat64(), random.NormFloat64(), i%3, random.IntN(2)
		b := (i / 3) % 2 * int(truth(a != 2))
		return []any{random.NormFloat64(), x, z, x + 2*z + 1, 0.1, "pqr"[a : a+1], "uv"[b : b+1], coin, x > 0.3, a == 1 || coin == 1,
			poissonDraw(random, 3*truth(a != 2)), min(2, max(-1, math.Floor(x))), truth(i == rows/2), x + truth(i == rows/3), (a == 1 || coin == 1) && i != 1}
	})
}

func TestWarningsNameTheTerms(t *testing.T) {
	for _, rows := range []int{150, 40_000} {
		data := read(t, awkward(rows))
		for _, c := range []struct{ formula, family, code, words string }{
			{"y ~ x + a + z + total", "", "collinear", "total (determined by x and z)"},
			{"y ~ same + x", "", "constant-predictor", "used: same."},
			{"y ~ a * b", "", "empty-cells", "levels: ar:bv."},
			{"split ~ z + x + a", "", "separation", "separated: x predicts split"},
			{"quasi ~ x + a", "", "separation", "separated: aq predicts"},
			{"count ~ x + a", "poisson", "separation", "separated: ar marks"},
			{"grade ~ z + x", "ordinal", "separation", "separated: x predicts"},
			{"y ~ x + rare + nearly", "", "", ""},
			{"almost ~ x + a", "", "", ""},
			{"coin ~ x * a + z", "", "", ""},
		} {
			request := Request{Formula: c.formula, Family: c.family}
			got := must(Translate(request, data))
			if len(got.Warnings) != int(truth(c.code != "")) || c.code != "" && (got.Warnings[0].Code != c.code || !strings.Contains(got.Warnings[0].Message, c.words)) {
				t.Errorf("%s on %d rows warns %v", c.formula, rows, got.Warnings)
			}
			if rows > mostSampled {
				continue
			}
			for name, x := range build(t, request, data).estimates() {
				if !(math.Abs(x) < 40) {
					t.Errorf("%s: %s is %v", c.formula, name, x)
				}
			}
		}
	}
	if got := must(Translate(Request{Formula: "total ~ x + z"}, read(t, awkward(50)))).Warnings; len(got) != 1 || got[0].Code != "perfect-fit" {
		t.Errorf("an exact fit warns %v", got)
	}
}

func BenchmarkMillionRows(b *testing.B) {
	random := rand.New(rand.NewPCG(1, 1))
	data := read(b, csvOf("y,coin,g,a,b,c,d,e,f,h,k,m", 1_000_000, func(i int) []any {
		row := []any{float32(random.NormFloat64()), random.IntN(2), "pqr"[i%3:][:1]}
		for range 9 {
			row = append(row, float32(random.NormFloat64()))
		}
		return row
	}))
	for _, formula := range []string{"y ~ . - coin", "coin ~ . - y", "a > 0 ~ . + a - y - coin + log(abs(b))"} {
		b.Run(formula, func(b *testing.B) {
			for b.Loop() {
				must(Translate(Request{Formula: formula}, data))
			}
		})
	}
}
