//go:build js && wasm

// Stopwatch times one value and gradient of a job's loss inside WebAssembly. It reads an
// order from the JSON file that its argument names, and prints the seconds and the value.
package main

import (
	"encoding/json"
	"fmt"
	"log"
	"os"
	"slices"
	"time"

	"genbayes/internal/calls"
	"genbayes/internal/problem"
	"genbayes/internal/spec"
	"genbayes/wasm/internal/machine"
)

type order struct {
	Job      json.RawMessage
	Data     string
	Params   spec.Params
	Portable bool
	// Reweight times a change of weights too, which makes the KSD repeat its pass over the pairs.
	Reweight bool
}

func must[T any](value T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return value
}

func main() {
	var o order
	must(0, json.Unmarshal(must(os.ReadFile(os.Args[1])), &o))
	var host calls.Host
	if !o.Portable {
		host.Machine = machine.New()
	}
	p := must(must(calls.Open(o.Job, []byte(o.Data), host)).Problem())
	l, theta := p.Loss, must(problem.Working(p.Model, o.Params))
	grad, value := make([]float64, len(theta)), 0.0
	// The browser optimises code in the background once it is hot, so the fastest of several rounds counts.
	var rounds []float64
	for begun := time.Now(); len(rounds) < 3 || time.Since(begun) < time.Second; {
		start, calls := time.Now(), 0.0
		for ; time.Since(start) < 2*time.Millisecond; calls++ {
			if o.Reweight {
				l.Reweight(l.Weights())
			}
			value = l.Eval(theta, grad)
		}
		rounds = append(rounds, time.Since(start).Seconds()/calls)
	}
	fmt.Println(slices.Min(rounds), value, grad[len(grad)-1])
}
