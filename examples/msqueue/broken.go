package msqueue

import "github.com/heddle-go/heddle/sched"

// Broken is a [Queue] that moves its tail first and links the node afterwards. No
// value is ever lost, but until that link is made the queue seems empty, even to
// a goroutine whose own Enqueue has returned.
type Broken[T any] struct{ *Queue[T] }

// NewBroken returns an empty queue.
func NewBroken[T any](s sched.Scheduler) Broken[T] { return Broken[T]{New[T](s)} }

// Enqueue puts value at the back.
func (q Broken[T]) Enqueue(value T) {
	n := &node[T]{value: value}
	last := q.tail.Swap(q.s, n)
	last.next.Store(q.s, n)
}
