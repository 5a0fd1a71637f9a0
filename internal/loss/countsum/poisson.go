package countsum

import "math"

// The table of PoissonPowers covers these log means. Below it the sum is 1 to rounding.
const (
	lowestLogMean, highestLogMean = -36, 12
	// A cubic through the values and slopes at the ends of so short a cell is right to 10⁻¹².
	cellsPerUnit  = 512
	cellsPerPiece = cellsPerUnit / 4
	cells         = (highestLogMean - lowestLogMean) * cellsPerUnit
)

// PoissonPowers sums a Poisson's probabilities to a power. In the log of the mean that is one fixed curve, so it is tabulated.
type PoissonPowers struct {
	sums     *ComPoisson
	exponent float64
	// pieces are filled as they are reached.
	pieces [cells / cellsPerPiece]*piece
}

// piece holds the sum at the ends of its cells, and its slope in units of a cell.
type piece [cellsPerPiece + 1]struct{ sum, slope float64 }

// NewPoissonPowers takes the power.
func NewPoissonPowers(c *ComPoisson, exponent float64) *PoissonPowers {
	return &PoissonPowers{sums: c, exponent: exponent}
}

// Fill writes the sum at each log mean and, unless slopes is nil, its derivative in that.
func (p *PoissonPowers) Fill(sums, slopes, logMeans []float64) {
	for i := p.lookUp(sums, slopes, logMeans, 0); i < len(logMeans); i = p.lookUp(sums, slopes, logMeans, i) {
		if place := placeOf(logMeans[i]); inTable(place) {
			p.tabulate(uint(place) / cellsPerPiece)
			continue
		}
		sum, slope := p.pastTable(logMeans[i])
		sums[i] = sum
		if slopes != nil {
			slopes[i] = slope
		}
		i++
	}
}

// placeOf returns how many cells lie below a log mean.
func placeOf(logMean float64) float64 { return (logMean - lowestLogMean) * cellsPerUnit }

func inTable(place float64) bool { return place >= 0 && place < cells }

// lookUp fills from the first row to the next that the table lacks, which it returns.
// It calls nothing, since Go's WebAssembly runs a loop more slowly if it holds a call.
func (p *PoissonPowers) lookUp(sums, slopes, logMeans []float64, first int) int {
	sums = sums[:len(logMeans)]
	for i := uint(first); i < uint(len(logMeans)); i++ {
		place := placeOf(logMeans[i])
		if !inTable(place) {
			return int(i)
		}
		cell := uint(int(place)) // the processor converts only signed numbers quickly
		ends := p.pieces[cell/cellsPerPiece]
		if ends == nil {
			return int(i)
		}
		left, right, t := &ends[cell%cellsPerPiece], &ends[cell%cellsPerPiece+1], place-math.Floor(place)
		rise := right.sum - left.sum
		cubic := left.slope + right.slope - 2*rise
		square := rise - left.slope - cubic
		sums[i] = left.sum + t*(left.slope+t*(square+t*cubic))
		if i < uint(len(slopes)) {
			slopes[i] = cellsPerUnit * (left.slope + t*(2*square+3*t*cubic))
		}
	}
	return len(logMeans)
}

func (p *PoissonPowers) pastTable(logMean float64) (sum, slope float64) {
	if logMean < lowestLogMean {
		return 1, 0
	}
	at := p.sums.Powers(logMean, 1, p.exponent)
	sum = math.Exp(at.Log)
	return sum, sum * at.InLogRate
}

func (p *PoissonPowers) tabulate(number uint) {
	const width = float64(cellsPerPiece) / cellsPerUnit
	var curve chebyshev
	curve.fit(func(x float64) Sum {
		return p.sums.Powers(lowestLogMean+width*(float64(number)+(x+1)/2), 1, p.exponent)
	})
	ends := new(piece)
	for k := range ends {
		at := curve.at(2*float64(k)/cellsPerPiece - 1)
		ends[k].sum = math.Exp(at.Log)
		ends[k].slope = ends[k].sum * at.InLogRate / cellsPerUnit
	}
	p.pieces[number] = ends
}
