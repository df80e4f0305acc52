package native

import (
	"fmt"
	"slices"
	"time"

	"github.com/heddle-go/heddle/internal/engine"
)

// While some goroutine loops on a timer there is always a step to take, so the
// engine never sees a deadlock. A turn is a timer that fires when no goroutine can
// run. A wait is taken to be for good once it has lasted fewTurns and hangTime, after
// which go test would have timed out, and every timer from before it has fired.
const (
	hangTime = int64(10 * time.Minute)
	fewTurns = 10_000
	// After manyTurns, which take a real run many seconds, timers fire late, so that
	// fewTurns more cover hangTime.
	manyTurns = 100_000
)

// A wait is looked at every checkTurns. A hasty run takes it to be for good at the
// second look.
const (
	checkTurns = 1_000
	hastyTurns = 250
)

// hangDetector watches the goroutine of the innermost test, and after the test all others.
type hangDetector struct {
	turns   int
	isTurn  bool // the timer that is firing is one
	late    bool // timers fire late
	stopped bool // no timer fires any more
	watched *goroutine
	began   clockReading // when the wait was first seen
}

type clockReading struct {
	turns, step int
	now         int64
	serial      uint64
}

func (m *Machine) reading() clockReading {
	c := &m.clock
	return clockReading{c.turns, m.run.Steps, c.now, c.serial}
}

// wake lets a goroutine that is blocked go on.
func (m *Machine) wake(g *goroutine) {
	if g.bubble == nil && m.clock.isTurn && m.run.Current().Daemon() {
		g.polls++
		g.g.Looping = g.polls > checkTurns
	}
	g.blocked, g.notWoken = false, false
	m.run.Wake(g.g)
}

// innermostTest returns the youngest goroutine that runs a test or a subtest.
func (m *Machine) innermostTest() *goroutine {
	for _, g := range slices.Backward(m.all()) {
		if g.real != nil && g.site != 0 && infrastructure(g.site) {
			return g
		}
	}
	return m.goroutines[0]
}

// hasty reports whether a wait need not be sat out. A test that hangs once a timeout
// has won shows nothing in any case.
func (m *Machine) hasty() bool { return m.run.Hasty() || m.run.Stall.Timeout && !m.clock.testEnded }

// takeTurn comes before t fires, and reports whether it is to: not if the run is in
// an endless loop. Busy is true if a goroutine can run.
func (m *Machine) takeTurn(t *timer, busy bool) bool {
	c, r := &m.clock, m.run
	c.isTurn = !busy || !r.SecondEdition()
	if !c.isTurn || c.testEnded && !r.Timing().Lingers {
		return true
	}
	c.turns++
	if c.late && t.when > c.now {
		c.now = later(c.now, hangTime/fewTurns)
	}
	every := checkTurns
	if m.hasty() {
		every = hastyTurns
	}
	if c.testEnded {
		m.linger(c.turns%every == 0)
	} else if c.turns%every == 0 {
		m.detectHang()
	}
	return !c.stopped
}

// detectHang fails a run whose test polls or waits for good.
func (m *Machine) detectHang() {
	c, r := &m.clock, m.run
	g := m.innermostTest()
	if g != c.watched || !g.notWoken || !g.g.Stuck() {
		c.watched, c.began = g, m.reading()
		g.notWoken = true
	}
	c.late = false
	polling := clockReading{now: c.origin, serial: c.serial - min(c.serial, uint64(min(g.polls, fewTurns)/2))}
	switch turns := c.turns - c.began.turns; {
	case m.lastsForGood(polling, g.polls, 1):
		r.Fail(engine.Livelock, fmt.Sprintf("the test is still polling after %d sleeps or ticks", g.polls))
	case m.lastsForGood(c.began, turns, len(c.timers)):
		r.Fail(engine.Deadlock, fmt.Sprintf("the test is still waiting after %d sleeps or ticks of other goroutines", turns))
	default:
		return
	}
	for _, g := range m.all() {
		g.g.Timed = g.awaitsTime()
	}
	c.stopped, r.Looped = true, true
}

// lastsForGood judges a wait that has lasted so many turns, of so many loops. Where
// it cannot tell yet, it speeds the clock up until it can.
func (m *Machine) lastsForGood(began clockReading, turns, loops int) bool {
	c := &m.clock
	long := turns >= fewTurns && c.now-began.now >= hangTime || m.hasty() && turns >= hastyTurns
	if !m.run.SecondEdition() {
		pending := func(t *timer) bool { return t.period == 0 && t.serial <= began.serial }
		return (long || turns >= manyTurns*loops) && !slices.ContainsFunc(c.timers, pending)
	}
	c.late = c.late || turns >= max(manyTurns, fewTurns*loops)
	if !long {
		return false
	}
	var next *timer
	for _, t := range c.timers {
		if t.serial <= began.serial && !t.endless && (next == nil || t.when < next.when) {
			next = t
		}
	}
	if next != nil {
		c.now = max(c.now, next.when)
		c.graceOver = c.testEnded
	}
	return next == nil
}

// awaitsTime reports whether a timer is to wake g.
func (g *goroutine) awaitsTime() bool {
	return g.alarm.index != 0 || g.blocked && slices.ContainsFunc(g.timers, func(t *timer) bool { return t.period > 0 || t.index != 0 })
}
