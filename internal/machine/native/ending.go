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
	stopped        // because the test hangs
	// Once goroutine 0 has ended, tickers pause and lingerFires other timers may
	// fire, within lingerTime: enough to see a slow worker get stuck, too little
	// for a guard.
	lingering
	// Goroutines that are stuck after that are suspected of leaking. But a timer
	// might yet lead to their waking, so time goes on, to see. Guards fire now as
	// well, so no failure counts, and none of it is shown.
	epilogue
	over
)

const (
	lingerTime  = int64(time.Second)
	lingerFires = 16

	// A round of the epilogue is roundFires timers, of which a tick counts as
	// tickCost. Then time skips to the next timer that was set before the epilogue.
	roundFires = 128
	tickCost   = 16
	maxRounds  = 4
)

// ending is the clock's state after goroutine 0 has ended.
type ending struct {
	phase  phase
	end    int64    // of the lingering
	spent  int      // fires, in the lingering or in this round
	paused []*timer // the tickers

	rounds  int
	lastOld uint64 // the serial of the last timer that was set before the epilogue
	steps   int    // of the run without the epilogue
	moment  *engine.Moment
}

// windDown is called as goroutine 0 ends.
func (m *Machine) windDown() {
	c := &m.clock
	c.phase, c.end = lingering, later(c.now, lingerTime)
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

func (m *Machine) mayNeedEpilogue() bool {
	c := &m.clock
	return c.phase == lingering && m.live > 0 && len(c.timers)+len(c.paused) > 0
}

// advanceAfterEnd is a step of the clock, whose next timer is t.
func (m *Machine) advanceAfterEnd(t *timer) {
	c := &m.clock
	switch {
	case c.phase == lingering && t != nil:
		c.spent++
		m.fire(m.earliest(&c.agenda))
		return
	case c.phase == lingering:
		m.beginEpilogue()
	}
	if c.spent >= roundFires {
		c.spent, c.rounds = 0, c.rounds+1
		if old := m.nextOld(); old == nil || c.rounds == maxRounds {
			c.phase = over
		} else {
			c.now = max(c.now, old.when)
		}
	}
	if len(c.timers) == 0 || !slices.ContainsFunc(m.all(), func(g *goroutine) bool { return g.still }) {
		c.phase = over
	}
	if c.phase == epilogue {
		if c.spent++; c.timers[0].period > 0 {
			c.spent += tickCost - 1
		}
		m.fire(c.timers[0])
	}
}

func (m *Machine) beginEpilogue() {
	c, r := &m.clock, m.run
	for _, t := range c.paused {
		if t.period > 0 && t.index == 0 {
			c.set(t, max(t.when, c.now))
		}
	}
	c.phase, c.spent, c.lastOld, c.steps = epilogue, 0, c.serial, r.Steps
	for _, g := range m.all() {
		g.still = g.g.Stuck() && !g.awaitsTime()
		g.g.Timed = !g.still
	}
	if events := r.Events; r.Tracing() {
		if last := len(events) - 1; last >= 0 && events[last].Step == r.Steps {
			r.Events = events[:last] // the step in progress is the epilogue's
		}
		c.moment, r.Events = r.Moment(), events
	}
}

// nextOld returns the earliest timer that was set before the epilogue and could wake anyone.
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

// takeBackEpilogue leaves a run that is over as it was before its epilogue, if it
// had one, but for marking the goroutines that time could still wake, which are no leaks.
func (m *Machine) takeBackEpilogue() {
	c, r := &m.clock, m.run
	if c.phase < epilogue {
		return
	}
	anyone := !r.Settled || m.nextOld() != nil
	for _, g := range m.all() {
		g.g.Timed = anyone || !g.still
	}
	r.TakeBack(c.steps, c.moment)
}
