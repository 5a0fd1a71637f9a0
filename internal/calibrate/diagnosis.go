package calibrate

import "fmt"

// flaw is a reason not to trust the sandwich formula, or not to use a method.
type flaw int

const (
	none flaw = iota
	tooManyParameters
	noMinimiser
	flatLoss
	boundaryMinimiser
	tooFewRows
	singularHessian
	singularScores
	fewEffectiveRows
	spuriousMinimum
	notQuadratic
	priorShift
)

// diagnosis is a flaw, with the parameters or the figures that it concerns.
type diagnosis struct {
	flaw   flaw
	detail string
}

func (d diagnosis) sound() bool { return d.flaw == none }

// String returns a clause that can follow "because".
func (d diagnosis) String() string {
	return [...]string{
		tooManyParameters: "there are more than ",
		noMinimiser:       "the loss has no clear minimum, so the data may not determine every parameter",
		flatLoss:          "the loss is level in ",
		boundaryMinimiser: "the minimiser is on the boundary for ",
		tooFewRows:        "the rows are too few, with ",
		singularHessian:   "the data don't determine every combination of the parameters",
		singularScores:    "the rows' gradients don't vary in every direction",
		fewEffectiveRows:  "one or two observations decide ",
		spuriousMinimum:   "the loss's rise away from the minimiser is lost in noise for ",
		notQuadratic:      "the loss is far from quadratic in ",
		priorShift:        "the prior pulls the posterior to where the loss is far from quadratic",
	}[d.flaw] + d.detail
}

func count(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}
