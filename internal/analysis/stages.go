package analysis

import (
	"gonum.org/v1/gonum/mat"

	"genbayes/internal/fit"
	"genbayes/internal/geometry"
	"genbayes/internal/minimise"
	"genbayes/internal/problem"
	"genbayes/internal/spec"
)

// Fit loads the call's dataset, and fits it as far as a stage.
func (c Call) Fit(until fit.Stage) (fit.Fit, error) {
	data, err := problem.Load(c.Input)
	if err != nil {
		return fit.Fit{}, err
	}
	return fit.Run(c.Resources, c.Job, data, until)
}

// EvaluateArgs are the arguments of Evaluate.
type EvaluateArgs struct{ Params spec.Params }

// Evaluate returns the loss, and its gradient in the parameters as they are declared.
func Evaluate(c Call, args EvaluateArgs) (found spec.Evaluation, err error) {
	f, err := c.Fit(fit.Compiled)
	if err != nil {
		return found, err
	}
	p, m := f.Problem, f.Problem.Model
	theta, err := problem.Working(m, args.Params)
	if err != nil {
		return found, err
	}
	grad := make([]float64, len(theta))
	if p.Simulated {
		found = estimateLoss(p, theta, grad)
	} else {
		found.Loss = spec.Number(p.Loss.Eval(theta, grad))
	}
	if m.Transformed() {
		// A declared value depends only on earlier coordinates, so the chain rule is a triangular system.
		jacobian, solution := mat.NewTriDense(len(theta), mat.Lower, problem.Jacobian(m, theta)), mat.NewDense(len(theta), 1, grad)
		_ = jacobian.SolveTo(solution, true, solution) // it complains of parameters in very different units, which do no harm
	}
	found.Gradient = problem.Named(m.Params, grad)
	return found, nil
}

// estimateLoss estimates the loss and its gradient from fresh draws.
func estimateLoss(p *problem.Problem, theta, grad []float64) spec.Evaluation {
	const leastWithNoClosedForm = 512
	simulations := p.Options.Simulations
	if !p.Kind.Estimator.Exact(p.Model) {
		simulations = max(simulations, leastWithNoClosedForm)
	}
	l, rng := p.Kind.Estimator.Expectations(p.Setup()), p.Seed.Stream("evaluate", 0)
	values, errors := l.Evaluate(p.Compiler, theta, simulations, rng)
	copy(grad, values[1:])
	if l.Jumps {
		// The draws' own gradient is blind to their jumps.
		l.Fix(p.Compiler, theta, 1<<18, rng).Eval(theta, grad)
	}
	return spec.Evaluation{Loss: spec.Number(values[0]), StandardError: spec.Number(errors[0])}
}

// Minimise returns the lowest point of the loss.
func Minimise(c Call, _ struct{}) (spec.Minimum, error) {
	f, err := c.Fit(fit.Compiled)
	if err != nil {
		return spec.Minimum{}, err
	}
	found, err := geometry.Minimum(f.Problem)
	if err != nil {
		return spec.Minimum{}, err
	}
	converged := found.Status == minimise.Converged
	if found.Escape != nil && !converged {
		return spec.Minimum{}, geometry.Unbounded(f.Problem, geometry.NoMinimiser, found.Escape)
	}
	return spec.Minimum{Params: problem.Declared(f.Problem.Model, found.X), Loss: spec.Number(found.Value), Converged: converged}, nil
}
