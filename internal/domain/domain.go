// Package domain describes the values that a data variable or a parameter may take.
package domain

import (
	"fmt"
	"math"
)

// Domain is a range of reals or of whole numbers. Infinite ends are ±Inf.
type Domain struct {
	// Name is as written in the model: real, positive, unit, count, integer, binary, spin or int.
	Name   string
	Lo, Hi float64
	// Step is the distance between neighbouring states, and 0 for a continuous domain.
	Step float64
}

// The domains that take no arguments.
var (
	Real     = Domain{"real", math.Inf(-1), math.Inf(1), 0}
	Positive = Domain{"positive", 0, math.Inf(1), 0}
	Unit     = Domain{"unit", 0, 1, 0}
	Count    = Domain{"count", 0, math.Inf(1), 1}
	Integer  = Domain{"integer", math.Inf(-1), math.Inf(1), 1}
	Binary   = Domain{"binary", 0, 1, 1}
	Spin     = Domain{"spin", -1, 1, 2}
	// The table sets the upper ends of these two: ordered categories scored from 0, and labels numbered from 1.
	Ordinal  = Domain{"ordinal", 0, math.Inf(1), 1}
	Category = Domain{"category", 1, math.Inf(1), 1}
)

// Discrete reports whether the domain has separate states.
func (d Domain) Discrete() bool { return d.Step > 0 }

// Finite reports whether both ends are finite.
func (d Domain) Finite() bool { return !math.IsInf(d.Lo, 0) && !math.IsInf(d.Hi, 0) }

// States counts the states of a finite discrete domain.
func (d Domain) States() int { return int((d.Hi-d.Lo)/d.Step) + 1 }

// Contains reports whether x is a value of the domain. Continuous domains are open.
func (d Domain) Contains(x float64) bool {
	if !d.Discrete() {
		return x > d.Lo && x < d.Hi
	}
	if math.IsInf(x, 0) || x != math.Floor(x) || x < d.Lo || x > d.Hi {
		return false
	}
	steps := (x - d.Lo) / d.Step
	return d.Step == 1 || steps == math.Floor(steps)
}

// String writes the domain as the model language does.
func (d Domain) String() string {
	if d.Name == "int" || d.Name == "real" && d != Real {
		return fmt.Sprintf("%s(%g, %g)", d.Name, d.Lo, d.Hi)
	}
	return d.Name
}
