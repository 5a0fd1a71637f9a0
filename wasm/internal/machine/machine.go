//go:build js && wasm

// Package machine runs emitted WebAssembly on the Go program's own memory.
// js/src/worker/go.ts sets up the table and the dispatcher before Go starts.
package machine

import (
	"slices"
	"strconv"
	"syscall/js"
	"unsafe"

	"genbayes/internal/kernel"
)

// A compiled module holds the code that the browser has optimised, so recent ones are kept for refits.
const (
	keptModules = 32
	keptBytes   = 8 << 20
)

type compiled struct {
	code   string
	module js.Value
}

// Machine is a kernel.Machine whose functions are slots of one shared table.
type Machine struct {
	table, imports js.Value
	free           []kernel.Function
	recent         []compiled // oldest first
}

// New returns a machine on the worker's table.
func New() *Machine {
	host := js.Global().Get("genbayesMachine")
	return &Machine{
		table:   host.Get("table"),
		imports: js.ValueOf(map[string]any{"env": map[string]any{"memory": host.Get("memory")}}),
	}
}

// Load instantiates a module. It panics if the module isn't valid.
func (m *Machine) Load(module []byte) []kernel.Function {
	exports := js.Global().Get("WebAssembly").Get("Instance").New(m.compile(module), m.imports).Get("exports")
	var functions []kernel.Function
	for {
		function := exports.Get(strconv.Itoa(len(functions)))
		if function.IsUndefined() {
			return functions
		}
		slot := m.slot()
		m.table.Call("set", int(slot), function)
		functions = append(functions, slot)
	}
}

// Call goes from WebAssembly to WebAssembly, through the dispatcher's call_indirect.
func (*Machine) Call(f kernel.Function, frame unsafe.Pointer) { dispatch(int32(f), frame) }

//go:wasmimport machine call
func dispatch(slot int32, frame unsafe.Pointer)

// Release frees the functions' slots for later modules.
func (m *Machine) Release(functions []kernel.Function) {
	for _, f := range functions {
		m.table.Call("set", int(f), nil)
	}
	m.free = append(m.free, functions...)
}

func (m *Machine) slot() kernel.Function {
	if len(m.free) == 0 {
		return kernel.Function(m.table.Call("grow", 1).Int())
	}
	slot := m.free[len(m.free)-1]
	m.free = m.free[:len(m.free)-1]
	return slot
}

func (m *Machine) compile(code []byte) js.Value {
	if i := slices.IndexFunc(m.recent, func(c compiled) bool { return c.code == string(code) }); i >= 0 {
		hit := m.recent[i]
		m.recent = append(slices.Delete(m.recent, i, i+1), hit)
		return hit.module
	}
	bytes := js.Global().Get("Uint8Array").New(len(code))
	js.CopyBytesToJS(bytes, code)
	module := js.Global().Get("WebAssembly").Get("Module").New(bytes)
	m.recent = append(m.recent, compiled{string(code), module})
	for len(m.recent) > keptModules || m.recentBytes() > keptBytes {
		m.recent = slices.Delete(m.recent, 0, 1)
	}
	return module
}

func (m *Machine) recentBytes() (total int) {
	for _, c := range m.recent {
		total += len(c.code)
	}
	return total
}
