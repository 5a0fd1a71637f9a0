package analysis

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"genbayes/internal/kernel"
	"genbayes/internal/problem"
)

const (
	// A row's forecast is so many responses at each of so many draws. Its score's error is then about 1% of the response's sd.
	scoredDraws, scoredRepeats = 500, 8
	// A large fold averages that error away, and so takes fewer, down to this many draws.
	fewestScoredDraws = 50
	scoreBudget       = 1e6
	// Several columns may need Markov chains, which are slow to start at each draw.
	jointDraws, jointResponses = 25, 1000
	// pairBudget is the most distances between a fold's forecasts, over all its rows.
	pairBudget = 2e6
)

// score returns the score of each of a fold's portions. c has the draws of the fit to the other folds.
func (v validation) score(c Call, job candidate, fold int) ([]float64, error) {
	r, rows := newResponse(c.Compiler, job.Dataset), v.folds.rowsOf(fold)
	distinct := make([]int, len(rows))
	for i, row := range rows {
		distinct[i] = int(job.Frame.RowOf[job.rows[row]])
	}
	places := make([]int32, len(rows))
	for i := range places {
		places[i] = int32(i)
	}
	wanted := mergeCases(nil, places, gather(job.Rows().Columns[len(job.Model.Data):], distinct), len(rows))
	portionsOf := make([][]int, wanted.count)
	for i, at := range wanted.distinctOf {
		portionsOf[at] = append(portionsOf[at], i)
	}

	affordable := int(scoreBudget) / wanted.count
	count, responses := min(scoredDraws, max(affordable, fewestScoredDraws)), min(affordable, scoredDraws*scoredRepeats)
	if len(v.observed) > 1 {
		count, responses = jointDraws, min(jointResponses, affordable/len(v.observed))
	}
	draws, err := c.posteriorDraws(job.Dataset, count)
	if err != nil {
		return nil, err
	}
	// Every job gets the same random numbers, so that much of their noise cancels in a difference.
	rng, repeats := problem.SeedOf(v.call.Job).Stream("score", fold), max(1, responses/len(draws))
	scores, units, point := make([]float64, len(rows)), v.columnUnits(), make([]float64, len(v.observed))
	size := max(1, blockNumbers/(len(draws)*repeats*len(v.observed)))
	for first := 0; first < wanted.count; first += size {
		block := min(size, wanted.count-first)
		simulated, err := r.simulate(rng, draws, kernel.Window(nil, wanted.given, first, block), block, repeats)
		if err != nil {
			return nil, err
		}
		for i := range block {
			forecast := kernel.NewColumns(len(draws)*repeats, len(point))
			for k, s := range job.scales {
				for n, value := range simulated[s.coordinate][i] {
					forecast[n][k] = s.apply(value) / units[k]
				}
			}
			spread := meanDistance(forecast, int(pairBudget)/wanted.count)
			for _, at := range portionsOf[first+i] {
				for k, column := range v.observed {
					point[k] = column[rows[at]] / units[k]
				}
				scores[at] = distanceTo(forecast, point) - spread/2
			}
		}
	}
	return scores, nil
}

// distanceTo returns the mean distance from a forecast's points to another.
func distanceTo(forecast [][]float64, point []float64) (mean float64) {
	for _, x := range forecast {
		mean += distance(x, point)
	}
	return mean / float64(len(forecast))
}

func distance(a, b []float64) float64 {
	squares := 0.0
	for k, x := range a {
		squares += (x - b[k]) * (x - b[k])
	}
	return math.Sqrt(squares)
}

// meanDistance returns the mean distance between two different points. On a line it uses every pair, and otherwise about that many.
func meanDistance(points [][]float64, pairs int) (mean float64) {
	n := len(points)
	if len(points[0]) == 1 {
		values := slices.Concat(points...)
		slices.Sort(values)
		ranks := floats.Span(make([]float64, n), float64(1-n), float64(n-1))
		return 2 * floats.Dot(values, ranks) / float64(n) / float64(n-1)
	}
	// The furthest shifts come first, since neighbours share a draw of the parameters.
	shifts := max(1, min(pairs/n, n/2))
	for shift := n / 2; shift > n/2-shifts; shift-- {
		for i, x := range points {
			mean += distance(x, points[(i+shift)%n])
		}
	}
	return mean / float64(n*shifts)
}
