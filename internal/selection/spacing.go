package selection

// persistence measures how closely each parameter's value follows its last one.
type persistence struct {
	draws      int
	parameters []running
}

// running has a parameter's mean, its squared distances from that and from each last value, and its count of inclusions.
type running struct {
	last, mean, squares, jumps float64
	included                   int
}

func newPersistence(parameters int) *persistence {
	return &persistence{parameters: make([]running, parameters)}
}

func (p *persistence) add(theta []float64) {
	p.draws++
	for k, value := range theta {
		r := &p.parameters[k]
		if p.draws > 1 {
			r.jumps += (value - r.last) * (value - r.last)
		}
		gap := value - r.mean
		r.mean += gap / float64(p.draws)
		r.squares += gap * (value - r.mean)
		if r.last = value; value != 0 {
			r.included++
		}
	}
}

// spacing is 2 if some parameter that is mostly included has a high autocorrelation, and otherwise 1.
// Of thousands, the highest is too noisy to say more, and that of a parameter that is seldom included says nothing.
func (p *persistence) spacing() int {
	const highestCorrelation = 0.7
	for _, r := range p.parameters {
		if 2*r.included > p.draws && 1-r.jumps/r.squares/2 > highestCorrelation {
			return 2
		}
	}
	return 1
}
