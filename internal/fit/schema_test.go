package fit

import (
	"encoding/json"
	"maps"
	"os"
	"reflect"
	"slices"
	"strings"
	"testing"

	"genbayes/internal/formula"
	"genbayes/internal/spec"
)

// schema is the part of JSON Schema that the job's uses.
type schema struct {
	Ref                                                  string `json:"$ref"`
	Type                                                 any
	Enum                                                 []any
	Properties, Definitions                              map[string]schema
	Minimum, Maximum, ExclusiveMinimum, ExclusiveMaximum *float64
}

func readSchema(t *testing.T) schema {
	text, err := os.ReadFile("../../dist/job.schema.json")
	if err != nil {
		t.Skip("the schema is written by `make engine`")
	}
	var root schema
	if err := json.Unmarshal(text, &root); err != nil {
		t.Fatal(err)
	}
	return root
}

var sections = map[string]struct {
	definition string
	goType     any
}{
	"model":        {"ModelSpec", spec.Model{}},
	"data":         {"DataSpec", spec.Data{}},
	"loss":         {"LossSpec", spec.Loss{}},
	"learningRate": {"LearningRateSpec", spec.LearningRate{}},
	"sampler":      {"SamplerSpec", spec.Sampler{}},
}

func jsonKeys(of any) (keys []string) {
	for field := range reflect.TypeOf(of).Fields() {
		if key, _, _ := strings.Cut(field.Tag.Get("json"), ","); key != "-" {
			keys = append(keys, key)
		}
	}
	slices.Sort(keys)
	return keys
}

func TestTheSchemaHasTheSameKeysAndWords(t *testing.T) {
	root := readSchema(t)
	same := func(what string, got, want []string) {
		if !slices.Equal(got, want) {
			t.Errorf("%s: Go has %q, and the schema %q", what, got, want)
		}
	}
	same("job", append([]string{"$schema"}, jsonKeys(spec.Job{})...), slices.Sorted(maps.Keys(root.Properties)))
	for key, section := range sections {
		same(key, jsonKeys(section.goType), slices.Sorted(maps.Keys(root.Definitions[section.definition].Properties)))
	}
	data := root.Definitions["DataSpec"].Properties
	for _, choice := range []struct {
		words []string
		in    schema
	}{
		{spec.Names(Kinds().Losses, nil), root.Definitions["LossKind"]},
		{spec.Names(Kinds().LearningRates, nil), root.Definitions["LearningRateMethod"]},
		{spec.Names(Kinds().Samplers, nil), root.Definitions["SamplerKind"]},
		{formula.Families(), root.Definitions["Family"]},
		{spec.Transforms, root.Definitions["Transform"]},
		{spec.Metrics, root.Definitions["SamplerSpec"].Properties["metric"]},
		{spec.Delimiters, data["delimiter"]},
		{spec.Decimals, data["decimal"]},
		{spec.Encodings, data["encoding"]},
		{spec.MissingPolicies, data["missing"]},
	} {
		var words []string
		for _, word := range choice.in.Enum {
			words = append(words, word.(string))
		}
		same("words", choice.words, words)
	}
}

// probes returns values that the schema accepts and refuses, on each side of each bound.
func (s schema) probes(root schema) (good, bad []any) {
	if s.Ref != "" {
		return root.Definitions[strings.TrimPrefix(s.Ref, "#/definitions/")].probes(root)
	}
	switch {
	case s.Enum != nil:
		return s.Enum, []any{"none of them", 1}
	case s.Type == "integer":
		return []any{*s.Minimum, *s.Maximum}, []any{*s.Minimum - 1, *s.Maximum + 1, *s.Minimum + 0.5, "1"}
	case s.ExclusiveMaximum != nil:
		return []any{*s.ExclusiveMaximum - 1e-9}, []any{*s.ExclusiveMinimum, *s.ExclusiveMaximum}
	case s.ExclusiveMinimum != nil:
		return []any{*s.ExclusiveMinimum + 1e-9}, []any{*s.ExclusiveMinimum, "1"}
	case s.Type == "boolean":
		return []any{true, false}, []any{"true"}
	case s.Type == "string":
		return []any{"text"}, []any{1}
	}
	return nil, []any{true}
}

func TestTheDecoderAcceptsWhatTheSchemaDoes(t *testing.T) {
	root := readSchema(t)
	probe := func(s schema, wrap func(any) any) {
		good, bad := s.probes(root)
		for i, value := range slices.Concat(good, bad) {
			text, _ := json.Marshal(wrap(value))
			if _, err := Parse(text); (err == nil) != (i < len(good)) {
				t.Errorf("%s: the schema says %v, and the decoder %v", text, i < len(good), err)
			}
		}
	}
	for key, property := range root.Properties {
		probe(property, func(value any) any { return map[string]any{key: value} })
		for inner, property := range root.Definitions[sections[key].definition].Properties {
			probe(property, func(value any) any {
				section := map[string]any{inner: value}
				if inner == "family" || inner == "dispersion" {
					section["formula"] = "y ~ x"
				}
				return map[string]any{key: section}
			})
		}
	}
}
