package table

import (
	"encoding/binary"
	"fmt"
	"math"
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"
	"unicode/utf16"

	"genbayes/internal/fault"
)

// render writes a table as "a|b / 1|2 / 3|4", with labels in brackets.
func render(t *Table) string {
	var names []string
	for _, c := range t.columns {
		if names = append(names, c.name); c.labels {
			names[len(names)-1] = "[" + c.name + "]"
		}
	}
	rows := []string{strings.Join(names, "|")}
	for _, row := range t.Preview().Head {
		rows = append(rows, strings.Join(row, "|"))
	}
	return strings.Join(rows, " / ")
}

func inUTF16(text string, order binary.AppendByteOrder) string {
	var data []byte
	for _, unit := range utf16.Encode([]rune(text)) {
		data = order.AppendUint16(data, unit)
	}
	return string(data)
}

const (
	clean    = "a|b / 1|2.5 / 3|-4 / 5|1234.5"
	labelled = "[column 1]|a|b / 1|1|2.5 / 2|3|-4 / 3|5|1234.5"
	unnamed  = "column 1|column 2 / 1|2.5 / 3|-4 / 5|1234.5"
)

// layouts lists ways in which a table is saved. said is part of a note or warning that must come with it.
var layouts = []struct{ name, text, want, said string }{
	{"plain", "a,b\n1,2.5\n3,-4\n5,1234.5\n", clean, ""},
	{"mark", "\ufeffa,b\r\n1,2.5\r\n3,-4\r\n5,1234.5", clean, ""},
	{"UTF-16", inUTF16("\ufeffa\tb\r\n1\t2.5\r\n3\t-4\r\n5\t1234.5\r\n", binary.LittleEndian), clean, ""},
	{"UTF-16 with no mark", inUTF16("a,b\n1,2.5\n3,-4\n5,1234.5\n", binary.BigEndian), clean, ""},
	{"Windows-1252", "L\xe4nge;\x80\n1;2,5\n", "Länge|€ / 1|2.5", ""},
	{"UTF-8 with a bad byte", "Länge,Höhe,a\xff\n1,2,3\n", "Länge|Höhe|a\ufffd / 1|2|3", "not valid UTF-8"},
	{"line ends", "a,b\r1,2.5\r\r\n3,-4\n5,1234.5\r\x1a", clean, ""},
	{"semicolons", "a;b\n1;2,5\n3;-4\n5;1.234,5\n", clean, ""},
	{"pipes", "a|b\n1|2.5\n3|-4\n5|1234.5\n", clean, ""},
	{"Markdown", "```\n| a | b |\n|---|--:|\n| 1 | 2.5 |\n| 3 | -4 |\n| 5 | 1234.5 |\n```\n", clean, ""},
	{"spaces", "  a      b\n  1    2.5 \n  3     -4\n  5 1234.5\n", clean, ""},
	{"spaces and decimal commas", "a b\n1 2,5\n3 -4\n5 1234,5\n", clean, ""},
	{"space after commas", "a , b\n1, 2.5\n3, \"-4\"\n5, 1234.5\n", clean, ""},
	{"quotes", "\"a\",\"b\"\n\"1\",\"2.5\"\n\"3\",\"-4\"\n\"5\",\"1,234.5\"\n", clean, ""},
	{"quoted decimal commas", "a,b\n1,\"2,5\"\n3,-4\n5,\"1234,5\"\n", clean, ""},
	{"typography", "a;b\n１;2,5\n+3;−4\n5e0;1\u00a0234,5\n", clean, ""},
	{"sep line", "sep=;\na;b\n1;2.5\n3;-4\n5;1'234.5\n", clean, ""},
	{"titles", "My survey, wave 2\n\nExported: today\n\na,b\n1,2.5\n3,-4\n5,1234.5\n", clean, "lines 1 and 3"},
	{"padded titles", "My survey,\nRows,3\n,\na,b\n1,2.5\n3,-4\n5,1234.5\n", clean, "lines 1 and 2"},
	{"groups", "Both,Both\na,b\n1,2.5\n3,-4\n5,1234.5\n", clean, "line 1"},
	{"units", "a,b\nkg,(cm)\n1,2.5\n3,-4\n5,1234.5\n", clean, "units"},
	{"comments", "# it's \"new\n#\na,b\n1,2.5\n# checked\n3,-4\n5,1234.5\n", clean, "Comments"},
	{"row commented out", "a,b\n1,2.5\n#2,7\n3,-4\n5,1234.5\n", clean, "If they are data"},
	{"footnote", "a,b\n1,2.5\n3,-4\n5,1234.5\n\nSource: a survey\n", clean, "line 6"},
	{"padded footnote", "a,b\n1,2.5\n3,-4\n5,1234.5\n,\nSource: a survey,\n", clean, "line 6"},
	{"empty rows and columns", ",,,,\n,a,,b,\n,1,,2.5,\n  \n,3,,-4,\n,5,,1234.5,\n,,,,\n", clean, "Empty rows"},
	{"trailing separator in rows", "a,b\n1,2.5,\n3,-4,\n5,1234.5,\n", clean, ""},
	{"total", "g,n\nu,1\nv,2\nw,3\nTotal,6\n", "g|n / u|1 / v|2 / w|3", "total"},
	{"no header", "1,2.5\n3,-4\n5,1234.5\n", unnamed, "no header"},
	{"no header under a title", "Results\n1;2,5\n3;-4\n5;1234,5\n", unnamed, "no header"},
	{"no header, first row missing", "NA,NA\n1,2.5\n", "column 1|column 2 / | / 1|2.5", "no header"},
	{"no header, with text", "u,1\nv,2\n", "column 1|column 2 / u|1 / v|2", "no header"},
	{"NumPy", "# a b\n1.0e+00 2.500000000000000000e+00\n3.0e+00 -4.0e+00\n5.0e+00 1.2345e+03\n", clean, "Comments"},
	{"R's write.csv", "\"\",\"a\",\"b\"\n\"1\",1,2.5\n\"2\",3,-4\n\"3\",5,1234.5\n", labelled, ""},
	{"R's write.csv2", "\"\";\"a\";\"b\"\n\"1\";1;2,5\n\"2\";3;-4\n\"3\";5;1234,5\n", labelled, ""},
	{"R's write.table", "\"a\" \"b\"\n\"1\" 1 2.5\n\"2\" 3 -4\n\"3\" 5 1234.5\n", labelled, ""},
	{"R's write.table, one column", "x\n1 7\n2 100\n3 2\n", "[column 1]|x / 1|7 / 2|100 / 3|2", "row labels"},
	{"R's write.table, commas", "x\n1,7\n2,10\n3,2\n", "[column 1]|x / 1|7 / 2|10 / 3|2", "row labels"},
	{"pandas", ",a\n0,7\n1,8\n2,9\n", "[column 1]|a / 0|7 / 1|8 / 2|9", ""},
	{"pandas, no names", ",0,1\n0,7,1\n1,8,1\n2,9,0\n", "[column 1]|0|1 / 0|7|1 / 1|8|1 / 2|9|0", ""},
	{"pandas, no names or index", "0,1\n0.5,1.5\n2.5,3.5\n", "0|1 / 0.5|1.5 / 2.5|3.5", "read as the header"},
	{"pandas, missing", "x\n1\n\"\"\n2\n", "x / 1 /  / 2", ""},
	{"years", "2019,2020,2021\n5,1,7\n2,8,3\n", "column 1|column 2|column 3 / 2019|2020|2021 / 5|1|7 / 2|8|3", "If it is the header"},
	{"identifiers", "ID,x\n7,1\n3,2\n", "[ID]|x / 7|1 / 3|2", ""},
	{"one column", "x\n0.5\n-1\n", "x / 0.5 / -1", ""},
	{"one column with a gap", "x\n1\n\n2\n\n", "x / 1 / 2", "1 empty row, which may stand for missing values: line 3"},
	{"one column, name with a space", "body mass\n5\n7\n", "body mass / 5 / 7", ""},
	{"one column, decimal commas", "x\n0,5\n1,25\n7,1\n", "x / 0.5 / 1.25 / 7.1", ""},
	{"one column, decimal commas, no header", "0,5\n1,05\n7,1\n", "column 1 / 0.5 / 1.05 / 7.1", "no header"},
	{"one column, comma in its name", "length, mm\n0,5\n-0,25\n", "length, mm / 0.5 / -0.25", ""},
	{"one column, thousands", "x\n1,234.5\n12,000.25\n", "x / 1234.5 / 12000.25", ""},
	{"one column, titles", "Lengths of some fish\nExported: today\nx\ncm\n1\n2\n3\n4\n", "x / 1 / 2 / 3 / 4", "units"},
	{"one column, first value dirty", "x\nabout 3\n1\n2\n", "x / about 3 / 1 / 2", ""},
	{"one column, first value an error", "x\n#DIV/0!\n1\n2\n", "x /  / 1 / 2", ""},
	{"one column, quoted gap under a title", "My report\n\"\"\nx\n1\n2\n3\n", "x / 1 / 2 / 3", "above the table"},
	{"one column, last value dirty", "x\n1\n2\n3\nmany\n", "x / 1 / 2 / 3 / many", ""},
	{"two columns of integers", "1,5\n2,7\n", "column 1|column 2 / 1|5 / 2|7", "decimal commas"},
	{"names y and n", "y,n\n1,0\n0,1\n", "y|n / 1|0 / 0|1", ""},
	{"name y over words", "y\nyes\nno\n", "y / yes / no", ""},
	{"words, no header", "yes,no\nno,no\n", "column 1|column 2 / yes|no / no|no", "no header"},
	{"first row dirty", "a,b\nabout 1,2\n3,4\n5,6\n", "a|b / about 1|2 / 3|4 / 5|6", ""},
	{"first row an error", "a,b\n#DIV/0!,2\n3,4\n5,6\n", "a|b / |2 / 3|4 / 5|6", ""},
	{"errors in any language", "a,b\n1,#NUM!\n#ZAHL!,4\n#NAME?,6\n", "a|b / 1| / |4 / |6", ""},
	{"Stata's missing values", "a,b\n1,.c\n.a,.go\n3,.c\n", "a|b / 1|.c / |.go / 3|.c", ""},
	{"a note with delimiters", "a,b\n1,2\n3,4\n5,6\nCounts were made in May, June, and July\n", "a|b / 1|2 / 3|4 / 5|6", "below the table was skipped: line 5"},
	{"a note in every column", "a,b\n1,2\n3,4\n5,6\n\n*,estimated\nKey,see the paper\n", "a|b / 1|2 / 3|4 / 5|6", "below the table was skipped: lines 6 and 7"},
	{"a note that ends in a number", "site,n\np,2\nq,4\nr,6\nSource: the census, 2019\n", "site|n / p|2 / q|4 / r|6", "below the table was skipped: line 5"},
	{"notes that start in any column", "site,n,k\np,2,1\nq,4,1\nr,6,2\n,see,below\nthanks,,\n", "site|n|k / p|2|1 / q|4|1 / r|6|2", "below the table was skipped: lines 5 and 6"},
	{"words that more rows follow", "site,n\np,2\nNew York,refused\nr,6\ns,7\n", "site|n / p|2 / New York|refused / r|6 / s|7", ""},
	{"first row missing", "a,b\n#N/A,\n3,4\n5,6\n", "a|b / | / 3|4 / 5|6", ""},
	{"only text", "g,h\nu,v\nw,z\n", "g|h / u|v / w|z", ""},
	{"semicolons in text", "x,tags\n1,u;v\n2,w;z\n", "x|tags / 1|u;v / 2|w;z", ""},
	{"spaces in text", "x,room\n1,no 1 2 3\n2,no 4 5 6\n", "x|room / 1|no 1 2 3 / 2|no 4 5 6", ""},
	{"line end in a name", "\"a\nb\",\"c,\"\"d\"\"\"\n1,2\n", "a b|c,\"d\" / 1|2", ""},
	{"R's escapes", "\"g\" \"x\"\n\"u \\\"v\" 1\n\"w\\\" 2\n", "g|x / u \"v|1 / w\\|2", ""},
	{"pandas series", ",0\n0,4\n1,0\n2,2\n", "[column 1]|0 / 0|4 / 1|0 / 2|2", ""},
	{"stray quotes", "g,x\n\"u,1\nv,2\n\"w,3\n", "g|x / \"u|1 / v|2 / \"w|3", ""},
	{"repeated names", "a,a\n1,2\n", "a (column 1)|a (column 2) / 1|2", "share a name"},
	{"thousands by the delimiter", "a,b\n\"1,234\",1\n", "a|b / 1234|1", "thousands"},
	{"thousands by the column", "a;b\n1.234;1\n1.234.567;2\n", "a|b / 1234|1 / 1234567|2", "thousands"},
	{"thousands by the table", "a\tb\n1.234\t0,5\n", "a|b / 1234|0.5", "thousands"},
	{"fractions by the column", "a\tb\n1,234\t1\n0,123\t2\n", "a|b / 1.234|1 / 0.123|2", ""},
	{"three decimals", "x\n1.234\n5.678\n", "x / 1.234 / 5.678", ""},
	{"JSON records", `[{"a":1,"b":2.5},{"b":-4,"a":3},{"a":"5","b":1.2345e3}]`, clean, ""},
	{"JSON lines", "{\"a\":1,\"b\":2.5}\n{\"a\":3,\"b\":-4}\n{\"a\":5,\"b\":1234.5}\n", clean, ""},
	{"JSON columns", ` {"a":[1,3,5],"\u0062":[2.5,-4,1234.5]}`, clean, ""},
	{"JSON rows", `[["Title",null],[null,null],["a","b"],[1,2.5],[3,-4],[5,1234.5]]`, clean, "row 1"},
	{"JSON rows, no header", `[[1,2.5],[3,-4],[5,1234.5]]`, unnamed, "no header"},
	{"JSON rows that count up", `[[0,1],[0.5,1.5]]`, "column 1|column 2 / 0|1 / 0.5|1.5", "no header"},
	{"JSON rows under pandas' names", `[[0,1,2],[0.5,1.5,7]]`, "column 1|column 2|column 3 / 0|1|2 / 0.5|1.5|7", "If it is the header"},
	{"JSON by index", `{"0":{"a":1,"b":2.5},"1":{"a":3,"b":-4},"2":{"a":5,"b":1234.5}}`, clean, "numbering the rows"},
	{"JSON with numbers for names", `{"0":{"0":1,"1":3},"1":{"0":2,"1":4}}`, "0|1 / 1|2 / 3|4", ""},
	{"JSON series", `{"0":4,"1":7}`, "column 1 / 4 / 7", ""},
	{"JSON from pandas", `{"a":{"0":1,"1":3,"2":5},"b":{"0":2.5,"1":-4,"2":1234.5}}`, clean, ""},
	{"JSON split", `{"columns":["a","b"],"index":[0,1,2],"data":[[1,2.5],[3,-4],[5,1234.5]]}`, clean, ""},
	{"JSON wrapped", `{"count":3,"rows":[{"a":1,"b":2.5},{"a":3,"b":-4},{"a":5,"b":1234.5}]}`, clean, `"rows"`},
	{"JSON with gaps", `[{"a":NaN},{"a":1.234,"b":true},{"a":null}]`, "a|b / | / 1.234|true / |", ""},
	{"JSON in a fence", "```json\n// pasted\n{\"a\":[1,3,5],\"b\":[2.5,-4,1234.5]}\n```\n", clean, ""},
	{"JSON values", `[1, 2]`, "column 1 / 1 / 2", ""},
	{"brackets in names", "[mm],[kg]\n1,2\n", "[mm]|[kg] / 1|2", ""},
}

