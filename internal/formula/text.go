package formula

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"genbayes/internal/lang"
	"genbayes/internal/table"
)

const (
	// scaleDigits is how many digits a prior's scale is written with.
	scaleDigits = 4
	// shiftPrecision is the most, in working units, by which rounding a centre may move a coefficient.
	shiftPrecision = 1e-4
	// lineWidth is where a sum is broken into lines.
	lineWidth = 100
)

// writer writes the model's text.
type writer struct {
	names  namer
	stated statedPriors
	lines  []string
	// order has the parameters' names as results should list them.
	order []string
	// statedAt maps the line of each of the user's priors to its name in model.priors.
	statedAt map[int]string
}

func (w *writer) text() string { return strings.Join(w.lines, "\n") + "\n" }

func (w *writer) line(format string, args ...any) {
	w.lines = append(w.lines, strings.Split(fmt.Sprintf(format, args...), "\n")...)
}

func (w *writer) section(comment string) { w.line("\n# %s", comment) }

func oneLine(text string) string { return strings.Join(strings.Fields(text), " ") }

// sum writes a let whose value is a sum, a few terms to a line.
func (w *writer) sum(name string, addends []expression) {
	line := "let " + name + " ="
	if addends == nil {
		line += " 0"
	}
	for i, e := range addends {
		text := e.atLeast(adding)
		if i > 0 {
			sign := " +"
			if e.precedence > adding && strings.HasPrefix(text, "-") {
				sign, text = " -", text[1:]
			}
			line += sign
			if len(line)+len(text) > lineWidth {
				w.line("%s", line)
				line = " "
			}
		}
		line += " " + text
	}
	w.line("%s", line)
}

func (w *writer) given(in *input) {
	name := identifier(in.Name)
	switch {
	case in.groups != nil:
		in.size = w.names.fresh("n_" + in.Name)
		w.line("given %s : category(%s)%s", name, in.size, in.legend())
	case in.Kind == table.Category:
		w.line("given %s : category(%d)%s", name, len(in.fittedLabels()), in.legend())
	case in.Kind == table.Logical:
		w.line("given %s : binary", name)
	case in.Kind == table.Date:
		w.line("given %s : real  # days since 1970-01-01", name)
	default:
		w.line("given %s : real", name)
	}
}

func (in *input) fittedLabels() (labels []string) {
	for k, code := range in.fitted {
		if code > 0 {
			labels = append(labels, in.levels[k])
		}
	}
	return labels
}

func (in *input) legend() string { return legend(in.fittedLabels(), 1) }

// legend is a comment that says which number stands for each label.
func legend(labels []string, first int) string {
	var items []string
	for k, label := range labels {
		if k == mostNamed {
			items = append(items, "…")
			break
		}
		items = append(items, fmt.Sprintf("%d = %s", first+k, oneLine(label)))
	}
	if items == nil || slices.Equal(labels, []string{"0", "1"}) && first == 0 {
		return ""
	}
	return "  # " + strings.Join(items, ", ")
}

// param declares a parameter, with the prior that the user gave under the first of keys, if any.
func (w *writer) param(name, shown, clauses, prior string, keys ...string) {
	for _, key := range keys {
		if stated, given := w.stated[key]; given {
			prior, w.statedAt[len(w.lines)+1] = stated, key
			break
		}
	}
	if stem, _, _ := strings.Cut(name, "["); stem != shown {
		name += " as " + lang.InQuotes(shown)
	}
	w.line("param %s%s ~ %s", name, clauses, prior)
}

func scale(x float64) string { return number(significant(x, scaleDigits)).text }

// within rounds x to the fewest digits that keep it within a tolerance.
func within(x, tolerance float64) float64 {
	if math.Abs(x) <= tolerance {
		return 0
	}
	digits := 1
	for math.Abs(significant(x, digits)-x) > tolerance {
		digits++
	}
	return significant(x, digits)
}
