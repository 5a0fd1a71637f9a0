package calls

import (
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"genbayes/internal/fault"
	"genbayes/internal/spec"
	"genbayes/internal/tasks"
)

// sourced writes a model's text as a job's model.
func sourced(source string) string { return fmt.Sprintf(`{"source": %q}`, source) }

// drawnTable makes a CSV whose rows come from a seeded function.
func drawnTable(header string, rows int, draw func(rng *rand.Rand) []float64) string {
	rng, lines := rand.New(rand.NewPCG(uint64(rows), 7)), []string{header}
	for range rows {
		lines = append(lines, strings.Trim(strings.ReplaceAll(fmt.Sprint(draw(rng)), " ", ","), "[]"))
	}
	return strings.Join(lines, "\n") + "\n"
}

func normalTable(rows int) string {
	return drawnTable("x", rows, func(rng *rand.Rand) []float64 { return []float64{1 + rng.NormFloat64()} })
}

// opened takes the job without its outer braces.
func opened(t *testing.T, job, data string, host Host) *Worker {
	t.Helper()
	var table []byte
	if data != "" {
		table = []byte(data)
	}
	s, err := Open([]byte("{"+job+"}"), table, host)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func called[T any](t *testing.T, s *Worker, method, args string, draws []float64) (answer T, _ []float64) {
	t.Helper()
	reply, err := s.Call(method, []byte(args), draws)
	if err == nil {
		err = json.Unmarshal(reply.JSON, &answer)
	}
	if err != nil {
		t.Fatal(err)
	}
	return answer, reply.Draws.Values()
}

type fitted struct {
	LearningRate float64
	Job          struct{ Sampler json.RawMessage }
	Sampler      struct {
		Kind      string
		Gradients int
	}
	Summary  []spec.SummaryRow
	Warnings []fault.Warning
	draws    []float64
}

func fitOf(t *testing.T, job, data string) fitted {
	t.Helper()
	result, draws := called[fitted](t, opened(t, job, data, Host{}), "fit", "", nil)
	result.draws = draws
	return result
}

// checkMoments allows 4.5 Monte Carlo errors. ess is that of the wanted figures, and infinite if they are exact.
func checkMoments(t *testing.T, what string, got spec.SummaryRow, mean, sd, ess float64) {
	t.Helper()
	own := float64(min(got.ESSBulk, got.ESSTail))
	slack := 4.5 * sd * math.Sqrt(1/own+1/ess)
	if !(own > 400 && math.Abs(float64(got.Mean)-mean) < slack && math.Abs(float64(got.SD)-sd) < slack) {
		t.Errorf("%s, %s: mean %g and sd %g with an ESS of %.0f, not %g and %g", what, got.Name, got.Mean, got.SD, own, mean, sd)
	}
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// elsewhere returns a host that gives every shared piece to a fresh worker, the last piece first, and notes the phases.
func elsewhere(t *testing.T, job, data string, phases *[]string) Host {
	return Host{Spread: func(phase string, message []byte, pieces int) (_ func(int) []byte, err error) {
		*phases = append(*phases, phase)
		outputs := make([][]byte, pieces)
		for index := pieces - 1; index >= 0 && err == nil; index-- {
			outputs[index], err = opened(t, job, data, Host{}).Task(message, index)
		}
		return tasks.Fetching(outputs), err
	}}
}
