package native

import "github.com/heddle-go/heddle/internal/engine/op"

// A socket's deadline is only a time to compare with, until a goroutine waits on
// the socket. That goroutine then sleeps until the deadline, and may be woken early.
// This file is all that sockets need of the clock.

// deadline is a moment of virtual time. The zero value is never.
type deadline struct {
	when      int64
	duration  int64   // how far off it was when it was set; negative if it had passed
	bubble    *bubble // whose time it goes by, if not the run's
	endsStall bool    // it is the network's, and not the program's
}

// timeIn returns the time in b, or the run's if b is nil.
func (m *Machine) timeIn(b *bubble) int64 { return m.queueOf(b).now }

// deadlineIn returns the deadline that is so far off, or none for 0.
func (g *goroutine) deadlineIn(duration int64) deadline {
	if duration == 0 {
		return deadline{}
	}
	g.m.run.Touch(op.Now, g.m.queueOf(g.bubble).object())
	return deadline{when: later(g.m.timeIn(g.bubble), max(duration, 0)), duration: duration, bubble: g.bubble}
}

func (m *Machine) passed(d deadline) bool { return d.when != 0 && d.when <= m.timeIn(d.bubble) }

// wakeAt has the clock wake g, which is blocked or about to be, at d and at no other time.
func (g *goroutine) wakeAt(d deadline) {
	m, alarm := g.m, &g.alarm
	if pending := alarm.index != 0; pending && alarm.when == d.when || !pending && d.when == 0 {
		return
	}
	q := m.queueOf(alarm.bubble)
	q.stop(alarm)
	if d.when != 0 {
		q = m.queueOf(d.bubble)
		*alarm = timer{sleeper: g, bubble: d.bubble, short: d.duration <= int64(m.options.Horizon)}
		alarm.selected = d.bubble == nil && !d.endsStall // so it is a timeout, which may win
		q.set(alarm, d.when)
	}
	m.run.Changed(op.Deadline, q.object())
	m.arm()
}
