package native

import (
	"slices"
	"time"

	"github.com/heddle-go/heddle/internal/engine"
	"github.com/heddle-go/heddle/internal/engine/op"
)

// phase is how far a run has got, as the clock sees it.
type phase uint8

const (
	underway phase = iota
	stopped        // by the hang detector
	// Once goroutine 0 has ended, tickers pause and afterTestFires other timers
	// may fire, within afterTestTime: enough to see a slow worker get stuck, too
	// little for a timeout that guards the test.
	afterTest
	// A goroutine that is stuck by then has leaked, unless a later timer leads to
	// its waking. The leak probe lets time go on to find out. Guarding timeouts
	// fire now too, so no failure counts, and the probe's steps are taken back.
	leakProbe
	over
)

const (
	afterTestTime  = int64(time.Second)
	afterTestFires = 16

	// A round of the leak probe is roundFires timers, of which a tick counts as
	// tickCost. Then time skips to the next old timer: one set before the probe.
	roundFires = 128
	tickCost   = 16
	maxRounds  = 4
)

// endState is the clock's state after goroutine 0 has ended.
type endState struct {
	phase  phase
	end    int64    // of the phase afterTest
	spent  int      // fires, in that phase or in this round of the probe
	paused []*timer // the tickers

	rounds  int
	lastOld uint64 // the serial of the last timer that was set before the probe
	steps   int    // of the run before the probe
	moment  *engine.Moment
}

// beginAfterTest is called as goroutine 0 ends.
func (m *Machine) beginAfterTest() {
	c := &m.clock
	c.phase, c.end = afterTest, later(c.now, afterTestTime)
	if c.daemon == nil && m.live == 0 {
		return
	}
	for _, t := range c.timers {
		if t.period > 0 {
			c.paused = append(c.paused, t)
		}
	}
	for _, t := range c.paused {
		c.stop(t)
	}
	m.run.Changed(op.TimerStop, c.object())
	m.arm()
}

func (m *Machine) mayNeedLeakProbe() bool {
	c := &m.clock
	return c.phase == afterTest && m.live > 0 && len(c.timers)+len(c.paused) > 0
}

// advanceAfterTest is a step of the clock, whose next timer is t.
func (m *Machine) advanceAfterTest(t *timer) {
	c := &m.clock
	if c.phase == afterTest {
		if t != nil {
			c.spent++
			m.fire(m.earliest(&c.timerQueue))
			return
		}
		m.beginLeakProbe()
	}
	if c.spent >= roundFires {
		c.spent = 0
		c.rounds++
		if old := m.nextOld(); old == nil || c.rounds == maxRounds {
			c.phase = over
		} else {
			c.now = max(c.now, old.when)
		}
	}
	if len(c.timers) == 0 || !slices.ContainsFunc(m.all(), func(g *goroutine) bool { return g.notWoken }) {
		c.phase = over
	}
	if c.phase == leakProbe {
		c.spent++
		if c.timers[0].period > 0 {
			c.spent += tickCost - 1
		}
		m.fire(c.timers[0])
	}
}

func (m *Machine) beginLeakProbe() {
	c, r := &m.clock, m.run
	for _, t := range c.paused {
		if t.period > 0 && t.index == 0 {
			c.set(t, max(t.when, c.now))
		}
	}
	c.phase, c.spent = leakProbe, 0
	c.lastOld, c.steps = c.serial, r.Steps
	for _, g := range m.all() {
		g.notWoken = g.g.Stuck() && !g.awaitsTime()
		g.g.Timed = !g.notWoken
	}
	if events := r.Events; r.Tracing() {
		if last := len(events) - 1; last >= 0 && events[last].Step == r.Steps {
			r.Events = events[:last] // the step in progress is the probe's
		}
		c.moment, r.Events = r.Moment(), events
	}
}

// nextOld returns the earliest timer that was set before the probe and could wake anyone.
func (m *Machine) nextOld() (next *timer) {
	consider := func(t *timer) {
		if t.index != 0 && t.serial <= m.clock.lastOld && (next == nil || t.when < next.when) {
			next = t
		}
	}
	for _, t := range m.clock.timers {
		if t.channel == nil {
			consider(t)
		}
	}
	for _, g := range m.all() {
		if g.blocked {
			for _, t := range g.timers {
				consider(t)
			}
		}
	}
	return next
}

// takeBackLeakProbe returns a finished run to where it was before its leak probe, if
// it had one. It marks the goroutines that a timer could still wake: they have not leaked.
func (m *Machine) takeBackLeakProbe() {
	c, r := &m.clock, m.run
	if c.phase < leakProbe {
		return
	}
	anyone := !r.Settled || m.nextOld() != nil
	for _, g := range m.all() {
		g.g.Timed = anyone || !g.notWoken
	}
	r.TakeBack(c.steps, c.moment)
}
