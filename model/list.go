package model

import (
	"slices"

	"github.com/heddle-go/heddle/history"
)

// Queue returns the spec of a first-in, first-out queue that holds at most
// capacity values, or any number if that is 0.
//
//	Enqueue(v)         waits while the queue is full
//	Offer(v) bool      false if it is full
//	Take() int         waits while it is empty
//	Dequeue() (v, ok)  false if it is empty
//	Peek() (v, ok)     Len() int
func Queue(capacity int) Spec[[]int] {
	step := func(values []int, c history.Call, r history.Result) ([]int, bool) {
		full := capacity > 0 && len(values) >= capacity
		switch {
		case c.Op == "Enqueue" && full, c.Op == "Take" && len(values) == 0:
			return values, r.Waiting
		case c.Op == "Enqueue":
			return append(slices.Clip(values), arg(c, 0)), returnsNothing(r)
		case c.Op == "Offer":
			return either(full, values, append(slices.Clip(values), arg(c, 0))), returnsBool(r, !full)
		case c.Op == "Take":
			return values[1:], returnsInt(r, values[0])
		}
		return stepFront(values, c, r, "Dequeue")
	}
	ops := []string{"Enqueue(int)", "Offer(int) bool", "Take() int", "Dequeue() (int, bool)", "Peek() (int, bool)", "Len() int"}
	waits := either(capacity > 0, []string{"Take", "Enqueue"}, []string{"Take"})
	return Spec[[]int]{Ops: ops, Waits: waits, Step: step, Equal: slices.Equal[[]int]}
}

// Stack returns the spec of a last-in, first-out stack.
//
//	Push(v)            Pop() (v, ok)
//	Peek() (v, ok)     Len() int
func Stack() Spec[[]int] {
	step := func(values []int, c history.Call, r history.Result) ([]int, bool) {
		if c.Op == "Push" {
			return append([]int{arg(c, 0)}, values...), returnsNothing(r)
		}
		return stepFront(values, c, r, "Pop")
	}
	ops := []string{"Push(int)", "Pop() (int, bool)", "Peek() (int, bool)", "Len() int"}
	return Spec[[]int]{Ops: ops, Step: step, Equal: slices.Equal[[]int]}
}

// stepFront is what a queue and a stack share: both give up their first value.
func stepFront(values []int, c history.Call, r history.Result, remove string) ([]int, bool) {
	switch {
	case c.Op == "Len":
		return values, returnsInt(r, len(values))
	case c.Op != remove && c.Op != "Peek":
		panic(unknown(c))
	case len(values) == 0:
		return values, returnsFound(r, 0, false)
	}
	return either(c.Op == remove, values[1:], values), returnsFound(r, values[0], true)
}
