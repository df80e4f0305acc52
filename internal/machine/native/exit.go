package native

import (
	"time"

	"github.com/heddle-go/heddle/internal/engine"
)

// settleTime is how long a goroutine may take to get from its last step to where
// it waits or ends. The standard library's patched package time has the same.
const settleTime = int64(time.Millisecond)

// settled reports whether a goroutine that took its last step at the time since is surely at rest.
func (m *Machine) settled(since int64) bool { return m.clock.now-since >= settleTime }

// A goroutine ends within its last step, but in Go whoever that step wakes may
// count it still. A step for each exit would slow every program, so the count
// chooses instead how many of the goroutines that have just ended are yet to go.

func onNumGoroutine(g *goroutine) int {
	m := g.m
	leaving := m.awaitExits()
	if leaving == 0 || !m.run.SecondEdition() {
		return m.live
	}
	return m.live + m.run.Choose(leaving+1)
}

// leaving reports whether Go might still count g, which has ended. A bubble waits
// for its goroutines to go, and those of subtests are not the program's.
func (g *goroutine) leaving() bool {
	return !g.m.settled(g.since) && g.bubble == nil && g.site != 0 && !infrastructure(g.site)
}

// awaitExits lets the goroutines that are leaving go, and returns how many there were.
func (m *Machine) awaitExits() (n int) {
	for _, g := range m.ended {
		if g.leaving() {
			n++
		}
	}
	m.ended = m.ended[:0]
	return n
}

// noteSlowExits comes before the program looks at its goroutines. Stack never
// shows one that has ended, and NumGoroutine does so only once.
func (m *Machine) noteSlowExits() {
	for ; len(m.ended) > 0; m.ended = m.ended[:len(m.ended)-1] {
		if m.ended[len(m.ended)-1].leaving() {
			m.run.Unmodelled |= engine.SlowExit
			return
		}
	}
}
