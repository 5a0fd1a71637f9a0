package table

import (
	"encoding/json"
	"testing"

	"genbayes/internal/domain"
	"genbayes/internal/fault"
)

// FuzzTable checks that any bytes give a clear error or a sound frame.
func FuzzTable(f *testing.F) {
	for i, c := range layouts {
		f.Add([]byte(c.text), uint8(i))
	}
	for _, c := range unreadable {
		f.Add([]byte(c.text), uint8(0))
	}
	f.Add([]byte(packedMagic+`{"rows":1,"columns":[{"name":"x","wordBytes":2,"ordered":true,"codes":[3]}]}`+"\na\x00\x00\x00\x00\x00\x00\x00\xfa\xff"), uint8(0))
	models := [][]Variable{reals, {vector("x", domain.Real)}, spins, regression, items, {group, items[0]}}
	bindings := []Binding{{}, {Intercept: true}, {Frequency: "a"}, {Transform: map[string][]string{"x": {"standardise", "normal-scores"}}}}
	f.Fuzz(func(t *testing.T, data []byte, choice uint8) {
		options := Options{Header: []*bool{nil, nil, new(true), new(false)}[choice&3], Decimal: []string{"", "", ".", ","}[choice>>2&3]}
		table, err := Read(data, options)
		if err != nil {
			return
		}
		if _, err := json.Marshal(table.Preview()); err != nil {
			t.Fatal(err)
		}
		for _, variables := range models {
			frame, err := Bind(table, variables, bindings[choice>>4&3])
			if err != nil {
				if fault.From(err).Code == fault.Internal {
					t.Fatal(err)
				}
				continue
			}
			for v, variable := range variables {
				for _, values := range frame.Values[v] {
					for i, weight := range frame.Weights {
						if !(weight > 0) || !variable.Domain.Contains(values[i]) {
							t.Fatalf("row %d has weight %v and value %v", i, weight, values[i])
						}
					}
				}
			}
		}
	})
}
