//go:build js && wasm

// Package bridge connects a job's session to the worker pool. js/src/protocol.ts lists the messages.
//
// A panic isn't recovered here: the program ends, and the pool reports it and starts another worker.
package bridge

import (
	"encoding/json"
	"runtime"
	"syscall/js"

	"genbayes/internal/calls"
	"genbayes/internal/fault"
	"genbayes/internal/tasks"
	"genbayes/wasm/internal/machine"
)

// Session is the part of *calls.Worker that the bridge uses.
type Session interface {
	Call(method string, args []byte, draws []float64) (calls.Reply, error)
	Task(shared []byte, index int) ([]byte, error)
	Close()
}

// Opener has the form of calls.Open.
type Opener func(text, data []byte, host calls.Host) (Session, error)

type bridge struct {
	port    js.Value
	open    Opener
	host    calls.Host
	session Session
	openErr error
	shared  []byte
	// leading says that this worker has spread the tasks under way, and so has their shared bytes already.
	leading  bool
	gathered chan js.Value
	progress reporter
	inTask   bool
}

// Serve answers the pool's messages for ever.
func Serve(open Opener) {
	held := paceCollector()
	defer runtime.KeepAlive(held)

	b := &bridge{port: js.Global().Get("genbayesPort"), open: open, gathered: make(chan js.Value, 1)}
	b.progress.send = func(text []byte) { b.send("progress", message{"progress": string(text)}, nil) }
	b.host = calls.Host{Spread: b.spread}
	if b.port.Get("simd").Bool() {
		b.host.Machine = machine.New()
	}
	b.port.Set("receive", js.FuncOf(func(_ js.Value, args []js.Value) any {
		b.receive(args[0])
		return nil
	}))
	b.send("ready", message{}, nil)
	select {}
}

func (b *bridge) receive(m js.Value) {
	switch m.Get("type").String() {
	case "open":
		b.close()
		host := b.host
		if m.Get("progress").Bool() {
			host.Progress = b.progress.report
		}
		b.session, b.openErr = b.open([]byte(m.Get("job").String()), bytesFrom(m.Get("data")), host)
	case "call":
		// A call waits in spread for later messages, which a handler may not do.
		go b.call(m.Get("method").String(), []byte(m.Get("args").String()), floatsFrom(m.Get("draws")))
	case "tasks":
		if shared := m.Get("shared"); !shared.IsUndefined() && !b.leading {
			b.shared = bytesFrom(shared)
		}
		b.tasks(m.Get("phase").String(), m.Get("from").Int(), m.Get("to").Int())
	case "gathered":
		b.gathered <- m
	case "close":
		b.close()
	}
}

func (b *bridge) close() {
	if b.session != nil && b.openErr == nil {
		b.session.Close()
	}
	b.session, b.openErr, b.shared, b.leading = nil, nil, nil, false
}

func (b *bridge) call(method string, args []byte, draws []float64) {
	b.progress.begin("")
	reply, err := calls.Reply{}, b.openErr
	if err == nil {
		reply, err = b.session.Call(method, args, draws)
	}
	b.progress.flush()
	b.send("reply", message{
		"json": string(reply.JSON), "draws": columnsTo(reply.Draws), "minimisers": bytesTo(tasks.BytesOf(reply.Minimisers)),
	}, err)
}

func (b *bridge) tasks(phase string, from, to int) {
	b.inTask = true
	b.progress.begin(phase)
	outputs, err := make([]any, 0, to-from), b.openErr
	for index := from; index < to && err == nil; index++ {
		b.progress.tasksDone = index - from
		var output []byte
		if output, err = b.session.Task(b.shared, index); err == nil {
			size := len(output)
			outputs = append(outputs, bytesTo(output))
			makeRoom(size)
		}
		b.progress.flushTrace()
	}
	b.inTask = false
	b.progress.begin("")
	b.send("outputs", message{"outputs": outputs}, err)
}

func (b *bridge) spread(phase string, shared []byte, pieces int) (fetch func(int) []byte, _ error) {
	// The pool is already shared out when a task spreads, so that work stays here.
	if b.inTask || pieces == 0 {
		outputs := make([][]byte, pieces)
		for index := range outputs {
			var err error
			if outputs[index], err = b.session.Task(shared, index); err != nil {
				return nil, err
			}
		}
		return tasks.Fetching(outputs), nil
	}
	b.shared, b.leading = shared, true
	b.progress.flush()
	b.send("spread", message{"phase": phase, "shared": bytesTo(shared), "tasks": pieces}, nil)
	answer := <-b.gathered
	b.shared, b.leading = nil, false
	if text := answer.Get("fault"); !text.IsUndefined() {
		failure := new(fault.Error)
		if err := json.Unmarshal([]byte(text.String()), failure); err != nil {
			return nil, err
		}
		return nil, failure
	}
	list := answer.Get("outputs")
	return func(index int) []byte {
		makeRoom(list.Index(index).Length())
		return bytesFrom(list.Index(index))
	}, nil
}

type message = map[string]any

func (b *bridge) send(kind string, m message, err error) {
	m["type"] = kind
	if err != nil {
		text, _ := json.Marshal(fault.From(err)) // strings and ints always marshal
		m["fault"] = string(text)
	}
	b.port.Call("send", m)
}
