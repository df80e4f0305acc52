package search

import (
	"cmp"
	"errors"
	"fmt"
	"time"

	"github.com/heddle-go/heddle/internal/engine"
	"github.com/heddle-go/heddle/internal/engine/stack"
	"github.com/heddle-go/heddle/internal/search/seed"
)

const (
	// tries is how often a schedule is run before it is taken not to fail. The
	// first runs may still do lazy set-up that the failing one did not.
	tries = 4
	// maxUnconfirmed failures that will not repeat end a search.
	maxUnconfirmed = 8
	// longRun is the length from which a run is not repeated just to be sure.
	longRun = 1_000_000
	// shortToken is the longest token that is preferred to the plan of a schedule.
	shortToken = 64
	// maxToken is the longest that is printed: it has to fit on any system's command line.
	maxToken = 8_000
	// traceTail is how many of a long run's last steps are traced.
	traceTail = 2_000
)

// candidate is a failing run that has not been confirmed.
type candidate struct {
	Case
	failure engine.Failure
	origin  *origin
	looped  bool
	stall   engine.Stall
}

// capture returns the last run as a candidate.
func (s *searcher) capture(from *origin) *candidate {
	r := &s.run
	found := &candidate{Case: Case{Scenario: s.scenario, Schedule: r.Schedule.Clone(), Steps: r.Steps}, stall: r.Stall, looped: r.Looped}
	if r.Failure() != nil {
		found.Kind, found.failure = r.Failure().Kind, *r.Failure()
	}
	if r.Hang.Kind != "" && (r.Hasty() || r.Hang == r.KnownHang()) {
		found.Steps = 0 // its schedule leads up to the loop, and stops
	}
	found.Shrunk = r.Died // too little is known of such a run to make it smaller
	if from != nil {
		copied := *from
		found.origin = &copied
	}
	return found
}

// accept makes found the search's failure if it can be repeated, and reports
// whether the search goes on.
func (s *searcher) accept(found *candidate) bool {
	if s.isAssumption(found.failure, found.stall) {
		s.keepAssumption(found)
		return true
	}
	now := time.Now()
	if found.Steps > longRun || found.looped || s.fails(found.Case, engine.Config{}) {
		s.setFound(found)
		s.budget.end = now
		if o := found.origin; o != nil {
			s.Origin = seed.EncodePlan(o.plan, o.scenarioSeed, found.Case)
		}
		return false
	}
	if found.Shrunk { // its process died, perhaps for a reason outside it
		token := s.token(found.Case, "")
		s.result.Lost = append(s.result.Lost, errors.New(found.failure.Message))
		s.note(fmt.Sprintf("The schedule of the seed %s passed when it ran again, but at first %s", token, found.failure.Message))
		return false
	}
	s.addUnconfirmed(found.failure, found.Schedule)
	return len(s.unconfirmed) < maxUnconfirmed
}

func (s *searcher) setFound(c *candidate) { s.Found, s.Failed = &c.Case, &c.failure }

// addUnconfirmed keeps a failure that did not repeat, and looks for the reason.
func (s *searcher) addUnconfirmed(failure engine.Failure, schedule engine.Schedule) {
	s.unconfirmed = append(s.unconfirmed, failure)
	s.compare(&reference{schedule: schedule}, fewComparisons)
}

// replay runs c once, in the scenario in use.
func (s *searcher) replay(c Case, cfg engine.Config) *engine.Run {
	cfg.Script = c.Schedule
	r := s.execute(cfg)
	// In code that has changed, the goroutine may be one that always stays behind.
	if c.Fits(r) {
		leaked := setOf(c.Leaked)
		s.failIfStuck(func(g *engine.G) bool { return leaked[g.ID] })
	}
	return r
}

// fails reports whether c can be made to fail again.
func (s *searcher) fails(c Case, cfg engine.Config) bool {
	for range tries {
		r := s.replay(c, cfg)
		if r.Failure() != nil || r.Abandoned() != nil || r.Cut || r.Steps > longRun {
			return r.Failure() != nil
		}
	}
	return false
}

// report shrinks c, traces it, and makes it the finding.
func (s *searcher) report(c Case, origin string) {
	if err := s.use(c.Scenario); err != nil {
		s.giveUp(Unfit, "a worker's scenario cannot be run: "+err.Error())
		return
	}
	if s.alwaysFails() {
		s.reportUntraced(c, origin)
		return
	}
	if !c.Shrunk {
		shrunk, ok := s.shrink(c)
		// Once every run fails, any schedule passes for a smaller failure.
		if s.alwaysFails() {
			s.reportUntraced(c, origin)
			return
		}
		if ok && s.use(shrunk.Scenario) == nil && s.trace(shrunk, origin) {
			return
		}
	}
	switch {
	case s.use(c.Scenario) == nil && s.trace(c, origin):
	case s.AlwaysFails:
		s.giveUpRepeated(*s.Failed)
	default:
		s.addUnconfirmed(*s.Failed, c.Schedule)
	}
}

