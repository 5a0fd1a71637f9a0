package table

import (
	"reflect"
	"testing"
)

func TestDeclaredLevelsAreKept(t *testing.T) {
	levels := map[string][]any{"region": {"EU", "NA"}, "kind": {"a", "a ", "b"}}
	read, err := Read([]byte("x,region,kind\n1,NA,a\nNA,EU,\"a \"\n3,,b\n4,n/a,NA\n"), Options{Levels: levels})
	if err != nil {
		t.Fatal(err)
	}
	want := [][]string{{"1", "NA", "a"}, {"", "EU", "a"}, {"3", "", "b"}, {"4", "", ""}}
	if got := read.Preview().Head; !reflect.DeepEqual([][]string(got), want) {
		t.Errorf("the rows are %q, not %q", got, want)
	}
}
