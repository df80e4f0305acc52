package native

import (
	"slices"
	"time"

	"github.com/heddle-go/heddle/internal/engine"
	"github.com/heddle-go/heddle/internal/engine/op"
)

// The clock is a daemon goroutine, each of whose steps fires a timer. It takes one
// for three reasons, which docs/time.md states for users:
//
//  1. No goroutine can run.
//  2. The schedule stalls the goroutines that can: see stall.go.
//  3. They have been busy for so long that they must be waiting for time to pass.
//     From then on the clock is hurried: steps take time.
type clock struct {
	timerQueue
	origin  int64 // the monotonic time at which each run starts
	bubbles []*bubble

	daemon  *goroutine
	movedAt int  // the step at which the clock last fired
	hurried bool // by rule 3, in the course of this run

	reads   int   // readings of the clock since movedAt
	skipped int64 // time that polling has been given since a timer last fired

	stalls
	hangDetector
	afterTest
}

func (c *clock) reset() {
	clear(c.timers)
	origin, timers := c.origin, c.timers[:0]
	*c = clock{}
	c.origin, c.timers = origin, timers
	c.now, c.idleAt = origin, origin
}

// start returns the date at which the run began. Its seconds and nanoseconds vary
// with the schedule, as do the values of a generator that is seeded from them.
func (m *Machine) start() int64 {
	if !m.run.SecondEdition() {
		return firstEpoch
	}
	if m.run.Schedule.Data == 0 { // as in the set-up of a process, whose clock must not go back
		return epoch
	}
	seconds := time.Duration(m.salt%startSeconds) * time.Second
	fraction := time.Duration(m.salt/startSeconds) % (engine.ShortStall / 2)
	return epoch + int64(seconds+fraction)
}

func onNow(g *goroutine, f *frame) (wall, mono int64) {
	m, c := g.m, &g.m.clock
	if g.bubble != nil {
		return g.bubble.now, 0
	}
	if f != nil && g.takesSteps(f) {
		g.step(op.Now, c.object())
		m.read()
	}
	return later(c.now-c.origin, m.start()), c.now
}

// read accounts for a step that reads the clock.
func (m *Machine) read() {
	c, r := &m.clock, m.run
	if r.ReadClock {
		r.Unmodelled |= engine.SlowReadings
	}
	r.ReadClock = true
	c.reads++
	if c.reads == patientSteps {
		m.hurry()
	}
	took := int64(1) // so that times differ
	if c.reads <= pollReads {
		r.Changed(op.Now, c.object()) // the order of two readings matters
	} else {
		r.Global()
		took = readTime
		if m.isHurried() {
			took = stepTime
		}
	}
	c.now, c.idleAt = later(c.now, took), later(c.idleAt, took)
	if c.reads == pollReads || c.reads == patientSteps || !c.near && c.due() {
		m.arm()
	}
}

func (m *Machine) isHurried() bool { return m.run.Timing().Hurried || m.clock.hurried }

func (m *Machine) hurry() { m.clock.hurried, m.run.NeededTime = true, true }

// polled reports whether the test may be in a loop that waits for the clock to move.
func (c *clock) polled() bool { return c.reads >= pollReads && !c.testEnded }

// arm tells the engine when the clock may take its next step.
func (m *Machine) arm() {
	c, r := &m.clock, m.run
	t := m.nextTimer()
	m.allowStalls(t)
	wanted := t != nil || c.polled() || slices.ContainsFunc(c.bubbles, (*bubble).needsClock) || m.takesLastStep()
	if wanted && c.daemon == nil {
		c.daemon = m.adopt(r.SpawnDaemon(), 1)
		m.live--
		c.movedAt = r.Steps
		rt.create(c.daemon, runClock)
	}
	switch {
	case wanted:
		r.Arm(c.daemon.g, op.TimerFire, c.object(), m.alarm(t))
	case c.daemon != nil:
		r.Disarm(c.daemon.g)
	}
}

// alarm returns when the clock, whose next timer is t, may move though goroutines can run.
func (m *Machine) alarm(t *timer) engine.Alarm {
	c := &m.clock
	if c.near || c.mayLeap || slices.ContainsFunc(c.bubbles, m.firesAtOnce) {
		return engine.Alarm{}
	}
	alarm := engine.Alarm{Steps: engine.Never, Quiet: engine.Never}
	if t == nil && !c.polled() {
		return alarm
	}
	steps := int64(engine.Never)
	if t != nil {
		steps = min(max((t.when-c.now)/stepTime, minSteps), maxSteps)
	}
	switch {
	case !m.isHurried() && c.polled():
		steps = patientSteps
	case !m.isHurried():
		steps = max(steps, patientSteps)
	case c.polled() || c.withinHorizon:
		alarm.Quiet = pollReads
	}
	alarm.Steps = max(int(steps)-(m.run.Steps-c.movedAt), 1)
	return alarm
}

// nextTimer returns the timer that is to fire next, if any is.
func (m *Machine) nextTimer() *timer {
	c := &m.clock
	switch {
	case len(c.timers) == 0:
		c.movedAt = m.run.Steps
		return nil
	case c.stopped, c.testEnded && !m.firesAfterTest(c.timers[0]):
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
	c, r := &m.clock, m.run
	busy, stall := r.Busy(), false
	switch {
	case !busy:
		m.dropUnwatched()
	case c.near:
		stall = true
	case c.mayLeap:
		m.leapToTimeout()
	case c.withinHorizon && r.Steps-c.movedAt < minSteps:
		stall = !r.AllSpin(pollReads)
	case !c.polled() && m.nextTimer() == nil:
	case r.PassedOver(c.movedAt) && r.SecondEdition():
		c.movedAt = r.Steps // the work of some must not take the time of another
		return
	default:
		m.hurry()
	}

	// A loop that polls the clock is moved on in growing strides.
	t := m.nextTimer()
	stride := min(max(c.skipped/4, minStride), maxStride)
	polls := c.polled() && !c.near && (busy || !r.SecondEdition())
	switch {
	case polls && (t == nil || t.when-c.now > stride):
		c.now, c.skipped = later(c.now, stride), c.skipped+stride
		c.idleAt = c.now
	case t == nil:
		c.stopped = c.stopped || m.takesLastStep()
	case m.takeTurn(t, busy):
		c.skipped = 0
		m.fireNext(stall)
	}
	c.reads, c.movedAt = 0, r.Steps
}

// fireNext fires the earliest timer, or one that is close to it. Stall is true if
// the time until then passes while a goroutine is ready.
func (m *Machine) fireNext(stall bool) {
	c := &m.clock
	if !stall {
		c.idleAt = max(c.now, c.timers[0].when)
	}
	t := m.earliest(&c.timerQueue, m.closeUntil())
	if stall && t.when > c.now {
		m.run.Stalled(time.Duration(t.when-c.idleAt), false)
	}
	if c.testEnded {
		m.fireAfterTest(t)
	} else {
		m.fire(t)
	}
}
