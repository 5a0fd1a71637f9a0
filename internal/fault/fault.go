// Package fault holds the errors and warnings that users see.
package fault

import (
	"errors"
	"fmt"
)

// Error is a failure with a stable code and, where it has one, a place.
type Error struct {
	Code    string `json:"code"`
	Message string `json:"message"`
	// Source says which text Line and Column point into: "model", "formula", "dispersion", "data" or "weight".
	Source string `json:"source,omitempty"`
	Line   int    `json:"line,omitempty"`
	Column int    `json:"column,omitempty"`
}

func (e *Error) Error() string { return e.Message }

// The codes of errors. Programs match on them, so they never change.
const (
	Job         = "job"            // a job key or value is wrong
	Syntax      = "model-syntax"   // the model can't be parsed
	Model       = "model"          // the model parses but has no meaning
	Data        = "data"           // the table can't be read
	Columns     = "data-columns"   // columns and variables don't match
	Domain      = "data-domain"    // a value is outside its variable's domain
	Loss        = "loss"           // the loss doesn't fit the model or the data
	Unbounded   = "unbounded-loss" // the loss has no lower bound
	Calibration = "calibration"    // the learning rate can't be found
	Sampler     = "sampler"        // the sampler doesn't fit, or can't start
	Simulation  = "simulation"     // the model can't be drawn from
	Limit       = "limit"          // something is past a documented limit
	Internal    = "internal"       // a bug
)

// New returns an error with no place.
func New(code, format string, args ...any) *Error {
	return &Error{Code: code, Message: fmt.Sprintf(format, args...)}
}

// From returns err as an *Error, calling it internal if it isn't one.
func From(err error) *Error {
	if known, ok := errors.AsType[*Error](err); ok {
		return known
	}
	return &Error{Code: Internal, Message: err.Error()}
}

// Catch, when deferred, turns a panic with an *Error into that error. Recursive
// code such as the parser panics to report; any other panic goes on.
func Catch(err *error) {
	switch caught := recover().(type) {
	case nil:
	case *Error:
		*err = caught
	default:
		panic(caught)
	}
}

// Warning is something that the user should know about a result, with what to do.
type Warning struct {
	Code    string `json:"code"`
	Message string `json:"message"`
}

// Warn returns a warning.
func Warn(code, format string, args ...any) Warning {
	return Warning{Code: code, Message: fmt.Sprintf(format, args...)}
}
