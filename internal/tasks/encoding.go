package tasks

import (
	"encoding/binary"
	"math"
	"reflect"
	"unsafe"
)

// The encoding carries plain values between workers of one build, bit for bit, and is never stored.
// JSON has no NaN and is slow with floats, and gob turns a pointer to 0 into nil.

var (
	floatsType = reflect.TypeFor[[]float64]()
	bytesType  = reflect.TypeFor[[]byte]()
)

// encode takes numbers, strings and bools, and pointers, slices and structs of them. Every field must be exported.
func encode(value any) []byte {
	v := reflect.ValueOf(value)
	return appendValue(make([]byte, 0, mostBytes(v)), v)
}

// mostBytes bounds the size of a value's encoding, so that a large one is never copied to grow.
func mostBytes(v reflect.Value) int {
	const header = 9
	size := header
	switch kind := v.Kind(); {
	case kind == reflect.String || v.Type().AssignableTo(bytesType):
		size += v.Len()
	case v.Type().AssignableTo(floatsType):
		size += 8 * v.Len()
	case kind == reflect.Pointer && !v.IsNil():
		size += mostBytes(v.Elem())
	case kind == reflect.Struct:
		for i := range v.NumField() {
			if travels(v.Field(i)) {
				size += mostBytes(v.Field(i))
			}
		}
	case kind == reflect.Slice:
		for i := range v.Len() {
			size += mostBytes(v.Index(i))
		}
	}
	return size
}

func appendWord(data []byte, word uint64) []byte { return binary.LittleEndian.AppendUint64(data, word) }

func appendFlag(data []byte, flag bool) []byte {
	if flag {
		return append(data, 1)
	}
	return append(data, 0)
}

func appendValue(data []byte, v reflect.Value) []byte {
	switch kind := v.Kind(); {
	case kind == reflect.Bool:
		return appendFlag(data, v.Bool())
	case v.CanInt():
		return appendWord(data, uint64(v.Int()))
	case v.CanUint():
		return appendWord(data, v.Uint())
	case v.CanFloat():
		return appendWord(data, math.Float64bits(v.Float()))
	case kind == reflect.String:
		return append(appendWord(data, uint64(v.Len())), v.String()...)
	case kind == reflect.Struct:
		for i := range v.NumField() {
			if travels(v.Field(i)) {
				data = appendValue(data, v.Field(i))
			}
		}
		return data
	case kind != reflect.Pointer && kind != reflect.Slice:
		panic("tasks: can't encode a " + v.Type().String())
	case v.IsNil():
		return appendFlag(data, false)
	case kind == reflect.Pointer:
		return appendValue(appendFlag(data, true), v.Elem())
	}
	return appendElements(appendWord(appendFlag(data, true), uint64(v.Len())), v)
}

func appendElements(data []byte, v reflect.Value) []byte {
	switch {
	case v.Type().AssignableTo(bytesType):
		return append(data, v.Bytes()...)
	case v.Type().AssignableTo(floatsType):
		return append(data, BytesOf(v.Convert(floatsType).Interface().([]float64))...)
	default:
		for i := range v.Len() {
			data = appendValue(data, v.Index(i))
		}
	}
	return data
}

// BytesOf views the numbers' own memory.
func BytesOf(floats []float64) []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(floats))), 8*len(floats))
}

func decode[T any](data []byte) (value T) {
	(&reader{data}).value(reflect.ValueOf(&value).Elem())
	return value
}

type reader struct{ rest []byte }

func (r *reader) take(count int) []byte {
	taken := r.rest[:count:count]
	r.rest = r.rest[count:]
	return taken
}

func (r *reader) word() uint64 { return binary.LittleEndian.Uint64(r.take(8)) }

func (r *reader) flag() bool { return r.take(1)[0] == 1 }

func (r *reader) value(v reflect.Value) {
	switch kind := v.Kind(); {
	case kind == reflect.Bool:
		v.SetBool(r.flag())
	case v.CanInt():
		v.SetInt(int64(r.word()))
	case v.CanUint():
		v.SetUint(r.word())
	case v.CanFloat():
		v.SetFloat(math.Float64frombits(r.word()))
	case kind == reflect.String:
		v.SetString(string(r.take(int(r.word()))))
	case kind == reflect.Struct:
		for i := range v.NumField() {
			if travels(v.Field(i)) {
				r.value(v.Field(i))
			}
		}
	default:
		r.reference(v)
	}
}

// reference reads a pointer or a slice.
func (r *reader) reference(v reflect.Value) {
	present := r.flag()
	switch {
	case !present:
	case v.Kind() == reflect.Pointer:
		v.Set(reflect.New(v.Type().Elem()))
		r.value(v.Elem())
	case v.Type().AssignableTo(bytesType):
		v.SetBytes(r.take(int(r.word())))
	case v.Type().AssignableTo(floatsType):
		floats := make([]float64, r.word())
		copy(BytesOf(floats), r.take(8*len(floats)))
		v.Set(reflect.ValueOf(floats))
	default:
		length := int(r.word())
		v.Set(reflect.MakeSlice(v.Type(), length, length))
		for i := range length {
			r.value(v.Index(i))
		}
	}
}

// travels is false for an unexported pointer, which holds what one worker has compiled.
func travels(field reflect.Value) bool {
	return field.Kind() != reflect.Pointer || field.CanInterface()
}
