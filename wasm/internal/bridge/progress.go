//go:build js && wasm

package bridge

import (
	"encoding/json"
	"time"

	"genbayes/internal/tasks"
)

const reportEvery = 40 * time.Millisecond

// reporter thins progress, and gathers the trace values of the reports that it holds back.
type reporter struct {
	send func([]byte)
	// taskPhase is the spread's phase during a batch, when fractions count on from tasksDone.
	taskPhase string
	tasksDone int

	latest tasks.Progress
	unsent bool
	sentAt time.Time
}

func (r *reporter) begin(taskPhase string) {
	*r = reporter{send: r.send, taskPhase: taskPhase, sentAt: time.Now()}
}

func (r *reporter) report(p tasks.Progress) {
	if r.taskPhase != "" && p.Phase != r.taskPhase {
		return // a helper is preparing what the lead has already reported
	}
	newPhase := r.taskPhase == "" && p.Phase != r.latest.Phase
	if newPhase || p.Trace != nil && r.latest.Trace != nil && p.Trace.Chain != r.latest.Trace.Chain {
		r.flush()
	}
	r.latest.Phase, r.latest.Fraction, r.unsent = p.Phase, float64(r.tasksDone)+min(max(p.Fraction, 0), 1), true
	if p.Trace != nil {
		if r.latest.Trace == nil {
			r.latest.Trace = &tasks.Trace{Chain: p.Trace.Chain, Values: map[string][]float64{}, Labels: p.Trace.Labels}
		}
		for name, values := range p.Trace.Values {
			r.latest.Trace.Values[name] = append(r.latest.Trace.Values[name], values...)
		}
	}
	r.latest.Warnings = p.Warnings
	if newPhase || p.Warnings != nil || time.Since(r.sentAt) >= reportEvery {
		r.flush()
	}
}

func (r *reporter) flushTrace() {
	if r.latest.Trace != nil {
		r.flush()
	}
}

func (r *reporter) flush() {
	if !r.unsent {
		return
	}
	// A report that holds a NaN can't be marshalled, and isn't worth showing.
	if text, err := json.Marshal(r.latest); err == nil {
		r.send(text)
	}
	r.latest.Trace, r.unsent, r.sentAt = nil, false, time.Now()
}
