package bounded

import "github.com/heddle-go/heddle/sched"

// Broken is a [Queue] that signals only when it stops being empty. If two
// goroutines wait and two values come in a row, only one of them is woken.
type Broken[T any] struct{ *Queue[T] }

// NewBroken returns an empty queue.
func NewBroken[T any](s sched.Scheduler, capacity int) Broken[T] {
	return Broken[T]{New[T](s, capacity)}
}

// Enqueue waits until there is room, and puts value at the back.
func (q Broken[T]) Enqueue(value T) {
	q.mu.Lock(q.s)
	defer q.mu.Unlock(q.s)
	q.put(value)
	if len(q.values) == 1 {
		q.notEmpty.Signal(q.s)
	}
}
