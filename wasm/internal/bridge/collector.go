//go:build js && wasm

package bridge

import (
	"runtime"
	"runtime/debug"
)

// Go collects when its heap has grown by a share of what was live. WebAssembly's memory never shrinks,
// so a large job needs a small share. Collections are slow there, so a small job needs a large one.
const (
	growthPercent = 30
	// ballast is held but never touched. It counts as live, and so spaces out the collections of small jobs.
	ballast = 32 << 20
)

// paceCollector returns the ballast, which the caller must keep alive.
func paceCollector() []byte {
	debug.SetGCPercent(growthPercent)
	return make([]byte, ballast)
}

// makeRoom collects between the outputs of large pieces, such as a big model's chains, so that each reuses the last one's room.
func makeRoom(outputBytes int) {
	const large = 16 << 20
	if outputBytes > large {
		runtime.GC()
	}
}
