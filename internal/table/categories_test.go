package table

import (
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"genbayes/internal/domain"
)

var (
	group = Variable{Name: "g", Given: true, Domain: domain.Category, Size: 1}
	items = []Variable{vector("x", domain.Ordinal)}
)

func bindWith(text string, o Options, variables []Variable, b Binding) (*Frame, error) {
	table, err := Read([]byte(text), o)
	if err != nil {
		return nil, err
	}
	return Bind(table, variables, b)
}

// expanded writes each coordinate's values on the file's used rows.
func expanded(f *Frame) string {
	var all [][]float64
	for _, distinct := range slices.Concat(f.Values...) {
		values := make([]float64, len(f.RowOf))
		for i, row := range f.RowOf {
			values[i] = distinct[row]
		}
		all = append(all, values)
	}
	return fmt.Sprint(all)
}

func levels(column string, values ...any) Options {
	return Options{Levels: map[string][]any{column: values}}
}

func TestCodings(t *testing.T) {
	one := []Variable{group}
	for _, c := range []struct {
		text           string
		options        Options
		variables      []Variable
		values, levels string
	}{
		{"g\nb\nA\na\nB", Options{}, one, "[[3 2 1 4]]", "[[[a A b B]]]"},
		{"g\n10\n9\n-1\n9", Options{}, one, "[[3 2 1 2]]", "[[[-1 9 10]]]"},
		{"g\nyes\nNo\nYES", Options{}, one, "[[2 1 2]]", "[[[No yes]]]"},
		{"g\ncafe\u0301\ncaf\u00e9\ntea", Options{}, one, "[[1 1 2]]", "[[[café tea]]]"},
		{"g,x\nz,\nb,1\nc,2", Options{}, []Variable{group, reals[0]}, "[[1 2] [1 2]]", "[[[b c]] []]"},
		{"arm,p,q\nb,1,2\na,2,3\nb,1,3", Options{}, []Variable{group, items[0]}, "[[2 1 2] [0 1 0] [0 1 1]]", "[[[a b]] [[1 2] [2 3]]]"},
		{"g\n1\n2.0\n3", levels("g", 3.0, "2", 1.0, 0.0), one, "[[3 2 1]]", "[[[3 2 1]]]"},
		{"p,q,r\n1,-2,no\n5,0,yes\n2,0,no", Options{}, items, "[[0 2 1] [0 1 1] [0 1 0]]", "[[[1 2 5] [-2 0] [no yes]]]"},
		{"p,q\nlow,1\nhigh,2\nmid,1", levels("P", "low", "mid", "high"), items, "[[0 2 1] [0 1 0]]", "[[[low mid high] [1 2]]]"},
		{"y,k\n1,10\n2,20\n3,30", levels("k", 20.0, 10.0, 30.0), regression, "[[0 1 0] [1 0 0] [0 0 1] [1 2 3]]", "[[] []]"},
		{"y,k\n1,b\n2,B\n3,a", Options{}, regression, "[[0 1 0] [0 0 1] [1 0 0] [1 2 3]]", "[[] []]"},
		{"p,q,r\n1,0,2\n2,1,1", Options{}, network, "[[0 1] [0 1] [1 0]]", "[[]]"},
		{"p,q,r\n1,1,2\n2,1,2", Options{}, spins, "[[-1 1] [-1 -1] [1 1]]", "[[]]"},
		{"p,q\n-1,1\n1,-1", Options{}, network, "[[0 1] [1 0]]", "[[]]"},
		{"y\nlived\ndied\ndied", Options{}, []Variable{scalar("y", domain.Binary)}, "[[1 0 0]]", "[[]]"},
		{"y\nlived\ndied", levels("y", "lived", "died"), []Variable{scalar("y", domain.Binary)}, "[[0 1]]", "[[]]"},
		{"body mass,x\n1970-01-03,1\n1969-12-31T12:00:00Z,2", Options{}, []Variable{scalar("body mass", domain.Real)}, "[[2 -0.5]]", "[[]]"},
		{"x\n02/01/1970\n13/01/1970", Options{}, reals, "[[1 12]]", "[[]]"},
		{"x,k\n2/1/1970 12:00,1\n1/13/1970 06:00,2", Options{}, reals, "[[31.5 12.25]]", "[[]]"},
		{"x,k\n2 Jan 1970,1\n01-February-1970,2", Options{}, reals, "[[1 31]]", "[[]]"},
		{"x\n1\n-99\nRefused\n2", Options{MissingCodes: []any{-99.0, "refused"}}, counts, "[[1 2]]", "[[]]"},
	} {
		f, err := bindWith(c.text, c.options, c.variables, Binding{})
		if err != nil {
			t.Errorf("%q: %v", c.text, err)
		} else if expanded(f) != c.values || fmt.Sprint(f.Levels) != c.levels {
			t.Errorf("%q: got %s and %v, want %s and %s", c.text, expanded(f), f.Levels, c.values, c.levels)
		}
	}
}

