// Package wire carries numbers between workers, bit for bit. Nothing in its format is ever stored.
package wire

import (
	"encoding/binary"
	"math"
	"slices"
)

// Append adds arrays to data.
func Append(data []byte, arrays ...[]float64) []byte {
	size := 0
	for _, array := range arrays {
		size += 4 + 8*len(array)
	}
	data = slices.Grow(data, size)
	for _, array := range arrays {
		data = binary.LittleEndian.AppendUint32(data, uint32(len(array)))
		for _, x := range array {
			data = binary.LittleEndian.AppendUint64(data, math.Float64bits(x))
		}
	}
	return data
}

// Read returns the arrays that Append wrote. An empty one comes back as nil.
func Read(data []byte) (arrays [][]float64) {
	for len(data) > 0 {
		var array []float64
		if count := binary.LittleEndian.Uint32(data); count > 0 {
			array = make([]float64, count)
		}
		for i := range array {
			array[i] = math.Float64frombits(binary.LittleEndian.Uint64(data[4+8*i:]))
		}
		arrays, data = append(arrays, array), data[4+8*len(array):]
	}
	return arrays
}
