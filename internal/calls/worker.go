package calls

import (
	"reflect"
	"slices"

	"genbayes/internal/analysis"
	"genbayes/internal/calibrate"
	"genbayes/internal/fault"
	"genbayes/internal/fit"
	"genbayes/internal/kernel"
	"genbayes/internal/problem"
	"genbayes/internal/sample"
	"genbayes/internal/tasks"
)

// Host is what a worker needs from the program around it. Every field may be nil.
type Host struct {
	// Machine runs SIMD kernels. Without one, the portable evaluator runs.
	Machine kernel.Machine
	// Progress is given a shared task's fractions piece by piece, and the host averages them.
	Progress tasks.Reporter
	// Spread has each piece run by Task, on this worker or on others opened on the same job. See tasks.Pool.
	Spread tasks.Spread
}

// Worker has one job open.
type Worker struct {
	call analysis.Call
	// problem was built from recipe for another worker's task, and is kept for its next.
	recipe  problem.Recipe
	problem *problem.Problem
}

// Open reads a job. data is the table's bytes, or nil if the job has none.
func Open(jobJSON, data []byte, host Host) (*Worker, error) {
	job, err := fit.Parse(jobJSON)
	if err != nil {
		return nil, err
	}
	return &Worker{call: analysis.Call{
		Input:     problem.Input{Job: job, Data: data},
		Resources: problem.Resources{Compiler: kernel.New(host.Machine), Pool: &tasks.Pool{Report: host.Progress, Spread: host.Spread}},
	}}, nil
}

// Close releases the worker's kernels.
func (w *Worker) Close() { w.call.Compiler.Close() }

// Call leads one of the engine's calls. draws holds the parameters' draws, for the calls that take a result.
func (w *Worker) Call(name string, args []byte, draws []float64) (Reply, error) {
	run, found := methods[name]
	if !found {
		return Reply{}, fault.New(fault.Job, "The engine has no call %q.", name)
	}
	c := w.call
	c.Draws = draws
	return run(c, args)
}

// Task does one piece of the work that a worker on the same job gave to Host.Spread.
func (w *Worker) Task(message []byte, index int) ([]byte, error) {
	ownCall := func(struct{}) (analysis.Call, error) { return w.call, nil }
	return w.call.Pool.Serve(slices.Concat(fit.Handlers(w.call.Input, w.call.Resources), []tasks.Handler{
		tasks.Handle(problem.Pairs, w.builder(problem.BeforePairs)),
		tasks.Handle(calibrate.Bootstrap, w.builder(problem.New)),
		tasks.Handle(calibrate.Coverage, w.builder(problem.New)),
		tasks.Handle(sample.Chains, w.builder(problem.New)),
		tasks.Handle(analysis.Replicates, ownCall),
		tasks.Handle(analysis.FoldScores, ownCall),
		tasks.Handle(analysis.StudyFits, ownCall),
		tasks.Handle(analysis.PopulationFits, ownCall),
	}), message, index)
}

// builder returns a function that gives a recipe's problem.
func (w *Worker) builder(build func(problem.Resources, problem.Dataset, problem.Recipe) (*problem.Problem, error)) func(problem.Recipe) (*problem.Problem, error) {
	return func(recipe problem.Recipe) (*problem.Problem, error) {
		if w.problem != nil && reflect.DeepEqual(recipe, w.recipe) {
			return w.problem, nil
		}
		data, err := problem.Load(w.call.Input)
		if err != nil {
			return nil, err
		}
		w.recipe = recipe
		w.problem, err = build(problem.Alone(w.call.Compiler), data, recipe)
		return w.problem, err
	}
}

// Problem compiles the job's loss, for tests and benchmarks of the loss alone.
func (w *Worker) Problem() (*problem.Problem, error) {
	f, err := w.call.Fit(fit.Compiled)
	return f.Problem, err
}
