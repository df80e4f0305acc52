package search

import (
	"github.com/heddle-go/heddle/internal/engine"
	"github.com/heddle-go/heddle/internal/search/exhaustive"
)

const (
	// openingRuns are sampled before auto tries to finish a program. They find
	// most bugs sooner.
	openingRuns = 64
	// finishRuns is the most that auto spends on trying to finish.
	finishRuns = 20_000
	// trialRuns come before auto trusts an estimate of a search's size.
	trialRuns = 24
	// After splitAfter runs, an exhaustive search starts again with workers.
	splitAfter = 2_000
)

// exhaustive reports whether the strategy enumerates schedules, and samples none.
func (s *searcher) exhaustive() bool {
	return s.cfg.Custom == nil && (s.cfg.Strategy == "dfs" || s.cfg.Strategy == "dpor")
}

func (s *searcher) exhaustiveOptions() exhaustive.Options {
	dfs := s.cfg.Strategy == "dfs"
	return exhaustive.Options{Reduce: !dfs, Bounded: dfs && s.cfg.Bounded, Preemptions: s.cfg.Preemptions}
}

// tryToFinish is the opening of auto. It reports whether sampling is to follow.
func (s *searcher) tryToFinish() bool {
	opening, limit := int64(openingRuns), int64(finishRuns)
	if left := s.budget.runs - s.Schedules; s.budget.runs > 0 {
		opening = min(opening, (left+3)/4)
		limit = min(limit, max(left/2, min(left-opening, 500)))
	}
	if opening <= 0 || !s.batch(-1, int(opening)) {
		return false
	}
	start := s.Schedules
	goOn := s.Diverged || s.cover(Share{Parts: 1}, limit, func(e *exhaustive.Explorer) bool {
		tooLarge := s.Schedules-start >= trialRuns && e.Estimate() > float64(8*limit)
		tooSlow := s.budget.time > 0 && s.budget.polled > s.budget.time/2
		return tooLarge || tooSlow || e.Gaps() || s.Diverged
	})
	c := &s.Coverage
	// Sampling varies the random values, so it is then the stronger claim.
	c.Finished = c.Finished && c.Limits&FixedRandom == 0 && !c.Gaps && !s.Diverged
	return goOn && (!c.Finished || c.Limits&SpinCut != 0)
}

// exhaust runs an exhaustive search. One that turns out long starts again with
// workers, and what it had run by then is not counted.
func (s *searcher) exhaust() {
	before, split := s.Tally, false
	s.workers.offer = func() {
		now := s.budget.polled
		left := s.left(now)
		split = s.Schedules-before.Schedules >= splitAfter && (left == 0 || left >= 3*now)
	}
	goOn := s.cover(Share{Parts: 1}, 0, func(*exhaustive.Explorer) bool { return split || s.Diverged })
	s.workers.offer = nil
	if goOn && s.Diverged { // only a deterministic program's schedules can be enumerated
		s.Coverage = Coverage{}
		s.sample(Share{Parts: 1})
	}
	if !goOn || !split || s.Diverged || s.exhausted() {
		return
	}
	s.Effort = before.Effort
	share := Share{Exhaustive: true}
	if s.budget.runs > 0 {
		share.Runs = s.budget.runs - s.Schedules
	}
	share.Parts = s.delegate(share)
	s.coverShare(share)
}

// coverShare explores a part of an exhaustive search, with its part of the runs.
func (s *searcher) coverShare(share Share) {
	limit := (share.Runs + int64(share.Parts-1-share.Part)) / int64(share.Parts)
	if share.Runs == 0 || limit > 0 {
		s.cover(share, limit, nil)
	}
}

// cover explores share for at most limit runs, if that is not zero, or until
// enough says so. It sets the coverage, and reports whether the search goes on.
func (s *searcher) cover(share Share, limit int64, enough func(*exhaustive.Explorer) bool) (goOn bool) {
	options := s.exhaustiveOptions()
	options.Shard, options.Shards = s.cfg.Shard, s.cfg.Shards
	options.Part, options.Parts = share.Part, share.Parts
	for end, again := s.Schedules+limit, true; again; {
		again = false
		sites := len(s.Sites)
		s.Coverage, goOn = s.walk(exhaustive.New(options), limit, func(e *exhaustive.Explorer) bool {
			// A tolerated divergence is lazy set-up, which is now over: start again.
			again = e.DivergedAt() > 0 && !s.Diverged
			return again || enough != nil && enough(e)
		})
		again = again || goOn && len(s.Sites) > sites
		if limit > 0 {
			limit = end - s.Schedules
			again = again && limit > 0
		}
	}
	if s.Coverage.Finished {
		goOn = goOn && s.sampleTimeouts()
		s.audit(auditRuns)
	}
	return goOn
}

// walk runs the schedules of e. It stops if more accesses become steps, since the
// schedules are then those of another tree.
func (s *searcher) walk(e *exhaustive.Explorer, limit int64, enough func(*exhaustive.Explorer) bool) (c Coverage, goOn bool) {
	r, sites := &s.run, len(s.Sites)
	for runs, counted := 1, int64(0); ; runs++ {
		cfg, more := e.Next(r)
		c = Coverage{Finished: !more, Gaps: e.Gaps(), Limits: c.Limits, Outline: e.Outline()}
		if !more || limit > 0 && counted >= limit || s.exhausted() {
			return c, true
		}
		cfg.Watch, cfg.Script.Stalls = true, engine.HorizonStalls
		if !s.attempt(&cfg) {
			return c, false
		}
		if own := e.Done(r); own || r.Failure() != nil {
			counted++
			s.count(uint64(s.Schedules))
		}
		c.Limits |= limitsMet(r)
		if !s.judge(nil) {
			return c, false
		}
		if len(s.Sites) > sites {
			return c, true
		}
		if step := e.DivergedAt(); step > 0 && !s.Diverged {
			s.explainDivergence(step)
		} else if runs&(runs-1) == 0 && len(s.references) < maxReferences {
			s.recheck(true)
		}
		if enough != nil && enough(e) {
			return c, true
		}
	}
}
