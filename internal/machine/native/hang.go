package native

import (
	"fmt"
	"slices"
	"time"

	"github.com/heddle-go/heddle/internal/engine"
)

// While some goroutine loops on a timer there is always a step to take, so the
// engine never sees a deadlock. The hang detector fails such a run once go test
// would have timed it out, or after so many turns of the loop that a real run
// would have spent many seconds on them.
const (
	hangTime  = int64(10 * time.Minute)
	fewTurns  = 10_000
	manyTurns = 100_000
)

// hangCheckPeriod is how many timers fire between two checks for a hang.
const hangCheckPeriod = 1_000

// hangDetector watches the goroutine of the innermost test.
type hangDetector struct {
	fires   int // timers fired in this run
	watched *goroutine
	moved   clockReading // when watched was last seen to have run
}

type clockReading struct {
	fires  int
	now    int64
	serial uint64
}

func tooLong(turns, loops int, elapsed int64) bool {
	return turns >= manyTurns*loops || turns >= fewTurns && elapsed >= hangTime
}

// wake lets a goroutine that is blocked go on.
func (m *Machine) wake(g *goroutine) {
	if g.bubble == nil && m.run.Current().Daemon() {
		g.polls++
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

// detectHang comes before a timer fires. It fails a run that hangs, and reports whether it did.
func (m *Machine) detectHang() bool {
	c := &m.clock
	c.fires++
	if c.fires%hangCheckPeriod != 0 {
		return false
	}
	g := m.innermostTest()
	if g != c.watched || !g.notWoken || !g.g.Stuck() {
		c.watched, c.moved = g, clockReading{c.fires, c.now, c.serial}
		g.notWoken = true
	}
	// A one-shot timer that has been pending all this while may yet end the wait.
	deadlineSince := func(serial uint64) bool {
		return slices.ContainsFunc(c.timers, func(t *timer) bool { return t.period == 0 && t.serial <= serial })
	}
	switch turns := c.fires - c.moved.fires; {
	case tooLong(g.polls, 1, c.now-c.origin) && !deadlineSince(c.serial-fewTurns/2):
		m.run.Fail(engine.Livelock, fmt.Sprintf("the test is still polling after %d sleeps or ticks", g.polls))
	case tooLong(turns, len(c.timers), c.now-c.moved.now) && !deadlineSince(c.moved.serial):
		m.run.Fail(engine.Deadlock, fmt.Sprintf("the test is still waiting after %d sleeps or ticks of other goroutines", turns))
	default:
		return false
	}
	for _, g := range m.all() {
		g.g.Timed = g.awaitsTime()
	}
	c.phase = stopped
	return true
}

// awaitsTime reports whether a timer is to wake g.
func (g *goroutine) awaitsTime() bool {
	return g.alarm.index != 0 || g.blocked && slices.ContainsFunc(g.timers, func(t *timer) bool { return t.period > 0 || t.index != 0 })
}
