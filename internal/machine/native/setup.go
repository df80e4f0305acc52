package native

import (
	"reflect"
	_ "unsafe" // for linkname

	"github.com/heddle-go/heddle/internal/engine"
	"github.com/heddle-go/heddle/internal/machine/fresh"
)

// A process that is to run one schedule runs init and TestMain under control, as
// the first part of that schedule's run. When TestMain gets to the tests the run
// is paused. The next Execute goes on with it, with the test as goroutine 0.

// To look up the code at a program counter is a fifth of the work of a large program's first run.
var (
	sharedPlaces fresh.Memo[place]
	sharedCode   fresh.Memo[code]
)

// ShareLookUps lets the forks of this process use what earlier ones have looked up.
func ShareLookUps() {
	sharedPlaces.Share()
	sharedCode.Share()
}

// changeDriver makes the caller the driver of a paused run.
//
//go:linkname changeDriver heddle.changeDriver
var changeDriver func(driver *goroutine)

// Pause is for goroutine 0 of a run, which from then on is an ordinary goroutine.
// The run's Execute never returns.
func Pause() {
	g, _ := enter()
	if g == nil {
		return
	}
	if g.g.ID != 0 {
		g.abandon("TestMain runs the tests in another goroutine")
	}
	g.m.paused = true
	rt.leave(false)
}

// Begin begins r for the next Execute. If a run is paused, r must be that run.
func (m *Machine) Begin(r *engine.Run, cfg engine.Config) {
	if m.paused {
		r.Continue(cfg)
	} else {
		r.Begin(cfg)
	}
}

// resume goes on with the paused run, and returns its new goroutine 0.
func (m *Machine) resume() *goroutine {
	m.paused = false
	changeDriver(&m.driver)
	m.clock.movedAt = 0
	m.sockets.resume()
	m.live-- // for the goroutine that paused it
	// That one keeps its record, as part of no run, so that a dump of the run's goroutines leaves it out.
	m.goroutines[0].run = 0
	m.goroutines[0] = new(goroutine)
	first := m.adopt(m.run.Current(), 0)
	for _, g := range m.all()[1:] {
		g.untilPoll = m.poll.after
		if m.plain.active {
			m.beginAccesses(g)
		}
	}
	return first
}

// excuseResidents keeps the goroutines of the set-up from counting as the test's leaks.
func (m *Machine) excuseResidents() {
	if !m.run.Settled || m.live == 0 {
		return
	}
	for _, g := range m.run.Goroutines() {
		g.Timed = g.Timed || g.Resident
	}
}

// codeBase is subtracted from an address of code, to get what is the same in every process.
var codeBase = reflect.ValueOf(Hooked).Pointer()