func TestLayouts(t *testing.T) {
	for _, c := range layouts {
		table, err := Read([]byte(c.text), Options{})
		if err != nil {
			t.Errorf("%s: %v", c.name, err)
			continue
		}
		said := strings.Join(table.Preview().Notes, " ")
		if got := render(table); got != c.want || !strings.Contains(said, c.said) || c.said == "" && len(table.warnings) > 0 {
			t.Errorf("%s:\n got %s (%s)\nwant %s (%s)", c.name, got, said, c.want, c.said)
		}
	}
}

func TestOptionsSettleTheReading(t *testing.T) {
	for _, c := range []struct {
		text    string
		options Options
		want    string
	}{
		{"1,5\n2,7\n", Options{Decimal: ","}, "column 1 / 1.5 / 2.7"},
		{"a;b\n1.234;2\n", Options{Decimal: ","}, "a|b / 1234|2"},
		{"a;b\n1.234;2\n", Options{Decimal: "."}, "a|b / 1.234|2"},
		{"1,05\n2,07\n", Options{Delimiter: ","}, "column 1|column 2 / 1|5 / 2|7"},
		{"2019,2020\n1,2\n", Options{Header: new(true)}, "2019|2020 / 1|2"},
		{"0,1\n0.5,1.5\n", Options{Header: new(false)}, "column 1|column 2 / 0|1 / 0.5|1.5"},
		{"oops,1\n2,3\n4,5\n", Options{Header: new(false)}, "column 1|column 2 / oops|1 / 2|3 / 4|5"},
		{"Ã©\n1\n", Options{Encoding: "windows-1252"}, "ÃƒÂ© / 1"},
	} {
		table, err := Read([]byte(c.text), c.options)
		if err != nil {
			t.Errorf("%q: %v", c.text, err)
		} else if got := render(table); got != c.want {
			t.Errorf("%q: got %s, want %s", c.text, got, c.want)
		}
	}
}

