package zigzag

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// subsampling switches on estimates of the gradient, each from a few rows and a few of the model's draws.
//
// Every term is cut into atoms: a row or a box of rows, with a cell of each of its variables. An atom's slope
// along an axis is a constant, its slope at a nearby centre, plus a residual. The constants' sum is known,
// and the prior's term carries it. The residuals are bounded atom by atom over a region.
//
// A proposal picks an atom in proportion to its mass × its bound, fills the rest of a batch at random,
// and is thinned to just the rate of a plain random batch.
// That rate doesn't depend on the bounds, so any valid region may supply them. It does depend on
// the constants, so those must be a function of the position alone, and never of the path's past.
type subsampling struct {
	*Sampler
	factors []*factor
	atlas   atlas
	// central is the total bound of the region at the centre.
	central float64
	// A region is wild if its total bound is past this, and small regions made on the way would be cheaper.
	tolerable float64

	// home is the atlas's region. current is the same, or a small part of it if home's bounds are wild.
	home, current *region
	switches      int
	shares        []share // of the total bound. They are searched in order, so the prior's small ones come last.
	proposals     []proposal
	total         float64
	until         float64 // the path's since, when it is next due to change region
	y             []float64
}

// share is a factor's bounds on one axis, for the path's velocity.
type share struct {
	factor *factor
	bounds *table
	axis   int
	before float64 // the total of the shares before it
}

// atlas covers whitened space with regions, and keeps their tables.
type atlas interface {
	// at returns the region that holds y.
	at(y []float64) *region
	// upkeep returns the cost, in proposals for a unit of time, of making regions again that were dropped.
	upkeep() float64
}

// region is a ball or a cube, and each factor's bounds over it.
type region struct {
	centre []float64
	radius float64
	cube   bool
	// below is the radius of a smaller ball that takes over when the path enters it, or 0.
	below  float64
	tables [][]table // by factor, then by side
	total  float64
}

// side numbers the tables of a factor: two for each axis.
func side(axis int, velocity float64) int {
	if velocity < 0 {
		return 2*axis + 1
	}
	return 2 * axis
}

// regionCost returns the cost, in proposals, of making a region.
func (r *subsampling) regionCost() float64 {
	// A proposal takes as long as recording this many bounds, or as this many operations of their kernel.
	const overhead, entriesInProposal, operationsInProposal = 200, 4, 600
	operations := 0
	for _, f := range r.factors {
		operations += len(f.masses) * f.bounds.operations
	}
	return overhead + float64(r.entries())/entriesInProposal + float64(operations)/operationsInProposal
}

// entries returns the atoms × parameters of a region.
func (r *subsampling) entries() (total int) {
	for _, f := range r.factors {
		total += len(f.masses) * len(r.Free)
	}
	return total
}

// enclose makes a region. It takes its constants from another, or else from its own centre.
func (r *subsampling) enclose(centre []float64, radius float64, cube bool, like *region) *region {
	made, u := &region{centre: centre, radius: radius, cube: cube, tables: make([][]table, len(r.factors))}, make([]float64, len(centre))
	r.combineAxes(u, centre)
	floats.Add(u, r.Centre)
	sums := make([]float64, len(centre))
	for i, f := range slices.Backward(r.factors) {
		constant := func(_, _ int, atCentre float64) float64 { return atCentre }
		if f.term.Leading > 0 {
			// Its other variables' cells are coarse. The constants' sum would be far from the gradient, and the gap would add switches.
			constant = func(int, int, float64) float64 { return 0 }
		} else if like != nil {
			constant = func(axis, atom int, _ float64) float64 { return float64(like.tables[i][2*axis].atoms[atom].constant) }
		} else if i == 0 {
			constant = func(axis, _ int, _ float64) float64 { return -sums[axis] / f.masses[0] }
		}
		made.tables[i] = f.tabulate(u, radius, constant)
		for k, t := range made.tables[i] {
			if made.total += t.total / 2; k%2 == 0 {
				sums[k/2] += t.constants
			}
		}
	}
	return made
}

func (r *subsampling) reset() { r.current, r.switches = nil, -1 }

// choose finds the region that the path is moving into. Far out, the atlas's may reach where
// the gradient is wild, and then a small region around the position is made instead.
func (r *subsampling) choose(p *path) {
	const ahead, smallest = 1e-9, 1e-4
	copy(r.y, p.y)
	floats.AddScaled(r.y, p.since+ahead, p.velocity)
	r.home = r.atlas.at(r.y)
	r.current = r.home
	for radius := min(1, r.home.radius/3); !(r.current.total < r.tolerable); radius /= 3 {
		if radius < smallest {
			r.current = nil
			return
		}
		larger := r.current.total
		// Once shrinking stops helping, the bound is as large as it has to be.
		if r.current = r.enclose(slices.Clone(r.y), radius, r.home.cube, r.home); finite(larger) && r.current.total > larger/2 {
			return
		}
	}
}

func (r *subsampling) bound(p *path) (rate, horizon float64, err error) {
	if p.switches != r.switches && r.current != nil {
		r.follow(p)
	}
	if r.current == nil || p.since >= r.until {
		if r.choose(p); r.current == nil {
			return 0, 0, ErrNoBound
		}
		r.follow(p)
	}
	return r.total, r.until - p.since, nil
}

// follow totals the current region's bounds for the path's velocity, and finds when to look for another region.
func (r *subsampling) follow(p *path) {
	r.total, r.switches, r.shares = 0, p.switches, r.shares[:0]
	for k := range r.factors {
		i := (k + 1) % len(r.factors)
		for j, v := range p.velocity {
			bounds := &r.current.tables[i][side(j, v)]
			r.shares = append(r.shares, share{r.factors[i], bounds, j, r.total})
			r.total += bounds.total
		}
	}
	if r.until = r.home.exit(p); r.current != r.home {
		r.until = min(r.until, r.current.exit(p))
	}
	if !(r.until > p.since) {
		r.until = p.since
	}
}

// exit returns the path's since when it will be done with the region.
func (at *region) exit(p *path) float64 {
	var squares, along float64
	d, furthest := float64(len(p.y)), math.Inf(-1)
	for j, v := range p.velocity {
		gap := p.y[j] - at.centre[j]
		if squares, along = squares+gap*gap, along+gap*v; gap*v > furthest {
			furthest = gap * v
		}
	}
	if at.cube {
		return at.radius - furthest
	}
	// The squared distance from the centre is squares + 2 along t + d t².
	crossing := func(radius, sign float64) float64 {
		return (sign*math.Sqrt(along*along+d*(radius*radius-squares)) - along) / d
	}
	if entry := crossing(at.below, -1); at.below > 0 && entry > p.since {
		return entry
	}
	return crossing(at.radius, 1)
}
