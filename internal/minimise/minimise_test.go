package minimise

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"genbayes/internal/domain"
	"genbayes/internal/target"
)

var positive = []domain.Domain{domain.Positive}

// scalar makes a Func of one variable from its value and slope.
func scalar(f func(x float64) (value, slope float64)) target.Func {
	return func(x, grad []float64) float64 {
		value, slope := f(x[0])
		if grad != nil {
			grad[0] = slope
		}
		return value
	}
}

// always lets f assume that there is a gradient to fill, and that it starts at 0.
func always(f target.Func) target.Func {
	return func(x, grad []float64) float64 {
		if grad == nil {
			grad = make([]float64, len(x))
		}
		clear(grad)
		return f(x, grad)
	}
}

func expectMinimum(t *testing.T, r Result, want []float64, tolerance float64) {
	t.Helper()
	if r.Status != Converged || r.Escape != nil {
		t.Fatalf("status %v, escape %v, value %g after %d evaluations", r.Status, r.Escape, r.Value, r.Evaluations)
	}
	for j, x := range want {
		if !(math.Abs(r.X[j]-x) <= tolerance) {
			t.Fatalf("x[%d] is %g, want %g", j, r.X[j], x)
		}
	}
}

func TestCurvedValley(t *testing.T) {
	rosenbrock := always(func(x, grad []float64) float64 {
		a, b := 1-x[0], x[1]-x[0]*x[0]
		grad[0], grad[1] = -2*a-400*x[0]*b, 200*b
		return a*a + 100*b*b
	})
	r := Minimise(rosenbrock, []float64{-1.2, 1}, nil, Options{})
	expectMinimum(t, r, []float64{1, 1}, 1e-6)
	for k, want := range []float64{802, -400, -400, 200} {
		if math.Abs(r.Hessian[k]-want) > 1e-2 {
			t.Errorf("Hessian is %v", r.Hessian)
		}
	}
}

// The counts are their own expected values, so the coefficients minimise the loss exactly.
func TestLargeCovariatesFromAnyStart(t *testing.T) {
	truth := []float64{-38, 0.02, -1e-5}
	f := always(func(beta, grad []float64) (value float64) {
		for i := range 40 {
			z := []float64{1, 1985 + float64(i), 30000 + 1700*float64(i*17%40)}
			y, eta := math.Exp(floats.Dot(truth, z)), floats.Dot(beta, z)
			value += math.Exp(eta) - y*eta
			floats.AddScaled(grad, math.Exp(eta)-y, z)
		}
		return value
	})
	for _, start := range [][]float64{{0, 0, 0}, {1, 1, 1}, {-1, -1, -1}, {0, 0.2, 0.001}, {1, -2, 0.5}} {
		r := Minimise(f, start, nil, Options{})
		expectMinimum(t, r, truth, 1e-3)
		if math.Abs(r.X[2]/truth[2]-1) > 1e-4 {
			t.Errorf("from %v the smallest coefficient is %g", start, r.X[2])
		}
	}
}

// Near its inflection a robust loss has next to no curvature, and Newton's step would land in the other basin.
func TestKeepsToTheNearestBasin(t *testing.T) {
	f := scalar(func(x float64) (float64, float64) {
		near, far := math.Exp(-x*x/2), 2*math.Exp(-(x+50)*(x+50)/200)
		return -near - far, x*near + (x+50)/100*far
	})
	expectMinimum(t, Minimise(f, []float64{0.99}, nil, Options{Local: true}), []float64{0}, 1e-3)
}

// The dfd loss of sparse data can rise along every axis, and fall without limit where two parameters move together.
func TestFallAlongACombination(t *testing.T) {
	f := always(func(x, grad []float64) float64 {
		sum, difference := x[0]+x[1], x[0]-x[1]
		wall, slope := 10*difference*difference*(1+difference*difference), 20*difference*(1+2*difference*difference)
		grad[0], grad[1] = 2*sum-0.03*sum*sum+slope, 2*sum-0.03*sum*sum-slope
		return sum*sum - 0.01*sum*sum*sum + wall
	})
	if r := Minimise(f, []float64{0.5, 0.2}, nil, Options{}); r.Status != Converged || r.Escape == nil {
		t.Errorf("got %+v", r)
	}
}

func TestUndefinedRegion(t *testing.T) {
	f := scalar(func(x float64) (float64, float64) { return 100*x - math.Log(x), 100 - 1/x })
	for _, start := range []float64{-5, 50} {
		expectMinimum(t, Minimise(f, []float64{start}, nil, Options{}), []float64{0.01}, 1e-7)
	}
	nowhere := scalar(func(float64) (float64, float64) { return math.NaN(), 0 })
	if r := Minimise(nowhere, []float64{1}, nil, Options{}); r.Status != Undefined {
		t.Errorf("got %+v", r)
	}
}

