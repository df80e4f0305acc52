package native

import (
	"container/heap"
	"math"
	"unsafe"

	"github.com/heddle-go/heddle/internal/op"
)

// timer is a sleep, a time.Timer or a time.Ticker of a run.
type timer struct {
	run uint64 // the runtime reads this

	real    realTimer      // nil for a sleep
	channel unsafe.Pointer // nil unless it sends
	sleeper *goroutine

	when, period int64
	serial       uint64 // orders equal deadlines
	index        int    // in the queue, plus one; 0 if it is not set
	short        bool   // it was set for no longer than the horizon
	dormant      bool   // a ticker whose last tick nobody has looked for
}

// queue is a heap of timers, earliest first.
type queue []*timer

func (q queue) Len() int { return len(q) }

func (q queue) Less(i, j int) bool {
	a, b := q[i], q[j]
	return a.when < b.when || a.when == b.when && a.serial < b.serial
}

func (q queue) Swap(i, j int) {
	q[i], q[j] = q[j], q[i]
	q[i].index, q[j].index = i+1, j+1
}

func (q *queue) Push(x any) {
	t := x.(*timer)
	*q = append(*q, t)
	t.index = len(*q)
}

func (q *queue) Pop() any {
	last := len(*q) - 1
	t := (*q)[last]
	(*q)[last], *q, t.index = nil, (*q)[:last], 0
	return t
}

// later returns a+d, or the end of time.
func later(a, d int64) int64 { return a + min(d, math.MaxInt64-a) }

func (c *clock) set(t *timer, when int64) {
	c.serial++
	t.when, t.serial, t.dormant = when, c.serial, false
	heap.Push(&c.timers, t)
}

// stop reports whether t was yet to fire.
func (c *clock) stop(t *timer) bool {
	pending := t.index != 0 || t.dormant
	if t.dormant = false; t.index != 0 {
		heap.Remove(&c.timers, t.index-1)
	}
	return pending
}

// nextTick returns a ticker's first deadline after now.
func (t *timer) nextTick(now int64) int64 {
	return later(now-(now-t.when)%t.period, t.period)
}

func onSleep(g *goroutine, duration int64) *goroutine {
	if duration <= 0 {
		return onYield(g)
	}
	m, c := g.m, &g.m.clock
	g.step(op.Sleep, c.object())
	g.alarm = timer{sleeper: g, short: duration < int64(m.Horizon)}
	c.set(&g.alarm, later(c.now, duration))
	m.arm()
	return m.of(m.run.Block())
}

func onNewTimer(g *goroutine, real realTimer, channel unsafe.Pointer) *timer {
	return &timer{run: g.run, real: real, channel: channel}
}

// onSetTimer sets t, or stops it if when is 0, and reports whether it was yet to fire.
func onSetTimer(g *goroutine, t *timer, when, period int64) bool {
	m, c := g.m, &g.m.clock
	o, duration := op.TimerSet, when-c.now
	if when == 0 {
		o = op.TimerStop
	}
	g.step(o, c.object())
	if t.channel != nil && t.serial != 0 {
		m.run.Touch(o, t.channel) // the runtime is about to empty it
	}
	pending := c.stop(t)
	if t.period = period; when != 0 {
		t.short = duration <= int64(m.Horizon)
		c.set(t, later(c.now, duration))
	}
	m.arm()
	return pending
}

// watch is called when a goroutine looks at t's channel.
func (m *Machine) watch(t *timer) {
	if c := &m.clock; t.dormant {
		m.run.Changed(op.TimerSet, c.object())
		c.set(t, t.nextTick(c.now))
		m.arm()
	}
}

// fire does what the earliest timer was set for. It runs on the clock's goroutine.
func (m *Machine) fire() {
	c := &m.clock
	t := c.timers[0]
	if t.channel != nil {
		// A select may get either of two timers that are due together.
		tied := [3]*timer{t}
		n := 1
		for _, other := range c.timers[1:min(len(c.timers), len(tied))] {
			if other.when == t.when && other.channel != nil {
				tied[n] = other
				n++
			}
		}
		t = tied[m.run.Choose(n)]
	}
	c.stop(t)
	c.now = max(c.now, t.when)
	if t.sleeper != nil {
		m.run.Wake(t.sleeper.g)
		return
	}
	late := c.now - t.when
	if t.period > 0 && t.channel != nil {
		// A ticker that nobody reads must not keep the clock going.
		state, _, _ := rt.inspect(t.channel, true)
		t.dormant = state&canProceed == 0
	}
	if t.period > 0 && !t.dormant {
		c.set(t, t.nextTick(c.now))
	}
	rt.fire(t.real, late)
}
