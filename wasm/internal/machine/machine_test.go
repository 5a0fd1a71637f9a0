//go:build js && wasm

package machine

import (
	"slices"
	"testing"
	"unsafe"

	"genbayes/internal/kernel"
)

var _ kernel.Machine = (*Machine)(nil)

// adder returns a module whose function "0" adds n, below 64, to the int32 at its argument.
func adder(n byte) []byte {
	return slices.Concat(
		[]byte("\x00asm\x01\x00\x00\x00"),
		[]byte{1, 5, 1, 0x60, 1, 0x7f, 0},
		[]byte("\x02\x0f\x01\x03env\x06memory\x02\x00\x00"),
		[]byte{3, 2, 1, 0},
		[]byte{7, 5, 1, 1, '0', 0, 0},
		[]byte{10, 17, 1, 15, 0, 0x20, 0, 0x20, 0, 0x28, 2, 0, 0x41, n, 0x6a, 0x36, 2, 0, 0x0b},
	)
}

var grown []byte

func TestKernelsWorkOnGoMemoryAfterItGrows(t *testing.T) {
	m := New()
	three, five := m.Load(adder(3))[0], m.Load(adder(5))[0]
	grown = make([]byte, 64<<20)
	cell := (*int32)(unsafe.Pointer(&grown[len(grown)-4]))
	for _, f := range []kernel.Function{three, five, five} {
		m.Call(f, unsafe.Pointer(cell))
	}
	if *cell != 13 {
		t.Errorf("3 + 5 + 5 = %d", *cell)
	}
}

func TestReleasedSlotsAreUsedAgain(t *testing.T) {
	m := New()
	first := m.Load(adder(1))
	m.Release(first)
	second := m.Load(adder(2))
	cell := new(int32)
	m.Call(second[0], unsafe.Pointer(cell))
	if second[0] != first[0] || *cell != 2 {
		t.Errorf("slots %v then %v, and the second added %d", first, second, *cell)
	}
}

func TestOnlyRecentModulesAreKept(t *testing.T) {
	m := New()
	used, unused := m.compile(adder(0)), m.compile(adder(1))
	for n := range byte(keptModules) {
		m.compile(adder(n + 2))
		if !m.compile(adder(0)).Equal(used) {
			t.Fatal("a module in use was compiled again")
		}
	}
	if m.compile(adder(1)).Equal(unused) {
		t.Error("the oldest module was kept")
	}
}

func BenchmarkCall(b *testing.B) {
	m := New()
	f, cell := m.Load(adder(1))[0], new(int32)
	for range b.N {
		m.Call(f, unsafe.Pointer(cell))
	}
}