func TestLeavesSaddle(t *testing.T) {
	f := always(func(x, grad []float64) float64 {
		u, v := x[0]+x[1], x[0]-x[1]
		grad[0], grad[1] = 6*u+4*v*(v*v-1), 6*u-4*v*(v*v-1)
		return 3*u*u + (v*v-1)*(v*v-1)
	})
	if r := Minimise(f, []float64{1, 1}, nil, Options{Local: true}); r.Status != Converged || r.Value > 1e-12 {
		t.Errorf("got %+v", r)
	}
}

func TestFlatDirections(t *testing.T) {
	f := always(func(x, grad []float64) float64 {
		u := x[0] + x[1] - 3
		grad[0], grad[1] = 2*u, 2*u
		return u*u + 5
	})
	r := Minimise(f, []float64{0, 0, 0.5}, nil, Options{})
	expectMinimum(t, r, []float64{1.5, 1.5, 0.5}, 1e-3)
	if !slices.Equal(r.Positions, []Position{Interior, Interior, Flat}) {
		t.Errorf("level coordinates: %v", r.Positions)
	}
}

func TestTellsFallingFromLevellingOff(t *testing.T) {
	type shape = func(x float64) (float64, float64)
	unit := []domain.Domain{domain.Unit}
	for name, c := range map[string]struct {
		f                          shape
		bounds                     []domain.Domain
		unbounded, boundary, level bool
	}{
		"pole":            {f: func(x float64) (float64, float64) { return -24 / x, 24 / (x * x) }, bounds: positive, unbounded: true},
		"logarithm":       {f: func(x float64) (float64, float64) { return 5 * math.Log(x), 5 / x }, bounds: positive, unbounded: true},
		"upper logarithm": {f: func(x float64) (float64, float64) { return math.Log(1 - x), -1 / (1 - x) }, bounds: unit, unbounded: true},
		"line":            {f: func(x float64) (float64, float64) { return -3 * x, -3 }, unbounded: true},
		"slow fall":       {f: func(x float64) (float64, float64) { return -math.Log(x), -1 / x }, bounds: positive, unbounded: true},
		"exponential":     {f: func(x float64) (float64, float64) { return -math.Exp(-x), math.Exp(-x) }, unbounded: true},
		"beyond a ridge":  {f: func(x float64) (float64, float64) { return x*x - 0.01*x*x*x, 2*x - 0.03*x*x }, unbounded: true},
		"zero counts":     {f: func(x float64) (float64, float64) { return 12 * x, 12 }, bounds: positive, boundary: true},
		"square root":     {f: func(x float64) (float64, float64) { return math.Sqrt(x) + 9, 0.5 / math.Sqrt(x) }, bounds: positive, boundary: true},
		"all successes":   {f: func(x float64) (float64, float64) { return -9 * math.Log(x), -9 / x }, bounds: unit, boundary: true},
		"separation":      {f: func(x float64) (float64, float64) { return 9 * math.Log1p(math.Exp(-x)), -9 / (1 + math.Exp(x)) }, level: true},
		"reciprocal":      {f: func(x float64) (float64, float64) { return 4 + 1/x, -1 / (x * x) }, bounds: positive, level: true},
	} {
		r := Minimise(scalar(c.f), []float64{0.5}, c.bounds, Options{})
		if (r.Escape != nil) != c.unbounded || !c.unbounded && (r.Status != Converged || r.Has(OnBoundary) != c.boundary || r.Has(Flat) != c.level) {
			t.Errorf("%s: got %+v", name, r)
		}
	}
}

// boxProblem is a correlated quadratic in positive parameters, or in their squares.
// Its slope at the minimum is chosen to satisfy the optimality conditions.
type boxProblem struct {
	matrix         *mat.SymDense
	minimum, slope []float64
	squared        bool
}

func newBoxProblem(n int, squared bool, random *rand.Rand) *boxProblem {
	root := make([]float64, 2*n*n)
	for k := range root {
		root[k] = random.NormFloat64() + 1
	}
	p := &boxProblem{matrix: new(mat.SymDense), squared: squared}
	p.matrix.SymOuterK(1, mat.NewDense(n, 2*n, root))
	p.move(n, random)
	return p
}

