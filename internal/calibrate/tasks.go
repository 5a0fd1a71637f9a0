package calibrate

import (
	"math/rand/v2"

	"genbayes/internal/minimise"
	"genbayes/internal/wire"
)

// BatchSize is the resamples in one task. It is fixed, so that results don't depend on the workers.
const BatchSize = 20

// The kinds of task, which also keep their random streams apart.
const (
	bootstrapTask = iota + 1
	coverageTask
	traceProbes
)

// order is what every task of one round is told.
type order struct {
	kind int
	// The round takes resamples first to last-1. First is a multiple of BatchSize.
	first, last int
	// setting is the bootstrap's unit of loss, or the learning rate whose coverage is wanted.
	setting float64
	from    minimise.Result
}

func (o order) encode() []byte {
	head := []float64{float64(o.kind), float64(o.first), float64(o.last), o.setting, o.from.Value}
	return wire.Append(nil, head, o.from.X, o.from.Hessian, o.from.Curvature, o.from.Scales)
}

func decodeOrder(data []byte) order {
	lists := wire.Read(data)
	head := lists[0]
	return order{
		kind: int(head[0]), first: int(head[1]), last: int(head[2]), setting: head[3],
		from: minimise.Result{Value: head[4], X: lists[1], Hessian: lists[2], Curvature: lists[3], Scales: lists[4]},
	}
}

// run returns one list of numbers for each resample, which is empty if that resample was left out.
func (p *Problem) run(o order) ([][]float64, error) {
	shared, tasks := o.encode(), (o.last-o.first+BatchSize-1)/BatchSize
	var outputs [][]byte
	if p.Spread == nil {
		for index := range tasks {
			outputs = append(outputs, p.Task(shared, index))
		}
	} else {
		var err error
		if outputs, err = p.Spread(shared, tasks); err != nil {
			return nil, err
		}
	}
	var lists [][]float64
	for _, output := range outputs {
		lists = append(lists, wire.Read(output)...)
	}
	return lists, nil
}

// Task runs one batch of resamples, and leaves the loss with its original weights.
func (p *Problem) Task(shared []byte, index int) []byte {
	o := decodeOrder(shared)
	first := o.first + index*BatchSize
	random := p.stream(o.kind, first/BatchSize)
	resampler := newResampler(p.Loss.Weights())
	defer p.Loss.Reweight(nil)
	prepare := p.bootstrapReplicate
	if o.kind == coverageTask {
		prepare = p.coverageReplicate
	}
	replicate := prepare(o, random)
	lists := make([][]float64, min(BatchSize, o.last-first))
	for k := range lists {
		p.Loss.Reweight(resampler.draw(random))
		lists[k] = replicate()
	}
	return wire.Append(nil, lists...)
}

func (p *Problem) stream(kind, batch int) *rand.Rand {
	mixer := rand.NewPCG(p.Seed, 0xca11b<<44|uint64(kind)<<32|uint64(batch))
	return rand.New(rand.NewPCG(mixer.Uint64(), mixer.Uint64()))
}
