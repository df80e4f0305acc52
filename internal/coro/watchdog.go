package coro

import (
	"bytes"
	"os"
	"slices"
	"time"

	"github.com/heddle-go/heddle/internal/engine"
	"github.com/heddle-go/heddle/internal/stack"
)

// The watchdog counts ticks, not time, and drops a tick that comes late: a
// process that a debugger or the system has stopped is not a stalled run.
const (
	tick         = 100 * time.Millisecond
	blockedTicks = 20  // for a goroutine that waits outside the scheduler
	runningTicks = 100 // for one that computes, and may yet finish
)

// Supervise implements engine.Machine. It closes the machine after search.
func (m *Machine) Supervise(search func()) *engine.Abandoned {
	finished := make(chan struct{})
	go func() {
		defer close(finished)
		defer m.Close()
		search()
	}()
	ticker := time.NewTicker(tick)
	defer ticker.Stop()
	last, stalled := position{}, 0
	for before := time.Now(); ; before = time.Now() {
		select {
		case <-finished:
			return nil
		case <-ticker.C:
		}
		switch now, active := m.position(); {
		case !active || now != last:
			last, stalled = now, 0
		case time.Since(before) < 3*tick:
			stalled++
			if stalled%blockedTicks == 0 && !debugged() {
				if why := m.diagnose(stalled); why != nil {
					return why
				}
			}
		}
	}
}

type position struct{ run, step int }

// position reads the machine from another goroutine, so that a step need not
// pay for an atomic. A stale value delays the watchdog by a tick, no more.
//
//go:norace
func (m *Machine) position() (at position, active bool) {
	if r := m.run; r != nil && m.mode <= tearingDown {
		return position{m.executed, r.Steps}, true
	}
	return at, false
}

//go:norace
func (m *Machine) runningID() uint64 { return m.running.id }

// diagnose says what the stalled goroutine is doing, or nil to give it longer.
func (m *Machine) diagnose(ticks int) *engine.Abandoned {
	if why := m.outsider.take(); why != nil {
		return why
	}
	id, all := m.runningID(), stack.All()
	i := slices.IndexFunc(all, func(g stack.Goroutine) bool { return g.ID == id })
	why := &engine.Abandoned{Reason: "a goroutine stalled outside the scheduler"}
	if i < 0 {
		return why
	}
	g := all[i]
	why.File, why.Line = stack.UserLine(g.Frames)
	switch {
	case g.State != "running" && g.State != "runnable":
		why.Reason = "a goroutine blocked outside the scheduler (" + g.State + ")"
	case ticks < runningTicks:
		return nil
	default:
		why.Reason = "a goroutine ran for " + (runningTicks * tick).String() + " with no scheduling point"
	}
	return why
}

// debugged reports whether a debugger is attached, where the system says so.
func debugged() bool {
	status, err := os.ReadFile("/proc/self/status")
	return err == nil && bytes.Contains(status, []byte("TracerPid:")) && !bytes.Contains(status, []byte("TracerPid:\t0\n"))
}