func (p *boxProblem) move(n int, random *rand.Rand) {
	p.minimum, p.slope = make([]float64, n), make([]float64, n)
	for j := range n {
		if random.IntN(2) == 0 {
			p.minimum[j] = 0.2 + random.Float64()
		} else {
			p.slope[j] = 5 + 20*random.Float64()
		}
	}
}

func (p *boxProblem) eval(x, grad []float64) (value float64) {
	offset := slices.Clone(x)
	for j := range x {
		if p.squared {
			offset[j] *= x[j]
		}
		offset[j] -= p.minimum[j]
	}
	mat.NewVecDense(len(x), grad).MulVec(p.matrix, mat.NewVecDense(len(x), offset))
	for j := range x {
		value += offset[j] * (grad[j]/2 + p.slope[j])
		if grad[j] += p.slope[j]; p.squared {
			grad[j] *= 2 * x[j]
		}
	}
	return value
}

func TestMinimaOnTheBoundary(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for trial := range 40 {
		n := 1 + random.IntN(40)
		p := newBoxProblem(n, trial%2 == 1, random)
		bounds := slices.Repeat(positive, n)
		r := Minimise(always(p.eval), slices.Repeat([]float64{1}, n), bounds, Options{})
		if r.Status != Converged || r.Value > 1e-8 {
			t.Fatalf("trial %d: status %v at value %g", trial, r.Status, r.Value)
		}
		for j, x := range p.minimum {
			if (r.Positions[j] == OnBoundary) != (x == 0) {
				t.Fatalf("trial %d: x[%d] is %g, and its position is %v", trial, j, r.X[j], r.Positions[j])
			}
		}
		// Other coordinates now belong at 0, and those that were there must leave.
		restart := NewRestart(always(p.eval), r, bounds, 1)
		p.move(n, random)
		again := restart.Minimise()
		if again.Status != Converged || again.Value > 0.05 {
			t.Fatalf("trial %d: after the move, status %v at value %g", trial, again.Status, again.Value)
		}
		if third := restart.Minimise(); !slices.Equal(third.X, again.X) {
			t.Fatalf("trial %d: a search depends on the one before", trial)
		}
	}
}

func TestRestartOnAQuadraticTakesOneStep(t *testing.T) {
	p := newBoxProblem(20, false, rand.New(rand.NewPCG(3, 4)))
	restart := NewRestart(always(p.eval), Minimise(always(p.eval), make([]float64, 20), nil, Options{}), nil, 1)
	p.slope[3] += 10
	if r := restart.Minimise(); r.Status != Converged || r.Evaluations > 2 {
		t.Errorf("status %v after %d evaluations", r.Status, r.Evaluations)
	}
}

func TestThousandsOfBadlyScaledParameters(t *testing.T) {
	const n = 5150
	scales, want := make([]float64, n), make([]float64, n)
	for j := range n {
		scales[j] = math.Pow(10, float64(j%4))
		want[j] = 1 / scales[j]
	}
	chain := always(func(x, grad []float64) (value float64) {
		for j := range x {
			k := (j + 1) % n
			u, v := scales[j]*x[j]-1, scales[j]*x[j]-scales[k]*x[k]
			value += u*u + u*u*u*u + 5*v*v
			grad[j] += scales[j] * (2*u + 4*u*u*u + 10*v)
			grad[k] -= scales[k] * 10 * v
		}
		return value
	})
	r := Minimise(chain, make([]float64, n), nil, Options{})
	expectMinimum(t, r, want, 1e-6)
	if r.Hessian != nil || r.Evaluations > 600 {
		t.Errorf("it took %d evaluations", r.Evaluations)
	}
}

func TestTraces(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 6))
	p := newBoxProblem(12, false, random)
	bounds := slices.Repeat(positive, 12)
	r := Minimise(always(p.eval), slices.Repeat([]float64{1}, 12), bounds, Options{})
	at, want := Differences{F: always(p.eval), Bounds: bounds, Scales: r.Scales}, p.matrix.Trace()
	grad := make([]float64, 12)
	p.eval(r.X, grad)
	for _, got := range []float64{at.Trace(r.X, grad), at.RandomTrace(r.X, r.Hessian, random)} {
		if math.Abs(got/want-1) > 1e-5 {
			t.Errorf("the trace is %g, want %g", got, want)
		}
	}
	const probes = 2000
	sum, squares := 0.0, 0.0
	for range probes {
		miss := at.RandomTrace(r.X, nil, random) - want
		sum, squares = sum+miss, squares+miss*miss
	}
	if math.Abs(sum) > 4*math.Sqrt(squares) {
		t.Errorf("random traces are biased by %g", sum/probes)
	}
}
