package gotest

import (
	"cmp"

	"github.com/heddle-go/heddle/internal/engine"
)

// usage is what a subtest did in one run, apart from its own subtests.
type usage struct {
	steps    int
	forks    int  // goroutines started, choices made, and whether a timer could have fired sooner
	overlaps bool // it began while a goroutine that a test or the set-up had started was alive
}

func (u *usage) add(more usage) {
	u.steps += more.steps
	u.forks += more.forks
}

// A meter shares the work of a run out among its subtests. It is off, and costs
// next to nothing, during a search.
type meter struct {
	run                                *engine.Run // nil when off
	steps, choices, timers, goroutines int         // how many have been counted
	started                            *spawn      // by the tests, newest first
}

func newMeter(r *engine.Run) meter {
	m := meter{run: r, goroutines: len(r.Goroutines())}
	for _, g := range r.Goroutines() {
		if g.Resident {
			m.started = &spawn{g: g, next: m.started}
		}
	}
	return m
}

type spawn struct {
	g     *engine.G
	owner *subtest
	next  *spawn
}

// read returns what has been done since the last reading, by owner as far as is known.
func (m *meter) read(owner *subtest) (u usage) {
	all := m.run.Goroutines()
	for _, g := range all[m.goroutines:] {
		if !g.Daemon() {
			u.forks++
			m.started = &spawn{g, owner, m.started}
		}
	}
	if m.run.RacingTimers > m.timers { // even one that was stopped in time
		u.forks++
		m.timers = m.run.RacingTimers
	}
	choices := len(m.run.Schedule.Choices)
	u.forks += choices - m.choices
	u.steps = m.run.Points - m.steps
	m.goroutines = len(all)
	m.choices = choices
	m.steps = m.run.Points
	return u
}

// skipSpawn passes over the goroutine that has just been started for a subtest.
func (m *meter) skipSpawn() {
	if m.run != nil {
		m.goroutines = len(m.run.Goroutines())
	}
}

// overlaps reports whether a goroutine that a test started is alive.
func (m *meter) overlaps() bool {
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

// enter notes that s begins, or goes on after a wait that was Heddle's. The limits
// of a trial start anew, so that s is not stopped for what those before it took.
func (p *program) enter(s *subtest) {
	if p.meter.run != nil {
		p.run.Renew()
		u := p.meter.read(cmp.Or(p.current, s))
		if p.current != nil { // a parallel subtest, which waits
			p.current.add(u)
		} else {
			s.forks += u.forks
		}
	}
	p.current = s
}

// leave notes that s stops. What was done since the last reading may be the work
// of either of two parallel subtests, and then counts for both.
func (p *program) leave(s *subtest) {
	if p.meter.run != nil {
		u := p.meter.read(s)
		s.add(u)
		if other := p.current; other != nil && other != s {
			other.add(u)
		}
	}
	p.current = nil
}
