package kernel

import "unsafe"

// Function names one function of a loaded module.
type Function int32

// Machine runs emitted WebAssembly on the memory of the Go program itself.
type Machine interface {
	// Load instantiates a module that imports only env.memory and exports
	// functions "0", "1", … of type (i32) → (). It returns them in that order.
	Load(module []byte) []Function
	// Call runs a function on the address of its arguments, which are on the heap.
	Call(f Function, frame unsafe.Pointer)
	// Release gives up functions that Load returned.
	Release(functions []Function)
}
