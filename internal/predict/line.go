package predict

import (
	"math"
	"math/rand/v2"
	"slices"

	"genbayes/internal/domain"
	"genbayes/internal/graph"
	"genbayes/internal/model"
)

const (
	// A cell is split while its error may be more than this share of the whole mass.
	// The loose tolerance is for densities that are tabulated anew for each row's covariates.
	tightTolerance, looseTolerance = 1e-8, 1e-6
	// A cell with more than this share of a discrete distribution is split down to single states.
	exactShare = 1e-5
	// The most mass that may lie about the outermost knot. At a bound, that knot is within rounding of the end.
	tailShare, boundedTailShare = 1e-7, 0.1
	// A cell this far below the peak, in log density, has no mass to speak of however wide it is.
	negligibleLog = -70
	// A mode may hide in a cell whose ends are within this of the peak.
	hidingDepth = -1e4
	mostKnots   = 1 << 18
	mostRounds  = 80
)

// line tabulates a one-dimensional density. Between knots the log density is taken to be
// straight, and knots are added until that is accurate or, for discrete data, exact.
// Knots are on the log scale for positive data and the logit scale for bounded data, and count in steps for discrete data.
type line struct {
	model  *model.Model
	domain domain.Domain
	// atKnots is the log density on the knots' scale, and atValues on the data's.
	atKnots, atValues *formula
	first             []float64

	uniforms []float64
	// Cell i runs from knots[i] up to knots[i+1], and totals[i] is the mass up to its end, as a multiple of exp(peak).
	knots, logs, totals []float64
	peak                float64
	in, out             [][]float64
	spareKnots          []float64
	spareLogs           []float64
}

func newLine(s *Simulator) *line {
	m := s.model
	g, x := m.Graph, m.Data[0]
	l := &line{model: m, domain: x.Domain, first: firstKnots(x.Domain), in: make([][]float64, 1), out: make([][]float64, 1)}
	uniforms := model.Nodes(slices.Concat(m.Params, m.Given))
	l.atValues = s.inputs([]graph.Node{x.Node}, uniforms).compile([]graph.Node{m.LogP})
	l.atKnots = l.atValues
	knot := g.Input(graph.Data)
	onKnots := func(value, jacobian graph.Node) {
		logP := g.Add(g.Substitute([]graph.Node{m.LogP}, []graph.Node{x.Node}, []graph.Node{value})[0], jacobian)
		l.atKnots = s.inputs([]graph.Node{knot}, uniforms).compile([]graph.Node{logP})
	}
	if x.Domain == domain.Positive {
		onKnots(g.Exp(knot), knot)
	} else if bounded(x.Domain) {
		width := x.Domain.Hi - x.Domain.Lo
		jacobian := g.Shift(g.Sub(knot, g.Scale(2, g.Apply(graph.Log1pExp, knot))), math.Log(width))
		onKnots(g.Apply(graph.Hold, g.Shift(g.Scale(width, g.Apply(graph.InvLogit, knot)), x.Domain.Lo)), jacobian)
	} else if x.Domain.Step > 1 {
		onKnots(g.Shift(g.Scale(x.Domain.Step, knot), x.Domain.Lo), graph.Zero)
	}
	return l
}

func bounded(d domain.Domain) bool { return !d.Discrete() && d.Finite() }

// value returns the datum at a point on the knots' scale.
func (l *line) value(knot float64) float64 {
	if l.domain == domain.Positive {
		return math.Exp(knot)
	} else if bounded(l.domain) {
		return l.domain.Lo + (l.domain.Hi-l.domain.Lo)/(1+math.Exp(-knot))
	} else if l.domain.Step > 1 {
		return l.domain.Lo + l.domain.Step*knot
	}
	return knot
}

