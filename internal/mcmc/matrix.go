package mcmc

import (
	"slices"

	"gonum.org/v1/gonum/mat"
)

func allFinite(a []float64) bool {
	return !slices.ContainsFunc(a, func(x float64) bool { return !finite(x) })
}

// eigen returns a symmetric matrix's ascending eigenvalues and its unit eigenvectors, or nothing if it isn't finite.
func eigen(a []float64, n int) (values []float64, vectors [][]float64) {
	var e mat.EigenSym
	if !allFinite(a) || !e.Factorize(mat.NewSymDense(n, a), true) {
		return nil, nil
	}
	for k := range n {
		vectors = append(vectors, mat.Col(nil, k, e.RawQ()))
	}
	return e.RawValues(), vectors
}
