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
	dormant      bool   // a ticker that is off the queue until somebody looks at its channel
}

// name tells t from the other timers in a trace.
func (t *timer) name() uint64 { return uint64(uintptr(unsafe.Pointer(t))) }

// timerHeap implements heap.Interface, earliest deadline first.
type timerHeap []*timer

func (q timerHeap) Len() int { return len(q) }

func (q timerHeap) Less(i, j int) bool {
	a, b := q[i], q[j]
	return a.when < b.when || a.when == b.when && a.serial < b.serial
}

func (q timerHeap) Swap(i, j int) {
	q[i], q[j] = q[j], q[i]
	q[i].index, q[j].index = i+1, j+1
}

func (q *timerHeap) Push(x any) {
	t := x.(*timer)
	*q = append(*q, t)
	t.index = len(*q)
}

func (q *timerHeap) Pop() any {
	last := len(*q) - 1
	t := (*q)[last]
	*q = slices.Delete(*q, last, last+1)
	t.index = 0
	return t
}

// later returns a+d, or the end of time.
func later(a, d int64) int64 { return a + min(d, math.MaxInt64-a) }

// timerQueue is a virtual time and the timers that go by it. A run has one, and so has each bubble.
type timerQueue struct {
	now    int64
	timers timerHeap
	serial uint64 // of the timer that was set last
}

// queueOf returns the queue of b, or the run's if b is nil.
func (m *Machine) queueOf(b *bubble) *timerQueue {
	if b != nil {
		return &b.timerQueue
	}
	return &m.clock.timerQueue
}

// object is what the steps that involve this time act on.
func (q *timerQueue) object() unsafe.Pointer { return unsafe.Pointer(&q.now) }

// due reports whether a deadline has passed.
func (q *timerQueue) due() bool { return len(q.timers) > 0 && q.timers[0].when <= q.now }

func (q *timerQueue) set(t *timer, when int64) {
	q.serial++
	t.when, t.serial = when, q.serial
	t.dormant = false
	heap.Push(&q.timers, t)
}

// stop reports whether t was yet to fire.
func (q *timerQueue) stop(t *timer) bool {
	pending := t.index != 0 || t.dormant
	t.dormant = false
	if t.index != 0 {
		heap.Remove(&q.timers, t.index-1)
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
	m, q := g.m, g.m.queueOf(g.bubble)
	g.step(op.Sleep, q.object())
	m.run.Detail(uint64(duration), g.alarm.name())
	g.alarm = timer{sleeper: g, bubble: g.bubble, short: duration < int64(m.options.Horizon)}
	q.set(&g.alarm, later(q.now, duration))
	m.arm()
	return m.of(m.run.Block())
}

func onNewTimer(g *goroutine, real realTimer, channel unsafe.Pointer) *timer {
	return &timer{run: g.run, real: real, channel: channel, bubble: g.bubble}
}

// onSetTimer sets t, or stops it if when is 0, and reports whether it was yet to fire.
func onSetTimer(g *goroutine, t *timer, when, period int64) bool {
	m, q := g.m, g.m.queueOf(t.bubble)
	o, duration := op.TimerSet, when-m.queueOf(g.bubble).now
	if when == 0 {
		o = op.TimerStop
	}
	g.step(o, q.object())
	m.run.Detail(uint64(duration), t.name())
	if t.channel != nil && t.serial != 0 {
		m.run.Touch(o, t.channel) // the runtime is about to empty it
	}
	pending := q.stop(t)
	t.period = period
	if when != 0 {
		g.synchronize(op.Release, unsafe.Pointer(t))
		t.short = duration <= int64(m.options.Horizon)
		q.set(t, later(q.now, duration))
		if t.bubble != nil && t.channel == nil && duration <= 0 {
			m.fire(t)
		}
	}
	m.arm()
	return pending
}

// fireIfDue is called when a goroutine looks at t's channel. As in the runtime, a
// timer whose deadline has passed fires then. It reports whether t did.
func (m *Machine) fireIfDue(t *timer) (fired bool) {
	q := m.queueOf(t.bubble)
	switch {
	case t.dormant:
		q.set(t, t.nextTick(q.now))
	case t.index != 0 && t.when <= q.now:
		m.fire(t)
		fired = true
	default:
		return false
	}
	m.run.Changed(op.TimerSet, q.object())
	m.arm()
	return fired
}

// maxTied bounds the timers of one deadline that may each be the first to fire.
const maxTied = 8

// earliest returns the timer that the clock fires next. A select may get any of
// several that are due together.
func (m *Machine) earliest(q *timerQueue) *timer {
	t := q.timers[0]
	if t.channel != nil {
		var few [maxTied]*timer
		tied := append(few[:0], t)
		for _, other := range q.timers[1:min(len(q.timers), maxTied)] {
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
	q := m.queueOf(t.bubble)
	q.stop(t)
	q.now = max(q.now, t.when)
	if t.sleeper != nil {
		m.wake(t.sleeper)
		return
	}
	if t.period > 0 && t.channel != nil {
		// A ticker that nobody reads must not keep the clock going.
		state, _, _ := rt.inspect(t.channel, true)
		t.dormant = state&canProceed == 0
	}
	late := q.now - t.when
	if t.period > 0 && !t.dormant {
		q.set(t, t.nextTick(q.now))
	}
	g := m.of(m.run.Current())
	if m.plain.watching {
		m.plain.watcher.Fire(unsafe.Pointer(t))
	}
	own := g.bubble
	g.bubble, m.firing = t.bubble, true
	rt.fire(t.real, late)
	g.bubble, m.firing = own, false
}
