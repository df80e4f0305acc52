package native

import (
	"slices"
	"time"

	"github.com/heddle-go/heddle/internal/engine"
	"github.com/heddle-go/heddle/internal/engine/op"
)

// The clock is a daemon goroutine, each of whose steps fires the earliest timer.
// If that deadline is near (see isNear), the step is a candidate like any other.
// If it is far, the clock waits until nothing else can run, or until the run has
// been busy for as many steps as a slow machine would take in that time.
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
	timerQueue
	origin  int64 // the monotonic time at which each run starts
	idleAt  int64 // now, as it was when last no goroutine could run
	bubbles []*bubble

	daemon  *goroutine
	near    bool // the next deadline is near, so the daemon may run at any step
	movedAt int  // the step at which the clock last fired

	reads   int   // readings of the clock since movedAt
	skipped int64 // time that polling has been given since a timer last fired

	hangDetector
	endState
}

func (c *clock) reset() {
	clear(c.timers)
	origin, timers := c.origin, c.timers[:0]
	*c = clock{}
	c.origin, c.timers = origin, timers
	c.now, c.idleAt = origin, origin
}

func onNow(g *goroutine, f *frame) (wall, mono int64) {
	m, c := g.m, &g.m.clock
	if g.bubble != nil {
		return g.bubble.now, 0
	}
	if f != nil && g.takesSteps(f) {
		g.step(op.Now, c.object())
		tick := stepTime
		c.reads++
		// The order of two readings matters, so each counts as a write, until there
		// are so many that the goroutine is polling, which counts as spinning.
		if c.reads <= pollReads {
			tick = 1
			m.run.Changed(op.Now, c.object())
		} else {
			m.run.Global()
		}
		c.now, c.idleAt = later(c.now, tick), later(c.idleAt, tick)
		if c.reads == pollReads || !c.near && c.due() {
			m.arm()
		}
	}
	return later(c.now-c.origin, epoch), c.now
}

// isNear reports whether t may fire while goroutines can run. The distance is taken
// from idleAt, so a ready goroutine never falls behind by more than the horizon.
func (m *Machine) isNear(t *timer) bool {
	c, horizon := &m.clock, int64(m.options.Horizon)
	if !t.short {
		horizon /= 10
	}
	return t.when <= c.now || t.when-c.idleAt <= horizon || m.run.Schedule.Races == engine.RacesOnly
}

// arm tells the engine when the clock may take its next step.
func (m *Machine) arm() {
	c, r := &m.clock, m.run
	alarm := engine.Alarm{Steps: engine.Never, Quiet: engine.Never}
	wanted := slices.ContainsFunc(c.bubbles, (*bubble).needsClock) || m.mayNeedLeakProbe()
	c.near = false
	if t := m.nextTimer(); t != nil {
		wanted = true
		if c.phase != leakProbe {
			busy := min(max((t.when-c.now)/stepTime, minSteps), maxSteps)
			c.near = m.isNear(t)
			alarm.Steps = max(int(busy)-(r.Steps-c.movedAt), 1)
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
		rt.create(c.daemon, runClock)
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
	case c.phase == stopped, c.phase == over, c.phase == afterTest && (c.timers[0].when >= c.end || c.spent >= afterTestFires):
		return nil
	}
	return c.timers[0]
}

// runClock is the clock's goroutine. Its hooks are on only while it fires a timer.
func runClock() {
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
	idle := !c.near || !m.run.Busy()
	t := m.nextTimer()
	stride := min(max(c.skipped/4, int64(time.Millisecond)), int64(time.Hour))
	switch {
	case c.polled() && !c.near && (t == nil || t.when-c.now > stride):
		c.now, c.skipped = later(c.now, stride), c.skipped+stride
	case c.phase != underway:
		m.advanceAfterTest(t)
	case t != nil && !m.detectHang():
		c.skipped = 0
		m.fire(m.earliest(&c.timerQueue))
	}
	c.reads, c.movedAt = 0, m.run.Steps
	if idle {
		c.idleAt = c.now
	}
}
