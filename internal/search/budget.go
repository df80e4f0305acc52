package search

import (
	"runtime"
	"time"
)

// budget is what a search may spend.
type budget struct {
	runs  int64
	time  time.Duration
	start time.Time
	end   time.Time // when the first failure was met
	spent bool      // the time is up, or the search was told to stop

	// The clock costs as much as a few steps, so it is read once in a stride
	// of runs that adapts to their length.
	stride, skip       int
	polled, progressed time.Duration
}

const (
	pollEvery     = time.Millisecond
	progressEvery = 100 * time.Millisecond
)

func (b *budget) begin(runs int64, limit time.Duration) {
	*b = budget{runs: runs, time: limit, start: time.Now(), stride: 1}
}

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
	if b.skip--; b.skip > 0 {
		return true
	}
	// Coroutines never enter Go's scheduler, so a collection would drag on, and
	// its write barriers with it.
	runtime.Gosched()
	now := time.Since(b.start)
	if now-b.polled < pollEvery {
		b.stride = min(2*b.stride, 256)
	} else {
		b.stride = 1
	}
	b.skip, b.polled = b.stride, now
	if now-b.progressed >= progressEvery {
		b.progressed = now
		if s.cfg.Progress != nil && !s.cfg.Progress(s.progress(now)) {
			b.spent = true
		}
	}
	if b.time > 0 && now >= b.time || !s.collect() {
		b.spent = true
	}
	return !b.spent
}

func (s *searcher) progress(now time.Duration) Progress {
	p := Progress{Schedules: s.Schedules, Elapsed: now, Left: s.left(now), Workers: 1 + len(s.crew.jobs)}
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
		share := float64(b.runs) / float64(1+len(s.crew.jobs))
		left = time.Duration(min(float64(now)*(share/float64(s.Schedules)-1), float64(1<<62)))
		left = max(left, 1)
	}
	if b.time > 0 && (left == 0 || b.time-now < left) {
		left = max(b.time-now, 1)
	}
	return left
}
