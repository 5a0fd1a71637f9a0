package zigzag

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"
)

// ballAtoms is the budget of atoms for a term, where there are only a few regions.
const ballAtoms = 1 << 16

// balls are nested around the centre, and share their constants. They serve any number of parameters.
type balls struct {
	*subsampling
	levels []*region
}

func (b *balls) at(y []float64) *region {
	// A ball is entered a little inside its edge, so that the path stays in it for a while.
	const growth, inner = 1.3, 0.97
	level, radius := 0, 0.8*math.Sqrt(float64(len(y)))
	for distance := math.Sqrt(floats.Dot(y, y)); distance > inner*radius; radius *= growth {
		level++
	}
	for len(b.levels) <= level {
		b.levels = append(b.levels, nil)
	}
	if b.levels[level] == nil {
		b.levels[level] = b.enclose(make([]float64, len(y)), radius, false, b.levels[0])
		if level > 0 {
			b.levels[level].below = 0.999 * inner * radius / growth
		}
	}
	return b.levels[level]
}

func (*balls) upkeep() float64 { return 0 }

// lattices gives, by the number of parameters, the side of a cube and the budget of atoms for a term.
// More parameters mean more cubes, so each must be quicker to make.
var lattices = [...]struct {
	side  float64
	atoms int
}{1: {1.5, 1 << 16}, 2: {1, 1 << 14}, 3: {1.25, 1 << 13}, 4: {1.5, 1 << 12}}

// mostCached limits the atoms × parameters of all the cubes that are kept, to about 64 MB.
const mostCached = 2_000_000

// cubes tile the space, each with constants of its own. Their bounds are far tighter than a ball's,
// but only a few parameters leave few enough of them. A cube that was dropped is made again the same.
type cubes struct {
	*subsampling
	known  map[cubeIndex]*cube
	visits int
}

type cubeIndex [len(lattices) - 1]int64

type cube struct {
	*region
	lastVisit int
}

func (c *cubes) at(y []float64) *region {
	var index cubeIndex
	side := lattices[len(y)].side
	for j, value := range y {
		index[j] = int64(math.Floor(value/side + 0.5))
	}
	if c.known[index] == nil {
		c.makeRoom()
		centre := make([]float64, len(y))
		for j := range centre {
			centre[j] = side * float64(index[j])
		}
		c.known[index] = &cube{region: c.enclose(centre, side/2, true, nil)}
	}
	found := c.known[index]
	c.visits++
	found.lastVisit = c.visits
	return found.region
}

func (c *cubes) capacity() int {
	const fewestKept = 8
	return max(fewestKept, mostCached/c.entries())
}

// upkeep takes the cache to hold a ball around the centre of a normal posterior.
func (c *cubes) upkeep() float64 {
	d, side := float64(len(c.y)), lattices[len(c.y)].side
	radius := side * math.Pow(float64(c.capacity())*math.Gamma(d/2+1), 1/d) / math.SqrtPi
	outside, crossings := distuv.ChiSquared{K: d}.Survival(radius*radius), d/side
	// A cube that is made out there also displaces one that will be missed.
	return 2 * outside * crossings * c.regionCost()
}

// makeRoom drops the cube that was visited longest ago, if the cache is full.
func (c *cubes) makeRoom() {
	if len(c.known) < c.capacity() {
		return
	}
	oldest, when := cubeIndex{}, math.MaxInt
	for index, kept := range c.known {
		if kept.lastVisit < when {
			oldest, when = index, kept.lastVisit
		}
	}
	delete(c.known, oldest)
}
