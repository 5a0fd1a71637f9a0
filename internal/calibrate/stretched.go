package calibrate

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"genbayes/internal/geometry"
	"genbayes/internal/kernel"
	"genbayes/internal/problem"
	"genbayes/internal/sparse"
	"genbayes/internal/target"
)

const (
	// mostGroups bounds the solves. Pooling the units in this many groups adds at most 2% of noise to an sd.
	mostGroups = 85 * target.Lanes
	// fewestProbes keeps parameters that share a probe few, and so nearly uncorrelated.
	fewestProbes = 20 * target.Lanes
	// solveTolerance leaves an error in each sd that is far below its noise.
	solveTolerance = 2e-3
	// settledShare is the most that a solve's last step may change a parameter's influences by.
	settledShare = 0.02
)

// stretched is the penalised sandwich for any number of parameters, or nil if there is none. It is what steadiedCovariance tends to as
// parameters come to outnumber units: each parameter has the sandwich's sd, and the correlations are those of (H + P)⁻¹.
// The map then only stretches each parameter about the mode, and the precision stays as sparse as H.
func (e evidence) stretched(priorPrecisions []float64) *Adjustment {
	solver, rng := sparse.Definite(e.Compiler, e.Minimum.Sparse), e.Seed.Stream("sandwich", 0)
	if solver == nil {
		return nil
	}
	sds, freedoms, fitted := e.sandwichSDs(solver, e.pooledScores(priorPrecisions, rng))
	if sds == nil {
		return nil
	}
	variances := inverseDiagonal(solver, e.Minimum.Sparse, sds, rng)
	if variances == nil {
		return nil
	}
	a := e.adjustmentAt(make([]float64, len(sds)), e.Minimum.Sparse, nil)
	for j, sd := range sds {
		a.Diagonal = append(a.Diagonal, math.Sqrt(variances[j])/(sd*e.widening(freedoms[j], fitted)))
	}
	if !geometry.Finite(a.Diagonal) {
		return nil
	}
	return a
}

// pooledScores returns a column for each parameter, with a value for each group of units, whose products estimate J + P.
// Units join their groups with random signs, so that the table's order is of no account. A series is cut into batches first.
func (e evidence) pooledScores(priorPrecisions []float64, rng *rand.Rand) [][]float64 {
	gradient, units, batch := make([]float64, len(e.Bounds)), len(e.UnitWeights()), 1
	e.Loss.Eval(e.Minimum.X, gradient)
	if e.Units.Dependence == problem.Serial {
		batch = int(math.Sqrt(float64(units)))
	}
	groups := min((units+batch-1)/batch, mostGroups)
	pooled, sign := kernel.NewColumns(len(e.Bounds), groups), 0.0
	for block := range e.UnitScores(geometry.Differences(e.Problem, e.Minimum), e.Minimum.X, gradient) {
		factors, homes := make([]float64, len(block.Weights)), make([]int, len(block.Weights))
		for i, weight := range block.Weights {
			if (block.First+i)%batch == 0 {
				sign = randomSign(rng)
			}
			factors[i], homes[i] = sign*math.Sqrt(weight), (block.First+i)/batch%groups
		}
		for j, column := range pooled {
			for i, score := range block.Scores[j] {
				column[homes[i]] += factors[i] * score
			}
		}
	}
	for j, column := range pooled {
		share := math.Sqrt(priorPrecisions[j] / float64(groups))
		for k := range column {
			column[k] += share * randomSign(rng)
		}
	}
	return pooled
}

func randomSign(rng *rand.Rand) float64 { return float64(2*int(rng.Uint32()&1) - 1) }

// sandwichSDs solves for each group's influence on the mode. It also returns each sd's degrees of freedom, and Takeuchi's count of the parameters.
func (e evidence) sandwichSDs(solver *sparse.Solver, pooled [][]float64) (sds, freedoms []float64, fitted float64) {
	const lanes = target.Lanes
	n, groups := len(pooled), len(pooled[0])
	scores, influences, squares, fourths := make([]float64, n*lanes), make([]float64, n*lanes), make([]float64, n), make([]float64, n)
	for first := 0; first < groups; first += lanes {
		e.Pool.Report.At("calibrate", float64(first)/float64(groups))
		clear(scores)
		for j, column := range pooled {
			copy(scores[j*lanes:][:lanes], column[first:])
		}
		if !solver.SolveEachRow(influences, scores, solveTolerance, settledShare) {
			return nil, nil, 0
		}
		fitted += floats.Dot(influences, scores)
		for i, influence := range influences {
			square := influence * influence
			squares[i/lanes] += square
			fourths[i/lanes] += square * square
		}
	}
	for j, total := range squares {
		count := float64(groups)
		sds, freedoms = append(sds, math.Sqrt(total)), append(freedoms, min(2/max(fourths[j]/(total*total)-1/count, 0), count-1))
	}
	return sds, freedoms, fitted
}

// inverseDiagonal estimates the diagonal of a matrix's inverse by probing (Tang and Saad 2012), given rough roots of it.
// Parameters that the matrix doesn't join share a probe, so the error is a few of their weak correlations, with random signs.
func inverseDiagonal(solver *sparse.Solver, m sparse.Matrix, roots []float64, rng *rand.Rand) []float64 {
	const lanes = target.Lanes
	diagonal, probes, answers := make([]float64, len(m)), make([]float64, len(m)*lanes), make([]float64, len(m)*lanes)
	for classes := range slices.Chunk(unjoinedClasses(m), lanes) {
		clear(probes)
		for lane, class := range classes {
			for _, j := range class {
				probes[j*lanes+lane] = randomSign(rng) / roots[j]
			}
		}
		if !solver.Solve(answers, probes, solveTolerance) {
			return nil
		}
		for lane, class := range classes {
			for _, j := range class {
				diagonal[j] = max(answers[j*lanes+lane]/probes[j*lanes+lane], 1/m[j].At(j))
			}
		}
	}
	return diagonal
}

// unjoinedClasses deals the rows out in turn, passing over each class that holds one of a row's neighbours.
func unjoinedClasses(m sparse.Matrix) [][]int {
	classes, homes, next := make([][]int, fewestProbes), make([]int, len(m)), 0
	barredFor := make([]int, len(m)+fewestProbes) // a row's number plus 1
	for j, row := range m {
		for _, k := range row.Columns {
			if int(k) < j {
				barredFor[homes[k]] = j + 1
			}
		}
		for tried := 0; barredFor[next] == j+1; tried++ {
			if next = (next + 1) % len(classes); tried == len(classes) {
				next, classes = len(classes), append(classes, nil)
			}
		}
		homes[j], classes[next] = next, append(classes[next], j)
		next = (next + 1) % len(classes)
	}
	return classes
}