// firstKnots spreads knots over the whole domain, ever more thinly away from 0.
func firstKnots(d domain.Domain) []float64 {
	var knots []float64
	lo, hi := max(d.Lo, -1e15), min(d.Hi, 1e15)
	switch {
	case d == domain.Positive:
		lo, hi = -700, 70
	case bounded(d): // as near the ends as rounding allows
		hi = max(1, math.Log((d.Hi-d.Lo)/max(d.Hi, -d.Lo)/1e-15))
		lo = -hi
	case d.Step > 1:
		lo, hi = 0, float64(d.States()-1)
	case d.Discrete():
		lo, hi = max(d.Lo, min(d.Hi, 0)-1e12), min(d.Hi, max(d.Lo, 0)+1e12)
	}
	if d.Discrete() {
		for x := 0.0; x < max(hi, -lo); x = max(x+1, math.Floor(1.5*x)-16) {
			knots = append(knots, x, -x-1)
		}
	} else {
		// The two sides differ so that no split lands on 0, where a density may be infinite.
		for x := 0.01; x < max(hi, -lo); x *= 1.3 {
			knots = append(knots, x, -0.9*x)
		}
	}
	if d.Finite() && d.Discrete() {
		for i := range 256 {
			knots = append(knots, math.Floor(lo+(hi-lo)*float64(i)/256))
		}
	}
	knots = append(slices.DeleteFunc(knots, func(x float64) bool { return x <= lo || x >= hi }), lo, hi)
	slices.Sort(knots)
	return slices.Compact(knots)
}

func (l *line) draw(rng *rand.Rand, theta []float64, groups []group, out []float64) error {
	tolerance := tightTolerance
	if len(groups) > 20 {
		tolerance = looseTolerance
	}
	for _, g := range groups {
		if err := l.tabulate(theta, g.given, tolerance); err != nil {
			return err
		}
		for _, row := range g.rows {
			out[row] = l.value(l.drawIn(rng, choose(rng, l.totals)))
		}
	}
	return nil
}

// drawIn inverts a cell's exponential density. Rounded down, that is its geometric one.
func (l *line) drawIn(rng *rand.Rand, i int) float64 {
	if i == len(l.knots)-1 || math.IsInf(l.logs[i+1], -1) {
		return l.knots[i]
	}
	width, rise := l.knots[i+1]-l.knots[i], l.logs[i+1]-l.logs[i]
	if l.domain.Discrete() && width == 1 {
		return l.knots[i]
	}
	share := rng.Float64()
	if fall := -math.Abs(rise); fall != 0 {
		if share = math.Log1p(share*math.Expm1(fall)) / fall; rise > 0 {
			share = 1 - share
		}
	}
	if l.domain.Discrete() {
		return l.knots[i] + min(math.Floor(share*width), width-1)
	}
	return l.knots[i] + share*width
}

// density writes the normalised density, or mass function, of a model with no covariates.
func (l *line) density(theta, at, out []float64) error {
	logTotal := 0.0
	if err := l.tabulate(theta, nil, tightTolerance); err == nil {
		logTotal = l.peak + math.Log(l.totals[len(l.totals)-1])
	} else if l.model.Stated == nil {
		return err
	}
	logs := l.evaluate(l.atValues, append(l.in[0][:0], at...))
	for i, log := range logs {
		out[i] = math.Exp(log - logTotal)
	}
	return nil
}

func (l *line) evaluate(f *formula, at []float64) []float64 {
	l.in[0], l.out[0] = at, resize(l.out[0], len(at))
	f.run(len(at), l.in, l.uniforms, l.out, nil)
	l.peak = max(l.peak, highest(l.out[0]))
	return l.out[0]
}

func (l *line) tabulate(theta, given []float64, tolerance float64) error {
	l.uniforms = append(append(l.uniforms[:0], theta...), given...)
	l.knots, l.logs, l.peak = l.knots[:0], l.logs[:0], math.Inf(-1)
	fresh := append(l.in[0][:0], l.first...)
	for round := 0; len(fresh) > 0 && round < mostRounds && len(l.knots) < mostKnots; round++ {
		l.insert(fresh, l.evaluate(l.atKnots, fresh))
		if math.IsInf(l.peak, 1) {
			return unnormalisable(l.model, 0)
		} else if math.IsInf(l.peak, -1) {
			return massless()
		}
		l.addUp()
		fresh = l.splits(fresh[:0], tolerance)
	}
	total := l.totals[len(l.totals)-1]
	if !(total > 0) {
		return massless()
	}
	if l.holdsTail(total, true) || l.holdsTail(total, false) {
		return unnormalisable(l.model, 0)
	}
	return nil
}

// holdsTail reports whether there is still mass where the knots stop short of an open end of the domain.
func (l *line) holdsTail(total float64, upper bool) bool {
	end, knot, log := l.domain.Lo, l.knots[0], l.logs[0]
	if last := len(l.knots) - 1; upper {
		end, knot, log = l.domain.Hi, l.knots[last], l.logs[last]
	}
	share := math.Exp(log-l.peak) * math.Abs(knot) / total
	if bounded(l.domain) {
		return share > boundedTailShare
	}
	return (math.IsInf(end, 0) || l.domain == domain.Positive) && share > tailShare
}