var unreadable = []struct {
	text, said string
	line       int
}{
	{" \n", "empty", 0},
	{"a,b\n", "no rows", 0},
	{"x\n", "no rows", 0},
	{"y,year\n", "no rows", 0},
	{"[]", "no rows", 0},
	{"\x1f\x8b\x08", "compressed", 0},
	{"a\x00\x01\x02 binary junk", "not text", 0},
	{"a,b\n1,2\n3\n4,5\n6,7\n", "has 1 value", 3},
	{"a,b\n1,2\n3,4,5\n4,5\n6,7\n", "has 3 values", 3},
	{"a,b\n1,2\n3,4\n5,6\n7", "has 1 value", 5},
	{"a,b\n1,5,2,5\n3,5,4,5\n", "header on line 1 has 2", 2},
	{"a,b\n1,2,5\n1,4,5\n", "header on line 1 has 2", 2},
	{"a,b\n1,2\n3,4,5\n6,7,5\n", "has 3 values, but the header on line 1 has 2", 3},
	{"a,b,c\n1,2\n3,4\n", "header on line 1 has 3", 2},
	{"\"a\nb\",c\n1,2\nWave two\n3,4\n5,6\n", "middle of the table", 4},
	{`{"a":[1,2],"b":[1]}`, `"b" has 1 value`, 0},
	{`{"a":{"0":1,"1":2},"b":{"1":2,"0":1}}`, "labelled", 1},
	{`[[1,2],[3],[4,5]]`, "has 1 value", 2},
	{"[{\"a\":1},\n{\"a\":}]", "should have a value", 2},
	{`[{"a":1}`, "JSON", 1},
	{`[{"a":1,"a":2}]`, "twice", 1},
}

