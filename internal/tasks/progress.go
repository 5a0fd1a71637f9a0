package tasks

import "genbayes/internal/fault"

// Progress says how far one phase of a call has come.
type Progress struct {
	Phase    string  `json:"phase"`
	Fraction float64 `json:"fraction"`
	Trace    *Trace  `json:"trace,omitempty"`
	// Warnings are those of the result that are worth hearing before it.
	Warnings []fault.Warning `json:"warnings,omitempty"`
}

// Trace holds one chain's newest draws of the first few parameters.
type Trace struct {
	Chain  int                  `json:"chain"`
	Values map[string][]float64 `json:"values"`
	Labels map[string]string    `json:"labels"`
}

// Reporter is told of progress often, so it should thin what it shows. It may be nil.
type Reporter func(Progress)

// At reports a share of a phase as done.
func (r Reporter) At(phase string, fraction float64) {
	if r != nil {
		r(Progress{Phase: phase, Fraction: fraction})
	}
}

// Warn reports warnings at the start of a phase, if there are any.
func (r Reporter) Warn(phase string, warnings []fault.Warning) {
	if r != nil && len(warnings) > 0 {
		r(Progress{Phase: phase, Warnings: warnings})
	}
}

// within turns the fractions of one piece into fractions of them all.
func (r Reporter) within(index, pieces int) Reporter {
	if r == nil {
		return nil
	}
	return func(p Progress) {
		p.Fraction = (float64(index) + p.Fraction) / float64(pieces)
		r(p)
	}
}
