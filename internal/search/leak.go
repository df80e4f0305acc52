package search

import (
	"slices"
	"strings"

	"github.com/heddle-go/heddle/internal/engine"
	"github.com/heddle-go/heddle/internal/engine/op"
	"github.com/heddle-go/heddle/internal/engine/stack"
)

// A goroutine that is stuck for good has leaked if it waits in vain, or if it ends
// in another schedule. Any other is taken for an idle worker: see leftover.go.
//
// An unfinished run only makes suspects. Its schedule is then run again, with a
// clock that lingers, and it is that run which leaks or clears them.

// WaitsInVain reports whether g is stuck as no idle worker is: on a lock, in a send,
// or in WaitGroup.Wait.
func WaitsInVain(g *engine.G) bool {
	if !g.Stuck() || g.Resident {
		return false
	}
	o := g.Pending().Op
	return g.WaitsForLock() || o == op.Send || o == op.GroupWait || o == op.Select && g.Sending
}

// leakTable remembers, by engine.G.Key, which goroutines have been seen to end
// and which to be stuck.
type leakTable struct {
	fates map[uint64]fate
	last  uint64 // a hash of the fates of the last run, which the next mostly repeats
}

type fate struct {
	ended bool
	stuck *stuckRun // the first run in which it was stuck
	id    int32     // its ID in that run
}

type stuckRun struct {
	*candidate
	sure bool // those who are stuck in it are so for good
}

const (
	// maxFates bounds the table for programs whose goroutines differ from run to run.
	maxFates = 1 << 16
	// Clearing suspects may take lingerSteps, and as many steps as the search itself.
	lingerSteps = 4_000_000
)

// remains reports whether g may be a leak of the last run.
func (s *searcher) remains(g *engine.G) bool {
	switch r := &s.run; {
	case !r.Settled && !r.Unfinished, g.ID == 0, g.Resident, g.Excused:
		return false
	case s.cfg.Leaks == LeaksAll:
		return !g.Done() && !g.Daemon()
	}
	return g.Stuck()
}

// leak returns a run, the last or an earlier one, that is now known to leak, or that
// has failed as it lingered.
func (s *searcher) leak(from *origin) (found *candidate) {
	t := &s.timing
	leak, keys := s.compareFates(from, !s.run.Unfinished)
	if leak == nil && s.run.Unfinished && !t.lingered {
		// Once, look a little further for a goroutine that gets stuck late.
		t.lingered = true
		s.linger(s.run.Schedule.Clone(), true, func(r *engine.Run) {
			if r.Failure() != nil {
				found = s.capture(nil)
			} else {
				leak, keys = s.compareFates(nil, !r.Looped)
			}
		})
	}
	switch {
	case leak == nil:
		return found
	case leak.sure:
		return leak.candidate
	case t.lingerSteps > s.Steps+lingerSteps:
		return nil
	}
	s.linger(leak.Schedule, false, func(r *engine.Run) {
		t.lingerSteps += int64(r.Steps)
		leaked := s.failIfStuck(func(g *engine.G) bool { return keys[g.Key()] && (s.leaks.fates[g.Key()].ended || s.alwaysLeak(g)) })
		if r.Failure() != nil {
			found = s.capture(nil)
			found.Leaked = leaked
		}
	})
	return found
}

// linger runs schedule with a clock that lingers, and has judge look at that run.
func (s *searcher) linger(schedule engine.Schedule, hasty bool, judge func(*engine.Run)) {
	schedule.Lingers = true
	s.aside(func() {
		judge(s.execute(engine.Config{Script: schedule, Hasty: hasty, Expired: s.expired}))
	})
}

// alwaysLeak reports whether g, which remains, is a leak even if it ends in no schedule.
func (s *searcher) alwaysLeak(g *engine.G) bool { return s.cfg.Leaks == LeaksAll || WaitsInVain(g) }

// noteFates enters the last run in the table. If it leaks, a later run is to show that.
func (s *searcher) noteFates() { s.compareFates(nil, !s.run.Unfinished) }

