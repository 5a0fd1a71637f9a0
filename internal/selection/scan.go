package selection

import (
	"math"
	"math/rand/v2"

	"genbayes/internal/kernel"
	"genbayes/internal/sparse"
	"genbayes/internal/target"
)

// Correction returns the log of the target's density over the normal approximation's, at the spikes' values theta.
// A value of 0 is a parameter that is dropped. It may leave out terms that are free of the moved parameters.
type Correction func(theta []float64, moved []int) float64

// scanner includes and drops parameters, one after another.
type scanner struct {
	Normal
	// correction is nil where the approximation is the target.
	correction Correction
	// keepsValues spares the correction's cost of a new value for a parameter that stays included.
	keepsValues bool
	products    target.Products
	rng         *rand.Rand

	blocks []*block
	line   line
	// theta holds the spikes' values, and trial is the same but while a correction is found.
	theta, trial []float64
	// linked is Linksᵀθ, and pulled is Precision θ. They follow the changes, since most parameters of a large model stay at 0.
	linked, pulled []float64
	// changes has an element for each member of a block. inBlock is a list of one vector, over the columns of its links.
	changes []float64
	inBlock [][]float64
	// logOdds holds each spike's conditional log odds of inclusion at its latest move.
	logOdds []float64
	scans   int
}

// newScanner starts with each parameter at its value in a point or, by the toss of a coin, at 0.
func newScanner(n Normal, start []float64, products target.Products, rng *rand.Rand) *scanner {
	size := len(n.Spikes)
	s := &scanner{Normal: n, products: products, rng: rng, theta: make([]float64, size), trial: make([]float64, size), logOdds: make([]float64, size)}
	for k, spike := range n.Spikes {
		if !spike.droppable() || rng.IntN(2) == 1 {
			s.theta[k] = start[spike.Parameter]
		}
	}
	s.linked, s.pulled = make([]float64, len(n.Rest)), make([]float64, size)
	s.changes, s.inBlock = make([]float64, largestBlock), kernel.NewColumns(1, len(n.Rest))
	for _, members := range n.Blocks {
		s.blocks = append(s.blocks, n.newBlock(products, members))
	}
	return s
}

// scan moves each parameter once: alone, or carrying the others of its block.
func (s *scanner) scan(carrying bool) {
	const scansBetweenResets = 64
	copy(s.trial, s.theta)
	if s.scans%scansBetweenResets == 0 {
		s.multiply()
	}
	for _, b := range s.blocks {
		if s.scans%scansBetweenResets == 0 {
			b.reset(s.theta)
		}
		s.enter(b)
		for i := range b.members {
			if carrying {
				b.follow(s.theta)
				s.line.carrying(b, i, s.theta, s.Spikes)
			} else {
				s.line.alone(b, i, s.theta)
			}
			s.move(b)
		}
		s.leave(b)
	}
	s.scans++
}

// multiply finds the products with theta afresh.
func (s *scanner) multiply() {
	s.link(s.linked, s.theta)
	s.Precision.Multiply(s.products, s.pulled, s.theta)
}

// enter sets a block's gradient, before its members move.
func (s *scanner) enter(b *block) {
	linked := s.inBlock[0][:len(b.linkColumns)]
	for i, column := range b.linkColumns {
		linked[i] = s.linked[column]
	}
	s.inBlock[0] = linked
	s.products.Dots(b.gradient, s.inBlock, b.links)
	for i, j := range b.members {
		b.gradient[i] += s.Shift[j] - s.pulled[j]
		s.changes[i] = -s.theta[j]
	}
}

// leave adds the changes in a block's members to the products.
func (s *scanner) leave(b *block) {
	for i, j := range b.members {
		if s.changes[i] += s.theta[j]; s.changes[i] != 0 {
			s.Precision[j].AddTo(s.pulled, s.changes[i])
		}
	}
	s.products.Combine(s.inBlock[0], b.links, s.changes)
	sparse.Row{Columns: b.linkColumns, Values: s.inBlock[0]}.AddTo(s.linked, 1)
}

// move draws the line's parameter afresh, from 0 and the slab.
func (s *scanner) move(b *block) {
	l := &s.line
	j := l.moved[0]
	spike, old := &s.Spikes[j], s.theta[j]
	reachesZero := old == 0 || l.lo < 0 && 0 < l.hi
	l.confine(spike.Domain.Lo, spike.Domain.Hi)
	if !(l.lo < l.hi) && old == 0 {
		s.logOdds[j] = math.Inf(-1)
		return
	}
	value, logOdds := 0.0, math.Inf(1)
	if reachesZero = reachesZero && spike.droppable(); reachesZero {
		logOdds = spike.LogOdds + l.logMass()
	}
	if s.correction != nil {
		var excess float64
		value, excess = s.candidate(old)
		logOdds += excess
	}
	if !reachesZero {
		logOdds = math.Inf(1)
	}
	s.logOdds[j] = logOdds
	switch {
	case reachesZero && s.rng.Float64()*(1+math.Exp(-logOdds)) >= 1:
		value = 0
	case s.correction == nil:
		value = l.draw(s.rng)
	}
	if value == old {
		return
	}
	l.place(s.theta, s.theta, value)
	for _, k := range l.moved {
		s.trial[k] = s.theta[k]
	}
	for m, pull := range l.pull {
		b.gradient[m] -= (value - old) * pull
	}
}

// candidate returns the value that competes with 0, and the correction there less that at 0. A dropped parameter
// takes it from the approximation, as from a pseudo-prior (Carlin and Chib 1995), which makes the choice a Gibbs step.
func (s *scanner) candidate(old float64) (value, excess float64) {
	here := s.correct(old)
	if old == 0 {
		value = s.line.draw(s.rng)
		return value, s.correct(value) - here
	}
	value = old
	if !s.keepsValues {
		proposal := s.line.draw(s.rng)
		if there := s.correct(proposal); -s.rng.ExpFloat64() < there-here {
			value, here = proposal, there
		}
	}
	return value, here - s.correct(0)
}

// correct returns the correction at a value of the line's parameter, which is −∞ where the target is undefined.
func (s *scanner) correct(value float64) float64 {
	s.line.place(s.trial, s.theta, value)
	correction := s.correction(s.trial, s.line.moved)
	for _, k := range s.line.moved {
		s.trial[k] = s.theta[k]
	}
	if !(correction < math.Inf(1)) {
		return math.Inf(-1)
	}
	return correction
}
