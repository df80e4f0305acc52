package sched

import (
	"runtime"
	"sync"
	"sync/atomic"
	"unsafe"

	"github.com/heddle-go/heddle/internal/engine/op"
)

// Locker is a lock that a [Cond] can release while it waits.
type Locker interface {
	Lock(s Scheduler)
	Unlock(s Scheduler)
}

// Cond is a condition variable. Like sync.Cond it wakes waiters in the order
// in which they came, and never without a signal.
type Cond struct {
	// Under a scheduler each waiter draws a ticket, and waits until served has
	// passed it.
	served, drawn atomic.Uint32

	mu      sync.Mutex // guards waiters, which is used with no scheduler
	waiters []chan struct{}
}

// Wait releases l, waits for a signal, and takes l again.
func (c *Cond) Wait(s Scheduler, l Locker) {
	if s == nil {
		woken := make(chan struct{})
		c.mu.Lock()
		c.waiters = append(c.waiters, woken)
		c.mu.Unlock()
		l.Unlock(s)
		<-woken
		l.Lock(s)
		return
	}
	s.Step(op.CondEnter, unsafe.Pointer(&c.served))
	ticket := &op.Ticket{Served: &c.served, Number: c.drawn.Add(1) - 1}
	l.Unlock(s)
	for {
		s.Step(op.CondWait, unsafe.Pointer(ticket))
		if op.CondWait.Ready(unsafe.Pointer(ticket)) {
			break
		}
		runtime.Gosched()
	}
	l.Lock(s)
}

// Signal wakes the goroutine that has waited longest, if there is one.
func (c *Cond) Signal(s Scheduler) { c.wake(s, op.Signal) }

// Broadcast wakes every waiting goroutine.
func (c *Cond) Broadcast(s Scheduler) { c.wake(s, op.Broadcast) }

func (c *Cond) wake(s Scheduler, o Op) {
	if s == nil {
		c.wakeReal(o == op.Broadcast)
		return
	}
	s.Step(o, unsafe.Pointer(&c.served))
	for {
		served, next := c.served.Load(), c.drawn.Load() // a broadcast serves every ticket
		if o == op.Signal && next != served {
			next = served + 1
		}
		if c.served.CompareAndSwap(served, next) {
			return
		}
	}
}

func (c *Cond) wakeReal(all bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	n := len(c.waiters)
	if !all {
		n = min(n, 1)
	}
	for _, woken := range c.waiters[:n] {
		close(woken)
	}
	c.waiters = c.waiters[n:]
}
