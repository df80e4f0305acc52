package search

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/heddle-go/heddle/internal/engine"
	"github.com/heddle-go/heddle/internal/search/seed"
)

// workers is the other processes that a search has given parts to.
type workers struct {
	offer   func() // gives work away; set while the search has some to give
	started bool
	jobs    []Job
	tallies []Tally
}

// delegateAfter is how long a search goes on alone, and how long it must still
// have to go, for workers to be worth their start.
const delegateAfter = 150 * time.Millisecond

// delegate starts the workers on the other parts of share, and returns the
// number of parts.
func (s *searcher) delegate(share Share) int {
	s.workers.started = true
	share.Seed, share.Parts = s.cfg.Seed.Number(), s.cfg.Workers
	share.Sites, share.Fresh = s.Sites, s.cfg.Fresh == FreshAlways
	if s.budget.time > 0 {
		share.Time = max(s.budget.time-s.budget.elapsed(), 1)
	}
	for share.Part = 1; share.Part < share.Parts; share.Part++ {
		s.workers.jobs = append(s.workers.jobs, s.cfg.Delegate(share))
	}
	return share.Parts
}

// collect starts workers when that is due, and takes in those that have
// finished. It reports whether the search goes on.
func (s *searcher) collect() bool {
	w, now := &s.workers, s.budget.polled
	if w.offer != nil && !w.started && now >= delegateAfter && s.cfg.Delegate != nil && s.cfg.Workers > 1 && s.cfg.Custom == nil {
		if left := s.left(now); left == 0 || left >= delegateAfter {
			w.offer()
		}
	}
	w.jobs = slices.DeleteFunc(w.jobs, func(job Job) bool {
		finished := job.Finished()
		if finished {
			s.receive(job)
		}
		return finished
	})
	return !slices.ContainsFunc(w.tallies, func(t Tally) bool { return t.Found != nil || t.Abandoned != nil })
}

func (s *searcher) receive(job Job) {
	tally, err := job.Wait()
	if err != nil {
		s.result.Lost = append(s.result.Lost, err)
		s.note(fmt.Sprintf("A worker died, and its part of the search was not done: %v", err))
		return
	}
	s.workers.tallies = append(s.workers.tallies, tally)
}

// gather waits for the workers, and adds what they did to the search.
func (s *searcher) gather() {
	w := &s.workers
	for len(w.jobs) > 0 && !s.ended() && s.poll() {
		time.Sleep(pollEvery)
	}
	for _, job := range w.jobs {
		job.Stop()
	}
	for _, job := range w.jobs {
		s.receive(job)
	}
	w.jobs = nil
	for _, t := range w.tallies {
		s.add(t)
	}
}

// add takes in what a worker did.
func (s *searcher) add(t Tally) {
	s.Add(t.Effort)
	for _, note := range t.Notes {
		s.note(note)
	}
	if t.Died {
		s.result.Lost = append(s.result.Lost, errors.New("the process of a schedule died"))
	}
	s.addWarnings(t.Warnings...)
	s.Diverged = s.Diverged || t.Diverged
	if !slices.Equal(t.Sites, s.Sites) { // the two have walked different trees
		s.Coverage.Finished = false
	}
	if s.exhaustive() && !s.Coverage.join(t.Coverage) && !s.Diverged {
		s.Diverged = true
		s.note("The subject is not deterministic: it runs differently in each process, as with a hash seed drawn at start-up, so its workers have not covered the whole.")
	}
	if s.Abandoned == nil {
		s.Abandoned = t.Abandoned
	}
	switch {
	case t.Found != nil && s.Found == nil:
		script, _ := seed.Decode(t.Script) // the worker is this binary
		s.Found, s.Failed = t.Found, t.Failed
		s.Origin, s.AlwaysFails = t.Origin, t.AlwaysFails
		s.Found.Schedule, s.budget.end = script.Schedule, time.Now()
	case t.Found == nil && t.Failed != nil:
		s.unconfirmed = append(s.unconfirmed, *t.Failed)
	}
}

// Work does a worker's share of the search that Run was given p and cfg for.
func Work(p Program, cfg Config, share Share) Tally {
	cfg.Seed = seed.Number(share.Seed)
	cfg.Delegate, cfg.First = nil, nil
	if share.Fresh {
		cfg.Fresh = FreshAlways
	}
	s := newSearcher(p, cfg)
	s.Sites = share.Sites
	if s.prepare() {
		s.startBudget(0, share.Time)
		switch {
		case share.Confirm != "":
			s.confirmToken(share.Confirm)
		case s.warm.failed != nil:
			s.reportWarmUp()
		case share.Exhaustive:
			s.coverShare(share)
		default:
			s.sample(share)
		}
	}
	s.reportRace()
	s.makeWarnings()
	if s.result.Cause != 0 {
		s.Abandoned = &s.result.Reason
	}
	if c := s.Found; c != nil {
		s.AlwaysFails = share.Confirm == "" && s.alwaysFails()
		s.Script, c.Schedule = seed.Encode(Case{Schedule: c.Schedule}, nil), engine.Schedule{}
	} else if len(s.unconfirmed) > 0 {
		s.Failed = &s.unconfirmed[0]
	}
	if s.Failed != nil {
		s.Failed.Stack = nil // its addresses may be this process's alone
	}
	s.Notes, s.Died = s.result.Notes, len(s.result.Lost) > 0
	return s.Tally
}
