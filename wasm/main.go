//go:build js && wasm

// The engine that each worker runs.
package main

import (
	"genbayes/internal/calls"
	"genbayes/wasm/internal/bridge"
)

func main() {
	bridge.Serve(func(text, data []byte, host calls.Host) (bridge.Session, error) {
		return calls.Open(text, data, host)
	})
}