// insert merges new knots, which are in order, into the old.
func (l *line) insert(knots, logs []float64) {
	allKnots, allLogs := l.spareKnots[:0], l.spareLogs[:0]
	old := 0
	for i, knot := range knots {
		from := old
		for old < len(l.knots) && l.knots[old] < knot {
			old++
		}
		if old > from {
			allKnots, allLogs = append(allKnots, l.knots[from:old]...), append(allLogs, l.logs[from:old]...)
		}
		allKnots, allLogs = append(allKnots, knot), append(allLogs, logs[i])
	}
	l.spareKnots, l.spareLogs = l.knots, l.logs
	l.knots, l.logs = append(allKnots, l.knots[old:]...), append(allLogs, l.logs[old:]...)
}

func (l *line) addUp() {
	l.totals = resize(l.totals, len(l.knots))
	total := 0.0
	for i := range l.totals {
		total += l.mass(i)
		l.totals[i] = total
	}
}

func (l *line) mass(i int) float64 {
	discrete, here, next, width := l.domain.Step > 0, l.logs[i]-l.peak, math.Inf(-1), 1.0
	if i+1 < len(l.knots) {
		next, width = l.logs[i+1]-l.peak, l.knots[i+1]-l.knots[i]
	}
	switch {
	case here < negligibleLog && next < negligibleLog:
		return 0
	case discrete && (width == 1 || next < -math.MaxFloat64):
		return math.Exp(here)
	case here < -math.MaxFloat64 || next < -math.MaxFloat64:
		return 0
	case here == next:
		return math.Exp(here) * width
	}
	// Measured from the higher end, so that nothing overflows.
	top, rise := math.Exp(max(here, next)), next-here
	if discrete {
		return top * -math.Expm1(-math.Abs(rise)) / math.Abs(math.Expm1(rise/width))
	}
	return top * -math.Expm1(-math.Abs(rise)) / math.Abs(rise/width)
}

// splits appends knots that quarter each cell that is too coarse.
func (l *line) splits(fresh []float64, tolerance float64) []float64 {
	total := l.totals[len(l.totals)-1]
	for i := range len(l.knots) - 1 {
		from, to := l.knots[i], l.knots[i+1]
		if l.domain.Step > 0 && to-from == 1 || !l.tooCoarse(i, total, tolerance) {
			continue
		}
		for last, quarter := from, 1.0; quarter < 4; quarter++ {
			knot := from + (to-from)*quarter/4
			if l.domain.Step > 0 {
				knot = math.Round(knot)
			}
			if knot > last && knot < to {
				fresh, last = append(fresh, knot), knot
			}
		}
	}
	return fresh
}

func (l *line) tooCoarse(i int, total, tolerance float64) bool {
	higher := i
	if l.logs[i+1] > l.logs[i] {
		higher++
	}
	top := l.logs[higher] - l.peak
	summit := (higher == 0 || l.logs[higher] > l.logs[higher-1]) && higher+1 < len(l.logs) && l.logs[higher] >= l.logs[higher+1]
	if top < hidingDepth && (!summit || top < -math.MaxFloat64) {
		return false
	}
	// bulge is how far the log density may stray from the straight line.
	width := l.knots[i+1] - l.knots[i]
	bulge := max(l.curvature(i), l.curvature(i+1)) * width * width / 8
	if !(bulge <= math.MaxFloat64) { // at an edge of the support
		return top > negligibleLog && math.Exp(top)*width > tolerance*total || summit && top <= negligibleLog && width > 1e-3
	}
	if bulge > 1 {
		return top+4*bulge > negligibleLog/2
	}
	if top < negligibleLog {
		return false
	}
	most := math.Exp(top) * width
	return most*bulge > tolerance*total || l.domain.Step > 0 && most > exactShare*total
}

// curvature is the size of the log density's second derivative at a knot.
func (l *line) curvature(i int) float64 {
	if i == 0 || i == len(l.knots)-1 {
		return 0
	}
	x, y := l.knots[i-1:i+2], l.logs[i-1:i+2]
	return math.Abs((y[2]-y[1])/(x[2]-x[1])-(y[1]-y[0])/(x[1]-x[0])) * 2 / (x[2] - x[0])
}
