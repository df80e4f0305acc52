package native

import (
	"cmp"
	"container/heap"
	"runtime"
	"slices"
	"strings"
	"time"

	"github.com/heddle-go/heddle/internal/engine"
	"github.com/heddle-go/heddle/internal/engine/stack"
)

// A stall is time that passes while a goroutine is ready. The rules of a run say
// which it may have (see engine.Stalls), and the search judges its failure by the
// longest that it had.

// stalls is what the clock may do to goroutines that are ready.
type stalls struct {
	// idleAt is now, as it was when last no goroutine could run. A stall counts from
	// there, so a loop of short sleeps cannot run the clock away from a ready goroutine.
	idleAt int64

	withinHorizon bool // the next timer is
	near          bool // the next timer may fire at any step
	mayLeap       bool // it may not, but a timeout may win

	timedOut *timedOut // nil until one has
}

// allowStalls sets the clock's stalls for its next timer t, which may be nil.
func (m *Machine) allowStalls(t *timer) {
	c, r := &m.clock, m.run
	c.withinHorizon, c.near, c.mayLeap = false, false, false
	if t == nil {
		return
	}
	allowed := r.Timing().Stalls
	c.withinHorizon = isWithin(m.options.Horizon, t, c.idleAt)
	switch {
	case t.when <= c.now, r.Schedule.Races == engine.RacesOnly:
		c.near = true
	case c.withinHorizon:
		c.near = allowed == engine.HorizonStalls || t.when-c.idleAt <= int64(engine.ShortStall)
	}
	// With leaks=all, goroutines must have all their time to end after the test.
	timeouts := c.timeouts > 0 && (!c.testEnded || !m.options.AllLeaks)
	c.mayLeap = timeouts && !c.near && allowed == engine.TimeoutWins && !r.Stall.Timeout && r.Failure() == nil
	r.Timeouts = r.Timeouts || timeouts
	if timeouts || c.withinHorizon && t.sleeper == nil {
		r.RacingTimers++
	}
}

// isWithin reports whether a stall from the time idle until t fires is within the
// horizon. For a timer that was set for longer, only a tenth of it counts.
func isWithin(horizon time.Duration, t *timer, idle int64) bool {
	if !t.short {
		horizon /= horizonParts
	}
	return t.when-idle <= int64(horizon)
}

// closeUntil returns the last deadline that is so close to the earliest that its
// timer may fire first: that takes no more than a short stall.
func (m *Machine) closeUntil() int64 {
	c := &m.clock
	short := int64(min(engine.ShortStall, m.options.Horizon/horizonParts))
	return later(min(c.idleAt, c.timers[0].when), short)
}

// leapToTimeout moves the clock to the deadline of a timeout. Sleeps are put off
// by as much, so that one that waits for other goroutines stays long enough.
func (m *Machine) leapToTimeout() {
	c, r := &m.clock, m.run
	timeouts := slices.DeleteFunc(slices.Clone(c.timers), func(t *timer) bool { return !t.timeout })
	slices.SortStableFunc(timeouts, func(a, b *timer) int { return cmp.Compare(a.when, b.when) })
	winner := timeouts[r.Choose(len(timeouts))]
	leap := winner.when - c.now
	r.Stalled(time.Duration(winner.when-c.idleAt), true)
	c.timedOut = newTimedOut()
	for _, t := range c.timers {
		if !t.timeout && t.period == 0 {
			t.when, t.putOff = later(t.when, leap), leap
		}
	}
	heap.Init(&c.timers)
	c.now = winner.when
}

// A deadline that a test file sets on a connection is a guard, and never wins. Unlike
// other guards it need not fail the test, to which it may look like the end of the input.
// guardCache remembers which stacks set one.
type guardCache map[[12]uintptr]bool

// setsOne reports whether the timer that the caller is making is such a deadline.
func (c *guardCache) setsOne() bool {
	var pcs [12]uintptr
	n := runtime.Callers(3, pcs[:])
	guard, known := (*c)[pcs]
	if known {
		return guard
	}
	frames := stack.Frames(slices.Clone(pcs[:n]))
	if i := slices.IndexFunc(frames, stack.Frame.User); i > 0 {
		guard = strings.HasSuffix(frames[i].File, "_test.go") && strings.HasSuffix(frames[i-1].Function, "Deadline") &&
			stack.StandardPackage(frames[i-1].File) != "context"
	}
	if *c == nil {
		*c = guardCache{}
	}
	(*c)[pcs] = guard
	return guard
}

// noteSelect says that a goroutine does not just wait for t, but has something
// else to go on with. That makes t a timeout, where it might have been a sleep.
func (m *Machine) noteSelect(t *timer) {
	if t.selected || t.bubble != nil {
		return
	}
	t.selected = true
	c := &m.clock
	if t.index == 0 || !t.isTimeout() {
		return
	}
	t.timeout = true
	c.timeouts++
	t.when -= t.putOff
	heap.Fix(&c.timers, t.index-1)
	if m.run.SecondEdition() {
		m.arm()
	}
}
