package mcmc

// strips is a small square matrix, cut into strips of four rows so that they share a loop's own cost.
// Each strip goes by column, and the last is filled up with zeros.
type strips [][][4]float64

func (m *strips) set(n int, entry func(row, column int) float64) {
	for len(*m) < (n+3)/4 {
		*m = append(*m, make([][4]float64, n))
	}
	for i := range n {
		for k := range n {
			(*m)[i/4][k][i%4] = entry(i, k)
		}
	}
}

// multiply sets out to the matrix times v.
func (m strips) multiply(out, v []float64) {
	for _, strip := range m {
		var a, b, c, d float64
		strip = strip[:len(v)]
		for k, weight := range v {
			column := &strip[k]
			a, b, c, d = a+weight*column[0], b+weight*column[1], c+weight*column[2], d+weight*column[3]
		}
		switch len(out) {
		case 1:
			out[0] = a
		case 2:
			out[0], out[1] = a, b
		case 3:
			out[0], out[1], out[2] = a, b, c
		default:
			out[0], out[1], out[2], out[3] = a, b, c, d
			out = out[4:]
		}
	}
}
