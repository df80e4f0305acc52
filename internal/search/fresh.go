package search

import (
	"slices"

	"github.com/heddle-go/heddle/internal/engine"
)

// The rule is that a schedule behaves as it would in a new process. Repeating
// schedules in this one is far quicker, and is allowed until something shows that
// state outlives a run. The search then starts again, with a process for each schedule.

// Fresh says whether each schedule gets a process of its own.
type Fresh string

const (
	FreshAuto   Fresh = "auto" // from the first sign that it needs one
	FreshAlways Fresh = "always"
	FreshNever  Fresh = "never"
)

// Portable is a program whose schedules can run in other processes.
type Portable interface {
	Program
	// RunElsewhere is Run in a new process. Unless the rules of the schedule say
	// Fresh, that is first warmed up as a search would warm it up.
	RunElsewhere(r *engine.Run)
	// SetAfterOthers says whether such a process first runs, once each, the other
	// tests that have run in this one.
	SetAfterOthers(bool)
}

const failedOnLeftovers = "A schedule failed after others had run in the same process, so each then got a process of its own."

// runProgram runs the schedule that s.run has begun.
func (s *searcher) runProgram() {
	p, portable := s.program.(Portable)
	if portable && (s.run.Schedule.Fresh || s.cfg.Fresh == FreshAlways) {
		p.RunElsewhere(&s.run)
	} else {
		s.program.Run(&s.run)
	}
}

// mustStartAgain reports whether the runs so far have shown that they need a process each.
func (s *searcher) mustStartAgain() bool {
	return s.cfg.Fresh == FreshAuto && (s.Diverged || len(s.unconfirmed) > 0)
}

// holdsInNewProcess reports whether the result of a search is free of every sign
// that it came from what earlier runs left. It may run a further schedule.
func (s *searcher) holdsInNewProcess() bool {
	res := &s.result
	switch f := res.Finding; {
	case f == nil:
		// What a run cannot control in this process, it may if the set-up is controlled too.
		abandoned := res.Cause == Uncontrolled && s.run.Steps <= longRun
		return !s.mustStartAgain() && !abandoned && res.Cause != Repeated
	case f.Untraced && !f.Case.Schedule.Fresh:
		return false
	case f.Case.Schedule.Fresh, s.Found == nil: // the second is a seed or a saved failure that has failed again
		return true
	}
	return s.failsElsewhere(false)
}

// failsElsewhere reports whether the finding, which was made in this process, holds in a new one.
func (s *searcher) failsElsewhere(afterOthers bool) bool {
	p, f := s.program.(Portable), s.result.Finding
	p.SetAfterOthers(afterOthers)
	defer p.SetAfterOthers(false)
	s.cfg.Fresh = FreshAlways
	again := s.replay(f.Case, engine.Config{KnownHang: f.hang}).Failure()
	return again != nil && again.Kind == f.Failure.Kind
}

// startAgain searches anew, with a process for each schedule, in the time that is
// left or half of all. It begins near the failure that has been seen, if any.
func (s *searcher) startAgain() Result {
	cfg := s.cfg
	cfg.Fresh, cfg.Passed = FreshAlways, false
	cfg.Time = max(cfg.Time-s.budget.elapsed(), cfg.Time/2)
	next := newSearcher(s.program, cfg)
	if f := s.result.Finding; f != nil {
		next.lead = &f.Case
	} else {
		next.lead = s.Found
	}
	result := next.search()
	if f := s.result.Finding; f != nil && result.Passed() && s.failsElsewhere(true) {
		f.AfterOthers = true // go test runs them first too, so the failure is real
		return s.result
	}
	if next.lead != nil && result.Passed() {
		result.Notes = slices.Insert(result.Notes, 0, failedOnLeftovers)
	}
	return result
}
