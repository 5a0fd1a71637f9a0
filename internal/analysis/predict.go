package analysis

import (
	"encoding/json"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/stat"

	"genbayes/internal/fault"
	"genbayes/internal/posterior"
	"genbayes/internal/predict"
	"genbayes/internal/problem"
	"genbayes/internal/spec"
)

const (
	// predictionBudget is the most rows × draws × cost, a few seconds' work, before the draws are thinned.
	predictionBudget = 2e7
	// fewestPredictionDraws leaves an interval's ends with an error of about a seventh of an sd.
	fewestPredictionDraws = 400
	// newResponses is how many are drawn for a row, where the budget allows.
	newResponses = 16_000
	// blockNumbers bounds the rows × draws that are held at once.
	blockNumbers = 1 << 20
)

// PredictArgs are the arguments of Predict. Data is written as a job's, and without it the fitted rows are predicted.
type PredictArgs struct {
	Data json.RawMessage
	Kind string
}

// Predict summarises each row's expected response, or a new response at each row.
func Predict(c Call, args PredictArgs) (spec.List[spec.Prediction], error) {
	if args.Kind != "" && args.Kind != "mean" && args.Kind != "response" {
		return nil, fault.New(fault.Job, `kind must be "mean" or "response", not %q.`, args.Kind)
	}
	r, err := c.singleResponse("predict")
	if err != nil {
		return nil, err
	}
	p := predictor{Call: c, response: r, ofNewResponse: args.Kind == "response"}
	if isAbsent(args.Data) {
		found, err := p.predict(r.fittedCases())
		observed, _ := r.observed()
		for i := range found {
			found[i].Observed = new(spec.Number(observed[0][r.Frame.RowOf[i]]))
		}
		return found, err
	}
	t, err := readNewTable(c.Job.Data, args.Data)
	if err != nil {
		return nil, err
	}
	wanted, err := r.casesOf(t, p.ofNewResponse)
	if err != nil {
		return nil, err
	}
	found, err := p.predict(wanted)
	for i, row := range found {
		if wanted.distinctOf[i] >= 0 && !finite(float64(row.Mean)) {
			return nil, undefinedAt(t.Whole().Place(i), row.Line)
		}
	}
	return found, err
}

func isAbsent(argument json.RawMessage) bool { return len(argument) == 0 || string(argument) == "null" }

func undefinedAt(place string, line int) error {
	err := fault.New(fault.Domain, "The model has no finite prediction at %s of the new data. Look there for a value that it can't take, such as 0 under a logarithm.", place)
	err.Source, err.Line = "data", line
	return err
}

// predictor summarises the posterior at some cases.
type predictor struct {
	Call
	response      response
	ofNewResponse bool
	// ofTypicalGroup gives a new group an intercept of 0, in place of one drawn from its sd.
	ofTypicalGroup bool
}

func (p predictor) predict(wanted cases) ([]spec.Prediction, error) {
	r := p.response
	mean, rng := r.mean(), problem.SeedOf(p.Job).Stream("predict", 0)
	affordable := predictionBudget / (float64(wanted.count) * mean.Cost)
	draws, err := p.posteriorDraws(r.Dataset, int(max(affordable, fewestPredictionDraws)))
	if err != nil {
		return nil, err
	}
	summarise := p.summariser(rng, mean, int(min(predictionBudget/float64(wanted.count), newResponses))/len(draws))
	standard := rng.NormFloat64
	if p.ofTypicalGroup {
		standard = func() float64 { return 0 }
	}
	distinct, done := make([]spec.Prediction, wanted.count), 0
	for _, cohort := range r.cohorts(wanted) {
		moved, err := r.asFirstGroups(draws, cohort.unseen, standard)
		if err != nil {
			return nil, err
		}
		for rows := range slices.Chunk(cohort.rows, max(1, int(blockNumbers/mean.Cost)/len(draws))) {
			p.Pool.Report.At("summarise", float64(done)/float64(wanted.count))
			given := gather(wanted.given, rows)
			for _, g := range cohort.unseen {
				given[g.given] = slices.Repeat([]float64{1}, len(rows))
			}
			block, err := summarise(moved, given, len(rows))
			if err != nil {
				return nil, err
			}
			for i, row := range rows {
				distinct[row] = block[i]
			}
			done += len(rows)
		}
	}
	found := make([]spec.Prediction, len(wanted.lines))
	for i, row := range wanted.distinctOf {
		found[i] = predictionOf(nil)
		if row >= 0 {
			found[i] = distinct[row]
		}
		found[i].Line = int(wanted.lines[i])
	}
	return found, nil
}

// summariser returns the function that predicts a block of rows, with so many new responses at each draw.
func (p predictor) summariser(rng *rand.Rand, mean predict.Mean, repeats int) func(draws, given [][]float64, rows int) ([]spec.Prediction, error) {
	r, categories := p.response, p.response.categories()
	var chances []predict.Mean
	if categories != nil {
		for _, chance := range predict.Chances(r.Model) {
			chances = append(chances, r.simulator.MeanOf(chance))
		}
	}
	return func(draws, given [][]float64, rows int) ([]spec.Prediction, error) {
		values, err := p.valuesAt(rng, mean, draws, given, rows, max(repeats, 1))
		if err != nil {
			return nil, err
		}
		block := make([]spec.Prediction, rows)
		for i := range block {
			block[i] = predictionOf(values[i])
		}
		for k, chance := range chances {
			if values, err = chance.At(rng, draws, given, rows); err != nil {
				return nil, err
			}
			for i := range block {
				block[i].Probabilities = append(block[i].Probabilities, spec.Probability{Category: categories[k], Value: spec.Number(stat.Mean(values[i], nil))})
			}
		}
		return block, nil
	}
}

// valuesAt returns the draws that are summarised, by row.
func (p predictor) valuesAt(rng *rand.Rand, mean predict.Mean, draws, given [][]float64, rows, repeats int) ([][]float64, error) {
	if !p.ofNewResponse {
		return mean.At(rng, draws, given, rows)
	}
	simulated, err := p.response.simulate(rng, draws, given, rows, repeats)
	if err != nil {
		return nil, err
	}
	return simulated[0], nil
}

// predictionOf sorts the draws. With none, its figures are NaN.
func predictionOf(draws []float64) spec.Prediction {
	if draws == nil {
		return spec.Prediction{Interval: intervalOf(nil), SD: spec.Number(math.NaN())}
	}
	return spec.Prediction{Interval: intervalOf(draws), SD: spec.Number(stat.StdDev(draws, nil))}
}

// intervalOf sorts the draws. With none, its figures are NaN.
func intervalOf(draws []float64) spec.Interval {
	if draws == nil {
		missing := spec.Number(math.NaN())
		return spec.Interval{Mean: missing, Q025: missing, Q975: missing}
	}
	slices.Sort(draws)
	return spec.Interval{Mean: spec.Number(stat.Mean(draws, nil)), Q025: spec.Number(posterior.Quantile(draws, 0.025)), Q975: spec.Number(posterior.Quantile(draws, 0.975))}
}
