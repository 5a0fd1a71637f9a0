// Package tasks shares work among workers that have no memory in common.
package tasks

import (
	"bytes"
	"slices"

	"genbayes/internal/fault"
)

// Task is work in numbered pieces, such as chains or batches of resamples. Any worker may do any piece,
// so a piece's output must depend only on the context, the order and its number.
type Task[C Context, Order, Output any] struct {
	Name string
	// Start readies one worker for an order.
	Start func(context C, order Order) (Piece[Output], error)
}

// Context is what a task works on. It is too large to send, so other workers build their own from its recipe.
type Context interface{ Recipe() any }

// Piece does one piece of a task. The fractions that it reports are its own.
type Piece[Output any] func(index int, report Reporter) (Output, error)

// Size says how much there is to do.
type Size struct {
	// Phase names the work in reports of progress.
	Phase  string
	Pieces int
	// Cost is roughly the operations of all the pieces.
	Cost float64
}

// WorthSharing is the cost, about a tenth of a second, below which starting other workers takes longer than it saves.
const WorthSharing = 2e9

// Spread has each piece done by Serve, on this pool or on another worker's. Every piece gets the same message.
// It returns a function that fetches a piece's output, so that only one is held encoded, or else the first piece's error.
type Spread func(phase string, message []byte, pieces int) (fetch func(index int) []byte, err error)

// Fetching returns what a Spread returns, for outputs that are all at hand.
func Fetching(outputs [][]byte) func(index int) []byte {
	return func(index int) (output []byte) {
		output, outputs[index] = outputs[index], nil
		return output
	}
}

// Pool is the workers of one call, as one of them sees it. The zero value works alone and in silence.
type Pool struct {
	Report Reporter
	Spread Spread

	// The latest message, and the work that was started for it.
	message []byte
	piece   Piece[[]byte]
}

// envelope is a message to other workers. The task comes first, since it tells the types of the rest.
type envelope[Order any] struct {
	Task   string
	Recipe []byte
	Order  Order
}

// Started returns the task for a worker that has already readied itself for the order.
func (t Task[C, Order, Output]) Started(piece Piece[Output]) Task[C, Order, Output] {
	t.Start = func(C, Order) (Piece[Output], error) { return piece, nil }
	return t
}

// Run does every piece, and returns the outputs in order.
func (t Task[C, Order, Output]) Run(pool *Pool, context C, order Order, size Size) ([]Output, error) {
	piece, err := t.Start(context, order)
	if err != nil {
		return nil, err
	}
	outputs := make([]Output, size.Pieces)
	if pool.Spread == nil || size.Pieces < 2 || size.Cost < WorthSharing {
		for index := range outputs {
			report := pool.Report.within(index, size.Pieces)
			report.At(size.Phase, 0)
			if outputs[index], err = piece(index, report); err != nil {
				return nil, err
			}
		}
		return outputs, nil
	}
	pool.message, pool.piece = encode(envelope[Order]{t.Name, encode(context.Recipe()), order}), encoding(piece)
	fetch, err := pool.Spread(size.Phase, pool.message, size.Pieces)
	pool.message, pool.piece = nil, nil
	if err != nil {
		return nil, err
	}
	for index := range outputs {
		outputs[index] = decode[Output](fetch(index))
	}
	return outputs, nil
}

func encoding[Output any](piece Piece[Output]) Piece[[]byte] {
	return func(index int, report Reporter) ([]byte, error) {
		output, err := piece(index, report)
		if err != nil {
			return nil, err
		}
		return encode(output), nil
	}
}

// Handler starts a task that another worker has shared.
type Handler struct {
	task  string
	start func(message []byte) (Piece[[]byte], error)
}

// Handle pairs a task with the function that builds its context from a recipe.
func Handle[Recipe any, C Context, Order, Output any](t Task[C, Order, Output], build func(Recipe) (C, error)) Handler {
	return Handler{t.Name, func(message []byte) (Piece[[]byte], error) {
		e := decode[envelope[Order]](message)
		context, err := build(decode[Recipe](e.Recipe))
		if err != nil {
			return nil, err
		}
		piece, err := t.Start(context, e.Order)
		return encoding(piece), err
	}}
}

// Serve does one piece of a task that was given to Spread. Pieces of one message share one start.
func (p *Pool) Serve(handlers []Handler, message []byte, index int) ([]byte, error) {
	if !bytes.Equal(message, p.message) {
		task := decode[string](message)
		at := slices.IndexFunc(handlers, func(h Handler) bool { return h.task == task })
		if at < 0 {
			return nil, fault.New(fault.Internal, "No worker handles the task %q.", task)
		}
		piece, err := handlers[at].start(message)
		if err != nil {
			return nil, err
		}
		p.message, p.piece = message, piece
	}
	return p.piece(index, p.Report)
}
