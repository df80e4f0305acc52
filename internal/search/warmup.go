package search

import (
	"errors"
	"slices"
	"time"

	"github.com/heddle-go/heddle/internal/engine"
)

// warmUp is the fixed schedule that runs before every search and every replay.
// It gets lazy set-up out of the way, so that a failure found late in one
// process replays early in another.
type warmUp struct {
	Case
	fingerprint uint64
	branches    int
	took        time.Duration
	sequential  bool // it started no goroutine, and had no choice to make
	random      bool // it drew random values
	unmodelled  engine.Unmodelled
	large       bool // auto is to focus on the user's steps
	failed      *candidate
}

// largeProgram is the number of steps from which a search needs to be told where to look.
const largeProgram = 100

var errOtherProgram = errors.New("it belongs to another kind of test")

// prepare warms the program up, and reports whether it can be searched.
func (s *searcher) prepare() bool {
	sc := s.cfg.Fixed
	if s.varied() {
		first := s.generated.Generate(0)
		sc = &first
	}
	if err := s.use(sc); err != nil {
		s.giveUp(Unfit, "the scenario cannot be run: "+err.Error())
		return false
	}
	start := time.Now()
	r := s.execute(engine.Config{KnownHang: s.cfg.Hang})
	s.Abandoned = r.Abandoned()
	if s.Abandoned != nil {
		return false
	}
	spawned := slices.ContainsFunc(r.Goroutines()[1:], func(g *engine.G) bool { return !g.Daemon() })
	s.warm = warmUp{Case: Case{Scenario: sc, Steps: r.Steps}, fingerprint: r.Fingerprint, branches: r.Branches, random: r.UsedRand}
	s.warm.large = r.Locatable && r.Steps >= largeProgram
	s.warm.sequential = !spawned && !s.varied() && r.Branches == 0 && len(r.Schedule.Choices) == 0 && r.RacingTimers == 0
	s.warm.took, s.warm.unmodelled = time.Since(start), r.Unmodelled
	switch {
	case r.Failure() != nil && (!s.cfg.Passed || s.cfg.Fresh == FreshAlways):
		s.warm.failed = s.capture(nil)
		return true
	case r.Failure() == nil && s.warm.sequential:
		return true
	case !s.cfg.Passed && s.cfg.Fresh != FreshAlways:
		start = time.Now()
		s.Abandoned = s.execute(engine.Config{}).Abandoned()
		if s.Abandoned != nil {
			return false
		}
		s.warm.branches, s.warm.took = r.Branches, time.Since(start)
	}
	if r.Failure() != nil {
		return s.secondRunFailed()
	}
	if r.Fingerprint != s.warm.fingerprint {
		s.compare(&reference{}, fewComparisons)
	}
	// Sampling may never come to this schedule, so note which goroutines end in it.
	if s.cfg.Leaks == LeaksAuto {
		s.noteFates()
	}
	return true
}

// secondRunFailed reports whether the search can go on: not if every run now fails.
func (s *searcher) secondRunFailed() bool {
	failure := *s.run.Failure()
	if s.alwaysFails() {
		s.giveUpRepeated(failure)
		return false
	}
	s.addUnconfirmed(failure, engine.Schedule{})
	return true
}

// alwaysFails reports whether the warm-up schedule, which passed, now fails every time.
func (s *searcher) alwaysFails() bool {
	if s.warm.failed != nil || s.cfg.Fresh == FreshAlways {
		return false
	}
	current := s.scenario
	defer func() { _ = s.use(current) }() // it was in use before
	if s.use(s.warm.Scenario) != nil {
		return false
	}
	for range tries {
		if s.execute(engine.Config{}).Failure() == nil {
			return false
		}
		if s.run.Steps > longRun {
			break
		}
	}
	return true
}

func (s *searcher) giveUpRepeated(failure engine.Failure) {
	s.giveUpAt(failure, Repeated, "it passes once and fails when repeated, because of state left by the run before; this is not a concurrency bug")
}

// reportWarmUp makes the failure of the warm-up schedule the search's first.
func (s *searcher) reportWarmUp() {
	found := s.warm.failed
	s.countWarmUp()
	if s.use(found.Scenario) == nil {
		s.accept(found)
	}
}

// countWarmUp adds the warm-up schedule to the tally of a search that has no other.
func (s *searcher) countWarmUp() {
	s.Add(Effort{Schedules: 1, Steps: int64(s.warm.Steps), Digest: s.warm.fingerprint})
}
