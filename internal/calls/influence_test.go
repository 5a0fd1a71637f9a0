package calls

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"genbayes/internal/geometry"
	"genbayes/internal/spec"
)

func influenceAt(t *testing.T, job, data, points string) spec.Influence {
	t.Helper()
	result := fitOf(t, job, data)
	args := fmt.Sprintf(`{"learningRate": %v, "points": %s}`, result.LearningRate, points)
	found, _ := called[spec.Influence](t, opened(t, job, data, Host{}), "influence", args, result.draws)
	return found
}

// meanByQuadrature refits a model of one parameter with no Monte Carlo error.
func meanByQuadrature(t *testing.T, job, data string) float64 {
	s := opened(t, job, data, Host{})
	p := must(s.Problem())
	loss, prior, mode := p.Loss, p.LogPrior, must(geometry.Minimum(p))
	var mass, first float64
	for x := mode.X[0] - 0.9; x < mode.X[0]+0.9; x += 0.02 {
		density := math.Exp(prior([]float64{x}, nil) - s.call.Job.LearningRate.Value*(loss.Eval([]float64{x}, nil)-mode.Value))
		mass, first = mass+density, first+density*x
	}
	return first / mass
}

func TestInfluenceMatchesRefitting(t *testing.T) {
	reals := normalTable(300)
	counts := drawnTable("x", 600, func(rng *rand.Rand) []float64 { return []float64{float64(rng.IntN(3) + rng.IntN(4) + rng.IntN(2))} })
	student := sourced("data x : real\nparam theta ~ normal(0, 2)\nx ~ student_t(3, theta, 1)")
	for _, c := range []struct{ model, loss, data string }{
		{`"normal-location"`, `"kind": "ksd", "lengthScale": 1`, reals},
		{`"normal-location"`, `"kind": "ksd", "lengthScale": 1, "weight": "1 / sqrt(1 + x^2)"`, reals},
		{`"normal-location"`, `"kind": "ksd", "lengthScale": 1, "rank": 30`, reals},
		{student, `"kind": "ksd", "lengthScale": 1`, reals},
		{`"normal-location"`, `"kind": "score-matching"`, reals},
		{`"normal-location"`, `"kind": "mmd", "lengthScale": 1`, reals},
		{`"normal-location"`, `"kind": "beta"`, reals},
		{`"poisson"`, `"kind": "dfd"`, counts},
		{`"poisson"`, `"kind": "ksd"`, counts},
		{`"poisson"`, `"kind": "pseudo-likelihood"`, counts},
		{`"poisson"`, `"kind": "likelihood"`, counts},
	} {
		job, point := `"model": `+c.model+`, "loss": {`+c.loss+`}, "learningRate": 2`, map[string]string{reals: "2.5", counts: "6"}[c.data]
		want := meanByQuadrature(t, job, c.data+point+"\n") - meanByQuadrature(t, job, c.data)
		// A covariance from 4,000 draws has an error of about 3%, and one row in 300 adds a little more.
		for name, shifts := range influenceAt(t, job, c.data, "[["+point+"]]").MeanShift {
			if !(math.Abs(shifts[0]/want-1) < 0.15) {
				t.Errorf("%s: %s moves by %g, and by %g on refitting", job, name, shifts[0], want)
			}
		}
	}
}

func TestInfluenceUnderTheSandwichMatchesRefitting(t *testing.T) {
	job, data := `"model": "normal-location", "loss": {"kind": "score-matching"}, "learningRate": {"method": "sandwich"}`, normalTable(400)
	mean := float64(fitOf(t, job, data).Summary[0].Mean)
	if got, want := influenceAt(t, job, data, "[[4]]").MeanShift["theta"][0], (4-mean)/400; math.Abs(got/want-1) > 0.15 {
		t.Errorf("the mean moves by %g, and a sample mean by %g", got, want)
	}
}

func TestOnlyTheRobustWeightBoundsTheInfluence(t *testing.T) {
	const job, points = `"model": "normal-location", "learningRate": 1, "loss": `, "[[2.5], [10], [1000], [100000]]"
	robust := influenceAt(t, job+`{"weight": "robust"}`, normalTable(100), points)
	if far := slices.Max(robust.Size[1:]); far > robust.Size[0] {
		t.Errorf("with the robust weight, sizes are %v", robust.Size)
	}
	// Without it, the point's term against itself grows with its distance.
	plain := influenceAt(t, job+`{}`, normalTable(100), points)
	if !(plain.Size[3] > 5*plain.Size[2] && plain.Size[2] > 2*plain.Size[1]) {
		t.Errorf("without a weight, sizes are %v", plain.Size)
	}
	density := plain.Density["theta"]
	if change := density.Change[0]; !(slices.Index(change, slices.Max(change)) > slices.Index(change, slices.Min(change))) {
		t.Errorf("a point above the mean doesn't move the density up: %v", change)
	}
}

func TestRowInfluencePicksOutAnOutlier(t *testing.T) {
	job, data := `"model": "normal-location", "loss": {"kind": "likelihood"}, "learningRate": 1`, normalTable(50)+"9\n1\n"
	rows, _ := called[spec.RowInfluence](t, opened(t, job, data, Host{}), "rowInfluence", `{"learningRate": 1}`, fitOf(t, job, data).draws)
	if at := slices.Index(rows.Size, slices.Max(rows.Size)); len(rows.Lines) != 52 || rows.Lines[at] != 52 || rows.Loss[at] != slices.Max(rows.Loss) {
		t.Errorf("line %d has the most influence", rows.Lines[at])
	}
}
