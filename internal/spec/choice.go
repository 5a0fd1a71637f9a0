package spec

import (
	"reflect"
	"slices"
	"strconv"
	"strings"

	"genbayes/internal/fault"
)

// Choice describes one word that loss.kind, learningRate.method or sampler.kind accepts.
// The schema, the TypeScript types and the workbench's menus are written from these.
type Choice struct {
	Name string `json:"name"`
	// Title and About are for people: a heading, and a sentence or two on when to choose it.
	Title string `json:"title"`
	About string `json:"about"`
	// Options lists the other keys of the job's section that have an effect.
	Options List[Option] `json:"options"`
}

// Option is a key of a job. Default says, in a word or two, what leaving it out means.
type Option struct {
	Key     string `json:"key"`
	Title   string `json:"title"`
	Default string `json:"default"`
}

// Described returns the choice, so that any kind that embeds one is a Kind.
func (c Choice) Described() Choice { return c }

// Kind is an entry in a table of losses, calibration methods or samplers.
type Kind interface{ Described() Choice }

// Choices describes a table of kinds.
func Choices[K Kind](kinds []K) []Choice {
	choices := make([]Choice, len(kinds))
	for i, kind := range kinds {
		choices[i] = kind.Described()
	}
	return choices
}

// Names lists the kinds that pass a test, or all of them if it is nil.
func Names[K Kind](kinds []K, test func(K) bool) (names []string) {
	for _, kind := range kinds {
		if test == nil || test(kind) {
			names = append(names, kind.Described().Name)
		}
	}
	return names
}

// Find returns the kind of that name. key is the job's, for the error.
func Find[K Kind](kinds []K, key, name string) (found K, err error) {
	defer fault.Catch(&err)
	names := Names(kinds, nil)
	return kinds[slices.Index(names, value{key, []byte(strconv.Quote(name))}.oneOf(names))], nil
}

// Unused lists the keys that are set in a section of a job, such as a Loss, and that mean nothing to this choice.
// The common keys apply to every choice.
func (c Choice) Unused(section any, common ...string) (keys []string) {
	for field, content := range reflect.ValueOf(section).Fields() {
		key, _, _ := strings.Cut(field.Tag.Get("json"), ",")
		applies := slices.Contains(common, key) || slices.ContainsFunc(c.Options, func(o Option) bool { return o.Key == key })
		if !applies && !content.IsZero() {
			keys = append(keys, key)
		}
	}
	return keys
}
