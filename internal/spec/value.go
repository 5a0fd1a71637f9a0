package spec

import (
	"encoding/json"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"genbayes/internal/fault"
)

// value is a piece of valid JSON and its place in the job. Its methods panic with a *fault.Error.
type value struct {
	path string
	raw  json.RawMessage
}

func (v value) name() string {
	if v.path == "" {
		return "The job"
	}
	return v.path
}

func (v value) isString() bool { return v.raw[0] == '"' }
func (v value) isObject() bool { return v.raw[0] == '{' }
func (v value) isArray() bool  { return v.raw[0] == '[' }
func (v value) isNumber() bool { return v.raw[0] == '-' || v.raw[0] >= '0' && v.raw[0] <= '9' }

// mustBe reports that the value isn't what its key takes.
func (v value) mustBe(wanted, hint string) {
	found := shorten(string(v.raw))
	switch {
	case v.isObject():
		found = "an object"
	case v.isArray():
		found = "a list"
	}
	panic(fault.New(fault.Job, "%s must be %s, not %s.%s", v.name(), wanted, found, hint))
}

func shorten(text string) string {
	if len(text) > 60 {
		return strings.ToValidUTF8(text[:60], "") + "…"
	}
	return text
}

func (v value) into(target any, is bool, wanted string) {
	if !is || json.Unmarshal(v.raw, target) != nil {
		v.mustBe(wanted, "")
	}
}

func (v value) text() (text string) {
	v.into(&text, v.isString(), "text in quotes")
	return text
}

func (v value) nonEmpty() string {
	text := v.text()
	if text == "" {
		panic(fault.New(fault.Job, "%s is empty.", v.name()))
	}
	return text
}

func (v value) flag() (flag bool) {
	v.into(&flag, v.raw[0] == 't' || v.raw[0] == 'f', "true or false")
	return flag
}

func (v value) oneOf(words []string) string {
	word := ""
	if v.isString() {
		word = v.text()
	}
	if !slices.Contains(words, word) {
		quoted := make([]string, len(words))
		for i, known := range words {
			quoted[i] = strconv.Quote(known)
		}
		v.mustBe("one of "+strings.Join(quoted, ", "), fault.Hint(word, words))
	}
	return word
}

func (v value) numberThat(wanted string, fits func(float64) bool) float64 {
	number, err := strconv.ParseFloat(string(v.raw), 64)
	if err != nil || !fits(number) {
		v.mustBe(wanted, "")
	}
	return number
}

func (v value) number() float64 {
	return v.numberThat("a finite number", func(float64) bool { return true })
}

func (v value) positive() float64 {
	return v.numberThat("a positive number", func(x float64) bool { return x > 0 })
}

func (v value) fraction() float64 {
	return v.numberThat("a number between 0 and 1", func(x float64) bool { return x > 0 && x < 1 })
}

// whole returns a count. One that is too large is past a limit, not a mistake of kind.
func (v value) whole(least, most int) int {
	wanted := "a whole number, at least " + strconv.Itoa(least)
	number := v.numberThat(wanted, func(x float64) bool { return x == math.Trunc(x) && x >= float64(least) })
	if number > float64(most) {
		panic(fault.New(fault.Limit, "%s is %s, past the limit of %d.", v.name(), shorten(string(v.raw)), most))
	}
	return int(number)
}

func (v value) child(key string, raw json.RawMessage) value {
	if v.path == "" {
		return value{shorten(key), raw}
	}
	return value{v.path + "." + shorten(key), raw}
}

func (v value) members() (members map[string]json.RawMessage) {
	v.into(&members, v.isObject(), "an object")
	return members
}

// keys says what to do with each key of an object.
type keys map[string]func(value)

// read decodes an object with fixed keys, in alphabetical order so that the first error is always the same one.
func (v value) read(known keys) {
	members := v.members()
	for _, key := range slices.Sorted(maps.Keys(members)) {
		read, ok := known[key]
		if !ok {
			panic(v.unknown(key, slices.Sorted(maps.Keys(known))))
		}
		read(v.child(key, members[key]))
	}
}

func (v value) unknown(key string, known []string) *fault.Error {
	known = slices.DeleteFunc(known, func(name string) bool { return name == "$schema" })
	hint := ""
	if home, ok := homes[key]; ok && home != v.child(key, nil).path {
		hint = " Did you mean " + strconv.Quote(home) + "?"
	} else if nearest := fault.Nearest(key, known); nearest != "" {
		hint = " Did you mean " + strconv.Quote(v.child(nearest, nil).path) + "?"
	} else {
		hint = " The keys here are " + fault.List(known, len(known)) + "."
	}
	return fault.New(fault.Job, "The job has an unknown key, %q.%s", v.child(key, nil).path, hint)
}

// homes gives the place of keys that are often put at the wrong depth.
var homes = map[string]string{
	"chains": "sampler.chains", "draws": "sampler.draws", "warmup": "sampler.warmup",
	"columns": "data.columns", "frequency": "data.frequency", "transform": "data.transform",
	"intercept": "data.intercept", "constants": "model.constants", "replicates": "learningRate.replicates",
	"simulations": "loss.simulations", "seed": "seed", "learningRate": "learningRate",
}

func mapOf[T any](v value, read func(value) T) map[string]T {
	members := v.members()
	if len(members) == 0 {
		return nil
	}
	decoded := make(map[string]T, len(members))
	for _, key := range slices.Sorted(maps.Keys(members)) {
		decoded[key] = read(v.child(key, members[key]))
	}
	return decoded
}

func listOf[T any](v value, read func(value) T) []T {
	var items []json.RawMessage
	v.into(&items, v.isArray(), "a list in square brackets")
	decoded := make([]T, len(items))
	for i, item := range items {
		decoded[i] = read(value{v.path + "[" + strconv.Itoa(i+1) + "]", item})
	}
	return decoded
}
