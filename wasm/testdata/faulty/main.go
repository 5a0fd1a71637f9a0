//go:build js && wasm

// An engine for the pool's tests: it spreads, fails, hangs or crashes as a call asks.
package main

import (
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"time"

	"genbayes/internal/calls"
	"genbayes/internal/fault"
	"genbayes/internal/problem"
	"genbayes/internal/tasks"
	"genbayes/wasm/internal/bridge"
)

type order struct {
	Tasks        int
	Milliseconds int    // how long each task works
	Do           string // what the call does, or with Tasks, what the tasks from From on do
	From         int
}

type session struct {
	name string
	host calls.Host
}

var (
	worker       = rand.Uint32()
	openSessions int
	hoard        [][]byte
)

func main() {
	bridge.Serve(func(text, data []byte, host calls.Host) (bridge.Session, error) {
		if string(text) == "refuse" {
			return nil, &fault.Error{Code: fault.Syntax, Message: "refused", Line: 2, Column: 3}
		}
		openSessions++
		if host.Progress == nil {
			host.Progress = func(tasks.Progress) {}
		}
		return &session{string(text) + string(data), host}, nil
	})
}

func (s *session) Close() { openSessions-- }

func (s *session) Call(_ string, args []byte, draws []float64) (calls.Reply, error) {
	var o order
	if err := json.Unmarshal(args, &o); err != nil {
		return calls.Reply{}, err
	}
	s.host.Progress(tasks.Progress{Phase: "prepare"})
	if o.Tasks == 0 {
		if err := s.do(o.Do, 0); err != nil {
			return calls.Reply{}, err
		}
	}
	fetch, err := s.host.Spread("sample", args, o.Tasks)
	if err != nil {
		return calls.Reply{}, err
	}
	tasks := make([]json.RawMessage, o.Tasks)
	for i := range tasks {
		tasks[i] = fetch(i)
	}
	text, err := json.Marshal(map[string]any{"worker": worker, "openSessions": openSessions, "tasks": tasks})
	return calls.Reply{JSON: text, Draws: problem.Tabulated(draws, 1)}, err
}

func (s *session) Task(shared []byte, index int) ([]byte, error) {
	var o order
	if err := json.Unmarshal(shared, &o); err != nil {
		return nil, err
	}
	for start := time.Now(); time.Since(start) < time.Duration(o.Milliseconds)*time.Millisecond; {
		s.host.Progress(tasks.Progress{Phase: "sample", Fraction: time.Since(start).Seconds() * 1000 / float64(o.Milliseconds+1)})
	}
	if index >= o.From {
		if err := s.do(o.Do, index); err != nil {
			return nil, err
		}
	}
	return fmt.Appendf(nil, `{"job":%q,"index":%d,"worker":%d}`, s.name, index, worker), nil
}

func (s *session) do(what string, index int) error {
	switch what {
	case "fail":
		return fault.New(fault.Sampler, "task %d failed", index)
	case "panic":
		panic("on purpose")
	case "overflow":
		return fmt.Errorf("came back from depth %d", descend(0))
	case "hang":
		for {
			s.host.Progress(tasks.Progress{Phase: "sample"})
		}
	case "bloat":
		hoard = append(hoard, make([]byte, 300<<20))
	case "exhaust":
		for {
			hoard = append(hoard, make([]byte, 1<<30))
		}
	case "nest":
		_, err := s.host.Spread("pairs", []byte("{}"), 3)
		return err
	case "trace":
		for draw := range 1000 {
			trace := &tasks.Trace{Chain: index, Values: map[string][]float64{"a": {float64(draw)}}}
			s.host.Progress(tasks.Progress{Phase: "sample", Fraction: float64(draw) / 1000, Trace: trace})
		}
	}
	return nil
}

func descend(depth int) int {
	if depth < 0 {
		return 0
	}
	return descend(depth+1) + 1
}
