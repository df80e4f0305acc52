package engine

import (
	"bytes"
	"math"
	"slices"
	"unsafe"

	"github.com/heddle-go/heddle/internal/engine/op"
)

// Streak is a short cut through steps in which every goroutine that can run adds to
// one counter, over and over. No such step wakes a goroutine or puts one aside, so
// Uniform can pick with no look at the run, and the books can be made up afterwards.
// The run is the same as without it.
//
// From BeginStreak to EndStreak, nothing else of the run may be used.
type Streak struct {
	addr        unsafe.Pointer
	op          op.Op
	taken, most uint8
	ready       int
	dice        dice
	next        unsafe.Pointer           // what dice pick, looked up ahead since a switch waits for it
	locals      [widest]unsafe.Pointer   // of the ready goroutines
	picks       [math.MaxUint8 + 1]uint8 // places in locals
}

// widest is the most goroutines that a streak can have.
const widest = 8

// BeginStreak starts s after the step in progress, if it can. That step is then an
// add that needed no settling: nobody is aside, or has read the counter since.
func (r *Run) BeginStreak(s *Streak) bool {
	most, current := min(r.uniformUntil, r.cfg.Limit-1)-r.Steps, r.current
	if most <= 0 || r.unsettled || len(r.readyG) > widest {
		return false
	}
	for i, g := range r.readyG {
		if g.op != current.op || g.addr != current.addr || g.effect != writes || g.daemon || g.mark != 0 {
			return false
		}
		s.locals[i] = g.Local
	}
	s.addr, s.op, s.most, s.ready, s.dice = current.addr, current.op, uint8(min(most, math.MaxUint8)), len(r.readyG), r.uniform.dice
	s.lookAhead(0)
	return true
}

// Holds reports whether the next step of the running goroutine belongs to the streak.
func (s *Streak) Holds(o op.Op, addr unsafe.Pointer) bool {
	return s.op == o && s.addr == addr && s.taken != s.most
}

// Step is Run.Step for such a step. It returns the Local of the next goroutine.
func (s *Streak) Step() unsafe.Pointer {
	local := s.next
	s.dice = s.dice.rolled()
	s.taken++
	s.lookAhead(s.taken)
	return local
}

func (s *Streak) lookAhead(taken uint8) {
	i := s.dice.pick(s.ready) & (widest - 1)
	s.next, s.picks[taken] = s.locals[i], uint8(i)
}

// Taken returns how many steps the run has yet to hear of.
func (s *Streak) Taken() int { return int(s.taken) }

// EndStreak enters the steps of s in the run.
func (r *Run) EndStreak(s *Streak) {
	picks := s.picks[:s.taken]
	if len(picks) == 0 {
		return
	}
	before := len(r.Schedule.Segments)
	segments := slices.Grow(r.Schedule.Segments, len(picks))
	switches := r.enter(picks, segments[before-1:cap(segments)])
	r.Schedule.Segments, r.Preemptions = segments[:before+switches], r.Preemptions+switches
	for i, g := range r.readyG {
		if last := bytes.LastIndexByte(picks, uint8(i)); last >= 0 {
			g.lastStep = r.Steps + last + 1
		}
	}
	r.Steps, r.Points = r.Steps+len(picks), r.Points+len(picks)
	if s.ready > 1 {
		r.Branches += len(picks)
	}
	r.progress.changed, r.progress.changes = r.Steps, r.progress.changes+len(picks)
	r.current, r.uniform.dice, s.taken = r.readyG[picks[len(picks)-1]], s.dice, 0
}

// enter adds picks to the fingerprint, and to segments, of which the first is under way.
func (r *Run) enter(picks []uint8, segments []Segment) (switches int) {
	var ready [widest]*G
	copy(ready[:], r.readyG)
	fingerprint, last := r.Fingerprint, segments[0]
	for _, i := range picks {
		g := ready[i%widest]
		fingerprint = hash(fingerprint, g.signature)
		// Each of two tests compiles to no branch, and a branch would be mispredicted.
		if g.ID != last.Goroutine {
			switches++
		}
		if g.ID != last.Goroutine {
			last.Steps = 0
		}
		last = Segment{g.ID, last.Steps + 1}
		segments[switches] = last
	}
	r.Fingerprint = fingerprint
	return switches
}
