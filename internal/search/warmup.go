package search

import (
	"errors"
	"slices"

	"github.com/heddle-go/heddle/internal/engine"
)

// warmUp is the fixed schedule that runs before every search and every replay.
// It gets lazy set-up out of the way, so that a failure found late in one
// process replays early in another.
type warmUp struct {
	Case
	fingerprint uint64
	branches    int
	sequential  bool // it started no goroutine
	choiceless  bool // and made no choice either
	failed      *suspect
}

var errOtherProgram = errors.New("it belongs to another kind of test")

// prepare warms the program up, and reports whether it can be searched.
func (s *searcher) prepare() bool {
	sc := s.cfg.Fixed
	if s.varied() {
		first := s.generated.Generate(0)
		sc = &first
	}
	if err := s.use(sc); err != nil {
		s.giveUp(Unfit, engine.Abandoned{Reason: "the scenario cannot be run: " + err.Error()}, nil)
		return false
	}
	r := s.execute(engine.Config{})
	if s.Abandoned = r.Abandoned; r.Abandoned != nil {
		return false
	}
	spawned := slices.ContainsFunc(r.Goroutines()[1:], func(g *engine.G) bool { return !g.Daemon() })
	s.warm = warmUp{Case: Case{Scenario: sc, Steps: r.Steps}, fingerprint: r.Fingerprint, branches: r.Branches}
	s.warm.sequential = !spawned && !s.varied()
	s.warm.choiceless = r.Branches == 0 && len(r.Schedule.Choices) == 0 && !r.UsedRand
	if r.Failure != nil {
		s.warm.failed = s.suspect(nil)
		return true
	}
	if s.warm.sequential {
		return true
	}

	r = s.execute(engine.Config{})
	if s.Abandoned = r.Abandoned; r.Abandoned != nil {
		return false
	}
	if r.Failure != nil {
		return s.secondRunFailed()
	}
	s.warm.branches = r.Branches
	if r.Fingerprint != s.warm.fingerprint {
		s.locateParting(engine.Schedule{})
	}
	return true
}

// secondRunFailed tells state that outlives a run from plain chance.
func (s *searcher) secondRunFailed() bool {
	failure := *s.run.Failure
	if s.spoiled() {
		s.giveUpRepeated(failure)
		return false
	}
	s.unconfirmed = append(s.unconfirmed, failure)
	s.locateParting(engine.Schedule{})
	return true
}

// spoiled reports whether the warm-up schedule, which passed, now fails every time.
func (s *searcher) spoiled() bool {
	if s.warm.failed != nil {
		return false
	}
	current := s.scenario
	defer func() { _ = s.use(current) }() // it was in use before
	if s.use(s.warm.Scenario) != nil {
		return false
	}
	for range tries {
		if s.execute(engine.Config{}).Failure == nil {
			return false
		}
		if s.run.Steps > longRun {
			break
		}
	}
	return true
}

func (s *searcher) giveUpRepeated(failure engine.Failure) {
	why := engine.Abandoned{Reason: "it passes once and fails when repeated, because of state left by the run before; this is not a concurrency bug"}
	why.File, why.Line = failureLine(failure)
	s.giveUp(Repeated, why, &failure)
}

// reportWarmUp makes the failure of the warm-up schedule the search's first.
func (s *searcher) reportWarmUp() {
	found := s.warm.failed
	s.Schedules, s.Steps, s.Digest = s.Schedules+1, s.Steps+int64(found.Steps), s.Digest+s.warm.fingerprint
	if s.use(found.Scenario) == nil {
		s.accept(found)
	}
}
