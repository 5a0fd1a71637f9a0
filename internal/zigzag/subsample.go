package zigzag

import (
	"math"
	"slices"

	"genbayes/internal/fault"
	"genbayes/internal/linalg"
)

// subsampling switches on estimates of the gradient, each from a few rows and a few of the model's draws.
//
// Every term is cut into atoms: a row, with a cell of each of its variables. An atom's slope along an axis
// is a constant, its slope at the centre, plus a residual. The constants' sum is known, and the prior's
// term carries it. The residuals are bounded atom by atom over a ball around the centre.
//
// A proposal picks an atom in proportion to its mass × its bound, and fills the rest of a batch at random.
// Batches then turn up in proportion to their probability × their summed bounds, and accepting
// with the chance summed residuals / summed bounds gives just the rate of a plain random batch.
// That rate doesn't depend on the bounds, so any valid region may supply them.
type subsampling struct {
	*Sampler
	factors []*factor
	balls   []*region // around the centre, made when first needed
	radii   []float64
	// usual is the total bound in the innermost ball.
	usual float64

	current  *region
	switches int
	shares   []float64 // of the total bound, by factor and then axis
	total    float64
	until    float64 // the path's since, when it leaves the region or enters a smaller ball
	y        []float64
}

// region is a ball, and each factor's bounds over it.
type region struct {
	centre []float64
	radius float64
	below  float64   // the radius of the next smaller ball, or 0
	tables [][]table // by factor, then by 2 × axis, plus 1 for a negative velocity
	total  float64
}

// Estimated returns a sampler whose proposals each use that many rows, and that many draws for each row.
func Estimated(p Problem, rows, simulations int) (*Sampler, error) {
	s, err := newSampler(p)
	if err != nil {
		return nil, err
	}
	d := len(s.Free)
	r := &subsampling{Sampler: s, shares: make([]float64, len(s.terms)*d)}
	constants := make([]float64, d)
	for _, t := range s.terms {
		f, err := newFactor(s, t, rows, simulations)
		if err != nil {
			return nil, err
		}
		r.factors = append(r.factors, f)
	}
	for _, f := range r.factors[1:] {
		f.sumConstants(constants)
	}
	for j, total := range constants {
		r.factors[0].constants[j][0] = -total / r.factors[0].masses[0]
	}
	if r.usual = r.ball(0).total; !(r.usual < highestRate) {
		return nil, ErrNoBound
	}
	s.rates = r
	return s, nil
}

func errTooLarge() error {
	return fault.New(fault.Limit, "Zig-zag's table of bounds would be too large for this many rows, parameters and random variables.")
}

// Effort returns about how many proposals an effective draw takes, at least. It is 0 for exact gradients.
func (s *Sampler) Effort() float64 {
	r, ok := s.rates.(*subsampling)
	if !ok {
		return 0
	}
	// Switches are commonly a twentieth of the proposals.
	return r.usual * 2 * spacingFor(r.usual/20/float64(len(s.Free)))
}

func (r *subsampling) radius(level int) float64 {
	for level >= len(r.radii) {
		r.radii = append(r.radii, 0.8*math.Sqrt(float64(len(r.Free)))*math.Pow(1.3, float64(len(r.radii))))
		r.balls = append(r.balls, nil)
	}
	return r.radii[level]
}

func (r *subsampling) ball(level int) *region {
	if radius := r.radius(level); r.balls[level] == nil {
		r.balls[level] = r.enclose(make([]float64, len(r.Free)), radius)
		if level > 0 {
			r.balls[level].below = r.radii[level-1]
		}
	}
	return r.balls[level]
}

func (r *subsampling) enclose(centre []float64, radius float64) *region {
	region, u := &region{centre: centre, radius: radius}, make([]float64, len(centre))
	linalg.MulVec(u, r.factor.L, centre)
	linalg.AddScaled(u, 1, r.Centre)
	for _, f := range r.factors {
		tables := f.tabulate(u, radius)
		for _, t := range tables {
			region.total += t.total() / 2
		}
		region.tables = append(region.tables, tables)
	}
	return region
}

func (r *subsampling) reset() { r.current, r.switches = nil, -1 }

// inner is the share of a radius within which a region is entered, so that the path stays in it for a while.
const inner = 0.97

// choose returns the smallest ball that holds the path's position. Far out, such a ball may
// reach where the gradient is wild, and then a small region around the position is made instead.
func (r *subsampling) choose(p *path) *region {
	y := append(r.y[:0], p.y...)
	r.y = y
	linalg.AddScaled(y, p.since, p.velocity)
	level := 0
	for distance := math.Sqrt(linalg.Dot(y, y)); distance > inner*r.radius(level); {
		level++
	}
	const smallest, tolerable = 1e-4, 100
	best := r.ball(level)
	if best.total < tolerable*r.usual {
		return best
	}
	for radius := 1.0; radius > smallest; radius /= 3 {
		local := r.enclose(slices.Clone(y), radius)
		if local.total < tolerable*r.usual || finite(local.total) && local.total > best.total/2 && radius < 1 {
			return local
		}
		best = local
	}
	return nil
}

func (r *subsampling) bound(p *path) (rate, horizon float64, err error) {
	if p.switches != r.switches && r.current != nil {
		r.follow(p)
	}
	if r.current == nil || p.since >= r.until {
		if r.current = r.choose(p); r.current == nil {
			return 0, 0, ErrNoBound
		}
		r.follow(p)
	}
	return r.total, r.until - p.since, nil
}

// follow totals the current region's bounds for the path's velocity, and finds when to look for another region.
func (r *subsampling) follow(p *path) {
	d, at := float64(len(p.y)), r.current
	var squares, along float64
	r.total, r.switches = 0, p.switches
	for j, v := range p.velocity {
		gap := p.y[j] - at.centre[j]
		squares, along = squares+gap*gap, along+gap*v
		for i, tables := range at.tables {
			share := tables[side(j, v)].total()
			r.shares[i*len(p.y)+j] = share
			r.total += share
		}
	}
	// The squared distance from the centre is squares + 2 along t + d t².
	crossing := func(radius, sign float64) float64 {
		return (sign*math.Sqrt(along*along+d*(radius*radius-squares)) - along) / d
	}
	if r.until = crossing(at.radius, 1); !(r.until > p.since) {
		r.until = p.since
	}
	if at.below > 0 {
		if entry := crossing(0.999*inner*at.below, -1); entry > p.since {
			r.until = entry
		}
	}
}

func side(axis int, velocity float64) int {
	if velocity < 0 {
		return 2*axis + 1
	}
	return 2 * axis
}

func (r *subsampling) propose(p *path, share float64) int {
	for k, own := range r.shares {
		if share >= own {
			share -= own
			continue
		}
		i, axis := k/len(p.y), k%len(p.y)
		if r.factors[i].switches(p, axis, &r.current.tables[i][side(axis, p.velocity[axis])], share) {
			return axis
		}
		break
	}
	return -1
}
