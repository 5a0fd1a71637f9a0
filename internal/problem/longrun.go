package problem

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"genbayes/internal/target"
)

// mostPersistence caps an autocorrelation, as Andrews and Monahan do. Nearer to 1, the variance would explode.
const mostPersistence = 0.97

// LongRun is the covariance of the sums of some series, with what was found on the way.
type LongRun struct {
	Covariance *mat.SymDense
	// Noise is each variance's own squared coefficient of variation, beyond what independent terms would give it.
	Noise []float64
	// Persistence is the greatest size of the autocorrelations at lag 1.
	Persistence float64
}

// LongRun takes columns of mean 0 with a value for each time. Each is prewhitened by an AR(1) (Andrews and Monahan 1992),
// and what is left is summed under Bartlett's kernel (Newey and West 1987) at Andrews's (1991) bandwidth.
// Rows on either side of a gap count as neighbours, which keeps the estimate consistent.
func (u Units) LongRun(columns [][]float64, products target.Products) LongRun {
	size, n := len(columns), u.Count
	found, whitened, remaining := LongRun{Noise: make([]float64, size)}, make([][]float64, size), 0.0
	for j, column := range columns {
		rho := u.autocorrelation(column)
		rho = min(max(rho+(1+4*rho)/n, -mostPersistence), mostPersistence) // the first-order bias, after a fitted mean and trend
		whitened[j] = u.prewhiten(column, rho)
		found.Noise[j], found.Persistence = 4*(1+rho)/(1-rho)/n, max(found.Persistence, math.Abs(rho))
		left := u.autocorrelation(whitened[j])
		remaining += math.Pow(2*left/(1-left*left), 2) / float64(size)
	}
	bandwidth := min(1.1447*math.Cbrt(remaining*n), n/4)
	smoothed := make([][]float64, size)
	for j, column := range whitened {
		smoothed[j] = u.smooth(column, bandwidth)
		found.Noise[j] += 4.0 / 3 * max(bandwidth-1, 0) / n
	}
	sums := make([]float64, size*size)
	products.Dots(sums, whitened, smoothed)
	found.Covariance = mat.NewSymDense(size, sums)
	return found
}

// follows reports whether time t is lag steps after an earlier one of the same series.
func (u Units) follows(t, lag int) bool {
	return t >= lag && u.Members[t].Series == u.Members[t-lag].Series
}

func (u Units) autocorrelation(column []float64) float64 {
	lagged := 0.0
	for t, x := range column {
		if u.follows(t, 1) {
			lagged += x * column[t-1]
		}
	}
	if squares := floats.Dot(column, column); squares > 0 {
		return lagged / squares
	}
	return 0
}

// prewhiten returns an AR(1)'s innovations, scaled up to the effect that each has on the series' sum.
func (u Units) prewhiten(column []float64, rho float64) []float64 {
	innovations := make([]float64, len(column))
	for t, x := range column {
		innovations[t] = math.Sqrt(1-rho*rho) * x
		if u.follows(t, 1) {
			innovations[t] = x - rho*column[t-1]
		}
	}
	floats.Scale(1/(1-rho), innovations)
	return innovations
}

// smooth adds to each value its neighbours, under Bartlett's weights.
func (u Units) smooth(column []float64, bandwidth float64) []float64 {
	smoothed := slices.Clone(column)
	for lag := 1; float64(lag) < bandwidth; lag++ {
		weight := 1 - float64(lag)/bandwidth
		for t := range column {
			if u.follows(t, lag) {
				smoothed[t] += weight * column[t-lag]
				smoothed[t-lag] += weight * column[t]
			}
		}
	}
	return smoothed
}

// BlockLength returns the length of a bootstrap's blocks for a series of that persistence (Politis and White 2004, for an AR(1)).
func (u Units) BlockLength(persistence float64) int {
	length := math.Cbrt(1.5 * math.Pow(2*persistence/(1-persistence*persistence), 2) * u.Count)
	return int(max(1, min(math.Ceil(length), u.Count/4)))
}
