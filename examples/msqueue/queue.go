// Package msqueue is the lock-free queue of Michael and Scott (PODC 1996), and a
// twin that takes a short cut.
package msqueue

import "github.com/heddle-go/heddle/sched"

// Queue is a first-in, first-out queue for any number of goroutines.
type Queue[T any] struct {
	s    sched.Scheduler
	head sched.Pointer[node[T]] // the node before the first value
	tail sched.Pointer[node[T]] // the last node, or the one before it
}

type node[T any] struct {
	value T
	next  sched.Pointer[node[T]]
}

// New returns an empty queue. With a nil scheduler it runs on real goroutines.
func New[T any](s sched.Scheduler) *Queue[T] {
	q, first := &Queue[T]{s: s}, new(node[T])
	q.head.Init(first)
	q.tail.Init(first)
	return q
}

// Enqueue puts value at the back.
func (q *Queue[T]) Enqueue(value T) {
	n := &node[T]{value: value}
	for {
		tail := q.tail.Load(q.s)
		if tail.next.CompareAndSwap(q.s, nil, n) {
			q.tail.CompareAndSwap(q.s, tail, n)
			return
		}
		q.tail.CompareAndSwap(q.s, tail, tail.next.Load(q.s)) // tail is behind: move it on for the other Enqueue
	}
}

// Dequeue takes the value at the front, if there is one.
func (q *Queue[T]) Dequeue() (value T, ok bool) {
	for {
		head := q.head.Load(q.s)
		next := head.next.Load(q.s)
		if next == nil {
			return value, false
		}
		if q.head.CompareAndSwap(q.s, head, next) {
			return next.value, true
		}
	}
}
