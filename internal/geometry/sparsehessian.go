package geometry

import (
	"math"
	"math/rand/v2"
)

// probes is how many products a long array's columns share. It is also the bits of the code that tells them apart.
const probes = 32

// span is the range of one array's elements.
type span struct{ first, end int }

// sparseHessian recovers a symmetric matrix from a few products with it, as Curtis, Powell and Reid (1974) do. A short
// array's columns are read one by one. A long array's are moved together, with random signs. A row that meets just one of them
// then answers with that one's signs, and a nested group meets just one group of each higher level. whole is false if some
// entries off the diagonal can't be told apart, as with two long crossed factors. The diagonal is then Hutchinson's estimate.
func sparseHessian(multiply func([]float64) []float64, arrays []span, rng *rand.Rand) (diagonal []float64, coupled [][]Entry, whole bool) {
	count := arrays[len(arrays)-1].end
	diagonal, coupled, whole = make([]float64, count), make([][]Entry, count), true
	blocks := make([]columnBlock, len(arrays))
	for k, columns := range arrays {
		if columns.end-columns.first <= probes {
			blocks[k] = readColumns(multiply, columns, diagonal)
		} else {
			blocks[k] = probeColumns(multiply, columns, diagonal, rng)
		}
	}
	for k, first := range arrays {
		for l, second := range arrays[:k+1] {
			rows, block := first, blocks[l]
			if !block.resolves(rows) {
				rows, block = second, blocks[k]
			}
			whole = whole && block.resolves(rows)
			for a := rows.first; a < rows.end; a++ {
				for _, entry := range block.rows[a] {
					if k != l || entry.Column < a {
						coupled[a] = append(coupled[a], entry)
					}
				}
			}
		}
	}
	return diagonal, coupled, whole
}

// columnBlock is what is known of one array's columns, in every row.
type columnBlock struct {
	rows      [][]Entry
	ambiguous []bool
}

func (b columnBlock) resolves(rows span) bool {
	for _, ambiguous := range b.ambiguous[rows.first:rows.end] {
		if ambiguous {
			return false
		}
	}
	return true
}

func readColumns(multiply func([]float64) []float64, columns span, diagonal []float64) columnBlock {
	count := len(diagonal)
	block, unit := columnBlock{make([][]Entry, count), make([]bool, count)}, make([]float64, count)
	for b := columns.first; b < columns.end; b++ {
		unit[b] = 1
		column := multiply(unit)
		unit[b], diagonal[b] = 0, column[b]
		for a, value := range column {
			if value != 0 {
				block.rows[a] = append(block.rows[a], Entry{b, value})
			}
		}
	}
	return block
}

func probeColumns(multiply func([]float64) []float64, columns span, diagonal []float64, rng *rand.Rand) columnBlock {
	const unevenness = 1.05 // the most by which rounding and third derivatives make one entry's answers differ in size
	count := len(diagonal)
	codes, owners := make([]uint32, count), map[uint32]int{}
	for b := columns.first; b < columns.end; b++ {
		codes[b] = rng.Uint32() | 1 // so that no code is another's negative
		owners[codes[b]] = b
	}
	type answer struct {
		signs             uint32
		first, least, top float64
	}
	answers, signs := make([]answer, count), make([]float64, count)
	for bit := range probes {
		for b := columns.first; b < columns.end; b++ {
			signs[b] = 2*float64(codes[b]>>bit&1) - 1
		}
		for a, value := range multiply(signs) {
			diagonal[a] += signs[a] * value / probes
			at, size := &answers[a], math.Abs(value)
			if bit == 0 {
				at.first, at.least = value, size
			}
			at.least, at.top = min(at.least, size), max(at.top, size)
			if (value > 0) == (at.first > 0) {
				at.signs |= 1 << bit
			}
		}
	}
	block := columnBlock{make([][]Entry, count), make([]bool, count)}
	for a, at := range answers {
		owner, known := owners[at.signs]
		switch {
		case at.top == 0:
		case known && at.top < unevenness*at.least:
			block.rows[a] = []Entry{{owner, math.Copysign((at.least+at.top)/2, at.first)}}
		default:
			block.ambiguous[a] = true
		}
	}
	return block
}
