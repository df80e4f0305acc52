package native

import (
	"container/heap"
	"math"
	"slices"
	"unsafe"

	"github.com/heddle-go/heddle/internal/engine/op"
)

// timer is a sleep, a time.Timer or a time.Ticker of a run.
type timer struct {
	run uint64 // the runtime reads this

	real    realTimer      // nil for a sleep
	channel unsafe.Pointer // nil unless it sends
	sleeper *goroutine
	bubble  *bubble // whose time it goes by, if not the run's

	when, period int64
	serial       uint64 // orders equal deadlines
	index        int    // in the queue, plus one; 0 if it is not set
	short        bool   // it was set for no longer than the horizon
	dormant      bool   // a ticker whose last tick nobody has looked for
}

// name tells t from the other timers in a trace.
func (t *timer) name() uint64 { return uint64(uintptr(unsafe.Pointer(t))) }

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

// agenda is a time, and the timers that are set by it.
type agenda struct {
	now    int64
	timers queue
	serial uint64
}

// agendaOf returns the agenda of b, or if that is nil of the run.
func (m *Machine) agendaOf(b *bubble) *agenda {
	if b != nil {
		return &b.agenda
	}
	return &m.clock.agenda
}

// object is what the steps that involve this time act on.
func (a *agenda) object() unsafe.Pointer { return unsafe.Pointer(&a.now) }

// due reports whether a deadline has passed.
func (a *agenda) due() bool { return len(a.timers) > 0 && a.timers[0].when <= a.now }

func (a *agenda) set(t *timer, when int64) {
	a.serial++
	t.when, t.serial, t.dormant = when, a.serial, false
	heap.Push(&a.timers, t)
}

// stop reports whether t was yet to fire.
func (a *agenda) stop(t *timer) bool {
	pending := t.index != 0 || t.dormant
	if t.dormant = false; t.index != 0 {
		heap.Remove(&a.timers, t.index-1)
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
	m, a := g.m, g.m.agendaOf(g.bubble)
	g.step(op.Sleep, a.object())
	m.run.Detail(uint64(duration), g.alarm.name())
	g.alarm = timer{sleeper: g, bubble: g.bubble, short: duration < int64(m.Horizon)}
	a.set(&g.alarm, later(a.now, duration))
	m.arm()
	return m.of(m.run.Block())
}

func onNewTimer(g *goroutine, real realTimer, channel unsafe.Pointer) *timer {
	return &timer{run: g.run, real: real, channel: channel, bubble: g.bubble}
}

// onSetTimer sets t, or stops it if when is 0, and reports whether it was yet to fire.
func onSetTimer(g *goroutine, t *timer, when, period int64) bool {
	m, a := g.m, g.m.agendaOf(t.bubble)
	o, duration := op.TimerSet, when-m.agendaOf(g.bubble).now
	if when == 0 {
		o = op.TimerStop
	}
	g.step(o, a.object())
	m.run.Detail(uint64(duration), t.name())
	if t.channel != nil && t.serial != 0 {
		m.run.Touch(o, t.channel) // the runtime is about to empty it
	}
	pending := a.stop(t)
	if t.period = period; when != 0 {
		t.short = duration <= int64(m.Horizon)
		a.set(t, later(a.now, duration))
		if t.bubble != nil && t.channel == nil && duration <= 0 {
			m.fire(t)
		}
	}
	m.arm()
	return pending
}

// watch is called when a goroutine looks at t's channel. As in the runtime, a
// timer whose deadline has passed fires then. It reports whether t did.
func (m *Machine) watch(t *timer) (fired bool) {
	a := m.agendaOf(t.bubble)
	switch {
	case t.dormant:
		a.set(t, t.nextTick(a.now))
	case t.index != 0 && t.when <= a.now:
		m.fire(t)
		fired = true
	default:
		return false
	}
	m.run.Changed(op.TimerSet, a.object())
	m.arm()
	return fired
}

// maxTied bounds the timers of one deadline that may each be the first to fire.
const maxTied = 8

// earliest returns the timer that the clock fires next. A select may get any of
// several that are due together.
func (m *Machine) earliest(a *agenda) *timer {
	t := a.timers[0]
	if t.channel != nil {
		var few [maxTied]*timer
		tied := append(few[:0], t)
		for _, other := range a.timers[1:min(len(a.timers), maxTied)] {
			if other.when == t.when && other.channel != nil && m.selectsOn(t, other) {
				tied = append(tied, other)
			}
		}
		t = tied[m.run.Choose(len(tied))]
	}
	m.run.Detail(0, t.name())
	return t
}

// selectsOn reports whether one goroutine waits for both timers.
func (m *Machine) selectsOn(a, b *timer) bool {
	return slices.ContainsFunc(m.all(), func(g *goroutine) bool {
		return g.blocked && slices.Contains(g.timers, a) && slices.Contains(g.timers, b)
	})
}

// fire does what t was set for, within the step in progress.
func (m *Machine) fire(t *timer) {
	a := m.agendaOf(t.bubble)
	a.stop(t)
	a.now = max(a.now, t.when)
	if t.sleeper != nil {
		m.wake(t.sleeper)
		return
	}
	if t.period > 0 && t.channel != nil {
		// A ticker that nobody reads must not keep the clock going.
		state, _, _ := rt.inspect(t.channel, true)
		t.dormant = state&canProceed == 0
	}
	late := a.now - t.when
	if t.period > 0 && !t.dormant {
		a.set(t, t.nextTick(a.now))
	}
	g := m.of(m.run.Current())
	own := g.bubble
	g.bubble, m.firing = t.bubble, true
	rt.fire(t.real, late)
	g.bubble, m.firing = own, false
}
