package native

import (
	"fmt"
	"slices"
	"time"

	"github.com/heddle-go/heddle/internal/engine"
)

// A test that hangs beside a loop on a timer, or in one, always has a step to
// take. It is given up once go test would have timed it out, or after so many
// turns that a real run would have spent many seconds on them.
const (
	hangTime  = int64(10 * time.Minute)
	fewTurns  = 10_000
	manyTurns = 100_000
)

// vigilPeriod is how many timers fire between two looks for a hang.
const vigilPeriod = 1_000

// vigil watches the goroutine of the test for such a hang.
type vigil struct {
	fires   int
	watched *goroutine

	// When that was last seen to move:
	firesThen  int
	timeThen   int64
	serialThen uint64
}

func hung(turns, loops int, elapsed int64) bool {
	return turns >= manyTurns*loops || turns >= fewTurns && elapsed >= hangTime
}

// wake lets a goroutine that is blocked go on.
func (m *Machine) wake(g *goroutine) {
	if g.bubble == nil && m.run.Current().Daemon() {
		g.polls++
	}
	g.blocked, g.still = false, false
	m.run.Wake(g.g)
}

// innermostTest returns the youngest goroutine that runs a test or a subtest.
func (m *Machine) innermostTest() *goroutine {
	for _, g := range slices.Backward(m.all()) {
		if g.real != nil && g.site != 0 && machinery(g.site) {
			return g
		}
	}
	return m.goroutines[0]
}

// keepVigil comes before a timer fires. It reports false if it has failed the run.
func (m *Machine) keepVigil() bool {
	c := &m.clock
	if c.fires++; c.fires%vigilPeriod != 0 {
		return true
	}
	g := m.innermostTest()
	if g != c.watched || !g.still || !g.g.Stuck() {
		c.watched, c.firesThen, c.timeThen, c.serialThen = g, c.fires, c.now, c.serial
		g.still = true
	}
	// A deadline that has stood all this while may be what ends the wait.
	deadlineSince := func(serial uint64) bool {
		return slices.ContainsFunc(c.timers, func(t *timer) bool { return t.period == 0 && t.serial <= serial })
	}
	switch turns := c.fires - c.firesThen; {
	case hung(g.polls, 1, c.now-c.origin) && !deadlineSince(c.serial-fewTurns/2):
		m.run.Fail(engine.Livelock, fmt.Sprintf("the test is still polling after %d sleeps or ticks", g.polls))
	case hung(turns, len(c.timers), c.now-c.timeThen) && !deadlineSince(c.serialThen):
		m.run.Fail(engine.Deadlock, fmt.Sprintf("the test is still waiting after %d sleeps or ticks of other goroutines", turns))
	default:
		return true
	}
	for _, g := range m.all() {
		g.g.Timed = g.awaitsTime()
	}
	c.phase = stopped
	return false
}

// awaitsTime reports whether a timer is to wake g.
func (g *goroutine) awaitsTime() bool {
	return g.alarm.index != 0 || g.blocked && slices.ContainsFunc(g.timers, func(t *timer) bool { return t.period > 0 || t.index != 0 })
}
