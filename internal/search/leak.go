package search

import (
	"slices"

	"github.com/heddle-go/heddle/internal/engine"
)

// leakTable remembers, by engine.G.Key, which goroutines have been seen to end
// and which to be stuck. One that always stays behind is a background
// goroutine; one that does both is a leak.
type leakTable struct {
	fates map[uint64]fate
	last  uint64 // a hash of the fates of the last run, which the next mostly repeats
}

type fate struct {
	ended bool
	stuck *candidate // the first run in which it was stuck
	id    int32      // its ID in that run
}

// maxFates bounds the table for programs whose goroutines differ from run to run.
const maxFates = 1 << 16

// leak returns a run, the last or an earlier one, that is now known to leak.
func (s *searcher) leak(from *origin) *candidate {
	r, t := &s.run, &s.leaks
	var hash uint64
	for _, g := range r.Goroutines()[1:] {
		if g.Done() {
			hash += g.Key()
		} else if r.Settled && g.Stuck() {
			hash += ^g.Key() * 3
		}
	}
	if hash == t.last {
		return nil
	}
	t.last = hash
	if t.fates == nil {
		t.fates = make(map[uint64]fate)
	}
	var this, found *candidate
	var leaked []int32
	for _, g := range r.Goroutines()[1:] {
		f, known := t.fates[g.Key()]
		switch {
		case g.Done():
			f.ended = true
		case !r.Settled || !g.Stuck():
			continue
		case f.stuck == nil:
			if this == nil {
				this = s.capture(from)
			}
			f.stuck, f.id = this, g.ID
		}
		if f.stuck != nil && (f.ended || s.cfg.Leaks == LeaksAll) {
			if found == nil || found == f.stuck {
				found = f.stuck
				leaked = append(leaked, f.id)
			}
			f.stuck = nil
		}
		if known || len(t.fates) < maxFates {
			t.fates[g.Key()] = f
		}
	}
	if found == nil {
		return nil
	}
	leak := *found
	slices.Sort(leaked)
	leak.Kind, leak.Leaked = engine.Leak, leaked
	leak.failure = leakFailure(leaked[0], s.cfg.Leaks)
	return &leak
}

func leakFailure(id int32, leaks Leaks) engine.Failure {
	message := "a goroutine that ends in other schedules is stuck for good in this one"
	if leaks == LeaksAll {
		message = "a goroutine is stuck for good when the test has ended"
	}
	return engine.Failure{Kind: engine.Leak, Message: message, Goroutine: id}
}

// failIfStuck fails the last run if leaked holds for a stuck goroutine, and returns their IDs.
func (s *searcher) failIfStuck(leaked func(*engine.G) bool) (ids []int32) {
	r := &s.run
	if !r.Settled || r.Failure() != nil || r.Abandoned() != nil || s.cfg.Leaks == LeaksOff {
		return nil
	}
	for _, g := range r.Goroutines() {
		if g.Stuck() && leaked(g) {
			ids = append(ids, g.ID)
		}
	}
	if len(ids) > 0 {
		r.FailWith(leakFailure(ids[0], s.cfg.Leaks))
	}
	return ids
}
