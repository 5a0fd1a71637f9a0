package mcmc

import (
	"math/bits"
	"math/rand/v2"
)

// quickRand returns a stream that is seeded from another. PCG's 128-bit products are slow in WebAssembly.
func quickRand(rng *rand.Rand) *rand.Rand {
	return rand.New(&xoshiro{rng.Uint64(), rng.Uint64(), rng.Uint64(), rng.Uint64() | 1})
}

// xoshiro is Blackman and Vigna's xoshiro256++.
type xoshiro struct{ a, b, c, d uint64 }

func (x *xoshiro) Uint64() uint64 {
	a, b, c, d := x.a, x.b, x.c^x.a, x.d^x.b
	result := bits.RotateLeft64(a+x.d, 23) + a
	x.a, x.b, x.c, x.d = a^d, b^c, c^b<<17, bits.RotateLeft64(d, 45)
	return result
}
