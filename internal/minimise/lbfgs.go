package minimise

import "gonum.org/v1/gonum/floats"

// pairs is how many steps L-BFGS remembers.
const pairs = 12

// memory holds the latest steps and changes of gradient (Nocedal and Wright, algorithm 7.4).
type memory struct {
	steps, changes [pairs][]float64
	curves, shares [pairs]float64
	next, count    int
}

func newMemory(n int) (m memory) {
	for k := range pairs {
		m.steps[k], m.changes[k] = make([]float64, n), make([]float64, n)
	}
	return m
}

func (m *memory) clear() { m.next, m.count = 0, 0 }

func (m *memory) remember(from, to point, active []bool) {
	step, change := m.steps[m.next], m.changes[m.next]
	for j := range step {
		step[j], change[j] = to.x[j]-from.x[j], to.grad[j]-from.grad[j]
		if active[j] {
			step[j], change[j] = 0, 0
		}
	}
	m.curves[m.next] = floats.Dot(step, change)
	m.next, m.count = (m.next+1)%pairs, min(m.count+1, pairs)
}

// solve sets out to the quasi-Newton step in the coordinates that aren't active.
func (m *memory) solve(out, grad []float64, active []bool, metric *metric) {
	for j, g := range grad {
		out[j] = -g
	}
	zeroActive(out, active)
	for age := 1; age <= m.count; age++ {
		if k := (m.next - age + pairs) % pairs; m.curves[k] > 0 {
			m.shares[k] = floats.Dot(m.steps[k], out) / m.curves[k]
			floats.AddScaled(out, -m.shares[k], m.changes[k])
		}
	}
	metric.solve(out, active)
	if k := (m.next - 1 + pairs) % pairs; metric.hessian == nil && metric.sparse == nil && m.count > 0 && m.curves[k] > 0 {
		// A diagonal metric gives proportions only: the last step gives the size.
		size := 0.0
		for j, change := range m.changes[k] {
			size += change * change / metric.diagonal[j]
		}
		for j := range out {
			out[j] *= m.curves[k] / size
		}
	}
	for age := m.count; age >= 1; age-- {
		if k := (m.next - age + pairs) % pairs; m.curves[k] > 0 {
			floats.AddScaled(out, m.shares[k]-floats.Dot(m.changes[k], out)/m.curves[k], m.steps[k])
		}
	}
	zeroActive(out, active)
}

func zeroActive(v []float64, active []bool) {
	for j, isActive := range active {
		if isActive {
			v[j] = 0
		}
	}
}
