package model

import (
	"math/rand/v2"
	"slices"
)

// priorTries is how often a draw that misses its domain, or its order, is made again.
const priorTries = 1000

// PriorSampler returns a function that writes a draw from the prior to w, in working coordinates. That reports false, and
// leaves a point that is merely in the domain, if a prior is improper or a domain holds too little of it to be hit by chance.
func (m *Model) PriorSampler(rng *rand.Rand) func(w []float64) (exact bool) {
	p := &point{g: m.Graph}
	return func(w []float64) bool { return p.drawAll(rng, m.Params, w) }
}

func (p *point) drawAll(rng *rand.Rand, params []Scalar, w []float64) (exact bool) {
	exact = true
	for first := 0; first < len(params); {
		end := first + 1
		for end < len(params) && params[end].increment {
			end++
		}
		run := params[first:end]
		drawn := p.drawIncreasing(rng, run)
		for i := range run {
			if !drawn {
				// Stan's starting points, which suit a working coordinate that is of the order of 1.
				p.working.Set(run[i].Node, Chart{Domain: run[i].Domain}.Constrain(4*rng.Float64()-2))
			}
			w[first+i] = p.working.At(run[i].Node)
		}
		exact, first = exact && drawn, end
	}
	return exact
}

// drawIncreasing draws one parameter, or the elements of an ordered vector, and reports whether it could.
func (p *point) drawIncreasing(rng *rand.Rand, run []Scalar) bool {
	if run[0].Inclusion > 0 && run[0].Inclusion < 1 && rng.Float64() >= run[0].Inclusion {
		p.working.Set(run[0].Node, 0)
		return true
	}
	// Sorting gives the law of draws that came out in order only if they all have one prior.
	exchangeable := !slices.ContainsFunc(run[1:], func(s Scalar) bool { return !slices.Equal(s.Distribution.Args, run[0].Distribution.Args) })
	for range priorTries {
		p.values = p.values[:0]
		for i := range run {
			value, found := p.drawDeclared(rng, &run[i])
			if !found {
				return false
			}
			p.values = append(p.values, value)
			p.setDeclared(&run[i], value)
		}
		if exchangeable && len(run) > 1 {
			slices.Sort(p.values)
		}
		inside := true
		for i, value := range p.values {
			w := p.setDeclared(&run[i], value)
			inside = inside && run[i].Domain.Contains(w)
		}
		if inside {
			return true
		}
	}
	return false
}

func (p *point) drawDeclared(rng *rand.Rand, param *Scalar) (value float64, found bool) {
	prior, d := &param.Distribution, &param.DeclaredDomain
	if prior.Family == flat {
		return d.Lo + (d.Hi-d.Lo)*rng.Float64(), d.Finite()
	}
	p.args = p.args[:0]
	for _, arg := range prior.Args {
		p.args = append(p.args, p.value(arg))
	}
	for range priorTries {
		if value = prior.Draw(rng, p.args); d.Contains(value) {
			return value, true
		}
	}
	return 0, false
}