// giveUpUnconfirmed ends a search that has seen a failure, and cannot show one.
func (s *searcher) giveUpUnconfirmed() {
	failure := s.unconfirmed[0]
	if s.alwaysFails() {
		s.giveUpRepeated(failure)
		return
	}
	s.giveUpAt(failure, Unrepeatable, "a schedule failed, and then passed when it ran again: the test depends on something other than its schedule")
	if s.workers.started {
		s.note("Workers were running the test in other processes. If it uses a fixed file or port, set workers=1.")
	}
}

// trace runs c with tracing on, and makes it the finding if it fails.
func (s *searcher) trace(c Case, origin string) bool {
	brief := s.trim(c)
	if !s.fails(c, engine.Config{Trace: true, TraceTail: max(c.Steps-traceTail, 0)}) {
		return false
	}
	s.find(c, s.token(brief, origin))
	return true
}

// find makes the last run, a traced one that followed c and failed, the finding.
func (s *searcher) find(c Case, token string) {
	r := &s.run
	c.Kind, c.Shrunk = r.Failure().Kind, true
	if c.Kind == engine.Livelock || r.Looped && c.Steps == 0 {
		c.Steps = 0 // its schedule leads up to the loop, and stops
	} else {
		c.Schedule, c.Steps = r.Schedule.Clone(), r.Steps
	}
	if r.Cut {
		c.Steps = 0 // a replay will go on for longer
	}
	c.Schedule.Edition = max(r.Schedule.Edition, engine.First)
	s.result.Finding = &Finding{Case: c, Failure: *r.Failure(), Preemptions: r.Preemptions, Trace: r.Trace(), Untraced: r.Died}
	s.result.Finding.hang = r.Hang
	s.result.Seed = token
}

// token returns the seed to print for c: its own token if that is short, or else origin, if any.
func (s *searcher) token(c Case, origin string) string {
	if origin != "" && len(c.Schedule.Segments) > 5*shortToken {
		return origin
	}
	var operations []string
	if s.generated != nil {
		operations = s.generated.Operations()
	}
	c.Shrunk = true
	if token := seed.Encode(c, operations); len(token) <= shortToken || origin == "" {
		return token
	}
	return origin
}

// trim returns c without the end of its schedule that engine.Serial would choose anyway.
func (s *searcher) trim(c Case) Case {
	s.allow(trimTime)
	if c.Kind == engine.Livelock || c.Steps > longRun || s.late() {
		return c
	}
	s.hasty = c.Steps == 0 // it leads up to a loop
	defer func() { s.hasty = false }()
	whole := c.Schedule
	want := s.replay(c, engine.Config{}).Fingerprint
	if s.run.Died {
		return c
	}
	for n := len(whole.Choices); n > 0 && whole.Choices[n-1] == 0 && c.Steps < engine.DefaultPatience; n-- {
		c.Schedule.Choices = whole.Choices[:n-1]
	}
	low, high := 0, len(whole.Segments)
	for low < high && !s.late() {
		middle := (low + high) / 2
		if s.hasty { // what leads up to a loop is short
			middle = min(middle, 2*low)
		}
		c.Schedule.Segments = whole.Segments[:middle]
		if s.replay(c, engine.Config{}).Fingerprint == want {
			high = middle
		} else {
			low = middle + 1
		}
	}
	c.Schedule.Segments = whole.Segments[:high]
	return c
}

// reportUntraced reports a failure after which every run fails. Either state has
// built up over the runs, or a real bug has left it broken; only a new process can tell.
func (s *searcher) reportUntraced(c Case, origin string) {
	failure := *s.run.Failure()
	if s.cfg.Delegate != nil && s.cfg.Fresh != FreshAuto {
		token := s.token(c, origin)
		if tally, err := s.cfg.Delegate(Share{Confirm: token}).Wait(); err == nil && tally.Found != nil {
			s.result.Seed = token
			s.result.Finding = &Finding{Case: c, Failure: *cmp.Or(tally.Failed, &failure), Untraced: true}
			s.note("This failure leaves state behind that spoils further runs, so it was not shrunk. Replay its seed to see the interleaving.")
			return
		}
	}
	s.giveUpRepeated(failure)
}

func failureLine(f engine.Failure) (file string, line int) {
	return stack.UserLine(stack.Frames(f.Stack))
}
