package treiber

import "github.com/heddle-go/heddle/sched"

// Broken is a [Stack] that reuses each node at once. A slow Pop can then find the
// same node on top with another below it, and bring back a value that is gone:
// the ABA problem.
type Broken[T any] struct{ Stack[T] }

// NewBroken returns an empty stack.
func NewBroken[T any](s sched.Scheduler) *Broken[T] { return &Broken[T]{Stack[T]{s: s}} }

// Pop takes the top value, if there is one.
func (st *Broken[T]) Pop() (value T, ok bool) {
	n := st.unlink()
	if n == nil {
		return value, false
	}
	value = n.value
	st.spare.CompareAndSwap(st.s, nil, n)
	return value, true
}
