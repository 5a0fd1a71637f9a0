package job

import (
	"encoding/binary"
	"encoding/json"

	"genbayes/internal/fault"
	"genbayes/internal/linalg"
	"genbayes/internal/loss"
	"genbayes/internal/wire"
)

// runTask runs one task. Its output must depend only on the job, shared and index.
func (s *Session) runTask(kind string, shared []byte, index int) []byte {
	switch kind {
	case "pairs":
		return pack(nil, s.unpreparedLoss().(loss.Tiled).Tile(index))
	case "resample":
		return s.baseProblem().Task(shared, index)
	case "replicate":
		return s.replicateTask(shared, index)
	case "study":
		return s.studyTask(shared, index)
	case "population":
		return s.populationTask(shared, index)
	case "chain":
		return s.chainTask(shared, index)
	}
	panic("job: there is no task " + kind)
}

// Below this many operations, about a tenth of a second, starting other workers costs more than it saves.
const worthSpreading = 2e9

// localTask says which of a phase's tasks is running on the session that leads the call.
type localTask struct{ index, count int }

// spread runs tasks and returns their outputs in order. cost is roughly the operations of them all.
func (s *Session) spread(phase, kind string, shared []byte, count int, cost float64) [][]byte {
	if s.host.Spread != nil && count > 1 && cost >= worthSpreading && s.running == nil {
		var total []float64 // spares each worker its own pass over the pairs
		if tiled, ok := s.loss.(loss.Tiled); ok {
			total = tiled.Total()
		}
		envelope := pack(kind, total)
		message := append(binary.LittleEndian.AppendUint32(nil, uint32(len(envelope))), envelope...)
		return must(s.host.Spread(phase, append(message, shared...), count))
	}
	defer func(outer *localTask) { s.running = outer }(s.running)
	outputs := make([][]byte, count)
	for index := range outputs {
		s.running = &localTask{index, count}
		s.progress(phase, 0)
		outputs[index] = s.runTask(kind, shared, index)
	}
	return outputs
}

// Task runs one of the tasks that a session of the same job gave to Host.Spread.
func (s *Session) Task(shared []byte, index int) (output []byte, err error) {
	defer fault.Catch(&err)
	end := 4 + binary.LittleEndian.Uint32(shared)
	var kind string
	if total := unpack(shared[4:end], &kind)[0]; len(total) > 0 {
		s.unpreparedLoss().(loss.Tiled).SetTotal(total)
	}
	defer func(outer *localTask) { s.running = outer }(s.running)
	s.running = &localTask{0, 1}
	return s.runTask(kind, shared[end:], index), nil
}

func (s *Session) progress(phase string, fraction float64) { s.report(Progress{phase, fraction, nil}) }

func (s *Session) report(p Progress) {
	if s.host.Progress == nil || s.running != nil && p.Phase == "prepare" {
		return
	}
	if s.running != nil {
		p.Fraction = (float64(s.running.index) + p.Fraction) / float64(s.running.count)
	}
	s.host.Progress(p)
}

func (s *Session) passOverPairs(tiled loss.Tiled) {
	count, cost := tiled.Tiles()
	if count == 0 {
		return
	}
	var total []float64
	for _, output := range s.spread("pairs", "pairs", nil, count, cost) {
		if part := unpack(output, nil)[0]; total == nil {
			total = part
		} else {
			linalg.AddScaled(total, 1, part)
		}
	}
	tiled.SetTotal(total)
}

// pack encodes a header as JSON, and arrays bit for bit.
func pack(header any, arrays ...[]float64) []byte {
	text := must(json.Marshal(header))
	return wire.Append(append(binary.LittleEndian.AppendUint32(nil, uint32(len(text))), text...), arrays...)
}

// unpack undoes pack. header may be nil, and an empty array comes back as nil.
func unpack(data []byte, header any) (arrays [][]float64) {
	end := 4 + int(binary.LittleEndian.Uint32(data))
	if header != nil {
		check(json.Unmarshal(data[4:end], header))
	}
	return wire.Read(data[end:])
}
