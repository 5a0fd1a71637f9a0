package mcmc

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"genbayes/internal/target"
)

const (
	highestRank = 48
	// A direction is worth its products if its scale is off by at least this factor.
	leastStretch = 1.4
)

// lowRank is A = diagonal × pairs × (I + Σ stretch[k] u[k] uᵀ[k]) for a few orthonormal directions u.
type lowRank struct {
	diagonal
	pairs      pairs
	directions [][]float64
	stretch    []float64
	products   target.Products

	along, work []float64
	single      [][]float64 // a list of one vector
}

func newLowRank(scales []float64, products target.Products) *lowRank {
	return &lowRank{diagonal: scales, products: products,
		along: make([]float64, highestRank), work: make([]float64, len(scales)), single: make([][]float64, 1)}
}

func (m *lowRank) colour(x, y, origin []float64) {
	copy(x, y)
	m.apply(x, m.stretch)
	m.pairs.apply(x)
	m.diagonal.colour(x, x, origin)
}

func (m *lowRank) whitenGradient(out, grad []float64) {
	m.diagonal.whitenGradient(out, grad)
	m.pairs.apply(out)
	m.apply(out, m.stretch)
}

// apply multiplies v by I + Σ stretch[k] u[k] uᵀ[k].
func (m *lowRank) apply(v, stretch []float64) {
	if len(m.directions) == 0 {
		return
	}
	along := m.project(m.along, m.directions, v)
	for k := range along {
		along[k] *= stretch[k]
	}
	m.products.Combine(m.work, m.directions, along)
	floats.Add(v, m.work)
}

// project returns the dot products of v with the vectors, in the start of out.
func (m *lowRank) project(out []float64, vectors [][]float64, v []float64) []float64 {
	m.single[0] = v
	m.products.Dots(out[:len(vectors)], vectors, m.single)
	return out[:len(vectors)]
}

// refit finds directions in the first two thirds of the window, and measures them in the last.
// With fewer draws than dimensions, measuring them where they were found would only fit noise.
func (m *lowRank) refit(w *window, early bool) {
	undo := make([]float64, len(m.stretch))
	for k, stretch := range m.stretch {
		undo[k] = 1/(1+stretch) - 1
	}
	for k := range w.draws {
		m.apply(w.draws[k], m.stretch)
		m.apply(w.forces[k], undo)
	}
	w.transform(m.pairs, m.pairs.inverse())
	m.diagonal.refit(w, early)
	m.pairs, m.directions, m.stretch = nil, nil, nil
	if w.fitted() {
		return
	}
	m.pairs = findPairs(w, m.products)
	w.transform(m.pairs.inverse(), m.pairs)
	if early || w.fitted() {
		return
	}
	split := 2 * len(w.draws) / 3
	along := make([]float64, len(w.draws))
	squares := func(vectors [][]float64, u []float64) float64 {
		p := m.project(along, vectors[split:], u)
		return floats.Dot(p, p)
	}
	for _, u := range m.leading(w.draws[:split], w.forces[:split]) {
		scale := balancedScale(squares(w.draws, u), squares(w.forces, u))
		if max(scale, 1/scale) > leastStretch {
			m.directions, m.stretch = append(m.directions, u), append(m.stretch, scale-1)
		}
	}
}

// leading returns the directions in which the scatters of the draws and of the gradients
// differ most, by subspace iteration on their difference.
func (m *lowRank) leading(draws, forces [][]float64) [][]float64 {
	const rounds = 4
	both := slices.Concat(draws, forces)
	along := make([]float64, len(both))
	multiply := func(basis [][]float64) [][]float64 {
		images := make([][]float64, len(basis))
		for k, u := range basis {
			m.project(along, both, u)
			for i := len(draws); i < len(both); i++ {
				along[i] = -along[i]
			}
			images[k] = make([]float64, len(u))
			m.products.Combine(images[k], both, along)
		}
		return images
	}
	each := min(highestRank/2, len(draws))
	basis := slices.Concat(draws[:each], forces[len(forces)-each:])
	for range rounds {
		basis = m.orthonormalise(multiply(basis))
	}
	rank := len(basis)
	if rank == 0 {
		return nil
	}
	small := make([]float64, rank*rank)
	m.products.Dots(small, basis, multiply(basis))
	_, vectors := eigen(small, rank)
	var directions [][]float64
	for _, weights := range vectors {
		u := make([]float64, len(m.diagonal))
		m.products.Combine(u, basis, weights)
		directions = append(directions, u)
	}
	return directions
}

// orthonormalise runs Gram-Schmidt in place, twice over for accuracy, and drops dependent vectors.
func (m *lowRank) orthonormalise(vectors [][]float64) [][]float64 {
	basis := vectors[:0]
	for _, v := range vectors {
		before := floats.Dot(v, v)
		for pass := 0; pass < 2 && len(basis) > 0; pass++ {
			m.products.Combine(m.work, basis, m.project(m.along, basis, v))
			floats.Sub(v, m.work)
		}
		if after := floats.Dot(v, v); after > 1e-24*before && finite(after) {
			scale := 1 / math.Sqrt(after)
			for i := range v {
				v[i] *= scale
			}
			basis = append(basis, v)
		}
	}
	return basis
}
