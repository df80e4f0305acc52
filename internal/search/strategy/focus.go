package strategy

import (
	"github.com/heddle-go/heddle/internal/engine"
	"github.com/heddle-go/heddle/internal/engine/op"
	"github.com/heddle-go/heddle/internal/engine/rng"
	"github.com/heddle-go/heddle/sched"
)

// A Locator says which code makes the pending step of a goroutine. An engine.Run is one.
type Locator interface {
	CodeOf(goroutine int32) engine.Code
}

// focus makes a large program a small one. A goroutine stops only before a step of
// the user's, and in some schedules at minor sites too: see siteOf. It takes all other
// steps at once, so whoever can reach a stop has done so before one is chosen to go
// on. That choice is by random priority, as in POS. SURW (Zhao, Wolff, Mathur and
// Roychoudhury, ASPLOS 2025) also samples the order of a few chosen steps.
//
// With a target it lays an ambush too: goroutines that stop at that site are held
// until another has changed what they were about to use, or nothing else can run.
type focus struct {
	random
	locator Locator
	target  engine.Code

	// Each schedule draws these.
	minor      bool // minor sites are stops too
	spread     bool // the ambush is at every site that uses the target's object
	timersLast bool // a timer fires only when no goroutine can run
	redraw     int  // a goroutine gets a new priority at one stop in this many
	catch      int  // one in this many of those that reach the target is held
	release    int  // one in this many conflicting steps ends a hold

	object     int32 // the last that was used at the target
	goroutines []pending
	sightings  sightings
}

// pending is what focus knows of a goroutine and its next step.
type pending struct {
	known    bool        // rank and site are those of that step
	rank     rank        // the highest goes first,
	priority uint64      // and of those, the one with the highest of these; 0 is yet to be drawn
	site     engine.Code // of the step, if it is a stop in any schedule
	left     engine.Code // the site that it has passed last, until it takes a step of a library
}

type rank uint8

const (
	lateTimer rank = iota
	held
	stopped
	released
	passing
)

var (
	redraws  = [4]int{1, 1, 1, 8}
	catches  = [8]int{1, 1, 1, 1, 1, 2, 3, 8}
	releases = [4]int{1, 1, 3, 1 << 20}
)

func (s *focus) Begin(seed uint64) {
	s.random.Begin(seed)
	s.minor = s.Intn(minorOdds) == 0
	s.spread = s.Intn(3) == 0
	s.object = 0
	s.timersLast = s.Intn(2) == 0
	s.redraw = redraws[s.Intn(len(redraws))]
	s.catch = catches[s.Intn(len(catches))]
	s.release = releases[s.Intn(len(releases))]
	s.goroutines = s.goroutines[:0]
	s.sightings.reset()
}

func (s *focus) Pick(ready []sched.Candidate, running int) int {
	if len(ready) > crowd {
		return pickInCrowd(s, ready, running)
	}
	next := running
	if running < 0 || s.pendingOf(ready[running]).rank != passing {
		next = s.highest(ready)
	}
	s.take(ready, next)
	return next
}

func (s *focus) highest(ready []sched.Candidate) int {
	best, highest := 0, pending{}
	for i, c := range ready {
		p := s.pendingOf(c)
		if p.priority == 0 {
			p.priority = s.Uint64() | 1
		}
		rival := *p
		if p.rank == passing { // their order says nothing of the order of the stops
			rival.priority = s.Uint64()
		}
		if rival.rank > highest.rank || rival.rank == highest.rank && rival.priority > highest.priority {
			best, highest = i, rival
		}
	}
	return best
}

// take accounts for the step that has been picked.
func (s *focus) take(ready []sched.Candidate, next int) {
	taken := ready[next]
	p := &s.goroutines[taken.Goroutine]
	p.known = false
	s.sightings.add(taken, p.site, len(ready) == 1)
	if p.rank != passing && s.Intn(s.redraw) == 0 {
		p.priority = 0
	}
	if p.rank == passing && s.target == 0 {
		return
	}
	for i, c := range ready {
		if i == next || !conflict(c, taken) {
			continue
		}
		switch other := s.pendingOf(c); {
		case other.rank == held && !s.spread && s.Intn(s.release) == 0:
			other.rank = released
		case s.redraw == 1:
			other.priority = 0
		}
	}
}

func (s *focus) pendingOf(c sched.Candidate) *pending {
	for int(c.Goroutine) >= len(s.goroutines) {
		s.goroutines = append(s.goroutines, pending{})
	}
	p := &s.goroutines[c.Goroutine]
	if !p.known {
		p.known = true
		p.site = s.siteOf(c, p)
		p.rank = s.rankOf(c, p.site)
	}
	return p
}

// siteOf returns the site of the step c, or zero if that is never a stop. It updates p.left.
// The minor sites are those of dependencies, the first step of a library after one of
// the user's, and WaitGroup.Done, which is seldom followed by anything.
func (s *focus) siteOf(c sched.Candidate, p *pending) engine.Code {
	var code engine.Code
	if s.locator != nil {
		code = s.locator.CodeOf(c.Goroutine)
	}
	left := p.left
	if code != 0 {
		p.left = variant(code, c.Op, code.Minor() || c.Op == op.GroupDone)
	}
	switch {
	case c.Op == op.Start, c.Op == op.Resume, c.Op == op.Unlock, c.Op == op.RUnlock:
		return 0 // to stop here is nearly the same as to stop at the next step
	case code != 0:
		return p.left
	case left != 0:
		p.left = 0
		return variant(left, op.Exit, true)
	}
	return 0
}

// variant tells apart the steps of one line.
func variant(code engine.Code, o op.Op, minor bool) engine.Code {
	return engine.NewCode(rng.Mix(uint64(code), uint64(o)), minor)
}

func (s *focus) rankOf(c sched.Candidate, site engine.Code) rank {
	if s.spread && site != 0 && site == s.target {
		s.object = c.Object
	}
	switch {
	case c.Op == op.TimerFire && s.timersLast:
		return lateTimer
	case c.Op == op.TimerFire, c.Op == op.Yield:
		return stopped
	case site == 0:
		return passing
	case s.object != 0 && c.Object == s.object, site == s.target && s.Intn(s.catch) == 0:
		return held
	case site.Minor() && !s.minor:
		return passing
	}
	return stopped
}
