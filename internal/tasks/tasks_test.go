package tasks

import (
	"bytes"
	"errors"
	"math"
	"reflect"
	"slices"
	"testing"

	"pgregory.net/rapid"
)

type numbers []float64

type everything struct {
	Flag    bool
	Small   int8
	Seed    uint64
	Name    string
	Count   *int
	Named   numbers
	Rows    [][]float64
	Raw     []byte
	Further []struct{ Inner *struct{ X float64 } }
}

func TestValuesSurviveEncoding(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		value := rapid.Make[everything]().Draw(t, "value")
		if got := decode[everything](encode(value)); !reflect.DeepEqual(got, value) {
			t.Fatalf("%+v came back as %+v", value, got)
		}
	})
	odd := everything{Count: new(0), Named: numbers{math.NaN(), math.Inf(-1), math.Copysign(0, -1)}}
	got := decode[everything](encode(odd))
	if got.Count == nil || !math.IsNaN(got.Named[0]) || !math.Signbit(got.Named[2]) || !bytes.Equal(encode(got), encode(odd)) {
		t.Errorf("got %+v", got)
	}
}

type base float64

func (b base) Recipe() any { return float64(b) }

func TestPiecesGiveTheSameOutputsOnAnyWorker(t *testing.T) {
	starts, refusal := 0, errors.New("too high")
	powers := Task[base, int, float64]{Name: "powers", Start: func(b base, first int) (Piece[float64], error) {
		starts++
		return func(index int, report Reporter) (float64, error) {
			if first+index > 10 {
				return 0, refusal
			}
			report.At("raise", 0.5)
			return math.Pow(float64(b), float64(first+index)), nil
		}, nil
	}}
	handlers := []Handler{Handle(powers, func(recipe float64) (base, error) { return base(recipe), nil })}
	lead, other := new(Pool), new(Pool)
	lead.Spread = func(_ string, message []byte, pieces int) (_ func(int) []byte, err error) {
		outputs := make([][]byte, pieces)
		for index := pieces - 1; index >= 0 && err == nil; index-- {
			outputs[index], err = []*Pool{lead, other}[index%2].Serve(handlers, message, index)
		}
		return Fetching(outputs), err
	}
	var fractions []float64
	alone := &Pool{Report: func(p Progress) { fractions = append(fractions, p.Fraction) }}
	for _, pool := range []*Pool{lead, alone} {
		got, err := powers.Run(pool, 2, 3, Size{"raise", 4, WorthSharing})
		if err != nil || !slices.Equal(got, []float64{8, 16, 32, 64}) {
			t.Errorf("got %v, %v", got, err)
		}
	}
	if starts != 3 || !slices.Equal(fractions, []float64{0, 0.125, 0.25, 0.375, 0.5, 0.625, 0.75, 0.875}) {
		t.Errorf("%d starts on three workers, and the fractions %v", starts, fractions)
	}
	if _, err := powers.Run(lead, 2, 9, Size{"raise", 4, WorthSharing}); err != refusal {
		t.Errorf("a piece's error came back as %v", err)
	}
}