func TestCodingsThatFail(t *testing.T) {
	pair := group
	pair.Domain.Hi = 2
	for _, c := range []struct {
		text      string
		options   Options
		variables []Variable
		want      string
	}{
		{"p,q,r\nlow,high,1\nhigh,low,2", Options{}, items, `"levels": {"p": ["high", "low"]}`},
		{"p\nlow\nhihg", levels("p", "low", "high"), items, `Line 3, column "p": "hihg" is not among its data.levels`},
		{"p\nlow\nhigh", levels("q", "low"), items, `data.levels names the column "q"`},
		{"p\n1\n2", levels("p", 1.0, "1"), items, `"1" twice`},
		{"p\n1\n2\n3\noops", Options{}, items, `"oops" is not a number`},
		{"g\na\nb\nc", Options{}, []Variable{pair}, `has 2 categories, but column "g" has 3`},
		{"p,q\n0,1\n1,2\n2,1", Options{}, network, `Line 4, column "p": 2 is not binary`},
		{"x\n2024-01-31\n2024-02-30\n2024-03-01", Options{}, reals, `Line 3, column "x": "2024-02-30" is not a date`},
		{"x\n1\n-99", Options{}, counts, "If -99 means missing, list it in data.missingCodes"},
	} {
		if _, err := bindWith(c.text, c.options, c.variables, Binding{}); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%q: got %v, want %s", c.text, err, c.want)
		}
	}
}

// The order is that of R 4's sort under en_US.
func TestWordsSortAsInEnglish(t *testing.T) {
	want := []string{"_x", "<5", ">5", "10", "9", "a", "A", "a b", "a_b", "a-b", "a.b", "a1", "ab", "Ärger", "b", "cote", "coté", "côte", "Zoë"}
	got := slices.Clone(want)
	slices.Reverse(got)
	sortByKey(got, collationKey)
	if !slices.Equal(got, want) {
		t.Errorf("got %q", got)
	}
}

func TestDatesAgreeWithTheTimePackage(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for range 2000 {
		moment := time.Unix(rng.Int64N(2e10)-1e10, 0).In(time.FixedZone("", 1800*(rng.IntN(49)-24)))
		for _, layout := range []string{time.RFC3339, "2006-01-02 15:04:05.000 -0700"} {
			text := moment.Format(layout)
			if days, ok := ParseDate([]byte(text)); !ok || math.Abs(days*86400-float64(moment.Unix())) > 1e-4 {
				t.Fatalf("%s is %v days (%v)", text, days, ok)
			}
		}
	}
}

func TestNewRowsAreCodedAsTheOldWere(t *testing.T) {
	variables := []Variable{group, covariates, scalar("y", domain.Count)}
	binding := Binding{Columns: map[string][]string{"z": {"w", "site"}}, Transform: map[string][]string{"z": {"standardise"}}}
	fitted := mustBind(t, "y,g,w,site\n1,7,1,n\n2,5,2,s\n3,6,3,e", variables, binding)
	fresh := mustBind(t, "g,w,site\n7,4,s\n6,4,s", variables[:2], fitted.ForNewRows("y"))
	if got := expanded(fresh); got != "[[3 2] [2 2] [0 0] [0 0] [1 1]]" || !reflect.DeepEqual(fresh.Levels[0], fitted.Levels[0]) {
		t.Errorf("got %s and %v", got, fresh.Levels)
	}
	_, err := bind("g,w,site\n7,4,s\n8,4,s", variables[:2], fitted.ForNewRows("y"))
	if err == nil || !strings.Contains(err.Error(), `Line 3, column "g": "8" is not among the categories`) {
		t.Errorf("got %v", err)
	}
}

