package native

import (
	"container/heap"
	"math"
	"slices"
	"unsafe"

	"github.com/heddle-go/heddle/internal/engine"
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
	cancelled    bool   // see noteStop

	waiter   *goroutine // the last to look at its channel
	selected bool       // see noteSelect
	guard    bool       // see guardCache
	timeout  bool       // isTimeout, since it was last set
	putOff   int64      // by leapToTimeout

	ticksAfterTest int
}

// endless reports whether t was set for the end of time, and so is meant never to fire.
func (t *timer) endless() bool { return t.when == math.MaxInt64 }

// isTimeout reports whether t limits how long something else may take, as a sleep or a ticker does not.
func (t *timer) isTimeout() bool {
	return t.period == 0 && !t.endless() && !t.guard && (t.selected || t.isFunction())
}

// isFunction reports whether t is of time.AfterFunc.
func (t *timer) isFunction() bool { return t.sleeper == nil && t.channel == nil }

// hasEffect reports whether firing t would start or wake a goroutine.
func (t *timer) hasEffect() bool {
	return t.channel == nil || t.waiter != nil && t.waiter.blocked && slices.Contains(t.waiter.timers, t)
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

	timeouts, functions int // how many of the timers are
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
	t.dormant, t.putOff = false, 0
	t.timeout = t.isTimeout()
	q.count(t, 1)
	heap.Push(&q.timers, t)
}

func (q *timerQueue) count(t *timer, delta int) {
	if t.timeout {
		q.timeouts += delta
	}
	if t.isFunction() {
		q.functions += delta
	}
}

// stop reports whether t was yet to fire.
func (q *timerQueue) stop(t *timer) bool {
	pending := t.index != 0 || t.dormant
	t.dormant = false
	if t.index != 0 {
		q.count(t, -1)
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
	t := &timer{run: g.run, real: real, channel: channel, bubble: g.bubble}
	t.guard = channel == nil && g.m.run.Timing().Stalls == engine.TimeoutWins && g.m.guards.setsOne()
	return t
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
	m.noteStop(t, pending)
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

// noteStop is told whether Stop or Reset has found t pending. In Go another thread may
// have begun to fire it, and until that thread sees that the firing is cancelled, every
// further Stop and Reset says true too. Here they say what their documentation does.
func (m *Machine) noteStop(t *timer, pending bool) {
	if pending && t.short && t.channel != nil && t.period == 0 {
		t.cancelled = true
	} else if !pending && t.cancelled {
		m.run.Unmodelled |= engine.StaleStop
	}
}

// fireIfDue is called when the current goroutine looks at t's channel. As in the
// runtime, a timer whose deadline has passed fires then. It reports whether t did.
func (m *Machine) fireIfDue(t *timer) (fired bool) {
	q := m.queueOf(t.bubble)
	t.waiter = m.of(m.run.Current())
	if t.waiter.g.Pending().Op == op.Select {
		m.noteSelect(t)
	}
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

// maxRivals bounds the work of choosing among timers that are due together.
const maxRivals = 256

// earliest returns the timer that the clock fires next: the one with the earliest
// deadline, or any whose own is equal, or no later than until. The order is a choice
// only where it matters. A sleeper that is woken first can still run last.
func (m *Machine) earliest(q *timerQueue, until int64) *timer {
	t := q.timers[0]
	if len(q.timers) > 1 && t.sleeper == nil {
		var few [8]*timer
		rivals := append(few[:0], t)
		if !m.run.SecondEdition() {
			rivals = m.appendSelected(rivals, q)
		} else if t.hasEffect() {
			rivals = q.appendRivals(rivals, 0, max(until, t.when))
		}
		t = rivals[m.run.Choose(len(rivals))]
	}
	m.run.Detail(0, t.name())
	return t
}

// appendRivals appends the timers below index i of the heap that have an effect and are due by until.
func (q *timerQueue) appendRivals(rivals []*timer, i int, until int64) []*timer {
	for child := 2*i + 1; child <= 2*i+2 && child < len(q.timers) && len(rivals) < maxRivals; child++ {
		if t := q.timers[child]; t.when <= until {
			if t.hasEffect() {
				rivals = append(rivals, t)
			}
			rivals = q.appendRivals(rivals, child, until)
		}
	}
	return rivals
}

// appendSelected appends the rivals that the first edition has: among the next
// seven timers, those of the same deadline and the same select as the earliest.
func (m *Machine) appendSelected(rivals []*timer, q *timerQueue) []*timer {
	first := q.timers[0]
	for _, t := range q.timers[1:min(len(q.timers), 8)] {
		waitsForBoth := func(g *goroutine) bool {
			return g.blocked && slices.Contains(g.timers, first) && slices.Contains(g.timers, t)
		}
		if t.when == first.when && slices.ContainsFunc(m.all(), waitsForBoth) {
			rivals = append(rivals, t)
		}
	}
	return rivals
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
	won := m.clock.timedOut
	if won != nil && t.timeout && t.channel != nil {
		won.expired[t.channel] = true
	}
	own := g.bubble
	g.bubble, m.firing = t.bubble, true
	rt.fire(t.real, late)
	g.bubble, m.firing = own, false
	if all := m.all(); won != nil && t.timeout && t.channel == nil {
		won.closers[all[len(all)-1]] = true
	}
}
