package search

import (
	"fmt"
	"strings"

	"github.com/heddle-go/heddle/internal/engine"
	"github.com/heddle-go/heddle/internal/exhaustive"
)

const (
	// openingRuns are sampled before auto tries to finish a program. They find
	// most bugs sooner, and they find bugs in plain memory, whose order a
	// reduced search does not vary.
	openingRuns = 64
	// finishRuns is the most that auto spends on trying to finish.
	finishRuns = 20_000
	// trialRuns come before auto trusts an estimate of a search's size.
	trialRuns = 24
	// splitAfter runs of an exhaustive search, it starts again with workers.
	splitAfter = 2_000
	// restarts are allowed to an exhaustive search that lazy set-up has upset.
	restarts = 2
)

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
	goOn := s.cover(Share{Parts: 1}, limit, func(e *exhaustive.Explorer) bool {
		tooLarge := s.Schedules-start >= trialRuns && e.Estimate() > float64(8*limit)
		tooSlow := s.budget.time > 0 && s.budget.polled > s.budget.time/2
		return tooLarge || tooSlow || e.Gaps()
	})
	if c := &s.Coverage; c.Random {
		c.Finished = false // sampling varies the random values, so it is the stronger claim
	}
	return goOn && (!s.Coverage.Finished || s.Coverage.Gaps || s.Coverage.SpinCut)
}

// exhaust runs share of an exhaustive search.
func (s *searcher) exhaust(share Share) {
	split := false
	s.crew.offer = func() { split = s.Schedules >= splitAfter }
	s.cover(share, share.Runs, func(*exhaustive.Explorer) bool { return split })
	if s.crew.offer = nil; !split || s.Coverage.Finished || s.ended() || s.exhausted() {
		return
	}
	share = Share{Exhaustive: true}
	if s.budget.runs > 0 {
		if share.Runs = (s.budget.runs - s.Schedules) / int64(s.cfg.Workers); share.Runs == 0 {
			return
		}
	}
	share.Parts = s.delegate(share)
	s.cover(share, share.Runs, nil)
}

// cover explores share for at most limit runs, if that is not zero, or until
// enough says so. It sets the coverage, and reports whether the search goes on.
func (s *searcher) cover(share Share, limit int64, enough func(*exhaustive.Explorer) bool) bool {
	options := s.exhaustiveOptions()
	options.Shard, options.Shards, options.Part, options.Parts = s.cfg.Shard, s.cfg.Shards, share.Part, share.Parts
	for attempt := 0; ; attempt++ {
		e := exhaustive.New(options)
		coverage, goOn := s.walk(e, limit, func(e *exhaustive.Explorer) bool {
			return e.Parted() && !s.Parted && attempt < restarts || enough != nil && enough(e)
		})
		if goOn && (e.Parted() || coverage.Finished) {
			s.locateParting(s.run.Schedule.Clone())
		}
		if !goOn || !e.Parted() || s.Parted || attempt == restarts {
			if e.Parted() && !s.Parted {
				s.noteParting("")
			}
			s.Coverage = coverage
			return goOn
		}
	}
}

// walk runs the schedules of e.
func (s *searcher) walk(e *exhaustive.Explorer, limit int64, enough func(*exhaustive.Explorer) bool) (c Coverage, goOn bool) {
	r := &s.run
	for n := int64(0); ; {
		cfg, more := e.Next(r)
		if c.Finished, c.Gaps = !more, e.Gaps(); !more || limit > 0 && n >= limit || s.exhausted() {
			return c, true
		}
		s.execute(cfg)
		if counted := e.Done(r); counted || r.Failure != nil {
			n++
			s.count(uint64(s.Schedules))
		}
		c.SpinCut, c.Random = c.SpinCut || r.SpinCut, c.Random || r.UsedRand
		if !s.judge(nil) {
			return c, false
		}
		if enough != nil && enough(e) {
			return c, true
		}
	}
}

// bounds says what a complete search covered, or nothing if it was not complete.
func (s *searcher) bounds() string {
	if s.warm.sequential && s.warm.choiceless && !s.cfg.Only {
		return "it starts no goroutine, so it has one schedule"
	}
	c := s.Coverage
	if !c.Finished || c.Gaps || s.Parted || s.result.Lost > 0 {
		return ""
	}
	parts := []string{"every order of conflicting steps"}
	if options := s.exhaustiveOptions(); options.Bounded {
		parts[0] = fmt.Sprintf("every schedule with at most %d preemptions", options.Preemptions)
	} else if !options.Reduce {
		parts[0] = "every schedule"
	}
	if c.SpinCut {
		parts = append(parts, fmt.Sprintf("with spin loops cut after %d turns", engine.DefaultSpin))
	}
	if c.Random {
		parts = append(parts, "for one sequence of random values")
	}
	if s.cfg.Shards > 1 {
		parts = append(parts, fmt.Sprintf("in shard %d/%d", s.cfg.Shard, s.cfg.Shards))
	}
	return strings.Join(parts, ", ")
}
