package mcmc

import (
	"cmp"
	"math"
	"slices"

	"genbayes/internal/target"
)

// pair is two coordinates that share a ridge of their own, with the scales of their sum and their difference.
// A large model may have one for each of its variables: more than a low rank holds, and cheap to apply.
type pair struct {
	first, second   int
	sum, difference float64
}

type pairs []pair

func (list pairs) apply(v []float64) {
	for _, p := range list {
		sum, difference := p.sum*(v[p.first]+v[p.second])/2, p.difference*(v[p.first]-v[p.second])/2
		v[p.first], v[p.second] = sum+difference, sum-difference
	}
}

func (list pairs) inverse() pairs {
	inverse := slices.Clone(list)
	for k, p := range list {
		inverse[k].sum, inverse[k].difference = 1/p.sum, 1/p.difference
	}
	return inverse
}

// findPairs takes a balanced window. It goes by the gradients, whose correlations show in a few draws even while the chain mixes slowly.
func findPairs(w *window, products target.Products) (found pairs) {
	const standardErrors = 5 // of Fisher's z: few of a hundred thousand chance correlations are so large
	candidates, series := worstFitted(w)
	count := len(candidates)
	correlations := make([]float64, count*count)
	products.Dots(correlations, series, series)
	partners := make([]int, count)
	for a, row := range target.Rows(correlations, count) {
		best, next := 0.0, 0.0
		for b, r := range row {
			if r = math.Abs(r); b != a && r > best {
				best, next, partners[a] = r, best, b
			} else if b != a && r > next {
				next = r
			}
		}
		// A ridge that many coordinates share is for the low-rank part.
		exclusive := 1-best*best < (1-next*next)/2
		if !exclusive || !(best > math.Tanh(standardErrors/math.Sqrt(float64(len(w.draws)-3)))) {
			partners[a] = -1
		}
	}
	for a, b := range partners {
		if b > a && partners[b] == a {
			found = append(found, measurePair(w, candidates[a], candidates[b]))
		}
	}
	return found
}

// worstFitted returns the coordinates that a diagonal fits worst, which in a balanced
// window are those that vary most, and for each its gradients scaled to length 1.
func worstFitted(w *window) (coordinates []int, series [][]float64) {
	const most = 600
	squares := make([]float64, w.dimension)
	for i := range squares {
		for _, force := range w.forces {
			squares[i] += force[i] * force[i]
		}
		if squares[i] > 0 && finite(squares[i]) {
			coordinates = append(coordinates, i)
		}
	}
	slices.SortStableFunc(coordinates, func(i, j int) int { return cmp.Compare(squares[j], squares[i]) })
	coordinates = coordinates[:min(most, len(coordinates))]
	for _, i := range coordinates {
		own := make([]float64, len(w.forces))
		for k, force := range w.forces {
			own[k] = force[i] / math.Sqrt(squares[i])
		}
		series = append(series, own)
	}
	return coordinates, series
}

func measurePair(w *window, first, second int) pair {
	squares := func(vectors [][]float64, sign float64) (total float64) {
		for _, v := range vectors {
			along := v[first] + sign*v[second]
			total += along * along
		}
		return total
	}
	scale := func(sign float64) float64 { return balancedScale(squares(w.draws, sign), squares(w.forces, sign)) }
	return pair{first, second, scale(1), scale(-1)}
}

func (w *window) transform(draws, forces pairs) {
	for k := range w.draws {
		draws.apply(w.draws[k])
		forces.apply(w.forces[k])
	}
}
