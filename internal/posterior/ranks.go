package posterior

import (
	"cmp"
	"math"
	"slices"
)

// ranker sorts draws once, and gets from that order the normal scores of both
// the draws and their distances from the median.
type ranker struct {
	// sorted holds the draws in order, and order where each came from.
	sorted []float64
	order  []uint32
	keys   [2][]uint64
	// ranked and from are the same for the values that are being scored.
	ranked []float64
	from   []uint32
	// table holds the score of each whole and half rank, or 0 until it is needed.
	table []float64
}

const (
	digitBits = 11
	digitMask = 1<<digitBits - 1
)

// sort orders the draws by a two-digit radix sort on the leading bits of their
// distance from the centre, and then sorts the few that those bits leave tied.
func (r *ranker) sort(draws []float64, centre float64) []float64 {
	n := len(draws)
	r.sorted, r.order = resize(r.sorted, n), resize(r.order, n)
	r.keys[0], r.keys[1] = resize(r.keys[0], n), resize(r.keys[1], n)
	keys, spare := r.keys[0], r.keys[1]
	if !(math.Abs(centre) <= math.MaxFloat64) {
		centre = 0
	}
	var counts [2][1 << digitBits]uint32
	for i, x := range draws {
		bits := math.Float32bits(float32(x - centre))
		key := (bits ^ (uint32(int32(bits)>>31) | 1<<31)) >> (32 - 2*digitBits)
		keys[i] = uint64(key)<<32 | uint64(i)
		counts[0][key&digitMask]++
		counts[1][key>>digitBits&digitMask]++
	}
	for digit := range counts {
		starts, total := &counts[digit], uint32(0)
		for d, count := range starts {
			starts[d], total = total, total+count
		}
		shift := uint(32+digit*digitBits) & 63
		for _, key := range keys {
			d := key >> shift & digitMask
			spare[starts[d]] = key
			starts[d]++
		}
		keys, spare = spare, keys
	}
	for i, key := range keys {
		r.order[i] = uint32(key)
	}
	byValue := func(a, b uint32) int { return cmp.Compare(draws[a], draws[b]) }
	for start := 0; start < n; {
		end, inOrder := start+1, true
		for ; end < n && keys[end]>>32 == keys[start]>>32; end++ {
			inOrder = inOrder && draws[r.order[end-1]] <= draws[r.order[end]]
		}
		if !inOrder {
			slices.SortFunc(r.order[start:end], byValue)
		}
		start = end
	}
	for i, at := range r.order {
		r.sorted[i] = draws[at]
	}
	return r.sorted
}

// scores writes the normal scores of the first len(out) draws.
func (r *ranker) scores(out []float64) {
	if len(out) == len(r.sorted) {
		r.score(out, r.sorted, r.order)
		return
	}
	r.ranked, r.from = r.ranked[:0], r.from[:0]
	for i, at := range r.order {
		if int(at) < len(out) {
			r.ranked, r.from = append(r.ranked, r.sorted[i]), append(r.from, at)
		}
	}
	r.score(out, r.ranked, r.from)
}

// foldedScores does the same for the distances from the median, by merging the two sides from the outside in.
func (r *ranker) foldedScores(out []float64, median float64) {
	r.ranked, r.from = resize(r.ranked, len(out)), resize(r.from, len(out))
	sorted, next := r.sorted, len(out)-1
	for low, high := 0, len(sorted)-1; low <= high; {
		distance, at := math.Abs(sorted[high]-median), r.order[high]
		if below := math.Abs(sorted[low] - median); below > distance {
			distance, at = below, r.order[low]
			low++
		} else {
			high--
		}
		if int(at) < len(out) {
			r.ranked[next], r.from[next] = distance, at
			next--
		}
	}
	r.score(out, r.ranked, r.from)
}

// score gives each of the sorted values Φ⁻¹((rank − 3/8) / (n + 1/4)). Ties share their mean rank.
func (r *ranker) score(out, sorted []float64, from []uint32) {
	n := len(sorted)
	if len(r.table) != 2*n-1 {
		r.table = make([]float64, 2*n-1)
	}
	for first := 0; first < n; {
		last := first
		for last+1 < n && sorted[last+1] == sorted[first] {
			last++
		}
		z := r.table[first+last]
		if z == 0 {
			z = math.Sqrt2 * math.Erfinv(float64(first+last+1-n)/(float64(n)+0.25))
			r.table[first+last], r.table[2*n-2-first-last] = z, -z
		}
		for ; first <= last; first++ {
			out[from[first]] = z
		}
	}
}
