//go:build js && wasm

// The engine that each worker runs.
package main

import (
	"genbayes/internal/job"
	"genbayes/wasm/internal/bridge"
)

func main() {
	bridge.Serve(func(text, data []byte, host job.Host) (bridge.Session, error) {
		return job.Open(text, data, host)
	})
}
