package core

import (
	"context"
	"encoding/json"
	"maps"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"

	"genbayes/internal/calls"
	"genbayes/internal/fault"
	"genbayes/internal/spec"
	"genbayes/internal/tasks"
)

type arguments map[string]any

// call passes draws on to the calls that take a result.
func call[T any](ctx context.Context, method string, j Job, args any, draws ...float64) (value T, reply calls.Reply, err error) {
	r := &run{ctx: ctx, workers: make([]worker, runtime.GOMAXPROCS(0))}
	if r.data, err = takeData(&j); err != nil {
		return value, reply, err
	}
	argsText := []byte("{}")
	if r.job, err = json.Marshal(j); err == nil && args != nil {
		argsText, err = json.Marshal(args)
	}
	if err != nil {
		return value, reply, fault.New(fault.Job, "The job can't be written as JSON: %v.", err)
	}
	defer r.close()
	err = r.on(&r.workers[0], func(s *calls.Worker) (err error) {
		reply, err = s.Call(method, argsText, draws)
		return err
	})
	if ctx.Err() != nil {
		return value, reply, ctx.Err()
	}
	if err == nil {
		err = json.Unmarshal(reply.JSON, &value)
	}
	return value, reply, err
}

// fillLists shares numbers out among equally long lists, in order of name.
func fillLists(lists map[string]spec.Numbers, all []float64) {
	for i, name := range slices.Sorted(maps.Keys(lists)) {
		length := len(all) / len(lists)
		lists[name] = all[i*length : (i+1)*length : (i+1)*length]
	}
}

// takeData moves the data's content out of the job.
func takeData(j *Job) (content []byte, err error) {
	d := &j.Data
	if d.URL != "" || d.Path != "" || j.Model.Path != "" {
		return nil, fault.New(fault.Job, "Package core reads no files or URLs. Give the model as Source, and the data as Bytes.")
	}
	for _, source := range [][]byte{[]byte(d.Text), d.Bytes, d.Table} {
		if len(source) > 0 && content != nil {
			return nil, fault.New(fault.Job, "Data takes only one of Text, Bytes and Table.")
		} else if len(source) > 0 {
			content = source
		}
	}
	if len(d.Bytes) == 0 {
		d.Encoding = "" // the text is decoded already
	}
	d.Text, d.Bytes, d.Table = "", nil, nil
	return content, nil
}

// run is one call. Its first worker leads, and the others open the job when tasks are spread.
type run struct {
	ctx       context.Context
	job, data []byte
	workers   []worker
}

type worker struct {
	session *calls.Worker
}

// stopped unwinds a session from its progress callback, which is the only place where long work pauses.
type stopped struct{}

// on runs work on a worker's session.
func (r *run) on(w *worker, work func(*calls.Worker) error) (err error) {
	defer func() {
		switch caught := recover().(type) {
		case nil:
		case stopped:
			err = r.ctx.Err()
		default:
			// A panic on one of these goroutines would end the caller's program, with no way to recover it.
			err = fault.New(fault.Internal, "The engine failed, which is a bug in genbayes: %v", caught)
		}
	}()
	r.checkStopped(tasks.Progress{})
	if w.session == nil {
		spread := func(_ string, shared []byte, pieces int) (func(int) []byte, error) {
			return r.spread(w, shared, pieces)
		}
		if w.session, err = calls.Open(r.job, r.data, calls.Host{Progress: r.checkStopped, Spread: spread}); err != nil {
			return err
		}
	}
	return work(w.session)
}

func (r *run) checkStopped(tasks.Progress) {
	if r.ctx.Err() != nil {
		panic(stopped{})
	}
}

func (r *run) spread(from *worker, shared []byte, pieces int) (func(int) []byte, error) {
	outputs, errs := make([][]byte, pieces), make([]error, pieces)
	var next atomic.Int64
	work := func(w *worker) {
		for index := int(next.Add(1) - 1); index < pieces; index = int(next.Add(1) - 1) {
			errs[index] = r.on(w, func(s *calls.Worker) (err error) {
				outputs[index], err = s.Task(shared, index)
				return err
			})
			if errs[index] != nil {
				next.Store(int64(pieces))
			}
		}
	}
	var helpers sync.WaitGroup
	for i := 1; i < min(len(r.workers), pieces); i++ {
		helpers.Go(func() { work(&r.workers[i]) })
	}
	work(from)
	helpers.Wait()
	for _, err := range errs {
		if err != nil {
			return nil, err
		}
	}
	return tasks.Fetching(outputs), nil
}

func (r *run) close() {
	for _, w := range r.workers {
		if w.session != nil {
			w.session.Close()
		}
	}
}
