package countsum

import "math"

// The table of PoissonPowers covers these log means. Below it the sum is 1 to rounding.
const (
	lowestLogMean, highestLogMean = -36, 12
	// A cubic through the values and slopes at the ends of so short a cell is right to 10⁻¹².
	cellsPerUnit  = 512
	cellsPerPiece = cellsPerUnit / 4
)

// PoissonPowers sums a Poisson's probabilities to a power. In the log of the mean that is one fixed curve, so it is tabulated.
type PoissonPowers struct {
	sums     *ComPoisson
	exponent float64
	// pieces are filled as they are reached.
	pieces [(highestLogMean - lowestLogMean) * cellsPerUnit / cellsPerPiece]*piece
}

// piece holds the sum at the ends of its cells, and its slope in units of a cell.
type piece [cellsPerPiece + 1]struct{ sum, slope float64 }

// NewPoissonPowers takes the power.
func NewPoissonPowers(c *ComPoisson, exponent float64) *PoissonPowers {
	return &PoissonPowers{sums: c, exponent: exponent}
}

// Fill writes the sum at each log mean, and its derivative in that.
func (p *PoissonPowers) Fill(sums, slopes, logMeans []float64) {
	sums, slopes = sums[:len(logMeans)], slopes[:len(logMeans)]
	for i, logMean := range logMeans {
		place := (logMean - lowestLogMean) * cellsPerUnit
		switch {
		case place < 0:
			sums[i], slopes[i] = 1, 0
		case place < float64(len(p.pieces)*cellsPerPiece):
			cell := uint(int(place)) // the processor converts only signed numbers quickly
			ends := p.pieces[cell/cellsPerPiece]
			if ends == nil {
				p.tabulate(cell / cellsPerPiece)
				ends = p.pieces[cell/cellsPerPiece]
			}
			left, right, t := &ends[cell%cellsPerPiece], &ends[cell%cellsPerPiece+1], place-float64(int(cell))
			rise := right.sum - left.sum
			cubic := left.slope + right.slope - 2*rise
			square := rise - left.slope - cubic
			sums[i] = left.sum + t*(left.slope+t*(square+t*cubic))
			slopes[i] = cellsPerUnit * (left.slope + t*(2*square+3*t*cubic))
		default:
			at := p.sums.Powers(logMean, 1, p.exponent)
			sums[i] = math.Exp(at.Log)
			slopes[i] = sums[i] * at.InLogRate
		}
	}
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
