// Package bounded is a blocking queue of fixed capacity, and a twin that loses a
// wake-up.
package bounded

import "github.com/heddle-go/heddle/sched"

// Queue is a first-in, first-out queue whose calls wait for room or for a value.
type Queue[T any] struct {
	s        sched.Scheduler
	capacity int

	mu                sched.Mutex
	notEmpty, notFull sched.Cond
	values            []T
}

// New returns an empty queue. With a nil scheduler it runs on real goroutines.
func New[T any](s sched.Scheduler, capacity int) *Queue[T] {
	return &Queue[T]{s: s, capacity: capacity}
}

// Enqueue waits until there is room, and puts value at the back.
func (q *Queue[T]) Enqueue(value T) {
	q.mu.Lock(q.s)
	defer q.mu.Unlock(q.s)
	q.put(value)
	q.notEmpty.Signal(q.s)
}

// put is called with mu held.
func (q *Queue[T]) put(value T) {
	for len(q.values) == q.capacity {
		q.notFull.Wait(q.s, &q.mu)
	}
	q.values = append(q.values, value)
}

// Take waits until there is a value, and takes the one at the front.
func (q *Queue[T]) Take() T {
	q.mu.Lock(q.s)
	defer q.mu.Unlock(q.s)
	for len(q.values) == 0 {
		q.notEmpty.Wait(q.s, &q.mu)
	}
	value := q.values[0]
	q.values = q.values[1:]
	q.notFull.Signal(q.s)
	return value
}