func TestUnreadableFiles(t *testing.T) {
	for _, c := range unreadable {
		table, err := Read([]byte(c.text), Options{})
		if err == nil {
			t.Errorf("%q was read as %s", c.text, render(table))
		} else if got := fault.From(err); got.Code != fault.Data || got.Line != c.line || !strings.Contains(got.Message, c.said) {
			t.Errorf("%q: got %+v, want %q on line %d", c.text, *got, c.said, c.line)
		}
	}
}

func TestLimits(t *testing.T) {
	var sparse strings.Builder
	for i := range 8000 {
		fmt.Fprintf(&sparse, `{"c%d":1}`, i)
	}
	for name, text := range map[string]string{
		"columns":      strings.Repeat("1,", MaxColumns) + "1\n",
		"JSON columns": "[[" + strings.Repeat("1,", MaxColumns) + "1]]",
		"rows":         strings.Repeat("1\n", MaxRows+1),
		"cells":        sparse.String(),
	} {
		if testing.Short() && len(text) > 50_000 {
			continue
		}
		if _, err := Read([]byte(text), Options{}); err == nil || fault.From(err).Code != fault.Limit {
			t.Errorf("%s: %v", name, err)
		}
	}
}

func TestNumbersAreReadExactly(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for range 20_000 {
		x := rng.NormFloat64() * math.Pow(10, float64(rng.IntN(24)-12))
		text := strconv.FormatFloat(x, "feg"[rng.IntN(3)], rng.IntN(20)-1, 64)
		want, _ := strconv.ParseFloat(text, 64)
		for _, spelling := range []string{text, strings.Replace(text, ".", ",", 1)} {
			if got, shape := parseNumber([]byte(spelling)); got != want || shape == notNumber {
				t.Fatalf("%s was read as %v", spelling, got)
			}
		}
	}
	for text, want := range map[string]float64{"12,34,567": 1234567, "1 234 567,5": 1234567.5, ".5": 0.5, "5.": 5, "-Inf": math.Inf(-1)} {
		if got, shape := parseNumber([]byte(text)); got != want || shape == notNumber {
			t.Errorf("%s was read as %v", text, got)
		}
	}
	for _, text := range []string{"-", ".", "1,", "1e", "e5", "--1", "+-1", "1-", "(1)", "5%", "0x10", "1e1_0", "1 2", "1.2.3", "01.02.2024", "2024-01-02", "1,23.4", "1,234 567", "12:30"} {
		if got, shape := parseNumber([]byte(text)); shape != notNumber {
			t.Errorf("%s was read as %v", text, got)
		}
	}
}

