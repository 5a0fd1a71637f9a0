package job

import (
	"math/rand/v2"
	"slices"

	"genbayes/internal/calibrate"
	"genbayes/internal/fault"
	"genbayes/internal/kernel"
	"genbayes/internal/loss"
	"genbayes/internal/loss/rowsum"
	"genbayes/internal/model"
	"genbayes/internal/predict"
	"genbayes/internal/spec"
	"genbayes/internal/table"
	"genbayes/internal/target"
)

// Session holds one job and what has been built for it so far. Inside it, steps
// report failure by panicking with a *fault.Error, which Call and Task return.
type Session struct {
	job      spec.Job // defaults are written into it as they are chosen
	data     []byte
	host     Host
	compiler *kernel.Compiler
	running  *localTask
	// automatic says that the job left the choice of sampler open.
	automatic bool

	// Each of these is built on first use, by the method of a like name.
	outline *model.Outline
	frame   *table.Frame
	model   *model.Model
	loss    target.Loss
	reduced *loss.Quadratic
	space   *space
	reports *kernel.Tape
	robust  []float64
	zigzag  builtZigzag
	problem *calibrate.Problem

	predictive *predict.Check
}

// Open starts a session. data is the table's bytes, or nil if the job has none.
func Open(jobJSON, data []byte, host Host) (*Session, error) {
	job, err := spec.Decode(jobJSON)
	if err != nil {
		return nil, err
	}
	if job.Version = spec.Version; job.Seed == nil {
		job.Seed = new(int64(1))
	}
	return &Session{job: job, data: data, host: host, compiler: kernel.New(host.Machine)}, nil
}

// Close releases the session's kernels.
func (s *Session) Close() { s.compiler.Close() }

// on returns a session for a job of the same model on rows that are in memory. It shares this
// session's kernels, so it needs no Close, and it neither reports progress nor spreads its work.
func (s *Session) on(job spec.Job, frame *table.Frame) *Session {
	return &Session{job: job, compiler: s.compiler, outline: s.needOutline(), frame: frame}
}

func check(err error) {
	if err != nil {
		panic(fault.From(err))
	}
}

func must[T any](value T, err error) T {
	check(err)
	return value
}

// random returns the stream for one purpose, such as "chain", and one number.
// It depends on nothing else but the seed, and so not on the worker that asks.
func (s *Session) random(purpose string, number int) *rand.Rand {
	stream := uint64(number)
	for _, letter := range []byte(purpose) {
		stream = scramble(stream ^ uint64(letter)<<56)
	}
	return rand.New(rand.NewPCG(scramble(uint64(*s.job.Seed)), stream))
}

// scramble is SplitMix64's finaliser. It sends neighbouring seeds far apart.
func scramble(x uint64) uint64 {
	x += 0x9e3779b97f4a7c15
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}

func declare(m spec.Model) *model.Outline {
	source := m.Source
	switch {
	case m.Name != "":
		source = must(model.BuiltinSource(m.Name))
	case m.Path != "":
		panic(fault.New(fault.Job, "Only the command line reads model.path. Give the model's text as model.source."))
	case source == "":
		panic(fault.New(fault.Job, `The job has no model. Give a built-in's name, or {"source": …}.`))
	}
	return must(model.Declare(source, m.Constants))
}

func (s *Session) needOutline() *model.Outline {
	if s.outline == nil {
		s.outline = declare(s.job.Model)
	}
	return s.outline
}

func (s *Session) readTable() *table.Table {
	if s.data == nil {
		panic(fault.New(fault.Job, "The job has no data. Give one of data.text, data.bytes, data.table and data.url."))
	}
	return must(table.Read(s.data, table.OptionsOf(s.job.Data)))
}

func (s *Session) binding() table.Binding {
	return table.BindingOf(s.job.Data)
}

func tableVariable(v model.Variable) table.Variable {
	return table.Variable{Name: v.Name, Given: v.Given, Domain: v.Domain, Vector: v.Vector, Size: v.Size, SizeName: v.SizeName}
}

func (s *Session) needFrame() *table.Frame {
	if s.frame == nil {
		var variables []table.Variable
		for _, v := range s.needOutline().Variables {
			variables = append(variables, tableVariable(v))
		}
		s.frame = must(table.Bind(s.readTable(), variables, s.binding()))
		s.job.Data.Columns = s.frame.Columns
	}
	return s.frame
}

func (s *Session) needModel() *model.Model {
	if s.model == nil {
		s.model = must(s.needOutline().Build(s.needFrame().Labels))
	}
	return s.model
}

// modelWithOrWithoutData is the model for the calls that don't need a table.
func (s *Session) modelWithOrWithoutData(sizes map[string]int) *model.Model {
	if s.data == nil && s.frame == nil {
		return must(s.needOutline().BuildWithout(nil, sizes))
	}
	return s.needModel()
}

// rows returns the distinct rows, with the columns in the order of the model's Row.
func (s *Session) rows() rowsum.Table {
	var data, given [][]float64
	for i, v := range s.needOutline().Variables {
		if values := s.needFrame().Values[i]; v.Given {
			given = append(given, values...)
		} else {
			data = append(data, values...)
		}
	}
	return rowsum.Table{Inputs: s.needModel().Row(), Columns: slices.Concat(data, given), Weights: s.frame.Weights}
}

func (s *Session) lossSetup() loss.Setup {
	return loss.Setup{Model: s.needModel(), Table: s.rows(), Options: &s.job.Loss, Compiler: s.compiler, Seed: uint64(*s.job.Seed)}
}

// unpreparedLoss returns the loss, whose pass over the pairs may be still to come.
func (s *Session) unpreparedLoss() target.Loss {
	if s.loss == nil {
		s.progress("prepare", 0)
		s.loss = must(loss.New(s.lossSetup()))
	}
	return s.loss
}

func (s *Session) needLoss() target.Loss {
	if tiled, ok := s.unpreparedLoss().(loss.Tiled); ok && tiled.Total() == nil {
		s.passOverPairs(tiled)
	}
	return s.loss
}

// sampledLoss is the loss on the original data, reduced to its coefficients if it is a quadratic.
func (s *Session) sampledLoss() target.Func {
	l, parameters := s.needLoss(), len(s.model.Params)
	if !loss.IsQuadratic(l, parameters) {
		return l.Eval
	}
	if s.reduced == nil {
		s.reduced = loss.ReadQuadratic(l.Eval, parameters, s.compiler)
	}
	return s.reduced.Eval
}
