package posterior

import (
	"math"
	"math/bits"
)

// directLags is about where finding every lag by FFT becomes cheaper than going on one lag at a time.
const directLags = 96

// mixing measures how well a set of equally long chains has mixed.
type mixing struct {
	// centred holds the chains, each less its own mean.
	centred        []float64
	chains, length int
	// within is the mean of the chains' variances, and between the variance of their means.
	within, between float64
	means           []float64
	// lags holds the chains' mean autocovariances, as far as they have been needed.
	lags []float64
	// ones takes the place of centred where the chains are indicators.
	ones       indicators
	indicating bool

	fft             fft
	spectrum, power []complex128
}

// centre takes up the chains that lie one after another in x.
func (m *mixing) centre(x []float64, length int) *mixing {
	m.chains, m.length, m.indicating = len(x)/length, length, false
	m.centred, m.means, m.lags = resize(m.centred, len(x)), m.means[:0], m.lags[:0]
	squares := 0.0
	for start := 0; start < len(x); start += length {
		chain, out := x[start:start+length], m.centred[start:start+length]
		// Measuring from the first value keeps a stuck chain's variance at exactly 0.
		origin, sum := chain[0], 0.0
		for _, v := range chain {
			sum += v - origin
		}
		mean := origin + sum/float64(length)
		for i, v := range chain {
			v -= mean
			out[i] = v
			squares += v * v
		}
		m.means = append(m.means, mean)
	}
	_, sd := meanAndSD(m.means)
	m.within, m.between = squares/float64(m.chains*(length-1)), sd*sd
	return m
}

// indicate takes up chains of that many draws in all, which are 1 at some places and otherwise 0.
func (m *mixing) indicate(places []uint32, draws, length int) *mixing {
	m.chains, m.length, m.indicating = draws/length, length, true
	m.ones.set(places, m.chains, length)
	m.means, m.lags = m.means[:0], m.lags[:0]
	squares := 0.0
	for _, own := range m.ones.places {
		mean := float64(len(own)) / float64(length)
		m.means = append(m.means, mean)
		squares += float64(len(own)) * (1 - mean)
	}
	_, sd := meanAndSD(m.means)
	m.within, m.between = squares/float64(m.chains*(length-1)), sd*sd
	return m
}

func (m *mixing) rhat() float64 {
	n := float64(m.length)
	return math.Sqrt((n*m.between/m.within + n - 1) / n)
}

// ess sums the autocorrelations in pairs while the pairs stay positive, forcing them to fall (Geyer 1992).
func (m *mixing) ess() float64 {
	n := float64(m.length)
	total := m.within*(n-1)/n + m.between
	if m.length < 3 || !(total > 0) {
		return math.NaN()
	}
	correlation := func(lag int) float64 { return 1 - (m.within-m.autocovariance(lag))/total }
	even, odd := 1.0, correlation(1)
	sum, lowest, lag := 0.0, math.Inf(1), 0
	for lag < m.length-5 && even+odd > 0 {
		lowest = min(lowest, even+odd)
		sum += lowest
		lag += 2
		even, odd = correlation(lag), correlation(lag+1)
	}
	if lag == 0 {
		sum = 1 // as in R, where an empty range still takes its first term
	}
	// The last even lag lowers the estimate's variance for antithetic chains.
	if even+odd < 0 {
		even = max(even, 0)
	}
	draws := n * float64(m.chains)
	return draws / max(2*sum-1+even, 1/math.Log10(draws))
}

func (m *mixing) autocovariance(lag int) float64 {
	for lag >= len(m.lags) {
		switch {
		case len(m.lags) >= directLags:
			m.findAllLags()
		case m.indicating:
			m.lags = append(m.lags, m.ones.autocovariance(len(m.lags), m.means))
		default:
			m.addFourLags()
		}
	}
	return m.lags[lag]
}

// addFourLags shares one pass over the draws among four lags.
func (m *mixing) addFourLags() {
	lag := len(m.lags)
	var s0, s1, s2, s3 float64
	for start := 0; start < len(m.centred) && lag < m.length; start += m.length {
		late := m.centred[start+lag : start+m.length]
		early := m.centred[start:][:len(late)]
		var back1, back2, back3 float64
		for i, x := range late {
			y := early[i]
			s0 += x * y
			s1 += x * back1
			s2 += x * back2
			s3 += x * back3
			back1, back2, back3 = y, back1, back2
		}
	}
	scale := 1 / float64(len(m.centred))
	m.lags = append(m.lags, s0*scale, s1*scale, s2*scale, s3*scale)
}

// findAllLags adds up the chains' power spectra, and transforms the sum back. Half chains come in
// pairs, and each pair goes through as one complex series, whose real autocovariance is the sum of theirs.
func (m *mixing) findAllLags() {
	if m.indicating {
		m.centred = m.ones.centred(m.centred, m.means)
	}
	size := 1 << bits.Len(uint(2*m.length-1))
	m.spectrum, m.power = resize(m.spectrum, size), resize(m.power, size)
	clear(m.power)
	for start := 0; start < len(m.centred); start += 2 * m.length {
		for i, x := range m.centred[start : start+m.length] {
			m.spectrum[i] = complex(x, m.centred[start+m.length+i])
		}
		clear(m.spectrum[m.length:])
		m.fft.forward(m.spectrum)
		for k, c := range m.spectrum {
			m.power[k] += complex(real(c)*real(c)+imag(c)*imag(c), 0)
		}
	}
	m.fft.backward(m.power)
	scale := 1 / (float64(size) * float64(len(m.centred)))
	for _, sum := range m.power[len(m.lags):m.length] {
		m.lags = append(m.lags, real(sum)*scale)
	}
}
