package minimise

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
)

// logistic is a weighted logistic regression's loss.
type logistic struct {
	rows       [][]float64
	y, weights []float64
}

func (l *logistic) add(y float64, row []float64) {
	l.rows, l.y, l.weights = append(l.rows, row), append(l.y, y), append(l.weights, 1)
}

func (l *logistic) eval(beta, grad []float64) (value float64) {
	for i, row := range l.rows {
		sign := 1 - 2*l.y[i]
		eta := sign * floats.Dot(beta, row)
		value += l.weights[i] * (max(eta, 0) + math.Log1p(math.Exp(-math.Abs(eta))))
		floats.AddScaled(grad, l.weights[i]*sign/(1+math.Exp(-eta)), row)
	}
	return value
}

// withRareFailure has coin flips, and a baseline group whose only failure is the last row.
// Without that row the intercept rises without limit, and the other group's contrast falls with it.
func withRareFailure(terms int, unit float64, random *rand.Rand) *logistic {
	l := new(logistic)
	row := func(contrast float64) []float64 {
		x := []float64{1, contrast}
		for len(x) < terms {
			x = append(x, unit*random.NormFloat64())
		}
		return x
	}
	for range 40 * terms {
		l.add(float64(random.IntN(2)), row(1))
	}
	for range 10 {
		l.add(1, row(0))
	}
	l.add(0, row(0))
	return l
}

func TestQuasiSeparation(t *testing.T) {
	random := rand.New(rand.NewPCG(7, 8))
	for trial := range 14 {
		terms := 2 + trial
		l := withRareFailure(terms, math.Pow(10, float64(trial%7-3)), random)
		whole := Minimise(always(l.eval), make([]float64, terms), nil, Options{})
		if whole.Monotone || whole.Has(Flat) {
			t.Fatalf("%d terms: a proper minimum has positions %v", terms, whole.Positions)
		}
		want := slices.Concat([]Position{Flat, Flat}, make([]Position, terms-2))
		restart := NewRestart(always(l.eval), whole, nil, 1)
		for _, failures := range []float64{2, 1, 0} {
			for i := range 40 * terms {
				l.weights[i] = random.ExpFloat64()
			}
			l.weights[len(l.y)-1] = failures
			for name, r := range map[string]Result{"restart": restart.Minimise(), "search": Minimise(always(l.eval), make([]float64, terms), nil, Options{})} {
				if r.Status != Converged || r.Monotone != (failures == 0) || r.Monotone && !slices.Equal(r.Positions, want) {
					t.Errorf("%d terms, %g failures, %s: status %v, monotone %v, positions %v", terms, failures, name, r.Status, r.Monotone, r.Positions)
				}
			}
		}
	}
}

func TestCompleteSeparation(t *testing.T) {
	random := rand.New(rand.NewPCG(9, 10))
	for terms := 2; terms < 30; terms += 3 {
		l := new(logistic)
		for range 5 * terms {
			row := make([]float64, terms)
			for j := range row {
				row[j] = random.NormFloat64()
			}
			l.add(max(0, math.Copysign(1, floats.Sum(row))), row)
		}
		r := Minimise(always(l.eval), make([]float64, terms), nil, Options{})
		again := NewRestart(always(l.eval), r, nil, 1).Minimise()
		if !r.Monotone || !r.Has(Flat) || !again.Monotone {
			t.Errorf("%d terms: status %v, positions %v, and again %v", terms, r.Status, r.Positions, again.Positions)
		}
	}
}
