package analysis

import (
	"cmp"
	"encoding/json"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/floats"

	"genbayes/internal/fault"
	"genbayes/internal/fit"
	"genbayes/internal/geometry"
	"genbayes/internal/kernel"
	"genbayes/internal/minimise"
	"genbayes/internal/model"
	"genbayes/internal/predict"
	"genbayes/internal/problem"
	"genbayes/internal/spec"
	"genbayes/internal/tasks"
)

const (
	datasetsPerPiece = 4
	// The population minimiser is the mean of the minimisers of this many data sets, each this many
	// times the study's size. Its error is then a sixteenth of one fit's.
	populationSamples, populationFactor = 32, 8
)

// Study fits simulated data sets by each method, and reports how often the intervals hold the truth.
// Its arguments stay as JSON, because every worker reads them.
func Study(c Call, args json.RawMessage) (spec.Study, error) {
	e, err := newExperiment(c, args)
	if err != nil {
		return spec.Study{}, err
	}
	truth, err := e.truth(args)
	if err != nil {
		return spec.Study{}, err
	}
	size := tasks.Size{Phase: "study", Pieces: (e.datasets + datasetsPerPiece - 1) / datasetsPerPiece, Cost: tasks.WorthSharing}
	batches, err := StudyFits.Started(e.fitBatch).Run(c.Pool, c, args, size)
	if err != nil {
		return spec.Study{}, err
	}
	found := spec.Study{Datasets: e.datasets, Rows: e.rows, Truth: problem.Named(e.fitted.Params, truth)}
	for k, rate := range e.methods {
		var records []*record
		for _, byMethod := range slices.Concat(batches...) {
			records = append(records, byMethod[k])
		}
		name := cmp.Or(rate.Method, strconv.FormatFloat(rate.Value, 'g', -1, 64))
		method := summariseRecords(name, records, model.Names(e.fitted.Params), truth)
		method.Parameters = pickRows(method.Parameters, problem.Dataset{Source: e.own, Model: e.fitted}.Listed())
		found.Methods = append(found.Methods, method)
	}
	return found, nil
}

// StudyFits gives a record for each data set of a batch, and within that for each method.
var StudyFits = tasks.Task[Call, json.RawMessage, [][]*record]{Name: "study", Start: func(c Call, args json.RawMessage) (tasks.Piece[[][]*record], error) {
	e, err := newExperiment(c, args)
	return e.fitBatch, err
}}

// PopulationFits gives the minimiser of one large data set.
var PopulationFits = tasks.Task[Call, json.RawMessage, []float64]{Name: "population", Start: func(c Call, args json.RawMessage) (tasks.Piece[[]float64], error) {
	e, err := newExperiment(c, args)
	return e.minimiseLarge, err
}}

// truth returns the declared values that the intervals should hold.
func (e experiment) truth(args json.RawMessage) ([]float64, error) {
	if !e.generated {
		return e.Model.ToDeclared(e.theta), nil
	}
	size := tasks.Size{Phase: "minimise", Pieces: populationSamples, Cost: tasks.WorthSharing}
	minimisers, err := PopulationFits.Started(e.minimiseLarge).Run(e.call.Pool, e.call, args, size)
	mean := make([]float64, len(e.fitted.Params))
	for _, minimiser := range minimisers {
		floats.AddScaled(mean, 1.0/populationSamples, minimiser)
	}
	return mean, err
}

// draw returns new rows, and the job with a seed of their own. With repeats above 1, the covariates come round that many times.
func (e experiment) draw(compiler *kernel.Compiler, purpose string, number, repeats int) (spec.Job, problem.Dataset, error) {
	job, rng := e.call.Job, problem.SeedOf(e.call.Job).Stream(purpose, number)
	given := make([][]float64, len(e.given))
	for k, column := range e.given {
		given[k] = slices.Repeat(column[:e.rows], repeats)
	}
	data, err := predict.NewSimulator(compiler, e.Model).Draw(rng, e.theta, given, repeats*e.rows)
	if err != nil {
		return job, problem.Dataset{}, err
	}
	job.Seed = new(rng.Int64N(spec.MaxSeed))
	frame := e.FrameOf(data, given)
	// The large data sets are only minimised, which takes no notice of clusters or times.
	if e.kept != nil && repeats == 1 {
		e.kept.mark(frame)
	}
	dataset, err := e.own.Build(frame)
	return job, dataset, err
}

func (e experiment) fitBatch(index int, report tasks.Reporter) (batch [][]*record, _ error) {
	// Kernels can hold numbers that come from the data, so they would pile up over a long study.
	compiler := e.call.Compiler.Fresh()
	defer compiler.Close()
	for number := index * datasetsPerPiece; number < min((index+1)*datasetsPerPiece, e.datasets); number++ {
		job, dataset, err := e.draw(compiler, "study", number, 1)
		if err != nil {
			return nil, err
		}
		// An interval's ends need fewer draws than a whole posterior does.
		job.Sampler.Chains = cmp.Or(job.Sampler.Chains, 1)
		records := make([]*record, len(e.methods))
		for k, rate := range e.methods {
			job.LearningRate = rate
			f, err := fit.Run(problem.Alone(compiler), job, dataset, fit.Finished)
			if err == nil {
				records[k] = newRecord(f.Result.Result, model.Names(e.fitted.Params))
			} else if slices.Contains([]string{fault.Job, fault.Limit, fault.Internal}, fault.From(err).Code) {
				return nil, err // no fault of this data set
			}
		}
		batch = append(batch, records)
		report.At("study", float64(len(batch))/datasetsPerPiece)
	}
	return batch, nil
}

func (e experiment) minimiseLarge(index int, _ tasks.Reporter) ([]float64, error) {
	compiler := e.call.Compiler.Fresh()
	defer compiler.Close()
	job, dataset, err := e.draw(compiler, "population", index, populationFactor)
	if err != nil {
		return nil, err
	}
	f, err := fit.Run(problem.Alone(compiler), job, dataset, fit.Compiled)
	if err != nil {
		return nil, err
	}
	found, err := geometry.Minimum(f.Problem)
	if err != nil {
		return nil, err
	}
	if found.Status != minimise.Converged || found.Has(minimise.Flat) {
		return nil, fault.New(fault.Calibration, "The study has no truth to aim at: even on %d rows from the generator, the loss has no clear minimum.", populationFactor*e.rows)
	}
	return dataset.Model.ToDeclared(found.X), nil
}
