package search

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/heddle-go/heddle/internal/engine"
	"github.com/heddle-go/heddle/internal/engine/rng"
	"github.com/heddle-go/heddle/internal/search/scenario"
	"github.com/heddle-go/heddle/internal/search/strategy"
)

// searcher is the state of one search in one process.
type searcher struct {
	cfg       Config
	program   Program
	generated Generated          // nil if the program runs no scenario
	scenario  *scenario.Scenario // the one in use

	run      engine.Run
	plans    strategy.Set
	budget   budget
	workers  workers
	leaks    leakTable
	warm     warmUp
	memory   plainMemory
	timing   timing
	leftOver leftOver
	spare    engine.Run // see aside
	hasty    bool       // for engine.Config, while a long loop is shrunk
	lead     *Case      // a failure to search near, before all else

	allowance allowance

	Tally
	result      Result
	points      bool // some run has taken a step on an object
	unconfirmed []engine.Failure
	references  []reference
	tolerated   int
	expired     func(quiet bool) bool // s.overdue, made once
}

func newSearcher(p Program, cfg Config) *searcher {
	cfg.Strategy = cmp.Or(cfg.Strategy, "auto")
	cfg.Leaks = cmp.Or(cfg.Leaks, LeaksAuto)
	cfg.Shards = max(cfg.Shards, 1)
	s := &searcher{cfg: cfg, program: p}
	s.generated, _ = p.(Generated)
	s.expired = s.overdue
	s.plans.Locator = &s.run
	s.result = Result{Strategy: cfg.Strategy, Seed: cfg.Seed.String()}
	switch {
	case cfg.Only:
		s.result.Strategy = "replay"
	case cfg.Custom != nil:
		s.result.Strategy = "custom"
	}
	return s
}

// Run searches p for a failing schedule.
func Run(p Program, cfg Config) Result {
	s := newSearcher(p, cfg)
	result := s.search()
	if cfg.Fresh == FreshAuto && !s.budget.stopped && !s.holdsInNewProcess() {
		return s.startAgain()
	}
	return result
}

func (s *searcher) search() Result {
	began := time.Now()
	if s.prepare() {
		limit := s.cfg.Time
		if limit > 0 { // warming up is part of it
			limit = max(limit-time.Since(began), 1)
		}
		s.startBudget(s.cfg.Runs, limit)
		if s.replayFirst() {
			s.explore()
		}
	}
	return s.conclude()
}

// explore spends the budget.
func (s *searcher) explore() {
	switch {
	case s.warm.failed != nil:
		s.reportWarmUp()
		return
	case s.warm.sequential:
		s.countWarmUp()
		return
	case s.varied():
		s.sample(Share{Parts: 1})
	case s.exhaustive():
		s.exhaust()
	case s.cfg.Strategy != "auto" || s.cfg.Custom != nil || s.tryToFinish():
		s.sample(Share{Parts: 1})
	}
	s.gather()
	if !s.ended() && !s.Coverage.Finished && !s.budget.stopped {
		s.audit(int(min(s.Schedules/8, auditRuns)))
	}
	if s.Schedules == 0 && !s.ended() { // none was this shard's, or the first outlasted the budget
		s.countWarmUp()
	}
}

// varied reports whether the search chooses scenarios as well as schedules.
func (s *searcher) varied() bool { return s.generated != nil && s.cfg.Fixed == nil }

// use sets the scenario of the runs that follow.
func (s *searcher) use(sc *scenario.Scenario) error {
	if (sc == nil) != (s.generated == nil) {
		return errOtherProgram
	}
	if sc == nil {
		return nil
	}
	if err := s.generated.Use(*sc); err != nil {
		return err
	}
	if sc != s.scenario {
		s.scenario, s.leaks = sc, leakTable{}
	}
	return nil
}

// execute runs one schedule.
func (s *searcher) execute(cfg engine.Config) *engine.Run {
	cfg.Limit = cmp.Or(cfg.Limit, s.cfg.Limit)
	if s.cfg.Fresh == FreshAlways && cfg.Script.Edition == engine.AnyEdition { // a stored case says for itself
		cfg.Script.Fresh = true
	}
	cfg.AskEvery = cmp.Or(cfg.AskEvery, askOften)
	if cfg.Expired == nil && !s.allowance.end.IsZero() {
		cfg.Expired = s.strayed
	}
	cfg.Hasty = cfg.Hasty || s.hasty
	s.run.Begin(cfg)
	s.runProgram()
	s.followTime()
	if !s.run.Cut {
		s.allowance.longest = max(s.allowance.longest, s.run.Steps)
	}
	s.points = s.points || s.run.Points > 0
	return &s.run
}

