package program

import (
	"sync"
	"sync/atomic"
	"testing"

	"github.com/heddle-go/heddle/checks"
	"github.com/heddle-go/heddle/sched"
)

type tickets struct{ last atomic.Int64 }

func (c *tickets) Next() int {
	n := c.last.Load() + 1
	c.last.Store(n)
	return int(n)
}

func TestLinearizability(t *testing.T) {
	checks.Object(t, func(sched.Scheduler) *tickets { return new(tickets) },
		checks.Goroutine(checks.Call("Next")), checks.Goroutine(checks.Call("Next")))
}

type cell struct {
	mu    sync.Mutex
	value int
}

func (c *cell) Set(value int) {
	c.mu.Lock()
	c.value = value
	c.mu.Unlock()
}

func (c *cell) Get() int {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.value
}

func TestBlocking(t *testing.T) {
	checks.Object(t, func(sched.Scheduler) *cell { return new(cell) }, checks.NeverWaits("Get"),
		checks.Goroutine(checks.Call("Set", 1)), checks.Goroutine(checks.Call("Get")))
}

type sound tickets

func (c *sound) Next() int { return int(c.last.Add(1)) }

func TestClean(t *testing.T) {
	checks.Object(t, func(sched.Scheduler) *sound { return new(sound) })
}
