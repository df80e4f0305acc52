package native

import (
	"slices"
	"time"
	"unsafe"

	"github.com/heddle-go/heddle/internal/engine"
	"github.com/heddle-go/heddle/internal/op"
)

// The clock is a daemon, each of whose steps fires the earliest timer. If that
// deadline is near, the step is a candidate like any other. If it is far, the
// clock waits until nothing else can run, or until the run has been busy for as
// many steps as a slow machine would take in that time.
const (
	// epoch is the date at which every run starts: 1 January 2026, UTC.
	epoch = 1_767_225_600 * int64(time.Second)

	// A far deadline passes after a step for each stepTime until it, or after a
	// step that changes nothing for each spinTime.
	stepTime = int64(time.Microsecond)
	spinTime = int64(100 * time.Microsecond)
	minSteps = 3 * engine.DefaultPatience // so that a starved goroutine has had its turn
	minSpins = 1000
	maxSteps = engine.DefaultLimit / 2

	// Each reading of the clock moves it: by a nanosecond, so that times differ,
	// and after pollReads readings by stepTime, so that a loop that polls it ends.
	pollReads = 256

	// After goroutine 0 has ended, lingerFires timers may still fire, within
	// lingerTime: enough to see a slow worker get stuck, too little for a guard.
	lingerTime  = int64(time.Second)
	lingerFires = 16

	// A test that waits through so many firings of timers that come and go, and
	// has no deadline of its own, is deadlocked beside a background loop.
	idleFires = 100_000
)

type clock struct {
	origin int64 // the monotonic time at which each run starts
	now    int64
	rested int64 // now, as it was when last no goroutine could run
	timers queue
	serial uint64

	daemon  *goroutine
	near    bool // the daemon is armed with no alarm
	movedAt int  // the step at which the clock last fired

	reads   int   // since then
	skipped int64 // time that polling has been given since a timer last fired

	end       int64  // when the last timer may fire, once goroutine 0 has ended; 0 before
	fires     int    // since goroutine 0 last was not stuck, or since it ended
	firstFire uint64 // serial, as it was at the first of them
}

func (c *clock) reset() {
	clear(c.timers)
	*c = clock{origin: c.origin, now: c.origin, rested: c.origin, timers: c.timers[:0]}
}

// object is what the steps that involve time act on.
func (c *clock) object() unsafe.Pointer { return unsafe.Pointer(&c.now) }

func onNow(g *goroutine, f *frame) (wall, mono int64) {
	m, c := g.m, &g.m.clock
	if f != nil && m.callers.of(f).steps() {
		g.step(op.Now, c.object())
		tick := stepTime
		if c.reads++; c.reads <= pollReads {
			// Two readings do not commute. Polling is left to count as a spin.
			tick = 1
			m.run.Changed(op.Now, c.object())
		}
		c.now, c.rested = later(c.now, tick), later(c.rested, tick)
		if c.reads == pollReads || !c.near && len(c.timers) > 0 && c.timers[0].when <= c.now {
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
	alarm, wanted := engine.Alarm{Steps: engine.Never, Quiet: engine.Never}, false
	c.near = false
	if t := m.nextTimer(); t != nil {
		wanted, c.near = true, m.isNear(t)
		busy := min(max((t.when-c.now)/stepTime, minSteps), maxSteps)
		alarm.Steps = max(int(busy)-(r.Steps-c.movedAt), 1)
		alarm.Quiet = int(min(max((t.when-c.now)/spinTime, minSpins), maxSteps))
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

func (c *clock) polled() bool { return c.reads >= pollReads && c.end == 0 }

// nextTimer returns the timer that is to fire next, if any is.
func (m *Machine) nextTimer() *timer {
	c := &m.clock
	if len(c.timers) == 0 {
		c.movedAt = m.run.Steps
		return nil
	}
	t := c.timers[0]
	if c.end != 0 && (t.when >= c.end || c.fires >= lingerFires) {
		return nil
	}
	if c.fires >= idleFires && !slices.ContainsFunc(c.timers, func(t *timer) bool { return t.period == 0 && t.serial <= c.firstFire }) {
		return nil
	}
	return t
}

// keepTime is the clock's goroutine. It never leaves the engine but to fire a timer.
func keepTime() {
	g, _ := rt.enter()
	for m := g.m; ; {
		m.advance()
		m.arm()
		g.pass(g.engine().Next())
	}
}

// advance is one step of the clock.
func (m *Machine) advance() {
	c, all := &m.clock, m.run.Goroutines()
	rested := !c.near || !slices.ContainsFunc(all, func(g *engine.G) bool { return g.Enabled() && !g.Daemon() })
	if c.end == 0 && !all[0].Stuck() || c.fires == 0 {
		c.fires, c.firstFire = 0, c.serial
	}
	c.fires++

	t, stride := m.nextTimer(), min(max(c.skipped/4, int64(time.Millisecond)), int64(time.Hour))
	switch {
	case c.polled() && !c.near && (len(c.timers) == 0 || c.timers[0].when-c.now > stride):
		c.now, c.skipped = later(c.now, stride), c.skipped+stride
	case t != nil:
		c.skipped = 0
		m.fire()
	}
	c.reads, c.movedAt = 0, m.run.Steps
	if rested {
		c.rested = c.now
	}
}

// windDown is called as goroutine 0 ends. Tickers stop, and the rest linger.
func (m *Machine) windDown() {
	c := &m.clock
	c.end, c.fires = later(c.now, lingerTime), 0
	if c.daemon == nil {
		return
	}
	for _, t := range slices.Clone(c.timers) {
		if t.period > 0 {
			c.stop(t)
		}
	}
	m.run.Changed(op.TimerStop, c.object())
	m.arm()
}

// excuseSleepers marks the goroutines that time could still wake, which are no
// leaks. A sleeper or a function that is yet to be called could wake anyone.
func (m *Machine) excuseSleepers() {
	c := &m.clock
	if c.daemon == nil || c.end == 0 {
		return
	}
	anyone := slices.ContainsFunc(c.timers, func(t *timer) bool { return t.channel == nil })
	all := m.goroutines[:len(m.run.Goroutines())]
	for _, g := range all {
		for _, t := range g.timers {
			if g.blocked && (t.period > 0 || t.index != 0) {
				g.g.Timed, anyone = true, anyone || t.period == 0
			}
		}
	}
	for _, g := range all {
		g.g.Timed = g.g.Timed || anyone
	}
}
