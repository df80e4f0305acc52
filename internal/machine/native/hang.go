package native

import (
	"fmt"
	"slices"

	"github.com/heddle-go/heddle/internal/engine"
)

// While some goroutine loops on a timer there is always a step to take, so the
// engine never sees a deadlock. A turn is a timer that fires when no goroutine can
// run. A wait is taken to be for good once it has lasted fewTurns and hangTime, and
// every timer from before it has fired. A hasty run waits for checkTurns only.
const hangTime = int64(engine.TestTimeout)

// hangDetector watches the goroutine of the innermost test, and after the test all others.
type hangDetector struct {
	turns   int
	isTurn  bool // the timer that is firing is one
	late    bool // timers fire late
	stopped bool // no timer fires any more
	watched *goroutine
	since   int          // the step at which watched was first seen
	began   clockReading // when its wait was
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
	if look := c.turns%checkTurns == 0; c.testEnded {
		m.linger(look)
	} else if look {
		r.LongWait = true
		m.detectHang()
	}
	return !c.stopped
}

// detectHang fails a run whose test polls or waits for good.
func (m *Machine) detectHang() {
	c, r := &m.clock, m.run
	g := m.innermostTest()
	if g != c.watched {
		c.since = r.Steps
	}
	if g != c.watched || !g.notWoken || !g.g.Stuck() {
		c.watched, c.began = g, m.reading()
		g.notWoken = true
	}
	c.late = false
	polling := clockReading{now: c.origin, serial: c.serial - min(c.serial, uint64(min(g.polls, fewTurns)/2))}
	switch turns := c.turns - c.began.turns; {
	case r.KnownHang().From == r.Steps:
		r.Hang = r.KnownHang()
	case m.lastsForGood(polling, g.polls, 1):
		message := fmt.Sprintf("the test is still polling after %d sleeps or ticks", g.polls)
		r.Hang = engine.Hang{From: c.since, Kind: engine.Livelock, Message: message}
	case m.lastsForGood(c.began, turns, len(c.timers)):
		message := fmt.Sprintf("the test is still waiting after %d sleeps or ticks of other goroutines", turns)
		r.Hang = engine.Hang{From: c.began.step, Kind: engine.Deadlock, Message: message}
	default:
		return
	}
	r.Fail(r.Hang.Kind, r.Hang.Message)
	for _, g := range m.all() {
		g.g.Timed = g.awaitsTime()
	}
	c.stopped, r.Looped = true, true
}

// lastsForGood judges a wait that has lasted so many turns, of so many loops. Where
// it cannot tell yet, it speeds the clock up until it can.
func (m *Machine) lastsForGood(began clockReading, turns, loops int) bool {
	c := &m.clock
	long := turns >= fewTurns && c.now-began.now >= hangTime || m.hasty() && turns >= checkTurns
	if !m.run.SecondEdition() {
		return (long || turns >= manyTurns*loops) && !c.hasTimerFrom(began)
	}
	c.late = c.late || turns >= fewTurns*loops && m.isCostly(began, turns)
	if !long {
		return false
	}
	var next *timer
	for _, t := range c.timers {
		if t.serial <= began.serial && !t.endless() && (next == nil || t.when < next.when) {
			next = t
		}
	}
	if next != nil {
		c.now = max(c.now, next.when)
		c.graceOver = c.testEnded
	}
	return next == nil
}

// isCostly reports whether a wait's timers are to fire late, so that fewTurns more cover
// hangTime. They are once a real run would have taken many seconds over it: after
// manyTurns, or sooner if this one has had much work, and no timer is yet to end it.
func (m *Machine) isCostly(began clockReading, turns int) bool {
	c := &m.clock
	slow := c.now-began.now >= fewTurns*int64(engine.ShortStall)
	return turns >= manyTurns || slow && m.run.Steps-began.step >= patientSteps/2 && !c.hasTimerFrom(began)
}

// hasTimerFrom reports whether a sleep or a timer that was set by then is yet to fire.
func (c *clock) hasTimerFrom(then clockReading) bool {
	return slices.ContainsFunc(c.timers, func(t *timer) bool { return t.period == 0 && t.serial <= then.serial })
}

// awaitsTime reports whether a timer is to wake g.
func (g *goroutine) awaitsTime() bool {
	return g.alarm.index != 0 || g.blocked && slices.ContainsFunc(g.timers, func(t *timer) bool { return t.period > 0 || t.index != 0 })
}
