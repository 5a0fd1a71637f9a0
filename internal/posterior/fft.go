package posterior

import "math"

// fft transforms series whose length is a power of two, in place. The spectrum stays in
// bit-reversed order, which a power spectrum doesn't mind. gonum's general transform is
// several times slower in WebAssembly, and larger.
type fft struct {
	// roots holds the first half of the roots of unity.
	roots []complex128
}

func (f *fft) prepare(size int) {
	if len(f.roots) == size/2 {
		return
	}
	f.roots = make([]complex128, size/2)
	for k := range f.roots {
		sin, cos := math.Sincos(2 * math.Pi * float64(k) / float64(size))
		f.roots[k] = complex(cos, -sin)
	}
}

func (f *fft) forward(x []complex128) {
	f.prepare(len(x))
	for half, stride := len(x)/2, 1; half > 0; half, stride = half/2, stride*2 {
		for k := range half {
			root := f.roots[k*stride]
			for i := k; i < len(x); i += 2 * half {
				a, b := x[i], x[i+half]
				x[i], x[i+half] = a+b, (a-b)*root
			}
		}
	}
}

// backward undoes forward, but for a factor of the length.
func (f *fft) backward(x []complex128) {
	f.prepare(len(x))
	for half, stride := 1, len(x)/2; stride > 0; half, stride = half*2, stride/2 {
		for k := range half {
			root := complex(real(f.roots[k*stride]), -imag(f.roots[k*stride]))
			for i := k; i < len(x); i += 2 * half {
				a, b := x[i], x[i+half]*root
				x[i], x[i+half] = a+b, a-b
			}
		}
	}
}
