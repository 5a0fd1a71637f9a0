package table

import (
	"reflect"
	"strings"
	"testing"

	"genbayes/internal/spec"
)

func TestPreviewProfilesWholeColumns(t *testing.T) {
	text := "score,answer,size\n" + strings.Repeat("2,often,big\n", 2*previewRows) + "-1,never,small\n7,,big\n"
	table, err := Read([]byte(text), Options{Levels: map[string][]any{"size": {"small", "big"}}})
	if err != nil {
		t.Fatal(err)
	}
	want := []spec.ColumnPreview{
		{Name: "score", Type: "integer", Distinct: 3, Values: []string{"2", "-1", "7"}, Range: []float64{-1, 7}},
		{Name: "answer", Type: "text", Missing: 1, Distinct: 2, Values: []string{"often", "never"}},
		{Name: "size", Type: "text", Distinct: 2, Values: []string{"small", "big"}, Ordered: true},
	}
	if got := []spec.ColumnPreview(table.Preview().Columns); !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v, want %+v", got, want)
	}
}
