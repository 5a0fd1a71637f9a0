//go:build js && wasm

package bridge

import (
	"syscall/js"

	"genbayes/internal/problem"
	"genbayes/internal/tasks"
)

var uint8Array = js.Global().Get("Uint8Array")

func bytesFrom(array js.Value) []byte {
	if array.IsUndefined() {
		return nil
	}
	bytes := make([]byte, array.Length())
	js.CopyBytesToGo(bytes, array)
	return bytes
}

func floatsFrom(array js.Value) []float64 {
	if array.IsUndefined() {
		return nil
	}
	floats := make([]float64, array.Length())
	js.CopyBytesToGo(tasks.BytesOf(floats), uint8Array.New(array.Get("buffer"), array.Get("byteOffset"), 8*len(floats)))
	return floats
}

func bytesTo(bytes []byte) js.Value {
	array := uint8Array.New(len(bytes))
	js.CopyBytesToJS(array, bytes)
	return array
}

// columnsTo copies the columns out one after another, so that Go never holds them all. They may be nil.
func columnsTo(columns *problem.Tabulation) js.Value {
	if columns == nil {
		return bytesTo(nil)
	}
	size := 8 * columns.Length
	array := uint8Array.New(columns.Count * size)
	for j := range columns.Count {
		js.CopyBytesToJS(array.Call("subarray", j*size), tasks.BytesOf(columns.Column(j)))
	}
	return array
}
