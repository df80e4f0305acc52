package native

import (
	"slices"
	"time"

	"github.com/heddle-go/heddle/internal/engine"
	"github.com/heddle-go/heddle/internal/engine/op"
)

// The clock is a daemon, each of whose steps fires the earliest timer. If that
// deadline is near, the step is a candidate like any other. If it is far, the
// clock waits until nothing else can run, or until the run has been busy for as
// many steps as a slow machine would take in that time.
const (
	// epoch is the date at which every run starts: 1 January 2026, UTC.
	epoch = 1_767_225_600 * int64(time.Second)

	// A far deadline passes after a step for each stepTime until it.
	stepTime = int64(time.Microsecond)
	minSteps = 3 * engine.DefaultPatience // so that a starved goroutine has had its turn
	maxSteps = engine.DefaultLimit / 2

	// Each reading of the clock moves it: by a nanosecond, so that times differ,
	// and after pollReads readings by stepTime, so that a loop that polls it ends.
	pollReads = 256
)

type clock struct {
	agenda
	origin  int64 // the monotonic time at which each run starts
	rested  int64 // now, as it was when last no goroutine could run
	bubbles []*bubble

	daemon  *goroutine
	near    bool // the daemon is armed with no alarm
	movedAt int  // the step at which the clock last fired

	reads   int   // since then
	skipped int64 // time that polling has been given since a timer last fired

	vigil
	ending
}

func (c *clock) reset() {
	clear(c.timers)
	origin, timers := c.origin, c.timers[:0]
	*c = clock{}
	c.origin, c.now, c.rested, c.timers = origin, origin, origin, timers
}

func onNow(g *goroutine, f *frame) (wall, mono int64) {
	m, c := g.m, &g.m.clock
	if g.bubble != nil {
		return g.bubble.now, 0
	}
	if f != nil && g.steps(f) {
		g.step(op.Now, c.object())
		tick := stepTime
		// Two readings do not commute. Polling is left to count as a spin.
		if c.reads++; c.reads <= pollReads {
			tick = 1
			m.run.Changed(op.Now, c.object())
		} else {
			m.run.Global()
		}
		c.now, c.rested = later(c.now, tick), later(c.rested, tick)
		if c.reads == pollReads || !c.near && c.due() {
			m.arm()
		}
	}
	return later(c.now-c.origin, epoch), c.now
}

// isNear reports whether t may fire while goroutines can run. Measured from when
// they last rested, the clock never leaves one behind by more than the horizon.
func (m *Machine) isNear(t *timer) bool {
	c, horizon := &m.clock, int64(m.Horizon)
	if !t.short {
		horizon /= 10
	}
	return t.when <= c.now || t.when-c.rested <= horizon
}

// arm tells the engine when the clock may take its next step.
func (m *Machine) arm() {
	c, r := &m.clock, m.run
	alarm := engine.Alarm{Steps: engine.Never, Quiet: engine.Never}
	wanted := slices.ContainsFunc(c.bubbles, (*bubble).needsClock) || m.mayNeedEpilogue()
	c.near = false
	if t := m.nextTimer(); t != nil {
		if wanted = true; c.phase != epilogue {
			busy := min(max((t.when-c.now)/stepTime, minSteps), maxSteps)
			c.near, alarm.Steps = m.isNear(t), max(int(busy)-(r.Steps-c.movedAt), 1)
		}
	}
	if c.polled() {
		wanted, alarm.Quiet = true, pollReads
	}
	if c.near {
		alarm = engine.Alarm{}
	}
	if wanted && c.daemon == nil {
		c.daemon = m.adopt(r.SpawnDaemon(), 1)
		m.live--
		c.movedAt = r.Steps
		rt.create(c.daemon, keepTime)
	}
	switch {
	case wanted:
		r.Arm(c.daemon.g, op.TimerFire, c.object(), alarm)
	case c.daemon != nil:
		r.Disarm(c.daemon.g)
	}
}

func (c *clock) polled() bool { return c.reads >= pollReads && c.phase == underway }

// nextTimer returns the timer that is to fire next, if any is.
func (m *Machine) nextTimer() *timer {
	c := &m.clock
	switch {
	case len(c.timers) == 0:
		c.movedAt = m.run.Steps
		return nil
	case c.phase == stopped, c.phase == over, c.phase == lingering && (c.timers[0].when >= c.end || c.spent >= lingerFires):
		return nil
	}
	return c.timers[0]
}

// keepTime is the clock's goroutine. It never leaves the engine but to fire a timer.
func keepTime() {
	g, _ := rt.enter()
	for m := g.m; ; {
		if !m.serveBubble() {
			m.advance()
		}
		m.arm()
		g.pass(g.engine().Next())
	}
}

// advance is one step of the clock.
func (m *Machine) advance() {
	c := &m.clock
	rested := !c.near || !m.run.Busy()
	t, stride := m.nextTimer(), min(max(c.skipped/4, int64(time.Millisecond)), int64(time.Hour))
	switch {
	case c.polled() && !c.near && (t == nil || t.when-c.now > stride):
		c.now, c.skipped = later(c.now, stride), c.skipped+stride
	case c.phase != underway:
		m.advanceAfterEnd(t)
	case t != nil && m.keepVigil():
		c.skipped = 0
		m.fire(m.earliest(&c.agenda))
	}
	c.reads, c.movedAt = 0, m.run.Steps
	if rested {
		c.rested = c.now
	}
}
