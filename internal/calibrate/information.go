package calibrate

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"genbayes/internal/loss"
	"genbayes/internal/minimise"
	"genbayes/internal/predict"
	"genbayes/internal/problem"
	"genbayes/internal/spec"
	"genbayes/internal/target"
)

// information is the rate of Holmes and Walker (2017): the root of the ratio of the information
// that the prior expects from a row of the fitted model to what it gets from a row of the data.
func information() Kind {
	return Kind{
		Choice: spec.Choice{Name: "information", Title: "Information matching",
			About: "Holmes and Walker's power posterior: the worse the model fits, the lower the rate."},
		Loss: loss.Likelihood, NeedsMinimum: true, calibrate: evidence.information,
	}
}

func (e evidence) information(spec.LearningRate) (Outcome, error) {
	if e.Minimum.Status != minimise.Converged {
		return Outcome{}, failure("information", "it needs the likelihood's maximum, and none was found", useAuto)
	}
	if e.Units.Dependence != problem.Independent {
		return Outcome{}, failure("information", "it takes the rows to be independent, and data.cluster or data.time says that they aren't", useAuto)
	}
	// Each row is differentiated at each draw, so both are fewer where that is costly.
	const budget = 1e10
	m, observed := e.Model, e.Rows()
	perRow := 2 * float64(len(m.Params)) * e.Cost() / float64(len(observed.Weights))
	rows := int(max(1000, min(10_000, budget/1000/perRow)))
	draws := problem.PriorDraws(m, int(max(100, min(1000, budget/perRow/float64(rows+len(observed.Weights))))), e.Seed.Stream("information", 0))
	if draws == nil {
		return Outcome{}, failure("information", "it needs draws from the prior, which is improper or has almost no mass in a parameter's domain", useAuto)
	}
	given := predict.Spread(observed.Columns[len(m.Data):], observed.Weights, rows)
	data, err := predict.NewSimulator(e.Compiler, m).Draw(e.Seed.Stream("information", 1), e.Minimum.X, given, rows)
	if err != nil {
		return Outcome{}, err
	}
	fitted, err := e.OnRows(e.FrameOf(data, given))
	if err != nil {
		return Outcome{}, err
	}
	return e.matchInformation(fitted.Loss, draws)
}

// matchInformation takes the same loss on rows drawn from the model at the minimiser.
func (e evidence) matchInformation(simulated target.Loss, priorDraws [][]float64) (Outcome, error) {
	var expected, observed []float64
	for _, theta := range priorDraws {
		ofModel, ofData := e.meanSquaredScore(simulated, theta), e.meanSquaredScore(e.Loss, theta)
		// The prior may reach parameters at which the model has no density.
		if positive(ofModel + ofData) {
			expected, observed = append(expected, ofModel), append(observed, ofData)
		}
	}
	sumExpected, sumObserved := floats.Sum(expected), floats.Sum(observed)
	ratio := sumExpected / sumObserved
	if !positive(ratio) || 10*len(expected) < len(priorDraws) {
		return Outcome{}, failure("information", "the likelihood can't be computed at most draws from the prior", "Narrow the prior. "+useAuto)
	}
	o := Outcome{Method: "information", Rate: math.Sqrt(ratio)}
	for k := range expected {
		o.StandardError = math.Hypot(o.StandardError, (expected[k]-ratio*observed[k])/sumObserved/(2*o.Rate))
	}
	return o, nil
}

func (e evidence) meanSquaredScore(l target.Loss, theta []float64) (mean float64) {
	steps := minimise.Differences{Bounds: e.Bounds, Scales: make([]float64, len(theta))}
	for j, d := range e.Bounds {
		steps.Scales[j] = min(e.Minimum.Scales[j], theta[j]-d.Lo, d.Hi-theta[j])
	}
	for block := range problem.Scores(l, steps, theta) {
		for _, column := range block.Scores {
			floats.Mul(column, column)
			mean += floats.Dot(block.Weights, column)
		}
	}
	return mean / floats.Sum(l.Weights())
}
