package predict

import (
	"errors"
	"math"
	"slices"

	"genbayes/internal/domain"
	"genbayes/internal/fault"
)

const (
	shortestLag, longestLag = 8, 2048
	// The search gives up after a lag of this many updates of one coordinate of one chain.
	// A check has less patience, as it draws many times and can do without a few.
	drawPatience, checkPatience = 50_000_000, 5_000_000
	// significant is the z-score at which chains are held to remember, or to drift.
	significant = 4
	// lagsPerRow turns a correlation that is just too small to see, about 0.15, into one below 0.005.
	lagsPerRow = 3
)

var errUnmixed = fault.New(fault.Simulation,
	"At these parameters the rows can't be drawn reliably: the Markov chains that draw them don't forget where they started. The density may have separate modes, or very strong dependence.")

// Unmixed reports whether Draw failed because its chains did not mix. That takes long to find out.
func Unmixed(err error) bool { return errors.Is(err, errUnmixed) }

// settle runs the chains over doubling lags, until one lag both leaves the population
// where it was and wipes each chain's memory. It returns the sweeps to leave between rows.
func (c *chains) settle() (gap int, err error) {
	c.snapshot(c.before)
	c.run(shortestLag, true)
	for lag := shortestLag; ; lag *= 2 {
		c.snapshot(c.before)
		c.run(lag, true)
		if err := c.escape(); err != nil {
			return 0, err
		}
		c.logP.run(c.size, c.columns, c.uniforms, c.logs[:1], nil)
		c.total(c.logs[1])
		now := slices.Concat(c.columns[:len(c.updates)], c.logs)
		settled := true
		for j, before := range c.before {
			settled = settled && !c.remembers(before, now[j]) && !drifts(before, now[j])
		}
		exhausted := lag >= longestLag || lag >= 64 && float64(lag)*float64(c.size)*float64(len(c.updates)) > c.patience
		if !settled && !exhausted {
			continue
		}
		if err := c.probeTails(); err != nil {
			return 0, err
		}
		if !settled {
			return 0, errUnmixed
		}
		return lagsPerRow * lag, nil
	}
}

// snapshot copies the states, their log densities and their totals. The last two show slow changes that are spread thinly over the coordinates.
func (c *chains) snapshot(to [][]float64) {
	d := len(c.updates)
	for j := range d {
		copy(to[j], c.columns[j])
	}
	c.logP.run(c.size, c.columns, c.uniforms, to[d:d+1], nil)
	c.total(to[d+1])
}

func (c *chains) total(out []float64) {
	clear(out)
	for _, column := range c.columns[:len(c.updates)] {
		for i, x := range column {
			out[i] += x
		}
	}
	if !c.binary {
		return
	}
	// Flipping a lattice wipes the sign of its total at once, but not the size.
	middle := 0.0
	for _, x := range c.model.Data {
		middle += (x.Domain.Lo + x.Domain.Hi) / 2
	}
	for i, total := range out {
		out[i] = math.Abs(total - middle)
	}
}

// remembers tests whether the differences between partners are correlated over time.
func (c *chains) remembers(before, now []float64) bool {
	var sum, squares float64
	for k := range c.partners {
		a, b := c.pair(k)
		product := (before[a] - before[b]) * (now[a] - now[b])
		sum, squares = sum+product, squares+product*product
	}
	return !(sum <= significant*math.Sqrt(squares))
}

// drifts is a sign test of whether the chains moved one way.
func drifts(before, now []float64) bool {
	var ups, downs float64
	for i, x := range now {
		if x > before[i] {
			ups++
		} else if x < before[i] {
			downs++
		}
	}
	return math.Abs(ups-downs) > significant*math.Sqrt(ups+downs)
}

// escape reports a chain that has run off to where no data could be.
func (c *chains) escape() error {
	for j, x := range c.model.Data {
		far := 1e50
		if x.Domain.Discrete() {
			far = max(1e13, finiteReach(x.Domain))
		}
		if slices.ContainsFunc(c.columns[j], func(v float64) bool { return !(math.Abs(v) <= far) }) {
			return unnormalisable(c.model, j)
		}
	}
	return nil
}

func finiteReach(d domain.Domain) float64 {
	if d.Finite() {
		return max(d.Hi, -d.Lo)
	}
	return 0
}

// A ray leaves a chain's state along some coordinates, each up (+1) or down (-1).
type ray struct {
	coordinates []int
	signs       []float64
}

// probeTails looks far out along rays for a density that stops falling. Chains alone miss
// one that rises again only beyond a deep valley, as counts that excite each other do.
func (c *chains) probeTails() error {
	d, reach := len(c.updates), 1.0
	for _, column := range c.columns[:d] {
		reach = max(reach, slices.Max(column), -slices.Min(column))
	}
	for rays := range slices.Chunk(c.rays(), c.size) {
		for k, distance := range []float64{1e4, 1e7} {
			for j := range d {
				copy(c.proposed[j], c.columns[j][:len(rays)])
			}
			for i, r := range rays {
				for n, j := range r.coordinates {
					if c.model.Data[j].Domain == domain.Positive && r.signs[n] < 0 {
						c.proposed[j][i] /= distance * distance
					} else {
						c.proposed[j][i] += r.signs[n] * math.Round(distance*reach)
					}
				}
			}
			c.logP.run(len(rays), c.proposed, c.uniforms, c.logs[k:k+1], nil)
		}
		for i, r := range rays {
			// The far point stands for a stretch 1,000 times as long or, towards 0, a million times as short.
			stretch := math.Log(1e3)
			for n, j := range r.coordinates {
				if c.model.Data[j].Domain == domain.Positive && r.signs[n] < 0 {
					stretch = min(stretch, 0) - math.Log(1e6)
				}
			}
			if near, far := c.logs[0][i], c.logs[1][i]; far > math.Inf(-1) && far+stretch > near-0.01 || math.IsInf(far, 1) {
				return unnormalisable(c.model, r.coordinates...)
			}
		}
	}
	return nil
}

// rays lists each open end, pairs of them (a sample, if there are many), and all upper or all lower ones together.
func (c *chains) rays() []ray {
	const mostPairs = 8192
	var singles []ray
	var together [2]ray
	for j, x := range c.model.Data {
		for side, open := range []bool{math.IsInf(x.Domain.Lo, -1) || x.Domain == domain.Positive, math.IsInf(x.Domain.Hi, 1)} {
			if sign := float64(2*side - 1); open {
				singles = append(singles, ray{[]int{j}, []float64{sign}})
				together[side] = ray{append(together[side].coordinates, j), append(together[side].signs, sign)}
			}
		}
	}
	rays := slices.Clone(singles)
	join := func(a, b ray) {
		if a.coordinates[0] != b.coordinates[0] {
			rays = append(rays, ray{slices.Concat(a.coordinates, b.coordinates), slices.Concat(a.signs, b.signs)})
		}
	}
	if n := len(singles); n*(n-1)/2 <= mostPairs {
		for i, a := range singles {
			for _, b := range singles[:i] {
				join(b, a)
			}
		}
	} else {
		for range mostPairs {
			join(singles[c.rng.IntN(n)], singles[c.rng.IntN(n)])
		}
	}
	return append(rays, slices.DeleteFunc(together[:], func(r ray) bool { return len(r.coordinates) < 3 })...)
}
