package coro

import (
	"github.com/heddle-go/heddle/internal/engine"
	"github.com/heddle-go/heddle/internal/machine/watchdog"
)

// Supervise implements engine.Machine. It closes the machine after search.
func (m *Machine) Supervise(search func()) *engine.Abandoned {
	stalled := watchdog.Watch(func() {
		defer m.Close()
		search()
	}, m.position)
	if why := m.outsider.Load(); why != nil && stalled != nil {
		return why
	}
	return stalled
}

// position reads the machine from another goroutine, so that a step need not
// pay for an atomic. A stale value delays the watchdog by a tick, no more.
//
//go:norace
func (m *Machine) position() (at watchdog.Position, active bool) {
	if r := m.run; r != nil && m.mode <= tearingDown {
		return watchdog.Position{Run: m.runs, Step: r.Steps, Goroutine: m.running.id}, true
	}
	return at, false
}