func TestClustersAndTimesAreCarriedBesideTheVariables(t *testing.T) {
	text := "who,a,when,b,remark\n9,1,1970-01-05,2,p\n,1,1970-01-06,2,q\n4,3,1970-01-02,4,\n9,1,1970-01-03,2,s"
	f := mustBind(t, text, []Variable{vector("x", domain.Real)}, Binding{Cluster: "who", Time: "when"})
	if got := fmt.Sprint(f.Labels, f.Lines, f.Clusters, f.Cluster, f.Time); got != "[[a b]] [2 4 5] [4 9] [1 0 1] [4 1 2]" {
		t.Errorf("got %s", got)
	}
	names, codes, err := f.Unused.Categories("remark")
	if got := fmt.Sprint(len(f.Unused.Columns()), names, codes, err); got != "1 [p s] [0 -1 1] <nil>" {
		t.Errorf("got %s", got)
	}
}

func TestImputingKeepsRowsWithSomeData(t *testing.T) {
	text, variables := "g,p,q\na,1,\nb,2,5\n,1,5\na,NA,NA\nb,,7", []Variable{group, items[0]}
	f := mustBind(t, text, variables, Binding{Impute: true})
	if got := fmt.Sprint(expanded(f), f.Lines, f.Gaps); got != "[[1 2 2] [0 1 NaN] [NaN 0 1]][2 3 6] 2" {
		t.Errorf("got %s", got)
	}
	if said := warned(mustBind(t, text, variables, Binding{})); !strings.Contains(said, `"impute"`) {
		t.Errorf("warned %q", said)
	}
	if said := warned(mustBind(t, "x\n1\nNA\n2", reals, Binding{})); strings.Contains(said, "impute") {
		t.Errorf("warned %q", said)
	}
}

func TestValuesThatLookLikeMissingCodes(t *testing.T) {
	for column, want := range map[string]string{
		"20 35 -99 41 60 77 52": "[-99]", "1 2 3 4 5 998 999": "[998, 999]", "20 35 -9 41 60 70": "[-9]",
		"20 35 99 41 60 80": "", "-20 -9 3 8 12 30": "", "1 2 3 4 5 1000": "",
	} {
		said := warned(mustBind(t, "x\n"+strings.ReplaceAll(column, " ", "\n"), reals, Binding{}))
		if (said == "") != (want == "") || !strings.Contains(said, want) {
			t.Errorf("%s: warned %q", column, said)
		}
	}
}

func TestAViewShowsCompleteRows(t *testing.T) {
	table, _ := Read([]byte("n,day,ok,site\n1,1970-01-02,yes,b\n2,1970-01-03,no,\n3,1970-01-04,no,a"), Options{})
	var kinds []Kind
	for _, info := range table.Columns() {
		kinds = append(kinds, info.Kind)
	}
	view, _ := table.Complete([]string{"day", "site"}, Binding{})
	days, _ := view.Numbers("day")
	sites, codes, _ := view.Categories("site")
	if got := fmt.Sprint(view.Lines(), days, sites, codes); got != "[2 4] [1 3] [a b] [1 0]" || !slices.Equal(kinds, []Kind{Number, Date, Logical, Category}) {
		t.Errorf("got %s and %v", got, kinds)
	}
}

func TestDoubtfulCategoriesAreWarnedOf(t *testing.T) {
	for column, want := range map[string]string{
		"01/02/2024\n01/03/2024": "unclear-dates", "north\nnorth.": "similar-categories", "north\nｎｏｒｔｈ": "similar-categories",
	} {
		if said := warned(mustBind(t, "g\n"+column, []Variable{group}, Binding{})); !strings.HasPrefix(said, want) {
			t.Errorf("%q: warned %q", column, said)
		}
	}
}
