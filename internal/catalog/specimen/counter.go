// Package specimen holds small objects that are broken on purpose, each beside
// a twin that is correct. They are for showing and testing the checker.
package specimen

import "github.com/heddle-go/heddle/sched"

// Counter is a correct counter.
type Counter struct {
	s     sched.Scheduler
	count sched.Int64
}

// NewCounter returns a counter at 0.
func NewCounter(s sched.Scheduler) *Counter { return &Counter{s: s} }

// Load returns the count.
func (c *Counter) Load() int { return int(c.count.Load(c.s)) }

// Add adds delta, and returns the new count.
func (c *Counter) Add(delta int) int {
	for {
		old := c.count.Load(c.s)
		if c.count.CompareAndSwap(c.s, old, old+int64(delta)) {
			return int(old) + delta
		}
	}
}

// LostUpdate is a Counter whose Add can overwrite another's.
type LostUpdate struct{ *Counter }

// Add loads and then stores.
func (c LostUpdate) Add(delta int) int {
	sum := c.count.Load(c.s) + int64(delta)
	c.count.Store(c.s, sum)
	return int(sum)
}
