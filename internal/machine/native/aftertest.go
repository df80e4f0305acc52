package native

import (
	"slices"

	"github.com/heddle-go/heddle/internal/engine"
	"github.com/heddle-go/heddle/internal/engine/op"
)

// The clock runs on once the test has ended, to show what becomes of the goroutines
// that remain. Most runs stop it after a few timers, and say if they are unfinished.
// One that lingers goes on until the waits of those goroutines are for good.
// afterTest is the clock's state once goroutine 0 has ended.
type afterTest struct {
	testEnded bool
	endedAt   int64
	fired     int
	paused    bool // some ticker has been
	graceOver bool // no failure counts
}

// beginAfterTest is called as goroutine 0 ends.
func (m *Machine) beginAfterTest() {
	c, r := &m.clock, m.run
	c.testEnded, c.endedAt = true, c.now
	c.hangDetector = hangDetector{}
	if c.daemon == nil && m.live == 0 {
		return
	}
	if r.Schedule.Lingers {
		m.keepDraining()
	} else if len(c.timers) > 0 && !r.SecondEdition() {
		for _, t := range slices.Clone(c.timers) {
			m.pauseIfTicker(t)
		}
	}
	r.Changed(op.TimerStop, c.object())
	m.arm()
}

// noteExit is called as any other goroutine ends. The last leaves most timers with nobody to wake.
func (m *Machine) noteExit() {
	m.run.Current().Excused = m.clock.paused // as when a session is closed for want of a heartbeat
	if c := &m.clock; c.testEnded && m.live == 0 && len(c.timers) > 0 && m.run.SecondEdition() {
		m.run.Changed(op.TimerStop, c.object())
		m.arm()
	}
}

func (m *Machine) pauseIfTicker(t *timer) {
	if t.period > 0 {
		m.clock.stop(t)
		m.clock.paused = true
	}
}

// firesAfterTest reports whether t, which is the earliest timer, is still to fire.
func (m *Machine) firesAfterTest(t *timer) bool {
	c, r := &m.clock, m.run
	if r.Timing().Lingers {
		return m.matters(t)
	}
	if !r.SecondEdition() {
		return c.fired < lastTimers && t.when-c.endedAt < graceTime
	}
	return c.fired < lastTimers && m.matters(t)
}

// matters reports whether a failure or a leak can depend on t, or on a later timer.
func (m *Machine) matters(t *timer) bool {
	switch after := t.when - m.clock.endedAt; {
	case m.options.AllLeaks && m.live > 0:
		return after < goleakTime
	case m.live > 0:
		return !t.endless()
	case m.options.AllLeaks:
		return after < goleakTime && m.clock.functions > 0
	default:
		return after < graceTime && m.clock.functions > 0
	}
}

// takesLastStep reports whether the clock has a step to take in which it only stops.
// Schedules of the first edition count one.
func (m *Machine) takesLastStep() bool {
	c := &m.clock
	return c.testEnded && !c.stopped && m.live > 0 && (len(c.timers) > 0 || c.paused) && !m.run.SecondEdition()
}

// dropUnwatched fires, all in one step, the timers that a test has left behind and
// that wake nobody. It is called when no goroutine can run.
func (m *Machine) dropUnwatched() {
	for m.clock.testEnded {
		t := m.nextTimer()
		if t == nil || t.hasEffect() || !m.run.SecondEdition() {
			return
		}
		m.run.Detail(0, t.name())
		m.fire(t) // a ticker goes dormant at its second tick
	}
}

func (m *Machine) fireAfterTest(t *timer) {
	c, r := &m.clock, m.run
	c.fired++
	t.ticksAfterTest++
	// Nor does a failure count if a ticker that was paused may have led to it.
	second := r.SecondEdition()
	c.graceOver = c.graceOver || second && (c.paused || max(t.when, c.now)-c.endedAt >= graceTime)
	m.fire(t)
	if second && t.ticksAfterTest >= lastTicks && !r.Timing().Lingers {
		m.pauseIfTicker(t)
	}
}

// busyDrain returns how many steps a run that lingers may take with no timer fired.
func (m *Machine) busyDrain() int {
	if m.run.Hasty() {
		return minSteps
	}
	return patientSteps
}

func (m *Machine) keepDraining() {
	if m.run.Steps < engine.DefaultLimit {
		m.run.Drain(m.busyDrain())
	}
}

// linger is a turn of a run that lingers. If look is set, it stops the clock once
// no goroutine is stuck, or those that are have been so for good.
func (m *Machine) linger(look bool) {
	c := &m.clock
	m.keepDraining()
	if !look {
		return
	}
	if c.began.turns == 0 {
		c.began = m.reading()
	}
	waits := func(g *goroutine) bool { return g.g.StuckSince(c.began.step) && !g.awaitsTime() }
	anyWaits := m.options.AllLeaks || slices.ContainsFunc(m.all(), waits)
	c.stopped = !anyWaits || m.lastsForGood(c.began, c.turns-c.began.turns, len(c.timers))
}

// judgeRemaining is called when a run is over. It marks as timed the goroutines that
// remain and are not known to be stuck, and says whether the run is unfinished.
func (m *Machine) judgeRemaining() {
	c, r := &m.clock, m.run
	ended := r.Ending() != nil || r.Abandoned() != nil
	if !c.testEnded || r.Cut || ended && !c.graceOver || !ended && m.live == 0 {
		return
	}
	busy := !r.Settled // the engine has stopped goroutines that could run
	timers := len(c.timers) > 0 && m.matters(c.timers[0]) || c.paused
	stuck := func(g *goroutine) bool { return true }
	switch {
	case ended:
		r.Withdraw()
		r.Unfinished = m.options.AllLeaks
		stuck = func(*goroutine) bool { return false }
	case !busy && !timers:
	case !r.Schedule.Lingers:
		r.Unfinished = true
	case busy:
		// A long loop may yet end any wait, but hardly holds a lock all that time.
		r.Settled, r.Looped = true, true
		stuck = func(g *goroutine) bool {
			return !timers && g.g.WaitsForLock() && g.g.StuckSince(r.Steps-m.busyDrain()/2)
		}
	default:
		r.Looped = true
		stuck = func(g *goroutine) bool { return g.g.StuckSince(c.began.step) }
	}
	for _, g := range m.all() {
		g.g.Timed = g.awaitsTime() || !stuck(g)
	}
}
