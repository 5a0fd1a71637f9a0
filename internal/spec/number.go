package spec

import (
	"encoding/json"
	"math"
	"strconv"
)

// Number is a float64 that JSON holds as null when it is NaN or infinite.
type Number float64

// MarshalJSON writes the shortest text that reads back exactly.
func (n Number) MarshalJSON() ([]byte, error) { return appendNumber(nil, float64(n)), nil }

// UnmarshalJSON reads null as NaN.
func (n *Number) UnmarshalJSON(text []byte) error {
	if string(text) == "null" {
		*n = Number(math.NaN())
		return nil
	}
	value, err := strconv.ParseFloat(string(text), 64)
	*n = Number(value)
	return err
}

// Numbers is a []float64 that is written as a list of Number, and as [] when nil.
type Numbers []float64

// MarshalJSON writes the whole list in one pass.
func (list Numbers) MarshalJSON() ([]byte, error) {
	text := append(make([]byte, 0, 2+8*len(list)), '[')
	for i, value := range list {
		if i > 0 {
			text = append(text, ',')
		}
		text = appendNumber(text, value)
	}
	return append(text, ']'), nil
}

// UnmarshalJSON reads null items as NaN.
func (list *Numbers) UnmarshalJSON(text []byte) error {
	var items []Number
	err := json.Unmarshal(text, &items)
	*list = make(Numbers, len(items))
	for i, item := range items {
		(*list)[i] = float64(item)
	}
	return err
}

// Params holds values by scalar name, such as "a[1]". They are written as Number.
type Params map[string]float64

// MarshalJSON writes an object, which is empty for a nil map.
func (p Params) MarshalJSON() ([]byte, error) {
	numbers := make(map[string]Number, len(p))
	for name, value := range p {
		numbers[name] = Number(value)
	}
	return json.Marshal(numbers)
}

// UnmarshalJSON reads null values as NaN.
func (p *Params) UnmarshalJSON(text []byte) error {
	var numbers map[string]Number
	err := json.Unmarshal(text, &numbers)
	*p = make(Params, len(numbers))
	for name, value := range numbers {
		(*p)[name] = float64(value)
	}
	return err
}

// List is a slice that is written as [] when nil, so that readers can always loop over it.
type List[T any] []T

// MarshalJSON writes an array.
func (list List[T]) MarshalJSON() ([]byte, error) {
	if list == nil {
		return []byte("[]"), nil
	}
	return json.Marshal([]T(list))
}

func appendNumber(text []byte, value float64) []byte {
	if math.IsNaN(value) || math.IsInf(value, 0) {
		return append(text, "null"...)
	}
	return strconv.AppendFloat(text, value, 'g', -1, 64)
}
