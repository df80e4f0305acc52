package search

import (
	"runtime"
	"time"

	"github.com/heddle-go/heddle/internal/engine"
)

// budget is what a search may spend.
type budget struct {
	runs     int64
	time     time.Duration
	start    time.Time
	end      time.Time // when the first failure was met
	spent    bool      // the time is up, or the search is to end for another reason
	stopped  bool      // Progress has ended it
	reported bool      // Progress has been called

	// Reading the clock costs as much as a few steps, so short runs skip it.
	skip int // calls of poll until the next reading
	// When the clock was last read, Go's scheduler last ran, and Progress was last called.
	polled, yielded, progressed time.Duration
}

const (
	pollEvery     = time.Millisecond
	progressEvery = 100 * time.Millisecond
	stride        = 8
	// Overtime is how long a run may go on once the time is up.
	Overtime = 3 * time.Second
	// quietStep is more than a step of a spin loop takes, even on a busy machine.
	quietStep = 5 * time.Microsecond
)

// Overdue reports whether to cut off a run whose time was up so long ago. A quiet run, in
// which nothing changes, may be a livelock. It has time to show that, unless its steps are slow.
func Overdue(late time.Duration, steps int, quiet bool) bool {
	if quiet {
		late -= time.Duration(steps) * quietStep
	}
	return late > Overtime
}

func (s *searcher) startBudget(runs int64, limit time.Duration) {
	s.budget = budget{runs: runs, time: limit, start: time.Now(), progressed: -s.warm.took}
	s.allow(limit)
	s.reportProgress(0)
}

// slow reports whether the time allows so few runs that none is to be spent on a repeat.
func (s *searcher) slow() bool { return s.budget.time > 0 && s.warm.took > s.budget.time/20 }

func (b *budget) elapsed() time.Duration {
	switch {
	case b.start.IsZero():
		return 0
	case b.end.IsZero():
		return time.Since(b.start)
	}
	return b.end.Sub(b.start)
}

// exhausted reports whether this process may run no further schedule.
func (s *searcher) exhausted() bool {
	return s.budget.spent || s.budget.runs > 0 && s.Schedules >= s.budget.runs
}

// poll reports whether there is time for another run.
func (s *searcher) poll() bool {
	b := &s.budget
	b.spent = b.spent || s.mustStartAgain()
	b.skip--
	if b.skip > 0 && s.run.Steps < engine.DefaultPatience {
		return !b.spent
	}
	now := time.Since(b.start)
	b.skip = 1
	if now-b.polled < pollEvery {
		b.skip = stride
	}
	b.polled = now
	if now-b.yielded >= pollEvery/2 {
		// Coroutines never enter Go's scheduler, so without this a garbage collection
		// would drag on, and its write barriers would slow every run.
		if !s.run.Collects {
			runtime.Gosched()
		}
		b.yielded = now
		s.reportProgress(now)
		b.spent = !s.collect() || b.spent
	}
	b.spent = b.spent || b.time > 0 && now >= b.time
	return !b.spent
}

// reportProgress calls Config.Progress, if that is due.
func (s *searcher) reportProgress(now time.Duration) {
	b := &s.budget
	if now-b.progressed < progressEvery || s.cfg.Progress == nil {
		return
	}
	b.progressed, b.reported = now, true
	if !s.cfg.Progress(s.progress(now)) {
		b.spent, b.stopped = true, true
	}
}

// overdue reports whether to cut the current run off.
func (s *searcher) overdue(quiet bool) bool {
	b := &s.budget
	now := time.Since(b.start)
	if b.reported {
		s.reportProgress(now)
	}
	late := !s.cfg.Deadline.IsZero() && b.start.Add(now).After(s.cfg.Deadline)
	cut := b.stopped || late || b.time > 0 && Overdue(now-b.time, s.run.Steps, quiet)
	b.spent = b.spent || cut
	return cut
}

func (s *searcher) progress(now time.Duration) Progress {
	p := Progress{Schedules: s.Schedules, Elapsed: now, Left: s.left(now), Workers: 1 + len(s.workers.jobs)}
	if h, ok := s.program.(Historian); ok {
		p.Histories = h.Histories()
	}
	return p
}

// left estimates how long the search has to go; zero if it has no budget.
func (s *searcher) left(now time.Duration) time.Duration {
	b := &s.budget
	var left time.Duration
	if b.runs > 0 && s.Schedules > 0 {
		share := float64(b.runs) / float64(1+len(s.workers.jobs))
		left = time.Duration(min(float64(now)*(share/float64(s.Schedules)-1), float64(1<<62)))
		left = max(left, 1)
	}
	if b.time > 0 && (left == 0 || b.time-now < left) {
		left = max(b.time-now, 1)
	}
	return left
}
