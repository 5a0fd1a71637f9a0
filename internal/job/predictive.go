package job

import (
	"math"

	"genbayes/internal/fault"
	"genbayes/internal/predict"
	"genbayes/internal/spec"
)

// MaxPredictiveReplicates limits the replicates of one predictive check.
const MaxPredictiveReplicates = 4000

const (
	// By default a check spends about this many operations, within these numbers of replicates.
	predictiveBudget                 = 1e11
	fewestReplicates, mostReplicates = 50, 200
	replicatesPerTask                = 5
	// A check stops once this many of one task's replicates have not mixed, because each is slow to fail.
	mostUnmixed = 3
)

func (s *Session) needCheck() *predict.Check {
	if s.predictive == nil {
		rows, d := s.rows(), len(s.needModel().Data)
		s.predictive = predict.NewCheck(s.compiler, s.model, rows.Columns[:d], rows.Columns[d:], rows.Weights)
	}
	return s.predictive
}

// replicateFailures counts the posterior draws at which a task could draw no rows, and says why of the first.
type replicateFailures struct {
	Count int
	First *fault.Error
}

func (s *Session) predictiveCall(r request) spec.PredictiveCheck {
	args := struct{ Replicates int }{int(min(max(predictiveBudget/s.needCheck().Cost(), fewestReplicates), mostReplicates))}
	r.read(&args)
	if args.Replicates < 2 || args.Replicates > MaxPredictiveReplicates {
		panic(fault.New(fault.Job, "replicates must be from 2 to %d.", MaxPredictiveReplicates))
	}
	draws := s.posteriorDraws(r, args.Replicates)
	tasks := int(math.Ceil(float64(len(draws)) / replicatesPerTask))
	var replicates [][]float64
	var failed replicateFailures
	for _, output := range s.spread("simulate", "replicate", pack(nil, draws...), tasks, s.needCheck().Cost()*float64(len(draws))) {
		var own replicateFailures
		replicates = append(replicates, unpack(output, &own)...)
		if failed.Count += own.Count; failed.First == nil {
			failed.First = own.First
		}
	}
	if len(replicates) < 2 {
		panic(fault.New(fault.Simulation, "No data can be replicated from this posterior. %s", failed.First.Message))
	}
	found := s.needCheck().Summarise(replicates)
	if failed.Count > 0 {
		found.Warnings = append(found.Warnings, fault.Warn("failed-replicates",
			"%d of the %d posterior draws gave no replicate, and are left out of the bands. %s", failed.Count, len(draws), failed.First.Message))
	}
	return found
}

func (s *Session) replicateTask(shared []byte, index int) []byte {
	draws := unpack(shared, nil)
	var replicates [][]float64
	var failed replicateFailures
	unmixed := 0
	for k := index * replicatesPerTask; k < min(len(draws), (index+1)*replicatesPerTask); k++ {
		statistics, err := s.needCheck().Replicate(s.random("replicate", k), draws[k])
		if predict.Unmixed(err) {
			unmixed++
		}
		switch {
		case err == nil:
			replicates = append(replicates, statistics)
		case unmixed == mostUnmixed || fault.From(err).Code != fault.Simulation:
			check(err)
		default:
			if failed.Count++; failed.First == nil {
				failed.First = fault.From(err)
			}
		}
		s.progress("simulate", float64(k%replicatesPerTask+1)/replicatesPerTask)
	}
	return pack(failed, replicates...)
}
