package job

import (
	"cmp"
	"encoding/json"
	"slices"
	"strconv"

	"genbayes/internal/fault"
	"genbayes/internal/kernel"
	"genbayes/internal/linalg"
	"genbayes/internal/loss"
	"genbayes/internal/model"
	"genbayes/internal/predict"
	"genbayes/internal/spec"
	"genbayes/internal/study"
	"genbayes/internal/table"
)

// MaxDatasets limits a simulation study.
const MaxDatasets = 100_000

const (
	datasetsPerTask = 4
	// The population minimiser is the mean of the minimisers of this many data sets, each this many
	// times the study's size. Its error is then a sixteenth of one fit's.
	populationSamples, populationFactor = 32, 8
)

// studyArgs is the call's arguments, which every task reads again.
type studyArgs struct {
	Params         spec.Params
	Datasets, Rows *int
	Sizes          map[string]int
	Methods        []json.RawMessage
	Generator      json.RawMessage
}

// experiment is a study, ready to draw its data sets.
type experiment struct {
	session *Session
	design
	datasets int
	methods  []spec.LearningRate
	// fitted is the job's own model, at the generator's sizes.
	fitted    *model.Model
	labels    [][]string
	generated bool
}

func (s *Session) studyCall(r request) spec.Study {
	e := s.newExperiment(r)
	truth, names := e.theta, model.Names(e.fitted.Params)
	if e.generated {
		truth = make([]float64, len(names))
		for _, output := range s.spread("minimise", "population", r.args, populationSamples, worthSpreading) {
			linalg.AddScaled(truth, 1.0/populationSamples, unpack(output, nil)[0])
		}
	}
	records, count := make([][]study.Record, len(e.methods)), 0
	for _, output := range s.spread("study", "study", r.args, (e.datasets+datasetsPerTask-1)/datasetsPerTask, worthSpreading) {
		for _, record := range unpack(output, nil) {
			records[count%len(records)] = append(records[count%len(records)], record)
			count++
		}
	}
	found := spec.Study{Datasets: e.datasets, Rows: e.rows, Truth: named(e.fitted.Params, truth)}
	for k, rate := range e.methods {
		name := cmp.Or(rate.Method, strconv.FormatFloat(rate.Value, 'g', -1, 64))
		found.Methods = append(found.Methods, study.Summarise(name, records[k], names, truth))
	}
	return found
}

func (s *Session) newExperiment(r request) *experiment {
	var args studyArgs
	r.read(&args)
	e := &experiment{session: s, datasets: *cmp.Or(args.Datasets, new(200))}
	switch {
	case e.datasets < 1 || args.Rows != nil && *args.Rows < 1:
		panic(fault.New(fault.Job, "datasets and rows must be at least 1."))
	case e.datasets > MaxDatasets:
		panic(fault.New(fault.Limit, "A study may have %d data sets.", MaxDatasets))
	}
	own := s.needOutline()
	generator := own
	if e.generated = len(args.Generator) > 0 && string(args.Generator) != "null"; e.generated {
		generator = declare(decodeKey("model", args.Generator).Model)
		checkGenerator(generator, own)
	}
	e.design = s.design(generator, args.Params, *cmp.Or(args.Rows, new(0)), args.Sizes)
	for _, coordinates := range byVariable(generator, e.model, e.model.Data, e.model.Given) {
		var labels []string
		for _, x := range coordinates {
			labels = append(labels, x.Label)
		}
		e.labels = append(e.labels, labels)
	}
	e.fitted = must(own.Build(e.labels))
	e.chooseMethods(args.Methods)
	return e
}

// decodeKey reads a value as a job's key of that name is read.
func decodeKey(key string, value []byte) spec.Job {
	return must(spec.Decode(slices.Concat([]byte(`{"`+key+`":`), value, []byte("}"))))
}

func checkGenerator(generator, own *model.Outline) {
	if !slices.EqualFunc(generator.Variables, own.Variables, func(a, b model.Variable) bool { return a.Name == b.Name && a.Given == b.Given }) {
		panic(fault.New(fault.Job, "The generator must declare the same data and covariates as the job's model, by the same names and in the same order."))
	}
	for i, v := range generator.Variables {
		from, to := v.Domain, own.Variables[i].Domain
		if from.Lo < to.Lo || from.Hi > to.Hi || to.Discrete() && from.Step != to.Step {
			panic(fault.New(fault.Job, "The generator's %s is %s, which the job's model can't take, because there it is %s.", v.Name, from, to))
		}
	}
}

