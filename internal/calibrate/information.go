package calibrate

import (
	"math"

	"genbayes/internal/linalg"
	"genbayes/internal/minimise"
	"genbayes/internal/target"
)

// Information is the rate of Holmes and Walker (2017), for a negative log likelihood:
// the root of the ratio of the information that the prior expects from a row of the
// fitted model to what it gets from a row of the data. Simulated is the same loss on
// rows drawn from the model at the minimiser.
func (p *Problem) Information(simulated target.Loss, priorDraws [][]float64) (Outcome, error) {
	var expected, observed []float64
	sumExpected, sumObserved := 0.0, 0.0
	for _, theta := range priorDraws {
		e, o := p.meanSquaredScore(simulated, theta), p.meanSquaredScore(p.Loss, theta)
		// The prior may reach parameters at which the model has no density.
		if positive(e + o) {
			expected, observed = append(expected, e), append(observed, o)
			sumExpected, sumObserved = sumExpected+e, sumObserved+o
		}
	}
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

func (p *Problem) meanSquaredScore(loss target.Loss, theta []float64) float64 {
	steps := minimise.Differences{Bounds: p.Bounds, Scales: make([]float64, len(theta))}
	for j, d := range p.Bounds {
		steps.Scales[j] = min(p.Minimum.Scales[j], theta[j]-d.Lo, d.Hi-theta[j])
	}
	sum, total := 0.0, 0.0
	eachBlock(loss, steps, theta, func(weights []float64, columns [][]float64) {
		for _, column := range columns {
			for i, score := range column {
				column[i] = score * score
			}
			sum += linalg.Dot(weights, column)
		}
		for _, weight := range weights {
			total += weight
		}
	})
	return sum / total
}
