package model

import (
	"embed"
	"strings"

	"genbayes/internal/fault"
)

//go:embed builtin/*.gb
var builtinFiles embed.FS

// Builtin is a model that ships with the engine. About is the comment on its first line.
type Builtin struct {
	Name   string `json:"name"`
	About  string `json:"about"`
	Source string `json:"source"`
}

// Builtins lists the built-in models by name.
func Builtins() []Builtin {
	entries, _ := builtinFiles.ReadDir("builtin") // the compiler has checked that it exists
	list := make([]Builtin, len(entries))
	for i, entry := range entries {
		source, _ := builtinFiles.ReadFile("builtin/" + entry.Name())
		about, _, _ := strings.Cut(strings.TrimPrefix(string(source), "# "), "\n")
		list[i] = Builtin{strings.TrimSuffix(entry.Name(), ".gb"), about, string(source)}
	}
	return list
}

// BuiltinSource returns the text of a built-in model.
func BuiltinSource(name string) (string, error) {
	if source, err := builtinFiles.ReadFile("builtin/" + name + ".gb"); err == nil {
		return string(source), nil
	}
	if strings.ContainsAny(name, "\n~=") {
		return "", fault.New(fault.Job, `A model given as text is a built-in's name. Put a model's own text in {"source": …}.`)
	}
	names := each(Builtins(), func(b Builtin) string { return b.Name })
	return "", fault.New(fault.Job, "There is no built-in model %q.%s The built-in models are %s.", name, fault.Hint(name, names), fault.List(names, len(names)))
}