// byVariable groups what belongs to each of a model's data and covariates by the variable that it is a coordinate of.
func byVariable[T any](outline *model.Outline, m *model.Model, data, given []T) [][]T {
	groups := make([][]T, len(outline.Variables))
	items := slices.Concat(data, given)
	for k, x := range slices.Concat(m.Data, m.Given) {
		at := slices.IndexFunc(outline.Variables, func(v model.Variable) bool {
			return x.Name == v.Name || len(x.Name) > len(v.Name) && x.Name[:len(v.Name)+1] == v.Name+"["
		})
		groups[at] = append(groups[at], items[k])
	}
	return groups
}

// chooseMethods reads the methods to compare. By default they are a rate of 1 and all that suit the loss.
func (e *experiment) chooseMethods(asked []json.RawMessage) {
	trial := &Session{job: e.session.job, model: e.fitted}
	trial.chooseSampler()
	if asked == nil {
		asked = append(asked, []byte("1"))
		for _, name := range trial.learningRates(e.fitted) {
			asked = append(asked, must(json.Marshal(name)))
		}
	}
	if len(asked) == 0 {
		panic(fault.New(fault.Job, "methods must name at least one learning-rate method or number."))
	}
	for _, method := range asked {
		if method[0] == '"' {
			method = slices.Concat([]byte(`{"method":`), method, []byte("}"))
		}
		trial.job.LearningRate = decodeKey("learningRate", method).LearningRate
		if rate := &trial.job.LearningRate; rate.Method == e.session.job.LearningRate.Method {
			rate.Replicates = cmp.Or(rate.Replicates, e.session.job.LearningRate.Replicates)
		}
		trial.checkLearningRate()
		e.methods = append(e.methods, trial.job.LearningRate)
	}
}

// dataset returns a session on new rows, with its own seed. With repeats above 1, the covariates come round that many times.
func (e *experiment) dataset(simulator *predict.Simulator, compiler *kernel.Compiler, purpose string, number, repeats int) *Session {
	rng, given := e.session.random(purpose, number), make([][]float64, len(e.given))
	for k, column := range e.given {
		given[k] = slices.Repeat(column[:e.rows], repeats)
	}
	data := must(simulator.Draw(rng, e.theta, given, repeats*e.rows))
	frame := table.Merge(byVariable(e.session.outline, e.fitted, data, given), nil)
	frame.Labels = e.labels
	job := e.session.job
	job.Seed = new(rng.Int64N(spec.MaxSeed))
	on := e.session.on(job, frame)
	on.compiler = compiler
	return on
}

// studyTask returns a record for each data set of one batch, and within that for each method.
func (s *Session) studyTask(args []byte, index int) []byte {
	e := s.newExperiment(request{args: args})
	// Kernels can hold numbers that come from the data, so they would pile up over a long study.
	compiler := kernel.New(s.host.Machine)
	defer compiler.Close()
	simulator, first := predict.NewSimulator(compiler, e.model), index*datasetsPerTask
	var records [][]float64
	for number := first; number < min(first+datasetsPerTask, e.datasets); number++ {
		on := e.dataset(simulator, compiler, "study", number, 1)
		for _, rate := range e.methods {
			on.job.LearningRate, on.job.Sampler = rate, s.job.Sampler
			// An interval's ends need fewer draws than a whole posterior does.
			on.job.Sampler.Chains = cmp.Or(on.job.Sampler.Chains, 1)
			record, err := on.studyFit()
			if err != nil && slices.Contains([]string{fault.Job, fault.Limit, fault.Internal}, fault.From(err).Code) {
				panic(fault.From(err)) // no fault of this data set
			}
			records = append(records, record)
		}
		s.progress("study", float64(number+1-first)/datasetsPerTask)
	}
	return pack(nil, records...)
}

func (s *Session) studyFit() (_ study.Record, err error) {
	defer fault.Catch(&err)
	result, _ := s.fit()
	return study.NewRecord(result, len(s.model.Params)), nil
}

// populationTask returns the minimiser of one large data set.
func (s *Session) populationTask(args []byte, index int) []byte {
	e := s.newExperiment(request{args: args})
	compiler := kernel.New(s.host.Machine)
	defer compiler.Close()
	on := e.dataset(predict.NewSimulator(compiler, e.model), compiler, "population", index, populationFactor)
	check(loss.Check(on.needModel(), &on.job.Loss))
	found := on.minimum()
	if !found.Converged || slices.Contains(found.Level, true) {
		panic(fault.New(fault.Calibration, "The study has no truth to aim at: even on %d rows from the generator, the loss has no clear minimum.", populationFactor*e.rows))
	}
	return pack(nil, found.X)
}