// aside calls f, whose runs leave the last one as it is.
func (s *searcher) aside(f func()) {
	s.run, s.spare = s.spare, s.run
	f()
	s.run, s.spare = s.spare, s.run
}

// attempt runs one schedule of the search itself, and reports false if the budget
// cut it off before it had failed.
func (s *searcher) attempt(cfg *engine.Config) bool {
	cfg.Expired, cfg.AskEvery = s.expired, askInSearch
	cfg.Script.Sites, cfg.Script.Hurried = s.Sites, s.timing.hurried
	cfg.Watch = cfg.Watch && s.cfg.Memory == MemoryOn
	r := s.execute(*cfg)
	if r.Cut && !s.budget.stopped && r.Failure() != nil {
		s.allowance.longest = max(s.allowance.longest, r.Steps)
		return true
	}
	if r.Cut && !s.budget.stopped {
		s.note(fmt.Sprintf("The time ran out in the middle of a schedule, after %d steps. If that may be a livelock, raise the setting time.", r.Steps))
	}
	return !r.Cut
}

// count adds the last run to the tally. Label tells it from every other run of
// the search, so that the digest can be a sum, to which workers add in any order.
func (s *searcher) count(label uint64) {
	s.Schedules++
	s.Steps += int64(s.run.Steps)
	s.Digest += rng.Mix(label, s.run.Fingerprint)
}

// judge looks at the last run, whose origin may be nil, and reports whether the
// search goes on. It may run further schedules.
func (s *searcher) judge(origin *origin) bool {
	s.keepRace(origin)
	if why := s.run.Abandoned(); why != nil {
		s.Abandoned = why
		return false
	}
	if found := s.examine(origin); found != nil && !s.accept(found) {
		return false
	}
	return s.followMemory() && s.poll()
}

// examine returns the last run if it failed, and otherwise any run that it shows to leak.
func (s *searcher) examine(origin *origin) *candidate {
	switch {
	case s.run.Failure() != nil:
		return s.capture(origin)
	case s.cfg.Leaks != LeaksOff:
		return s.leak(origin)
	}
	return nil
}

// ended reports whether the search has met something that ends it.
func (s *searcher) ended() bool {
	return s.Found != nil || s.Abandoned != nil || s.result.Cause != 0 || s.result.Finding != nil
}

func (s *searcher) note(text string) {
	if !slices.Contains(s.result.Notes, text) {
		s.result.Notes = append(s.result.Notes, text)
	}
}

// giveUp makes the result unchecked.
func (s *searcher) giveUp(cause Cause, reason string) {
	s.result.Cause, s.result.Reason = cause, engine.Abandoned{Reason: reason}
}

func (s *searcher) giveUpAt(failure engine.Failure, cause Cause, reason string) {
	s.result.Cause, s.result.Reason = cause, reasonAt(failure, reason)
	s.result.Failed = &failure
}

// conclude turns what the search met into its result.
func (s *searcher) conclude() Result {
	s.reportRace()
	s.makeWarnings()
	res := &s.result
	res.Effort, res.Elapsed = s.Effort, s.budget.elapsed()
	res.Sequential, res.Fresh = s.warm.sequential, s.cfg.Fresh == FreshAlways
	if s.Found != nil {
		s.allowance.longest = max(s.allowance.longest, s.Found.Steps) // a worker may have run it
		s.allow(shrinkTime)
		s.report(*s.Found, s.Origin)
	}
	if res.Finding == nil {
		res.Warnings = s.Warnings
		s.noteLeftOver()
	}
	if f := res.Finding; f != nil && len(res.Seed) > maxToken {
		f.Seedless, res.Seed = true, s.cfg.Seed.String()
	}
	switch {
	case res.Finding != nil:
		res.Cause = 0
	case res.Cause != 0:
	case len(s.unconfirmed) > 0:
		s.giveUpUnconfirmed()
	case s.Abandoned != nil:
		res.Cause, res.Reason = Uncontrolled, *s.Abandoned
	case s.cfg.NeedPoints && !s.points:
		s.giveUp(NoPoints, "the subject made no scheduling point, so there was nothing to interleave")
	case res.Schedules == 0:
		s.giveUp(Unfit, "no schedule was run")
	default:
		res.Bounds = s.bounds()
	}
	if res.Bounds.Shards > 1 {
		res.Outline = s.Coverage.Outline
	}
	return *res
}
