package model

import (
	"math"
	"slices"
	"strings"

	"genbayes/internal/domain"
	"genbayes/internal/fault"
	"genbayes/internal/lang"
)

var (
	namedDomains = map[string]domain.Domain{
		"real": domain.Real, "positive": domain.Positive, "unit": domain.Unit, "count": domain.Count, "integer": domain.Integer,
		"binary": domain.Binary, "spin": domain.Spin, "ordinal": domain.Ordinal, "category": domain.Category, "ordered": domain.Real,
	}
	paramDomains = []string{"real", "positive", "unit", "real(lo, hi)", "ordered"}
	dataDomains  = []string{"real", "positive", "unit", "real(lo, hi)", "count", "integer", "binary", "spin", "int(lo, hi)", "ordinal", "category(K)"}
)

// domain reads a domain, which is real if it is left out. allowed shows each as it is written.
func (s *scope) domain(call *lang.Call, allowed []string) domain.Domain {
	if call == nil {
		return domain.Real
	}
	names := each(allowed, func(written string) string {
		name, _, _ := strings.Cut(written, "(")
		return name
	})
	if !slices.Contains(names, call.Name) {
		call.Fail(fault.Model, "%q is not a domain here; the choices are %s.%s", call.Name, fault.List(allowed, len(allowed)), fault.Hint(call.Name, names))
	}
	if call.Name != "int" && call.Args == nil || call.Name == "category" && len(call.Args) == 1 {
		return namedDomains[call.Name]
	}
	if len(call.Args) != 2 || call.Name != "int" && call.Name != "real" {
		call.Fail(fault.Model, "a range is written int(lo, hi) or real(lo, hi), and labels category(K). Other domains take no arguments.")
	}
	d := domain.Domain{Name: call.Name, Lo: s.number(call.Args[0], "a bound"), Hi: s.number(call.Args[1], "a bound")}
	if call.Name == "int" {
		d.Lo, d.Hi, d.Step = float64(s.whole(call.Args[0], "a bound")), float64(s.whole(call.Args[1], "a bound")), 1
	}
	if !(d.Lo < d.Hi) || math.IsInf(d.Lo, 1) {
		call.Fail(fault.Model, "the lower bound, %g, must be below the upper one, %g.", d.Lo, d.Hi)
	}
	return d
}