// Whatever the dialect, a table of numbers is read as it was written.
func TestRandomDialects(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	pick := func(choices ...string) string { return choices[rng.IntN(len(choices))] }
	for range 3000 {
		delimiter, end, quote, decimal := pick(",", ";", "\t", " ", "|"), pick("\n", "\r\n", "\r"), pick("", "", `"`), pick(".", ",")
		if delimiter == "," && quote == "" {
			decimal = "."
		}
		rows, columns, decimals := 4+rng.IntN(6), 1+rng.IntN(4), []int{0, 1, 2, 4}[rng.IntN(4)]
		text, want := pick("", "", "A title"+end+end, "# a comment"+end), []string{}
		for i := range rows + 1 {
			var written, meant []string
			for j := range columns {
				value := fmt.Sprintf("v%c", 'a'+j)
				if meant = append(meant, value); i > 0 {
					value = strconv.FormatFloat(50+20*rng.NormFloat64(), 'f', decimals, 64)
					x, _ := strconv.ParseFloat(value, 64)
					meant[j] = formatNumber(x)
				}
				written = append(written, quote+strings.Replace(value, ".", decimal, 1)+quote)
			}
			text, want = text+strings.Join(written, delimiter)+end, append(want, strings.Join(meant, "|"))
		}
		table, err := Read([]byte(text), Options{})
		if err != nil {
			t.Fatalf("%q: %v", text, err)
		}
		if got := render(table); got != strings.Join(want, " / ") {
			t.Fatalf("%q was read as %s", text, got)
		}
	}
}
