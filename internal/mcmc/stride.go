package mcmc

import "math"

// stride is a leapfrog step that is fitted to the standard normal, which the metric makes the posterior resemble.
//
// There a path is a rotation, and these lengths of kick and drift turn it by exactly the angle. Along a direction of
// frequency ω the energy's error is then in proportion to ω² − 1, where the plain leapfrog's is in proportion to ω².
// Any lengths keep volume and reverse exactly, so the draws are right for every density.
type stride struct{ angle, kick, drift float64 }

// longestAngle lets three steps pass half a turn, and keeps two from landing on the start's mirror image, where spreads don't mix.
const longestAngle = 1.15

func newStride(angle float64) stride {
	return stride{angle: angle, kick: math.Tan(angle / 2), drift: math.Sin(angle)}
}

func (s stride) reversed() stride { return stride{-s.angle, -s.kick, -s.drift} }
