package gotest

import (
	"cmp"

	"github.com/heddle-go/heddle/internal/engine"
	"github.com/heddle-go/heddle/internal/engine/op"
	"github.com/heddle-go/heddle/sched"
)

// usage is what a subtest did in one run, apart from its own subtests.
type usage struct {
	steps   int
	forks   int  // goroutines started, choices made, and whether a timer could have fired sooner
	company bool // it began while a goroutine that a test had started was alive
}

// A meter shares the work of a run out among its subtests. It is off, and costs
// next to nothing, during a search.
type meter struct {
	run                        *engine.Run // nil when off
	steps, choices, goroutines int         // how many have been counted
	started                    *survivor   // by the tests, newest first

	engine.Serial
	timerWaited bool // since the last reading
}

// Pick makes the meter the strategy of the default schedule. That fires timers
// last, so one that is stopped in time would otherwise leave no trace.
func (m *meter) Pick(ready []sched.Candidate, running int) int {
	for i := 0; i < len(ready) && len(ready) > 1 && !m.timerWaited; i++ {
		m.timerWaited = ready[i].Op == op.TimerFire
	}
	return m.Serial.Pick(ready, running)
}

type survivor struct {
	g     *engine.G
	owner *subtest
	next  *survivor
}

// read returns what has been done since the last reading, by owner as far as is known.
func (m *meter) read(owner *subtest) (steps, forks int) {
	all := m.run.Goroutines()
	for _, g := range all[m.goroutines:] {
		if !g.Daemon() {
			forks++
			m.started = &survivor{g, owner, m.started}
		}
	}
	if m.timerWaited {
		forks, m.timerWaited = forks+1, false
	}
	choices := len(m.run.Schedule.Choices)
	steps, forks = m.run.Points-m.steps, forks+choices-m.choices
	m.goroutines, m.choices, m.steps = len(all), choices, m.run.Points
	return steps, forks
}

// overlook passes over the goroutine that has just been started for a subtest.
func (m *meter) overlook() {
	if m.run != nil {
		m.goroutines = len(m.run.Goroutines())
	}
}

// company reports whether a goroutine that a test started is alive.
func (m *meter) company() bool {
	for m.started != nil && m.started.g.Done() {
		m.started = m.started.next
	}
	return m.started != nil
}

// owner returns the subtest that started g, which was alive until the run ended.
func (m *meter) owner(g *engine.G) *subtest {
	for s := m.started; s != nil; s = s.next {
		if s.g == g {
			return s.owner
		}
	}
	return nil
}

// enter notes that s begins, or goes on after a wait that was Heddle's.
func (p *program) enter(s *subtest) {
	if p.meter.run != nil {
		steps, forks := p.meter.read(cmp.Or(p.current, s))
		if p.current != nil { // a parallel subtest, which waits
			p.current.steps += steps
			p.current.forks += forks
		} else {
			s.forks += forks
		}
	}
	p.current = s
}

// leave notes that s stops. What was done since the last reading may be the work
// of either of two parallel subtests, and then counts for both.
func (p *program) leave(s *subtest) {
	if p.meter.run != nil {
		steps, forks := p.meter.read(s)
		s.steps, s.forks = s.steps+steps, s.forks+forks
		if other := p.current; other != nil && other != s {
			other.steps, other.forks = other.steps+steps, other.forks+forks
		}
	}
	p.current = nil
}
