package table

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"reflect"
	"slices"
	"strings"
	"testing"

	"genbayes/internal/domain"
	"genbayes/internal/fault"
)

func scalar(name string, d domain.Domain) Variable { return Variable{Name: name, Domain: d, Size: 1} }

func vector(name string, d domain.Domain) Variable {
	return Variable{Name: name, Domain: d, Vector: true, SizeName: "d"}
}

var (
	covariates = Variable{Name: "z", Given: true, Domain: domain.Real, Vector: true, SizeName: "p"}
	counts     = []Variable{scalar("x", domain.Count)}
	reals      = []Variable{scalar("x", domain.Real)}
	network    = []Variable{vector("x", domain.Binary)}
	spins      = []Variable{vector("x", domain.Spin)}
	regression = []Variable{covariates, scalar("y", domain.Count)}
)

func bind(text string, variables []Variable, b Binding) (*Frame, error) {
	table, err := Read([]byte(text), Options{})
	if err != nil {
		return nil, err
	}
	return Bind(table, variables, b)
}

func fixture(t testing.TB, name string) string {
	data, err := os.ReadFile("testdata/" + name + ".csv")
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

func mustBind(t testing.TB, text string, variables []Variable, b Binding) *Frame {
	t.Helper()
	f, err := bind(text, variables, b)
	if err != nil {
		t.Fatalf("%.60q: %v", text, err)
	}
	return f
}

func warned(f *Frame) string {
	said := ""
	for _, w := range f.Warnings {
		said += w.Code + ": " + w.Message
	}
	return said
}

func TestAwkwardFilesEqualCleanOnes(t *testing.T) {
	for _, c := range []struct {
		file, clean string
		variables   []Variable
		warning     string
	}{
		{"answers-in-words", "answers", network, ""},
		{"answers-in-words", "answers", spins, ""},
		{"answers-from-r", "answers", network, ""},
		{"answers-with-gaps", "answers", network, "lines 7 and 24"},
		{"markup-headers", "answers", network, ""},
		{"lengths-decimal-comma", "lengths", reals, ""},
	} {
		got, want := mustBind(t, fixture(t, c.file), c.variables, Binding{}), mustBind(t, fixture(t, c.clean), c.variables, Binding{})
		if !reflect.DeepEqual(got.Values, want.Values) || !slices.Equal(got.Weights, want.Weights) {
			t.Errorf("%s differs from %s", c.file, c.clean)
		}
		if said := warned(got); !strings.Contains(said, c.warning) || c.warning == "" && said != "" {
			t.Errorf("%s: warned %q, want %q", c.file, said, c.warning)
		}
	}
	if said := warned(mustBind(t, fixture(t, "answers-constant"), network, Binding{})); !strings.HasPrefix(said, `constant-column: Column "consent"`) {
		t.Errorf("warned %q", said)
	}
	if got := mustBind(t, fixture(t, "large-covariates"), regression, Binding{}).Labels; fmt.Sprint(got) != "[[year income] [y]]" {
		t.Errorf("labels %v", got)
	}
}

func TestBindings(t *testing.T) {
	for _, c := range []struct {
		name, text    string
		variables     []Variable
		binding       Binding
		want, warning string // want is the labels, the values and the weights
	}{
		{"merging", "v\n3\n1\n3\n-0\n0\n", counts, Binding{}, "[[v]] [[[3 1 0]]] [2 1 2]", ""},
		{"frequencies", "v,n\n3,2\n1,0\n3,5\n4,1\n", counts, Binding{Frequency: " N"}, "[[v]] [[[3 4]]] [7 1]", ""},
		{"forgotten frequencies", "x,n\n3,2\n1,4\n", counts, Binding{}, "[[x]] [[[3 1]]] [1 1]", "data.frequency"},
		{"names in another case", "Sold ,b\n1,oops\n", counts, Binding{Columns: map[string][]string{"x": {"sold"}}}, "[[Sold]] [[[1]]] [1]", ""},
		{"gaps in unused columns", "x,b\n1,NA\n2,3\n", counts, Binding{}, "[[x]] [[[1 2]]] [1 1]", ""},
		{"text beside a scalar", "who,v\nann,1\nbob,2\n", counts, Binding{}, "[[v]] [[[1 2]]] [1 1]", ""},
		{"text beside a vector", "sex,a,b\nF,1,0\nM,0,1\n", network, Binding{}, "[[a b]] [[[1 0] [0 1]]] [1 1]", `Not used: "sex"`},
		{"identifiers", "id,a,b\n1,1,0\n2,0,1\n", network, Binding{}, "[[a b]] [[[1 0] [0 1]]] [1 1]", ""},
		{"numbered columns", "x2,x1,age\n1,0,30\n0,1,40\n", network, Binding{}, "[[x1 x2]] [[[0 1] [1 0]]] [1 1]", `Not used: "age"`},
		{"0 and 1 as spins", "a,b\n1,0\n0,1\n", spins, Binding{}, "[[a b]] [[[1 -1] [-1 1]]] [1 1]", ""},
		{"words among spins", "a,b\n1,no\n-1,yes\n", spins, Binding{}, "[[a b]] [[[1 -1] [-1 1]]] [1 1]", ""},
		{"response by domain", "age,one,visits\n0.5,1,3\n1.5,1,0\n", regression, Binding{}, "[[age one] [visits]] [[[0.5 1.5] [1 1]] [[3 0]]] [1 1]", ""},
		{"categories", "y,g\n1,b\n2,a\n3,c\n", regression, Binding{}, "[[g=a g=b g=c] [y]] [[[0 1 0] [1 0 0] [0 0 1]] [[1 2 3]]] [1 1 1]", ""},
		{"categories and an intercept", "y,g,s\n1,b,yes\n2,a,no\n", regression, Binding{Intercept: true}, "[[intercept g=b s] [y]] [[[1 1] [1 0] [1 0]] [[1 2]]] [1 1]", ""},
		{"two text columns", "y,g,h\n1,b,u\n2,a,v\n", regression, Binding{}, "[[g=a g=b h=v] [y]] [[[0 1] [1 0] [0 1]] [[1 2]]] [1 1]", ""},
		{"categories alike", "y,g\n1,Male\n2,male\n", regression, Binding{Intercept: true}, "[[intercept g=male] [y]] [[[1 1] [0 1]] [[1 2]]] [1 1]", "spell them alike"},
		{"remarks", "y,v,site,note\n1,4,here,odd\n2,9,here,\n3,9,here,\n", regression, Binding{}, "[[v] [y]] [[[4 9 9]] [[1 2 3]]] [1 1 1]", `Not used: "site" and "note"`},
		{"a slip in a category", "y,g\n1,rde\n" + strings.Repeat("1,red\n", 20), regression, Binding{}, "[[g=rde g=red] [y]] [[[1 0] [0 1]] [[1 1]]] [1 20]", `one row of "rde"`},
		{"intercept alone", "v\n1\n2\n", regression, Binding{Intercept: true}, "[[intercept] [v]] [[[1 1]] [[1 2]]] [1 1]", ""},
		{"transform before the domain", "v\n4\n9\n", []Variable{scalar("x", domain.Domain{Name: "int", Lo: 2, Hi: 3, Step: 1})}, Binding{Transform: map[string][]string{"x": {"sqrt"}}}, "[[v]] [[[2 3]]] [1 1]", ""},
		{"transform spares codes", "y,v,g\n1,4,a\n2,9,b\n", regression, Binding{Intercept: true, Transform: map[string][]string{"z": {"sqrt"}}}, "[[intercept v g=b] [y]] [[[1 1] [2 3] [0 1]] [[1 2]]] [1 1]", ""},
		{"covariates alone", "y,v\n1,4\n2,9\n", []Variable{covariates}, Binding{Absent: []string{"y"}}, "[[v]] [[[4 9]]] [1 1]", ""},
		{"covariates alone, data named", "u,v\n1,4\n2,9\n", []Variable{covariates}, Binding{Columns: map[string][]string{"y": {"u"}}}, "[[v]] [[[4 9]]] [1 1]", ""},
	} {
		f := mustBind(t, c.text, c.variables, c.binding)
		if got, said := fmt.Sprint(f.Labels, f.Values, f.Weights), warned(f); got != c.want || !strings.Contains(said, c.warning) || c.warning == "" && said != "" {
			t.Errorf("%s:\n got %s (%s)\nwant %s (%s)", c.name, got, said, c.want, c.warning)
		}
		c.binding.Columns = f.Columns
		if again := mustBind(t, c.text, c.variables, c.binding); !reflect.DeepEqual(again.Values, f.Values) {
			t.Errorf("%s: the mapping %v gives another frame", c.name, f.Columns)
		}
	}
}

func TestBindingErrors(t *testing.T) {
	named := func(columns ...string) Binding { return Binding{Columns: map[string][]string{"x": columns}} }
	steps := func(steps ...string) Binding { return Binding{Transform: map[string][]string{"x": steps}} }
	for _, c := range []struct {
		text         string
		variables    []Variable
		binding      Binding
		code, said   string
		line, column int
	}{
		{fixture(t, "bad-count"), counts, Binding{}, fault.Domain, `Line 4, column "visits": 2.5 is not a count (0, 1, 2, …), as the model's x must be. 1 more row is bad: line 6.`, 4, 1},
		{"a,b\n1,0\n1,2\n3,1\n", network, Binding{}, fault.Domain, "2 is not binary", 3, 2},
		{"a,b\n1,1\n-1,0\n", spins, Binding{}, fault.Domain, "0 is not a spin", 3, 2},
		{"x\n1\nInf\n", reals, steps("standardise"), fault.Domain, "not a finite number", 3, 1},
		{"x\n1\n0\n", reals, steps("log"), fault.Domain, "no logarithm", 3, 1},
		{"x\n1\n1\n", reals, steps("standardise"), fault.Domain, "constant", 0, 0},
		{"x\n1\n2\n", reals, steps("standardize"), fault.Job, `"standardise"?`, 0, 0},
		{"x,n\n1,0.5\n", counts, Binding{Frequency: "n"}, fault.Domain, "not a frequency", 2, 2},
		{"x\n1\n2\nno\n", counts, Binding{}, fault.Data, `"no" is not a number`, 4, 1},
		{"a,b\nyes,1\nmaybe,0\nno,1\n", network, Binding{}, fault.Data, `"maybe" is not yes or no`, 3, 1},
		{"a,b\n1,1\n1,O\n1,0\n", network, Binding{}, fault.Data, `"O" is not a number`, 3, 2},
		{"y,price\n1,$5\n2,$7\n", regression, Binding{}, fault.Data, "plain number", 2, 2},
		{"y,age\n1,5\n2,old\n3,7\n", regression, Binding{}, fault.Data, `"old" is not a number`, 3, 2},
		{"x\n1\n2\n3\n(4)\n", reals, Binding{}, fault.Data, "plain number", 5, 1},
		{"x;g\n1.234;a\n5.678;b\n", reals, Binding{}, fault.Data, "data.decimal", 2, 1},
		{"x\n9,172\n9,350\n", reals, Binding{}, fault.Data, `to "," if it is a fraction, or to "." if it is 9172`, 2, 1},
		{"x;g\n0.5;a\n0,5;b\n", reals, Binding{}, fault.Data, "both a decimal point (line 2) and a decimal comma (line 3)", 3, 1},
		{"a,b\n1,NA\nNA,1\n", network, Binding{}, fault.Data, "Every row", 0, 0},
		{"sold,stores\n0,5\n1,3\n", counts, Binding{}, fault.Columns, `"frequency": "stores"`, 0, 0},
		{"a,b,c\n1,2,3\n4,5,7\n", regression, Binding{}, fault.Columns, `{"y": ["a"], "z": ["b", "c"]}`, 0, 0},
		{"visits,sex\n1,0\n2.5,1\n3,1\n", regression, Binding{}, fault.Columns, "Say which", 0, 0},
		{"y\n1\n", regression, Binding{}, fault.Columns, "No column is left", 0, 0},
		{"sold\n1\n", counts, named("slod"), fault.Columns, `Did you mean "sold"?`, 0, 0},
		{"a,b\n1,2\n", counts, named("a", "b"), fault.Columns, "takes 1 column", 0, 0},
		{"a,b\n1,0\n", network, named("a", "A"), fault.Columns, "twice", 0, 0},
		{"y,a\n1,0\n", regression, named("a"), fault.Columns, `variable "x"`, 0, 0},
		{"a\n1\n", counts, Binding{Intercept: true}, fault.Columns, "data.intercept", 0, 0},
		{"x1,x2,w1\n1,0,1\n", []Variable{network[0], vector("w", domain.Binary)}, Binding{}, fault.Columns, "both have the size d", 0, 0},
	} {
		f, err := bind(c.text, c.variables, c.binding)
		if err == nil {
			t.Errorf("%q was bound as %v", c.text, f.Values)
		} else if got := fault.From(err); got.Code != c.code || got.Line != c.line || got.Column != c.column || !strings.Contains(got.Message, c.said) {
			t.Errorf("%q: got %+v, want %q", c.text, *got, c.said)
		}
	}
}

func TestTransformsHonourFrequencies(t *testing.T) {
	// From R, with x <- c(5, 5, 1, 9, 9, 9): scale(log(x)) and qnorm(rank(x) / 7).
	for steps, want := range map[string][]float64{
		"log standardise": {-0.030137778069670, -1.920895045869248, 0.660390200669530},
		"normal-scores":   {-0.366106356800570, -1.067570523878142, 0.565948821932863},
	} {
		transform := map[string][]string{"x": strings.Fields(steps)}
		for _, f := range []*Frame{
			mustBind(t, "x\n5\n5\n1\n9\n9\n9\n", reals, Binding{Transform: transform}),
			mustBind(t, "x,n\n5,2\n1,1\n9,1\n7,0\n9,2\n", reals, Binding{Transform: transform, Frequency: "n"}),
		} {
			if got := f.Values[0][0]; !slices.EqualFunc(got, want, func(a, b float64) bool { return math.Abs(a-b) < 1e-13 }) {
				t.Errorf("%s: got %v, want %v", steps, got, want)
			}
		}
	}
}

func TestMergeKeepsEveryRow(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for range 200 {
		rows := rng.IntN(300)
		a, b, weights := make([]float64, rows), make([]float64, rows), make([]float64, rows)
		want := map[[2]float64]float64{}
		for i := range rows {
			a[i], b[i], weights[i] = float64(rng.IntN(9)), float64(rng.IntN(9)), float64(rng.IntN(3))
			if weights[i] > 0 {
				want[[2]float64{a[i], b[i]}] += weights[i]
			}
		}
		f := Merge([][][]float64{{a}, {b}}, weights)
		seen := int32(0)
		for i, line := range f.Lines {
			at := f.RowOf[i]
			row := [2]float64{f.Values[0][0][at], f.Values[1][0][at]}
			if row != [2]float64{a[line-1], b[line-1]} || f.Weights[at] != want[row] || at > seen {
				t.Fatalf("row %d is wrong", line)
			}
			seen = max(seen, at+1)
		}
		if len(f.Weights) != len(want) {
			t.Fatalf("%d distinct rows, want %d", len(f.Weights), len(want))
		}
	}
}

// largeTable has ten columns, of counts or of reals with seventeen digits.
func largeTable(rows int, whole bool) []byte {
	rng := rand.New(rand.NewPCG(1, 2))
	text := []byte("a,b,c,d,e,f,g,h,i,j\n")
	for i := range 10 * rows {
		if whole {
			text = fmt.Append(text, rng.IntN(20))
		} else {
			text = fmt.Append(text, rng.NormFloat64())
		}
		text = append(text, ",,,,,,,,,\n"[i%10])
	}
	return text
}

func load(t testing.TB, text []byte) {
	table, err := Read(text, Options{})
	if err == nil {
		_, err = Bind(table, []Variable{vector("x", domain.Real)}, Binding{})
	}
	if err != nil {
		t.Fatal(err)
	}
}

func TestAllocationsDoNotGrowWithRows(t *testing.T) {
	small, large := largeTable(1000, false), largeTable(10_000, false)
	few, many := testing.AllocsPerRun(1, func() { load(t, small) }), testing.AllocsPerRun(1, func() { load(t, large) })
	if many > few+100 {
		t.Errorf("%v allocations for 1,000 rows, and %v for 10,000", few, many)
	}
}

func BenchmarkMillionRows(b *testing.B) {
	for name, whole := range map[string]bool{"counts": true, "reals": false} {
		b.Run(name, func(b *testing.B) {
			text := largeTable(1_000_000, whole)
			b.ReportAllocs()
			for b.Loop() {
				load(b, text)
			}
		})
	}
}

func TestWhatStandsInForAValueIsNamed(t *testing.T) {
	if said := warned(mustBind(t, "x\n1\n#NUM!\n2", reals, Binding{})); !strings.Contains(said, "such as #NUM!, which was read as missing: line 3") {
		t.Errorf("warned %q", said)
	}
	for _, text := range []string{"x\n#UNCALCULATED!\n#UNCALCULATED!", "y,g\n1,a\n2,#UNCALCULATED!\n3,b\n4,a"} {
		variables := reals
		if text[0] == 'y' {
			variables = regression
		}
		if _, err := bind(text, variables, Binding{}); err == nil || !strings.Contains(err.Error(), "never calculated") {
			t.Errorf("%q: got %v", text, err)
		}
	}
}

func TestOneWideRowIsNotCalledConstant(t *testing.T) {
	if said := warned(mustBind(t, "1.5,7,3.25,9", []Variable{vector("x", domain.Real)}, Binding{})); !strings.HasPrefix(said, "one-row: ") || strings.Contains(said, "constant") {
		t.Errorf("warned %q", said)
	}
}
