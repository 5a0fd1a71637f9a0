package mcmc

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"genbayes/internal/cholesky"
	"genbayes/internal/target"
)

// truncatedGaussian alternates a Gibbs sweep with exact Hamiltonian Monte Carlo (Pakman and Paninski 2014).
//
// A coordinate that is pressed hard against a wall would make a path bounce without end. But it
// moves so little that it is nearly independent of the rest, and Gibbs draws it well. The warm-up
// finds such coordinates, and paths hold them still. Any choice of them leaves the target exact.
func truncatedGaussian(precision, shift, lo, hi []float64, o Options, rng *rand.Rand) (Chain, error) {
	n := len(shift)
	b := &box{precision: target.Rows(precision, n), shift: shift, lo: lo, hi: hi, x: slices.Clone(o.Start), rng: rng, products: o.products()}
	for j := range b.x {
		b.set(j, b.x[j])
	}
	const firstSweeps = 100
	for range firstSweeps {
		b.sweep()
	}
	chain := Chain{Acceptance: 1}
	for i := range o.Warmup + o.Draws {
		if i == 0 || i <= o.Warmup && i%25 == 0 {
			if !b.chooseMoving() {
				return Chain{}, errNotDefinite()
			}
		}
		b.sweep()
		if i < o.Warmup {
			b.travel(50 * n)
			b.keepPath()
		} else if b.travel(10000 * n) {
			b.keepPath()
		} else {
			// The reversed path bounces as often, so staying put is a valid rejection.
			chain.Acceptance -= 1 / float64(o.Draws)
		}
		o.record(&chain, i, b.x)
	}
	return chain, nil
}

type box struct {
	precision        [][]float64
	shift, lo, hi, x []float64
	rng              *rand.Rand
	products         target.Products

	// moving lists the coordinates that paths move. What follows is about those alone, given the rest.
	moving     []int
	factor     *cholesky.Factor
	covariance [][]float64
	// A path is mean + offset cos t + velocity sin t.
	mean, offset, velocity []float64
	walls                  []wall
}

// wall keeps sign × offset[axis] above level.
type wall struct {
	axis               int
	sign, bound, level float64
}

// set keeps x strictly inside, whatever the rounding.
func (b *box) set(j int, value float64) {
	if value <= b.lo[j] {
		value = math.Nextafter(b.lo[j], b.hi[j])
	} else if value >= b.hi[j] {
		value = math.Nextafter(b.hi[j], b.lo[j])
	}
	b.x[j] = value
}

func (b *box) sweep() {
	for j, row := range b.precision {
		mean, sd := b.x[j]+(b.shift[j]-floats.Dot(row, b.x))/row[j], 1/math.Sqrt(row[j])
		b.set(j, mean+sd*TruncatedNormal((b.lo[j]-mean)/sd, (b.hi[j]-mean)/sd, b.rng))
	}
}

// chooseMoving leaves out the coordinates that walls confine to a small part of their conditional sd.
func (b *box) chooseMoving() bool {
	const sweeps, confined = 20, 0.3
	jumps, before := make([]float64, len(b.x)), make([]float64, len(b.x))
	for range sweeps {
		copy(before, b.x)
		b.sweep()
		for j, x := range b.x {
			jumps[j] += (x - before[j]) * (x - before[j])
		}
	}
	b.moving, b.walls = nil, nil
	for j, row := range b.precision {
		if variance := jumps[j] / (2 * sweeps); variance*row[j] < confined*confined {
			continue
		}
		if finite(b.lo[j]) {
			b.walls = append(b.walls, wall{axis: len(b.moving), sign: 1, bound: b.lo[j]})
		}
		if finite(b.hi[j]) {
			b.walls = append(b.walls, wall{axis: len(b.moving), sign: -1, bound: b.hi[j]})
		}
		b.moving = append(b.moving, j)
	}
	m := len(b.moving)
	if m == 0 {
		return true
	}
	block := make([]float64, 0, m*m)
	for _, j := range b.moving {
		for _, k := range b.moving {
			block = append(block, b.precision[j][k])
		}
	}
	if b.factor = cholesky.New(b.products, block, m); b.factor == nil {
		return false
	}
	b.covariance = target.Rows(b.factor.Inverse(), m)
	b.mean, b.offset, b.velocity = make([]float64, m), make([]float64, m), make([]float64, m)
	return true
}

// travel follows a path for a quarter of a period, and reports whether that many bounces were enough.
// Times are held as u = tan(t/2), in which hitting a wall is a quadratic equation.
func (b *box) travel(mostBounces int) bool {
	if len(b.moving) == 0 {
		return true
	}
	for a, j := range b.moving {
		b.offset[a] = floats.Dot(b.precision[j], b.x) - b.shift[j]
		b.velocity[a] = b.rng.NormFloat64()
	}
	b.factor.Solve(b.offset)
	b.factor.SolveUpper(b.velocity)
	for a, j := range b.moving {
		b.mean[a] = b.x[j] - b.offset[a]
	}
	for k := range b.walls {
		w := &b.walls[k]
		w.level = w.sign * (w.bound - b.mean[w.axis])
	}
	left := 1.0
	for range mostBounces {
		u, axis := b.firstHit(left)
		cos, sin := (1-u*u)/(1+u*u), 2*u/(1+u*u)
		for a, v := range b.velocity {
			b.offset[a], b.velocity[a] = b.offset[a]*cos+v*sin, v*cos-b.offset[a]*sin
		}
		if axis < 0 {
			return true
		}
		floats.AddScaled(b.velocity, -2*b.velocity[axis]/b.covariance[axis][axis], b.covariance[axis])
		left = (left - u) / (1 + left*u)
	}
	return false
}

// firstHit returns when and on which axis the path meets a wall, or limit and −1.
func (b *box) firstHit(limit float64) (u float64, axis int) {
	u, axis = limit, -1
	for k := range b.walls {
		w := &b.walls[k]
		offset, speed := w.sign*b.offset[w.axis], w.sign*b.velocity[w.axis]
		// The path is inside while gap + 2 speed u − pull u² is positive.
		gap, pull := offset-w.level, offset+w.level
		if gap < 0 {
			gap = 0
		}
		if gap+u*(2*speed-pull*u) > 0 && (pull >= 0 || speed >= 0) {
			continue
		}
		root := math.Sqrt(speed*speed + gap*pull)
		hit := (speed + root) / pull
		if speed < 0 {
			hit = gap / (root - speed)
		}
		if hit >= 0 && hit < u {
			u, axis = hit, w.axis
		}
	}
	return u, axis
}

func (b *box) keepPath() {
	for a, j := range b.moving {
		b.set(j, b.mean[a]+b.offset[a])
	}
}