func (t *leakTable) set(g *engine.G, f fate) {
	if t.fates == nil {
		t.fates = make(map[uint64]fate)
	}
	if _, known := t.fates[g.Key()]; known || len(t.fates) < maxFates {
		t.fates[g.Key()] = f
	}
}

// ends reports whether g shows, by ending in the last run, that it is meant to. A
// timeout that has won may shut down what is otherwise left running on purpose.
func (s *searcher) ends(g *engine.G) bool { return g.Done() && !g.Excused && !s.run.Stall.Timeout }

func (s *searcher) hashFates() (hash uint64) {
	if s.run.Unfinished {
		hash++
	}
	for _, g := range s.run.Goroutines()[1:] {
		switch {
		case s.ends(g):
			hash += g.Key()
		case !s.remains(g):
		case WaitsInVain(g):
			hash += ^g.Key() * 5
		default:
			hash += ^g.Key() * 3
		}
	}
	return hash
}

// compareFates enters the last run in the table. It returns a run that leaks if
// those who are stuck in it are so for good, and the keys of those goroutines.
func (s *searcher) compareFates(from *origin, sure bool) (*stuckRun, map[uint64]bool) {
	t := &s.leaks
	hash := s.hashFates()
	if hash == t.last {
		return nil, nil
	}
	t.last = hash
	s.keepLeftOver()
	var this, found *stuckRun
	var leaked []int32
	keys := map[uint64]bool{}
	always := false
	for _, g := range s.run.Goroutines()[1:] {
		f, inVain := t.fates[g.Key()], false
		switch {
		case s.ends(g):
			f.ended = true
		case !s.remains(g):
			continue
		case f.stuck == nil || s.alwaysLeak(g):
			if this == nil {
				this = &stuckRun{s.capture(from), sure}
			}
			f.stuck, f.id = this, g.ID
			inVain = s.alwaysLeak(g)
		}
		if f.stuck != nil && (inVain || f.ended && !servesConnection(g)) && (found == nil || found == f.stuck) {
			found, always = f.stuck, always || inVain
			leaked = append(leaked, f.id)
			keys[g.Key()] = true
			f.stuck = nil
		}
		t.set(g, f)
	}
	if found == nil {
		return nil, nil
	}
	t.last = 0 // if they are cleared here, they may not be in the next such run
	leak := *found.candidate
	slices.Sort(leaked)
	leak.Kind, leak.Leaked = engine.Leak, leaked
	leak.failure = s.leakFailure(leaked[0], always)
	return &stuckRun{&leak, found.sure}, keys
}

// servesConnection reports whether g is one that the standard library keeps for a
// connection. Whether that is closed or left idle may well depend on the schedule.
func servesConnection(g *engine.G) bool {
	frames := stack.Frames([]uintptr{g.Site + 1})
	pkg := stack.StandardPackage(frames[0].File) + "/"
	return strings.HasPrefix(pkg, "net/") || pkg == "database/sql/"
}

func (s *searcher) leakFailure(id int32, always bool) engine.Failure {
	message := "a goroutine that ends in other schedules is stuck for good in this one"
	switch {
	case s.cfg.Leaks == LeaksAll:
		message = "a goroutine remains when the test has ended"
	case always:
		message = "a goroutine is stuck for good when the test has ended"
	}
	return engine.Failure{Kind: engine.Leak, Message: message, Goroutine: id}
}

// failIfStuck fails the last run if leaked holds for a goroutine that is stuck for good,
// and returns their IDs. A schedule of the first edition was judged when it was stored.
func (s *searcher) failIfStuck(leaked func(*engine.G) bool) (ids []int32) {
	r := &s.run
	unsure := !r.Settled || r.Unfinished && r.Schedule.Edition != engine.First
	if unsure || r.Failure() != nil || r.Abandoned() != nil || s.cfg.Leaks == LeaksOff {
		return nil
	}
	always := false
	for _, g := range r.Goroutines() {
		if s.remains(g) && leaked(g) {
			ids = append(ids, g.ID)
			always = always || WaitsInVain(g)
		}
	}
	if len(ids) > 0 {
		r.FailWith(s.leakFailure(ids[0], always))
	}
	return ids
}
